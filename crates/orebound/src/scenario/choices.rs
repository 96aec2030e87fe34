//! The keys that take one of a few words.

use serde::Serialize;

/// The decimal mark of a table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Decimal {
    /// 1.5.
    Point,
    /// 1,5.
    Comma,
}

/// Which way z grows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Direction {
    /// With height.
    Up,
    /// With depth.
    Down,
}

/// The unit of the share of ore.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ShareUnit {
    /// From 0 to 1.
    Fraction,
    /// From 0 to 100.
    #[serde(rename = "%")]
    Percent,
}

/// The unit of grades.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum GradeUnit {
    /// Per cent.
    #[serde(rename = "%")]
    Percent,
    /// From 0 to 1.
    Fraction,
    /// The same as parts per million.
    #[serde(rename = "g/t")]
    GramsPerTonne,
    /// Milligrams per tonne.
    #[serde(rename = "ppb")]
    PartsPerBillion,
    /// Troy ounces per unit of the blocks' tonnes.
    #[serde(rename = "oz/ton")]
    OuncesPerTon,
}

/// The unit of an amount of metal.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Mass {
    /// 1,000 kg.
    #[serde(rename = "t")]
    Tonne,
    /// 1,000 g.
    #[serde(rename = "kg")]
    Kilogram,
    /// A gram.
    #[serde(rename = "g")]
    Gram,
    /// A pound.
    #[serde(rename = "lb")]
    Pound,
    /// A troy ounce.
    #[serde(rename = "oz")]
    Ounce,
}

/// What reverts to a mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ProcessKind {
    /// The price.
    Arithmetic,
    /// Its logarithm.
    Log,
}

/// When in a period its money counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Discounting {
    /// At its start.
    Start,
    /// At its middle.
    Middle,
    /// At its end.
    End,
}

/// Who picks a block's destination.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Routing {
    /// The optimiser.
    Optimiser,
    /// Its value at the prices of period 0.
    BestValue,
    /// The routing column.
    Column,
}

/// How given phases that break the slopes are mended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Repair {
    /// The predecessor joins the block's phase.
    Earlier,
    /// The block joins its predecessor's phase.
    Later,
}

/// The unit of the coordinates.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Length {
    /// Metres.
    Metres,
    /// Feet.
    Feet,
}

/// How the errors of grades add up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ChanceForm {
    /// As if they were perfectly correlated.
    Linear,
    /// As they do in the realisations.
    Conic,
}

/// How blocks find their destinations under price paths.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PathRouting {
    /// Each goes where it pays best.
    BestValue,
    /// Each goes where it pays best after its charge.
    Charges,
}
