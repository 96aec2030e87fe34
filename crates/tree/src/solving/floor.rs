//! Under a time limit, the mine is first scheduled without piles or purchases. That is quick and often feasible, so a run
//! has a good schedule however long its own relaxation takes.

use orebound_model::{Problem, Schedule};

use crate::choices::starts::Folded;
use crate::control::clock::Clock;
use crate::control::options::Options;
use crate::error::Error;
use crate::root::shadow::Shadow;
use crate::solving::solution::solve;

/// The most of the time that it may take.
const TIME: f64 = 0.25;
/// It stops at this gap, for the rest is better won with the piles and purchases.
const GAP: f64 = 0.01;
/// Its relaxation is only a guide, so this relative gap is enough.
const TOLERANCE: f64 = 1e-4;

/// That schedule, if `problem` has anything but blocks to decide and one is found in time.
pub(crate) fn schedule(problem: &Problem, options: Options, clock: &Clock) -> Result<Option<Schedule>, Error> {
    if problem.choices.is_empty() || clock.halt.deadline.is_none() {
        return Ok(None);
    }
    let plain = Options {
        tolerance: options.tolerance.max(TOLERANCE),
        gap: Some(GAP),
        certify: false,
        observer: &|_| (),
        keeper: &|_| (),
        shadow: Shadow::Unwanted,
        ..options
    };
    let found = solve(&Folded::plain(problem)?.problem(), plain, &clock.part(TIME))?;
    tracing::debug!(objective = found.best.as_ref().map(|best| best.objective), "floor");
    Ok(found.best.map(|best| best.schedule))
}
