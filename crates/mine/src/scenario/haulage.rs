//! The keys of `[haulage]`, and the lifts of a dump. `docs/haulage.md` and `docs/dumps.md` describe them.
#![allow(missing_docs)]

use serde::Deserialize;

use crate::{ByPeriod, Scenario};

/// `[haulage]`
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HaulageKeys {
    pub payload: f64,
    pub speed: Speeds,
    pub gradient: f64,
    #[serde(default)]
    pub fixed_minutes: f64,
    #[serde(default)]
    pub lengths: Length,
    pub exits: Option<Vec<[f64; 3]>>,
    pub cost_per_hour: Option<ByPeriod>,
    pub max_hours: Option<ByPeriod>,
}

/// In kilometres an hour.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Speeds {
    pub flat: f64,
    pub up: f64,
    pub down: f64,
}

/// The unit of the coordinates.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Length {
    #[default]
    Metres,
    Feet,
}

/// One layer of a dump.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lift {
    pub tonnes: f64,
    pub z: Option<f64>,
}

impl HaulageKeys {
    /// What a truck hour costs in `period`.
    pub fn cost_in(&self, period: u16) -> f64 {
        self.cost_per_hour.as_ref().map_or(0.0, |cost| cost.at(period))
    }
}

impl Scenario {
    /// Where each destination lies, and then each stockpile.
    pub(crate) fn locations(&self) -> impl Iterator<Item = Option<[f64; 3]>> {
        self.destinations.values().map(|plant| plant.location).chain(self.stockpiles.values().map(|pile| pile.location))
    }
}
