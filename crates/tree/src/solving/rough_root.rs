//! A relaxation that would take much of a run is solved only as finely as the gap of its schedule warrants.

use orebound_model::Problem;

use crate::choices::bounded::{Bounded, Piles};
use crate::control::clock::Clock;
use crate::control::options::Options;
use crate::error::Error;
use crate::root::relaxation;
use crate::root::shadow::Shadow;
use crate::solving::solution::Solution;

/// The share of the gap that may be due to a rough relaxation.
const SHARE_OF_GAP: f64 = 0.05;
/// The gap that a very large mine is taken to end with, until its own is known.
const USUAL_GAP: f64 = 0.01;
/// With piles or switches, the last digits of a mine of this many blocks take seconds, which a time limit may not spare.
const SLOW_WITH_CHOICES: usize = 5_000;

/// With this many purchases, pits and lifts in such a mine, the last digits take dozens of nodes.
const MANY_SWITCHES: usize = 3;

/// The tolerance of the relaxation that the search starts from.
pub(crate) fn tolerance(problem: &Problem, options: Options, clock: &Clock) -> f64 {
    let is_pressed =
        clock.halt.deadline.is_some() && !problem.choices.is_empty() && problem.blocks >= SLOW_WITH_CHOICES;
    let has_many_switches = problem.choices.expansions.len() >= MANY_SWITCHES && problem.blocks >= SLOW_WITH_CHOICES;
    let is_slow = is_pressed || has_many_switches || problem.blocks >= options.tuning.rough_from_blocks;
    // A certificate states the root's duals, so that its bound cannot be tightened afterwards.
    if !options.may_loosen || options.certify || !is_slow {
        return options.tolerance;
    }
    options.tolerance.max(SHARE_OF_GAP * options.gap.unwrap_or(USUAL_GAP).min(USUAL_GAP))
}

/// Solves the relaxation again, if the gap of `solution` has turned out so small that its roughness matters.
pub(crate) fn refine(solution: &mut Solution, problem: &Problem, options: Options, clock: &Clock) -> Result<(), Error> {
    let (Some(best), Some(bound), Some(value)) = (&solution.best, solution.relaxation.bound, solution.relaxation.value)
    else {
        return Ok(());
    };
    let wanted = options.tolerance.max(SHARE_OF_GAP * best.gap.max(options.gap.unwrap_or(0.0)));
    if wanted >= tolerance(problem, options, clock) || bound - value <= wanted * bound.abs() || clock.halt.is_due() {
        return Ok(());
    }
    let finer = Options { tolerance: wanted, observer: &|_| (), shadow: Shadow::Unwanted, ..options };
    let finer = relaxation::bound(&Bounded::new(problem, Piles::OneOfEachKind), finer, clock)?;
    if let Some(bound) = finer.bound {
        solution.tighten(problem, bound, &finer.proof)?;
    }
    solution.elapsed = clock.elapsed();
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::time::Instant;

    use orebound_bz::Halt;
    use orebound_model::samples::section;
    use orebound_rounding::Tuning;

    use super::*;

    const ANY_SIZE: Tuning = Tuning { rough_from_blocks: 0, branches: false, ..Tuning::DEFAULT };

    fn untimed() -> Clock {
        Clock { start: Instant::now(), halt: Halt::default() }
    }

    #[test]
    fn a_time_limit_makes_a_plan_with_choices_rough_unless_its_mine_is_small() {
        let (options, timed) =
            (Options { may_loosen: true, ..Options::default() }, untimed().until(Some(Instant::now())));
        let with_fixed_cost = |mut problem: Problem| {
            (problem.choices.upkeep.fixed_costs, problem.choices.outlay) = (vec![1.0], Some(0));
            problem
        };
        let (small, plain) = (with_fixed_cost(section(1, 5, 3)), section(1, 500, 12));
        let large = with_fixed_cost(plain.clone());
        assert_eq!(tolerance(&large, options, &timed), 5e-4);
        for (problem, clock) in [(&large, &untimed()), (&plain, &timed), (&small, &timed)] {
            assert_eq!(tolerance(problem, options, clock), 1e-6);
        }
    }

    #[test]
    fn only_a_large_mine_without_a_given_tolerance_or_a_certificate_is_rough() {
        let (problem, rough) =
            (section(1, 5, 3), Options { may_loosen: true, tuning: &ANY_SIZE, ..Options::default() });
        let for_gaps = [None, Some(0.2), Some(0.002), Some(0.0)]
            .map(|gap| tolerance(&problem, Options { gap, ..rough }, &untimed()));
        assert_eq!(for_gaps, [5e-4, 5e-4, 1e-4, 1e-6]);
        for options in [
            Options { may_loosen: false, ..rough },
            Options { certify: true, ..rough },
            Options { tuning: &Tuning::DEFAULT, ..rough },
        ] {
            assert_eq!(tolerance(&problem, options, &untimed()), 1e-6);
        }
    }

    #[test]
    fn roughness_is_at_most_a_twentieth_of_the_gap() {
        let (tuning, clock) = (&ANY_SIZE.scaled(0.02), &untimed());
        let mut refined = 0;
        for seed in 0..6 {
            let problem = section(seed, 120, 12);
            let exact = crate::bound(&problem, Options::default(), clock).unwrap();
            let solution =
                crate::solve(&problem, Options { may_loosen: true, tuning, ..Options::default() }, clock).unwrap();
            let (bound, gap) = (solution.bound.unwrap(), solution.best.unwrap().gap);
            assert!(bound <= exact.bound.unwrap() * (1.0 + 1e-6 + 1.1 * SHARE_OF_GAP * gap), "seed {seed}");
            refined += usize::from(bound < solution.relaxation.bound.unwrap());
        }
        assert!(refined > 0);
    }
}
