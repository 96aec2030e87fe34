//! Problems that decide more than their blocks.
//!
//! Once the purchases, the closing period and the way in which each pile is emptied are set, a problem [`fold`]s into one
//! of blocks alone. So the work here is to set those well, and to bound all that is not tried:
//!
//! - The [`past`] is what stays as it is, with the stock that it leaves on the piles.
//! - The relaxation for one [`strategy`] gives [`cuts`] that bound every other. The [`survey`] relaxes the most promising
//!   strategy until none promises more.
//! - Its piles are [`unmixed`], which bounds every way of piling. [`reclaiming`] tunes real piles from that plan.
//! - The [`search`] finds schedules for the best strategies.

mod cuts;
mod fold;
mod past;
mod piles;
mod reclaiming;
mod search;
mod strategy;
mod survey;
mod unmixed;

use orebound_model::Problem;

use crate::control::clock::Clock;
use crate::control::options::Options;
use crate::error::Error;
use crate::root::relaxation::{Relaxation, WRAP_UP, relax};
use crate::solving::solution::{Solution, solve_blocks};
use past::Past;
use survey::Survey;

fn is_of_blocks_alone(problem: &Problem, options: Options) -> bool {
    problem.choices.is_empty() && (options.keep == 0 || options.start.is_none())
}

/// Solves the relaxation, and so bounds the value of every schedule.
pub fn bound(problem: &Problem, options: Options, clock: &Clock) -> Result<Relaxation, Error> {
    if is_of_blocks_alone(problem, options) {
        return Ok(relax(problem, options, clock, WRAP_UP)?.relaxation);
    }
    let past = Past::new(problem, options)?;
    Ok(Survey::new(&past, options, clock)?.relaxation(clock))
}

/// Finds a schedule, verifies it, and bounds how far it can be from the best.
pub fn solve(problem: &Problem, options: Options, clock: &Clock) -> Result<Solution, Error> {
    if options.certify && !problem.earliest.is_empty() {
        // A certificate's checker knows only the rows, so their duals must carry the whole proof.
        return solve(&problem.without_earliest_periods(), options, clock);
    }
    if is_of_blocks_alone(problem, options) {
        return solve_blocks(problem, options, clock);
    }
    search::solve(&Past::new(problem, options)?, options, clock)
}
