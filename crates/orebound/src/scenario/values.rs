//! Values that can be given in more than one way. Each converts from the plain Rust types that stand for it.

use std::path::PathBuf;

use serde::Serialize;

use super::table::Named;

/// Converts each listed type to the variant after it.
macro_rules! converts {
    ($value:ident: $($from:ty => $variant:ident),*) => {
        $(impl From<$from> for $value {
            fn from(given: $from) -> Self {
                Self::$variant(given.into())
            }
        })*
    };
}

/// A number, or a list that starts at period 0 and whose last number holds for all later periods.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum ByPeriod {
    /// The same in every period.
    Always(f64),
    /// One for each period.
    Each(Vec<f64>),
}
converts!(ByPeriod: f64 => Always, Vec<f64> => Each);

impl<const N: usize> From<[f64; N]> for ByPeriod {
    fn from(numbers: [f64; N]) -> Self {
        Self::Each(numbers.into())
    }
}

/// A cost or a recovery.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum ByRock {
    /// The same for all rock.
    All(ByPeriod),
    /// One for each rock type. The entry `default` serves the others.
    Types(Named<ByPeriod>),
    /// A column with one for each block.
    Column(String),
}
converts!(ByRock: f64 => All, Vec<f64> => All, ByPeriod => All, Named<ByPeriod> => Types, &str => Column);

/// A share of each metal.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum ByMetal {
    /// The same for all.
    All(f64),
    /// One for each metal. The entry `default` serves the others.
    Each(Named<f64>),
}
converts!(ByMetal: f64 => All, Named<f64> => Each);

/// A figure of each block.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum ByBlock {
    /// The same for all.
    Number(f64),
    /// A column of the table.
    Column(String),
}
converts!(ByBlock: f64 => Number, &str => Column);

/// What a tonne counts for in a limit.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum PerTonne {
    /// The same wherever it goes.
    Everywhere(ByBlock),
    /// By its destination or pile. The entry `default` serves the others.
    ByDestination(Named<ByBlock>),
}
converts!(PerTonne: f64 => Everywhere, &str => Everywhere, Named<ByBlock> => ByDestination);

/// What a cell of the table may hold.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Code {
    /// A number.
    Number(f64),
    /// A word.
    Word(String),
}
converts!(Code: f64 => Number, i32 => Number, &str => Word, String => Word);

/// An entry of `[columns]`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Definition {
    /// A named constant.
    Constant(f64),
    /// A formula.
    Formula(String),
    /// The points `[x, y]` of a curve to interpolate in.
    Curve(Vec<[f64; 2]>),
}
converts!(Definition: f64 => Constant, &str => Formula, Vec<[f64; 2]> => Curve);

/// The columns of simulated grades.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Realisations {
    /// By their names.
    Columns(List<String>),
    /// By a prefix and a count.
    Numbered {
        /// What each name starts with.
        prefix: String,
        /// The last of the numbers that follow it, from 1.
        count: usize,
    },
}
converts!(Realisations: Vec<String> => Columns);

/// A file with a polygon or a surface.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Drawing {
    /// All of it.
    File(PathBuf),
    /// One layer.
    Layer {
        /// The DXF file.
        file: PathBuf,
        /// The layer.
        layer: String,
    },
}
converts!(Drawing: &str => File, PathBuf => File);

/// An outline in plan.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Polygon {
    /// Its corners `[x, y]`.
    Points(Vec<[f64; 2]>),
    /// A file that has it.
    Drawn(Drawing),
}
converts!(Polygon: Vec<[f64; 2]> => Points, Drawing => Drawn, &str => Drawn);

/// The fraction by which a figure may be off.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Deviation {
    /// The same everywhere.
    All(f64),
    /// One for ore and one for waste.
    ByKind {
        /// That of ore.
        ore: Box<Deviation>,
        /// That of waste.
        waste: Box<Deviation>,
    },
    /// One for each bench.
    ByBench {
        /// From the top down.
        by_bench: Vec<f64>,
    },
    /// One for each period.
    ByPeriod {
        /// From period 0.
        by_period: Vec<f64>,
    },
}
converts!(Deviation: f64 => All);

/// A list, from an array or a vector of anything that converts to its items.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(transparent)]
#[non_exhaustive]
pub struct List<T> {
    /// The items.
    pub items: Vec<T>,
}

impl<T, V: Into<T>> From<Vec<V>> for List<T> {
    fn from(items: Vec<V>) -> Self {
        Self { items: items.into_iter().map(Into::into).collect() }
    }
}

impl<T, V: Into<T>, const N: usize> From<[V; N]> for List<T> {
    fn from(items: [V; N]) -> Self {
        Vec::from(items).into()
    }
}
