//! How a run is steered and watched.

use orebound_model::Schedule;
use orebound_rounding::Tuning;

use crate::control::status::Progress;
use crate::root::shadow::Shadow;

/// All that a run is told, besides its problem and its clock.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// The relative gap between the bound and the relaxation at which to stop.
    pub tolerance: f64,
    /// Whether the search may start from a rougher relaxation than that, where an exact one would take much of the run.
    pub may_loosen: bool,
    /// The relative gap between the bound and a schedule at which to stop, however long that takes.
    pub gap: Option<f64>,
    /// Whether to keep the proof of the bound.
    pub certify: bool,
    /// The seed of the search.
    pub seed: u64,
    /// Whether a block may be divided among destinations.
    pub split: bool,
    /// A schedule for the search to continue from, and to repair if need be.
    pub start: Option<&'a Schedule>,
    /// The first periods of that start, which stay as they are.
    pub keep: usize,
    /// Told of each round and each verified schedule.
    pub observer: &'a (dyn Fn(&Progress) + Sync),
    /// Told of each verified schedule that is better than all before it.
    pub keeper: &'a (dyn Fn(&Schedule) + Sync),
    /// The shadow prices that the relaxation reports.
    pub shadow: Shadow,
    /// The constants of the search.
    pub tuning: &'a Tuning,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            tolerance: 1e-6,
            may_loosen: false,
            gap: None,
            certify: false,
            seed: 0,
            split: true,
            start: None,
            keep: 0,
            observer: &|_| (),
            keeper: &|_| (),
            shadow: Shadow::Unwanted,
            tuning: &Tuning::DEFAULT,
        }
    }
}
