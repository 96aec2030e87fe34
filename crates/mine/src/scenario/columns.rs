//! The columns that a scenario uses, and those of them that `[columns]` defines.

use serde::{Deserialize, Deserializer};
use serde_untagged::UntaggedEnumVisitor as Either;

use super::ground::SHARE_BELOW;
use crate::formulas::Formulas;
use crate::{Metal, OwnLimit, Scenario, Source};

/// What a column is read as.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Any number.
    Number,
    /// A number for a formula, which may be marked as missing.
    Input,
    /// Tonnes or density, which are not negative.
    Weight,
    /// A grade, its variance or a fraction, which is not negative and may be marked as missing.
    Grade,
    /// One of a few names.
    Label,
}

/// An entry of `[columns]`.
#[derive(Debug, Clone, PartialEq)]
pub enum Definition {
    /// A named constant.
    Constant(f64),
    /// A formula.
    Formula(String),
    /// The points `[x, y]` of a curve to interpolate in.
    Curve(Vec<[f64; 2]>),
}

impl<'de> Deserialize<'de> for Definition {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let either = Either::new().expecting("a formula in quotes, a number, or a list of points [x, y]");
        let either = either.i64(|number| Ok(Self::Constant(number as f64))).f64(|number| Ok(Self::Constant(number)));
        let either = either.string(|text| Ok(Self::Formula(text.to_owned())));
        either.seq(|points| points.deserialize().map(Self::Curve)).deserialize(deserializer)
    }
}

impl Scenario {
    /// The columns that its keys name, whether the table has them or `[columns]` defines them.
    pub fn columns(&self) -> Vec<(&str, Role)> {
        let blocks = &self.blocks;
        let labels = [&blocks.rock, &blocks.class, &self.slopes.zone, &self.schedule.routing_column];
        // A column of `[phases]` is not read where every pit has another.
        let own_phases = || self.pits.values().map(|pit| pit.phases.as_ref().and_then(|keys| keys.column.as_ref()));
        let is_replaced = !self.pits.is_empty() && own_phases().all(|column| column.is_some());
        let usual_phases = self.phases.iter().flat_map(|phases| &phases.column).filter(|_| !is_replaced);
        let labels = labels.into_iter().flatten().chain(usual_phases).chain(own_phases().flatten());
        let labels = labels.chain(self.limits.values().flat_map(|limit| limit.r#where.keys()));
        let labels = labels.chain(self.destinations.values().flat_map(|plant| plant.only.keys()));
        let labels = labels.chain(self.areas().flat_map(|area| area.selection.keys()));
        let numbers = (blocks.id.iter().chain(blocks.coordinates()).chain(blocks.size_columns.iter().flatten()))
            .chain(self.destinations.values().filter_map(|plant| plant.value.as_ref()))
            .chain(self.limits.values().flat_map(OwnLimit::columns))
            .chain(self.slopes.angle.iter().filter_map(Source::column))
            .chain(self.cost_columns());
        let grades = (self.metals.values().flat_map(Metal::grade_columns))
            .chain(self.metals.values().flat_map(|metal| &metal.variance))
            .chain(self.recovery_columns())
            .chain(&blocks.ore_share);
        let mut columns: Vec<(&str, Role)> = Vec::new();
        columns.extend(numbers.map(|name| (&name[..], Role::Number)));
        columns.extend(blocks.weight_column().map(|name| (&name[..], Role::Weight)));
        columns.extend(grades.map(|name| (&name[..], Role::Grade)));
        columns.extend(labels.map(|name| (&name[..], Role::Label)));
        columns
    }

    /// The columns that the table must have: those that its formulas read, and then those that its keys name.
    pub fn columns_to_read(&self) -> Vec<(String, Role)> {
        let mut columns = Formulas::of(self).map(|formulas| formulas.inputs()).unwrap_or_default();
        for (name, role) in self.columns() {
            // A formula may read the column that it replaces, which is then read as what it is to be.
            let is_read_too = columns
                .iter()
                .any(|(own, own_role)| own == name && (*own_role == Role::Label) == (role == Role::Label));
            if !self.columns.contains_key(name) || is_read_too {
                columns.push((name.to_owned(), role));
            }
        }
        columns
    }

    /// The columns that the reader of the table adds, from its polygons and surfaces.
    pub fn columns_of_ground(&self) -> Vec<String> {
        let polygons = self.areas().filter(|area| area.polygon.is_some()).map(|area| area.column());
        polygons.chain(self.blocks.topography.is_some().then(|| SHARE_BELOW.to_owned())).collect()
    }

    /// The columns that hold a cost for each block.
    pub(crate) fn cost_columns(&self) -> impl Iterator<Item = &String> {
        let costs = self.mining.cost.iter().chain(self.destinations.values().flat_map(|plant| &plant.cost));
        costs.filter_map(|cost| cost.column.as_ref())
    }

    /// The columns that hold a recovery for each block.
    pub(crate) fn recovery_columns(&self) -> impl Iterator<Item = &String> {
        let recoveries = self.destinations.values().flat_map(|plant| plant.recovery.values());
        recoveries.filter_map(|recovery| recovery.column.as_ref())
    }
}
