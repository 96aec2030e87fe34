//! The keys that pick out ground: values of columns, polygons and surfaces. `docs/ground.md` describes them.
#![allow(missing_docs)]

use std::path::PathBuf;

use indexmap::IndexMap;
use orebound_model::limits;
use serde::{Deserialize, Deserializer};
use serde_untagged::UntaggedEnumVisitor as Either;

use super::checks::{Checked, require, within};
use super::values::Codes;
use crate::{Direction, Scenario};

/// The column of the share of each row that lies under the topography. No header can spell it, and binary models store it.
pub const SHARE_BELOW: &str = "\0below";

/// For each of some columns, the values that a row must have one of.
pub type Selection = IndexMap<String, Codes>;

/// `[exclusions.NAME]`
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Exclusion {
    #[serde(default)]
    pub r#where: Selection,
    pub polygon: Option<Polygon>,
    #[serde(default)]
    pub outside: bool,
    pub until: Option<u16>,
}

/// A file of points or a DXF drawing, and which of its layers to read.
#[derive(Debug, Clone, PartialEq)]
pub struct Drawing {
    pub file: PathBuf,
    pub layer: Option<String>,
}

/// An outline in plan.
#[derive(Debug, Clone, PartialEq)]
pub enum Polygon {
    Points(Vec<[f64; 2]>),
    Drawn(Drawing),
}

/// One surface or several, of which the lowest counts at each place.
#[derive(Debug, Clone, PartialEq)]
pub struct Surfaces(pub Vec<Drawing>);

/// The rows that one table of the scenario picks out.
#[derive(Debug, Clone, Copy)]
pub struct Area<'a> {
    /// The key of that table.
    pub table: [&'a str; 2],
    pub selection: &'a Selection,
    pub polygon: Option<&'a Polygon>,
    /// Whether it lies outside its polygon.
    pub outside: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct DrawingKeys {
    file: PathBuf,
    layer: Option<String>,
}

impl Drawing {
    /// Lets `either` read a file's name, or a table of `file` and `layer`.
    fn or<'de, T: 'de>(either: Either<'de, 'de, T>, wrap: fn(Self) -> T) -> Either<'de, 'de, T> {
        let either = either.string(move |file| Ok(wrap(Self { file: file.into(), layer: None })));
        either.map(move |keys| keys.deserialize().map(|DrawingKeys { file, layer }| wrap(Self { file, layer })))
    }
}

impl<'de> Deserialize<'de> for Drawing {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::or(Either::new().expecting("a file, or { file, layer }"), |drawing| drawing).deserialize(deserializer)
    }
}

impl<'de> Deserialize<'de> for Polygon {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let either = Either::new().expecting("a file, { file, layer }, or a list of points [x, y]");
        Drawing::or(either, Self::Drawn).seq(|points| points.deserialize().map(Self::Points)).deserialize(deserializer)
    }
}

impl<'de> Deserialize<'de> for Surfaces {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let either = Either::new().expecting("a file, { file, layer }, or a list of those");
        let either = Drawing::or(either, |drawing| Self(vec![drawing]));
        either.seq(|drawings| drawings.deserialize().map(Self)).deserialize(deserializer)
    }
}

impl Exclusion {
    /// The area of the exclusion of this `name`.
    pub fn area<'a>(&'a self, name: &'a str) -> Area<'a> {
        let table = ["exclusions", name];
        Area { table, selection: &self.r#where, polygon: self.polygon.as_ref(), outside: self.outside }
    }
}

impl Area<'_> {
    /// The column that is 1 for each row inside its polygon. No header can spell it, and binary models store it.
    pub fn column(&self) -> String {
        format!("\0inside {}", self.table.join("."))
    }

    pub(crate) fn validate(&self, scenario: &Scenario) -> Checked {
        let [table, name] = self.table;
        let is_stated = !self.selection.is_empty() || self.polygon.is_some();
        require(is_stated, &self.table, "say which blocks it has, with where.COLUMN or polygon")?;
        validate_selection(&[table, name, "where"], self.selection)?;
        require(!self.outside || self.polygon.is_some(), &[table, name, "outside"], "it goes with a polygon")?;
        let key = [table, name, "polygon"];
        let has_plan = self.polygon.is_none() || scenario.blocks.coordinates().len() == 3;
        require(has_plan, &key, "it needs the blocks' x, y and z")?;
        if let Some(Polygon::Points(points)) = self.polygon {
            let most = limits::POLYGON_POINTS;
            require(points.len() <= most, &key, format!("the limit is {most} points"))?;
            within(&key, points.iter().flatten(), -1e9..=1e9)?;
        }
        Ok(())
    }
}

/// Checks the `selection` at `key`.
pub(crate) fn validate_selection(key: &[&str], selection: &Selection) -> Checked {
    for (column, values) in selection {
        require(!values.0.is_empty(), &[key, &[column]].concat(), "the list is empty")?;
    }
    Ok(())
}

impl Scenario {
    /// The area of each exclusion, and of each pit that is one.
    pub fn areas(&self) -> impl Iterator<Item = Area<'_>> {
        let pits = self.pits.iter().filter_map(|(name, keys)| keys.area(name));
        self.exclusions.iter().map(|(name, keys)| keys.area(name)).chain(pits)
    }

    pub(super) fn validate_topography(&self) -> Checked {
        let (blocks, key) = (&self.blocks, ["blocks", "topography"]);
        let Some(surfaces) = &blocks.topography else { return Ok(()) };
        require(!surfaces.0.is_empty(), &key, "the list is empty")?;
        let has_elevations =
            blocks.coordinates().len() == 3 && blocks.z_counts == Direction::Up && !blocks.numbered_benches;
        require(has_elevations, &key, "it needs the blocks' x, y and z, with z as an elevation that counts upward")?;
        let is_costed = self.destinations.values().all(|plant| plant.value.is_none());
        require(is_costed, &key, "it cannot be combined with value columns, which are of whole blocks")
    }
}
