//! The figures in which models state their findings. Each model works out its own.

use std::time::Duration;

use orebound_mine::{Cutoffs, NestedPits, Prices};
use serde::{Deserialize, Serialize};

use crate::figures::distribution::Distribution;

/// What a model says of a schedule or a fractional plan, besides its objective.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Findings {
    /// The prices at which it earns least.
    pub worst_prices: Option<Vec<MetalPrices>>,
    /// The fall in prices that it withstands.
    pub horizon: Option<Horizon>,
    /// The standard deviation of its NPV.
    pub standard_deviation: Option<f64>,
    /// What it does along each sampled path.
    pub paths: Option<Vec<PathProduction>>,
    /// What it gains on fresh paths.
    pub gain: Option<Gain>,
}

/// One metal's prices.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MetalPrices {
    /// The metal's name.
    pub metal: String,
    /// Its price in each period.
    pub prices: Vec<f64>,
}

/// How far prices may fall.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Horizon {
    /// The NPV to be earned.
    pub target: f64,
    /// The share by which all prices may fall while it is still earned, if it is at all.
    pub fall: Option<f64>,
    /// No schedule withstands a larger fall.
    pub bound: f64,
    /// The critical prices, after that fall.
    pub prices: Option<Vec<MetalPrices>>,
    /// The nested pits at those prices.
    pub phases: Option<Phases>,
}

/// Nested pits that were found during a run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Phases {
    /// The pits.
    pub pits: NestedPits,
    /// The run's time when they were found.
    pub elapsed: Duration,
}

/// What the plants are sent along one path.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PathProduction {
    /// The path.
    pub prices: Prices,
    /// Each destination that is not waste.
    pub plants: Vec<PlantProduction>,
}

/// What one plant is sent along one path.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PlantProduction {
    /// Its position among the scenario's destinations.
    pub destination: usize,
    /// The tonnes in each period.
    pub tonnes: Vec<f64>,
    /// The lowest grades.
    pub cutoffs: Option<Cutoffs>,
}

/// A schedule against the one made for the expected path alone. Values are NPVs less penalties, on the same fresh paths.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gain {
    /// The mean of the differences.
    pub mean: f64,
    /// Its standard error.
    pub standard_error: f64,
    /// What the schedule earns.
    pub own: Distribution,
    /// What the one for the expected path earns.
    pub expected_path: Distribution,
    /// That one's gap on its own path. The gain is only as sound as this is small.
    pub expected_path_gap: f64,
}
