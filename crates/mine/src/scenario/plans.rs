//! The keys of stockpiles, own limits, expansions and finance. Each has a page in `docs`.
#![allow(missing_docs)]

use indexmap::IndexMap;
use serde::{Deserialize, Deserializer};
use serde_untagged::UntaggedEnumVisitor as Either;

use crate::scenario::ground::Selection;
use crate::scenario::values::{ByMetal, ByPeriod, Code, Source};

/// `[stockpiles.NAME]`
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stockpile {
    pub feeds: String,
    pub cost: Option<ByPeriod>,
    pub max_tonnes: Option<ByPeriod>,
    #[serde(default)]
    pub min_grade: IndexMap<String, f64>,
    #[serde(default)]
    pub max_grade: IndexMap<String, f64>,
    pub recovery_loss: Option<ByMetal>,
    pub opening: Option<Opening>,
    pub location: Option<[f64; 3]>,
}

/// What a pile holds before the first period.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Opening {
    pub tonnes: f64,
    #[serde(default)]
    pub grade: IndexMap<String, f64>,
    pub rock: Option<Code>,
    #[serde(default)]
    pub columns: IndexMap<String, Code>,
}

/// `[limits.NAME]`
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OwnLimit {
    pub per_tonne: Option<PerTonne>,
    pub per_block: Option<Source>,
    pub metal: Option<String>,
    pub destinations: Option<Vec<String>>,
    #[serde(default)]
    pub r#where: Selection,
    pub min: Option<ByPeriod>,
    pub max: Option<ByPeriod>,
    #[serde(default)]
    pub cumulative: bool,
    pub penalty: Option<f64>,
}

/// What a limit counts for each tonne.
#[derive(Debug, Clone)]
pub enum PerTonne {
    Everywhere(Source),
    /// By the destination or the pile that rock is sent to as it is mined. The entry `default` serves those without one.
    ByDestination(IndexMap<String, Source>),
}

impl<'de> Deserialize<'de> for PerTonne {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let constant = |number: f64| Ok(Self::Everywhere(Source::Constant(number)));
        let either = Either::new().expecting("a column's name, a number, or a table of those by destination");
        let either = either.i64(|number| constant(number as f64)).f64(constant);
        let either = either.string(|name| Ok(Self::Everywhere(Source::Column(name.to_owned()))));
        either.map(|table| table.deserialize().map(Self::ByDestination)).deserialize(deserializer)
    }
}

/// `[expansions.NAME]`
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ExpansionKeys {
    pub cost: f64,
    #[serde(default)]
    pub adds: IndexMap<String, f64>,
    #[serde(default)]
    pub delay: usize,
    pub requires: Option<String>,
    pub count: Option<usize>,
}

/// `[finance]`
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FinanceKeys {
    /// Unlike other lists by period, it has nothing after its end.
    pub capital: Option<ByPeriod>,
    pub sustaining: Option<ByPeriod>,
    pub closure: f64,
    pub depreciation_years: f64,
    pub tax_rate: f64,
}

impl FinanceKeys {
    /// The initial capital that is spent in `period`.
    pub fn capital_in(&self, period: u16) -> f64 {
        self.capital.as_ref().and_then(|capital| capital.0.get(usize::from(period))).copied().unwrap_or(0.0)
    }
}

impl OwnLimit {
    /// The figure that it counts for each tonne or block, unless that goes by destination or is 1.
    pub fn figure(&self) -> Option<&Source> {
        match &self.per_tonne {
            Some(PerTonne::Everywhere(source)) => Some(source),
            _ => self.per_block.as_ref(),
        }
    }

    /// Its figures for each tonne by destination, if it has those.
    pub fn by_destination(&self) -> Option<&IndexMap<String, Source>> {
        if let Some(PerTonne::ByDestination(figures)) = &self.per_tonne { Some(figures) } else { None }
    }

    /// The columns of numbers that it counts.
    pub fn columns(&self) -> impl Iterator<Item = &String> {
        self.figure()
            .into_iter()
            .chain(self.by_destination().into_iter().flat_map(IndexMap::values))
            .filter_map(Source::column)
    }

    /// Whether it counts the rock as it is mined, wherever that goes.
    pub fn counts_all_mined(&self) -> bool {
        self.destinations.is_none() && self.metal.is_none() && self.by_destination().is_none()
    }

    /// Whether it counts what the destination of this `name` is sent.
    pub fn counts_feed_of(&self, name: &str) -> bool {
        self.destinations.as_ref().map_or(self.metal.is_some(), |names| names.iter().any(|own| own == name))
    }
}
