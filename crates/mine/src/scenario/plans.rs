//! The keys of stockpiles, own limits, expansions and finance. Each has a page in `docs`.
#![allow(missing_docs)]

use indexmap::IndexMap;
use serde::Deserialize;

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
    pub per_tonne: Option<Source>,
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
    /// The column of numbers that it counts, if any.
    pub fn column(&self) -> Option<&String> {
        self.per_tonne.as_ref().or(self.per_block.as_ref())?.column()
    }

    /// Whether it counts the rock as it is mined, wherever that goes.
    pub fn counts_all_mined(&self) -> bool {
        self.destinations.is_none() && self.metal.is_none()
    }

    /// Whether it counts what the destination of this `name` is sent.
    pub fn counts_feed_of(&self, name: &str) -> bool {
        self.destinations.as_ref().map_or(self.metal.is_some(), |names| names.iter().any(|own| own == name))
    }
}
