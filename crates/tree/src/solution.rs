//! The bound, then the search.

use std::time::Duration;

use orebound_bz::Plan;
use orebound_model::Problem;
use orebound_rounding::{self as rounding, Pool};

use crate::clock::Clock;
use crate::error::Error;
use crate::incumbent::{Incumbent, feasible_start, verified};
use crate::options::Options;
use crate::relaxation::{Relaxation, Root, relax};
use crate::status::{Progress, Stage, Status};

/// The share of the time after which the relaxation turns to its last pricing, so that the search has time too.
const WRAP_UP: f64 = 0.5;

/// The result of [`solve`].
#[derive(Debug, Clone, PartialEq)]
pub struct Solution {
    /// How the run ended.
    pub status: Status,
    /// The time taken.
    pub elapsed: Duration,
    /// The best schedule. There is one unless the status is `Infeasible` or `NoSchedule`.
    pub best: Option<Incumbent>,
    /// The bound, and the fractional plan behind it.
    pub relaxation: Relaxation,
}

impl Solution {
    /// Without a schedule, any `status` but infeasibility becomes `NoSchedule`.
    pub fn new(status: Status, best: Option<Incumbent>, relaxation: Relaxation, clock: &Clock) -> Self {
        let status = if best.is_some() || status == Status::Infeasible { status } else { Status::NoSchedule };
        Self { status, elapsed: clock.elapsed(), best, relaxation }
    }
}

/// Finds a schedule, verifies it, and bounds how far it can be from the best.
pub fn solve(problem: &Problem, options: Options, clock: &Clock) -> Result<Solution, Error> {
    let Root { mine, found, mut relaxation } = relax(problem, options, clock, WRAP_UP)?;
    let Some(bound) = relaxation.bound else {
        return Ok(Solution::new(relaxation.status, None, relaxation, clock));
    };
    let mut best = match feasible_start(problem, options) {
        Some(start) => verified(problem, start, bound, &found.proof)?,
        None => None,
    };
    if let Some(best) = &best {
        (options.keeper)(&best.schedule);
    }

    let pool = Pool::new(problem, mine, &found, options.start, &clock.halt);
    let start = options.start.map(|start| Plan::from_schedule(start, &pool.mine));
    let search = rounding::Options {
        seed: options.seed,
        split: options.split,
        start: start.as_ref(),
        halt: &clock.halt,
        tuning: options.tuning,
    };
    // Tells the search whether its plan passed verification.
    let mut offer = |plan: &Plan| -> Result<bool, Error> {
        let schedule = plan.to_schedule(&pool.mine, problem);
        let Some(new) = verified(problem, schedule, bound, &found.proof)? else { return Ok(false) };
        if best.as_ref().is_none_or(|old| new.objective > old.objective) {
            (options.keeper)(&new.schedule);
            best = Some(new);
        }
        let progress = Progress {
            stage: Stage::Search,
            elapsed: clock.elapsed(),
            rounds: relaxation.rounds,
            bound,
            relaxation: relaxation.value,
            objective: best.as_ref().map(|best| best.objective),
        };
        relaxation.history.push(progress);
        (options.observer)(&progress);
        Ok(true)
    };
    rounding::search(&pool, &problem.goal, &found, search, &mut offer)?;
    Ok(Solution::new(status_after_search(relaxation.status, clock), best, relaxation, clock))
}

fn status_after_search(relaxation: Status, clock: &Clock) -> Status {
    match relaxation {
        Status::TimeLimit | Status::Cancelled => clock.interruption(),
        _ if clock.halt.is_due() => clock.interruption(),
        Status::Stalled | Status::NoSchedule => Status::Stalled,
        _ => Status::Solved,
    }
}
