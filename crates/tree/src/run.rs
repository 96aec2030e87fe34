//! The two kinds of run.

use orebound_model::{Problem, Schedule};

use crate::choices::bounded::{Bounded, Piles};
use crate::control::clock::Clock;
use crate::control::options::Options;
use crate::error::Error;
use crate::kept::KeptPeriods;
use crate::root::relaxation::{self, Relaxation};
use crate::solving::incumbent::verified;
use crate::solving::solution::{self, Solution};

/// Solves the relaxation, and so bounds the value of every schedule.
pub fn bound(problem: &Problem, options: Options, clock: &Clock) -> Result<Relaxation, Error> {
    let Some(start) = options.start.filter(|_| options.keep > 0) else {
        return relaxation::bound(&Bounded::new(problem, Piles::OneOfEachKind), options, clock);
    };
    let kept = KeptPeriods::new(problem, start, options.keep)?;
    let mut relaxation = bound(&kept.remaining, Options { start: None, keep: 0, ..options }, clock)?;
    kept.restate(&mut relaxation);
    Ok(relaxation)
}

/// Finds a schedule, verifies it, and bounds how far it can be from the best.
pub fn solve(problem: &Problem, options: Options, clock: &Clock) -> Result<Solution, Error> {
    if options.certify && !problem.earliest.is_empty() {
        // A certificate's checker knows only the rows, so their duals must carry the whole proof.
        return solve(&problem.without_earliest_periods(), options, clock);
    }
    let tuning = &if options.gap.is_some() { options.tuning.for_proofs() } else { *options.tuning };
    let options = Options { tuning, ..options };
    let Some(start) = options.start.filter(|_| options.keep > 0) else {
        return solution::solve(problem, options, clock);
    };
    let kept = KeptPeriods::new(problem, start, options.keep)?;
    let keeper = |rest: &Schedule| (options.keeper)(&kept.followed_by(rest));
    let rest_of_start = kept.rest_of(start);
    let rest = Options { start: Some(&rest_of_start), keep: 0, keeper: &keeper, ..options };
    let mut found = solution::solve(&kept.remaining, rest, clock)?;
    kept.restate(&mut found.relaxation);

    let (Some(best), Some(root), Some(bound)) = (found.best.take(), found.relaxation.bound, found.bound) else {
        return Ok(found);
    };
    let Some(mut best) = verified(problem, kept.followed_by(&best.schedule), root, &found.relaxation.proof)? else {
        return Ok(Solution::new(found.status, None, found.relaxation, clock));
    };
    let bound = best.hold_to_tree(problem, bound, root, &found.relaxation.proof)?;
    Ok(Solution { best: Some(best), bound: Some(bound), ..found })
}
