//! The nominal relaxation, against which a plan under uncertainty is measured.

use orebound_model::Schedule;
use orebound_robust::UncertaintyModel;
use orebound_tree::{self as tree, Clock, Options, Status};

/// The most of a search's time that the baseline may take. It usually needs far less, and leaves the rest.
pub(crate) const BASELINE_TIME: f64 = 0.15;

/// Whether a run under uncertainty also solves the nominal relaxation. Other runs never do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Baseline {
    /// It does, so that its result can say what its plan gives up and gains.
    Wanted,
    /// It does not, as its result will have no report.
    Skipped,
}

/// The best fractional plan of `posed` at nominal figures, if it is found in time.
pub(crate) fn nominal_plan(posed: &dyn UncertaintyModel, clock: &Clock) -> Option<Schedule> {
    if clock.halt.is_due() {
        return None;
    }
    let relaxation = tree::bound(&posed.nominal().problem, Options::default(), clock).ok()?;
    (relaxation.status == Status::Solved).then_some(relaxation.plan)
}
