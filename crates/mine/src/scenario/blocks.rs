//! The keys of `[blocks]`: how to read the table, and where its rows lie. `docs/scenario.md` describes each one.
#![allow(missing_docs)]

use std::path::PathBuf;
use std::sync::LazyLock;

use serde::Deserialize;

use crate::scenario::ground::Surfaces;
use crate::scenario::values::{Code, Source};

/// What the coordinates of a grid are called, if its table has none.
static GRID_COORDINATES: LazyLock<[String; 3]> = LazyLock::new(|| ["x", "y", "z"].map(String::from));

/// The word in `missing` that stands for every negative number.
pub const ANY_NEGATIVE: &str = "negative";

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Blocks {
    pub file: Option<PathBuf>,
    pub sheet: Option<String>,
    pub encoding: Option<String>,
    #[serde(default)]
    pub columns: Vec<String>,
    pub skip_rows: Option<usize>,
    pub decimal: Option<Decimal>,
    #[serde(default)]
    pub missing: Vec<Code>,
    pub id: Option<String>,
    pub indices: Option<Vec<String>>,
    pub centroids: Option<Vec<String>>,
    #[serde(default)]
    pub numbered_benches: bool,
    pub grid: Option<[usize; 3]>,
    pub stacked: Option<usize>,
    pub size: Option<[f64; 3]>,
    pub size_columns: Option<Vec<String>>,
    pub reblock: Option<[f64; 3]>,
    pub origin: Option<[f64; 3]>,
    pub rotation: Option<f64>,
    #[serde(default)]
    pub z_counts: Direction,
    pub tonnes: Option<Source>,
    pub density: Option<Source>,
    pub ore_share: Option<String>,
    #[serde(default)]
    pub ore_share_unit: ShareUnit,
    pub rock: Option<String>,
    pub class: Option<String>,
    pub topography: Option<Surfaces>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Decimal {
    Point,
    Comma,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    #[default]
    Up,
    Down,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
pub enum ShareUnit {
    #[default]
    #[serde(rename = "fraction")]
    Fraction,
    #[serde(rename = "%")]
    Percent,
}

impl ShareUnit {
    /// The share that stands for all of a block.
    pub fn whole(self) -> f64 {
        match self {
            Self::Fraction => 1.0,
            Self::Percent => 100.0,
        }
    }
}

impl Blocks {
    /// The columns that place a block: x, y and z, or for a section x and z.
    pub fn coordinates(&self) -> &[String] {
        match (self.indices.as_ref().or(self.centroids.as_ref()), self.grid) {
            (Some(names), _) => names,
            (None, Some(_)) => &*GRID_COORDINATES,
            (None, None) => &[],
        }
    }

    /// The column of tonnes or densities, unless all blocks have the same.
    pub fn weight_column(&self) -> Option<&String> {
        self.tonnes.as_ref().or(self.density.as_ref())?.column()
    }

    /// Whether several rows may make one block.
    pub fn merges(&self) -> bool {
        self.size_columns.is_some() || self.reblock.is_some()
    }

    /// The size of the blocks that are scheduled.
    pub fn cell_size(&self) -> [f64; 3] {
        self.reblock.or(self.size).unwrap_or([1.0; 3])
    }

    /// A `size` in the unit of the coordinates, which for indices and numbered benches is a row's own size.
    pub fn in_steps(&self, size: [f64; 3]) -> [f64; 3] {
        let unit = match self.size {
            Some(own) if self.indices.is_some() => own,
            Some([_, _, height]) if self.numbered_benches => [1.0, 1.0, height],
            _ => [1.0; 3],
        };
        [0, 1, 2].map(|axis| size[axis] / unit[axis])
    }

    /// What turns each coordinate of a row into a length. Indices count blocks.
    pub fn scale(&self) -> [f64; 3] {
        self.in_steps([1.0; 3]).map(|steps| 1.0 / steps)
    }

    /// The degrees by which the coordinates are turned against the grid. Indices run along it.
    pub fn turn(&self) -> f64 {
        self.rotation.filter(|_| self.indices.is_none()).unwrap_or(0.0)
    }
}

/// Three names, or those of a section, by axis.
pub fn by_axis(names: &[String]) -> [Option<&String>; 3] {
    match names {
        [x, y, z] => [Some(x), Some(y), Some(z)],
        [x, z] => [Some(x), None, Some(z)],
        _ => [None; 3],
    }
}
