//! The figures in which models state their findings. Each model works out its own.

use std::time::Duration;

use orebound_mine::{Cutoffs, NestedPits, Prices};
use orebound_model::Extraction;
use orebound_tree::Incumbent;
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
    /// The charges that it gives its blocks.
    #[serde(default)]
    pub charges: Option<Charges>,
}

/// The charges by which blocks find their destinations.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Charges {
    /// For each charge, what a tonne pays at each of the scenario's destinations.
    pub per_tonne: Vec<Vec<f64>>,
    /// The shares of blocks that have a charge. Each has its position as its destination.
    pub shares: Vec<Extraction>,
    /// The simulations that were not planned on. Price paths have none.
    pub kept_back: Option<usize>,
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

/// A schedule against the one made for the expected path alone, or for the mean grades.
///
/// Values are NPVs less penalties, on the same fresh paths or simulations.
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

impl Gain {
    /// That of a schedule which earns `own`, where a rival with this gap earns `expected_path`.
    pub(crate) fn new(own: Distribution, expected_path: Distribution, expected_path_gap: f64) -> Self {
        let (gains, standard_error) = own.gains_over(&expected_path);
        Self { mean: gains.mean, standard_error, own, expected_path, expected_path_gap }
    }
}

/// Warns if the `rival`, which was made for this `subject`, is so far from its best that a gain over it says little.
pub(crate) fn warn_of_rival(subject: &str, rival: &Incumbent, own: &Incumbent) {
    /// A rival whose gap passes the schedule's by more than this may make the gain look larger than it is.
    const UNEVEN_GAPS: f64 = 0.01;
    if rival.gap > own.gap + UNEVEN_GAPS {
        tracing::warn!(
            "the gain may be overstated: the schedule for {subject} has a gap of {:.1} %",
            100.0 * rival.gap
        );
    }
}
