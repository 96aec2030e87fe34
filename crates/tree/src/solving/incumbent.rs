//! The check that a schedule must pass before it counts.

use orebound_model::{Problem, Schedule, flows, leeway, made_whole, verify};

use crate::control::options::Options;
use crate::error::Error;

/// A schedule's value is a sum of millions of terms, and is trusted to this share of their sizes.
const ROUNDING: f64 = 1e-9;

/// A verified schedule of whole blocks.
#[derive(Debug, Clone, PartialEq)]
pub struct Incumbent {
    /// The schedule.
    pub schedule: Schedule,
    /// Its value in the problem's objective.
    pub objective: f64,
    /// (bound - objective) / |bound|, or 0 where the schedule reaches the bound.
    pub gap: f64,
}

/// Checks a schedule against the problem, and against the `bound` that was proved at the duals `proof`.
///
/// An infeasible schedule gives nothing, and a feasible one above the bound is an error.
pub fn verified(problem: &Problem, schedule: Schedule, bound: f64, proof: &[f64]) -> Result<Option<Incumbent>, Error> {
    let check = verify(problem, &schedule);
    if let Some(violation) = check.violations.first() {
        tracing::debug!(%violation, "a schedule failed verification");
        return Ok(None);
    }
    let mut incumbent = Incumbent { schedule, objective: check.objective, gap: 0.0 };
    incumbent.hold_to(problem, bound, proof)?;
    Ok(Some(incumbent))
}

impl Incumbent {
    /// Sets the gap to a tree's `bound`, and returns the bound to report.
    ///
    /// A tree bounds the schedules that meet the rows exactly. One that uses their tolerance may lie in a leaf that has no
    /// other, so it is held only to the `root`'s bound.
    pub(crate) fn hold_to_tree(
        &mut self,
        problem: &Problem,
        mut bound: f64,
        root: f64,
        proof: &[f64],
    ) -> Result<f64, Error> {
        if self.objective > bound && oversteps(problem, &self.schedule) {
            bound = self.objective.min(root);
        }
        self.hold_to(problem, bound, proof)?;
        Ok(bound)
    }

    /// Sets the gap to `bound`. It may pass that by what its oversteps are worth at the duals `proof`.
    fn hold_to(&mut self, problem: &Problem, bound: f64, proof: &[f64]) -> Result<(), Error> {
        self.gap = if self.objective < bound {
            ((bound - self.objective) / bound.abs()).min(f64::MAX)
        } else if self.objective <= bound + leeway(problem, &self.schedule, proof, ROUNDING) {
            0.0
        } else {
            return Err(Error::AboveBound { what: "a feasible schedule", value: self.objective, bound });
        };
        Ok(())
    }
}

/// Whether `schedule` passes a hard row at all, as verification lets it by a little.
fn oversteps(problem: &Problem, schedule: &Schedule) -> bool {
    let flows = flows(problem, schedule);
    problem.goal.rows.iter().any(|row| row.penalty.is_none() && row.excess(&flows) > 0.0)
}

/// The start of `options` with whole blocks, if it may be returned as it is.
pub fn feasible_start(problem: &Problem, options: Options) -> Option<Schedule> {
    let start = made_whole(options.start?);
    let is_feasible = (options.split || !is_split(&start)) && verify(problem, &start).violations.is_empty();
    is_feasible.then_some(start)
}

/// Whether any block is divided.
pub fn is_split(schedule: &Schedule) -> bool {
    schedule.extractions().windows(2).any(|pair| pair[0].block == pair[1].block)
}

#[cfg(test)]
mod tests {
    use orebound_closure::Precedence;
    use orebound_model::{Block, Destination, Extraction, Period, Quantity};

    use super::*;

    #[test]
    fn a_schedule_may_pass_the_bound_by_what_its_overstep_is_worth_and_no_more() {
        let graph = Precedence::from_lists([[]]).unwrap();
        let mut problem = Problem::new("mine".into(), graph.into(), vec![vec![10.0]], 1, 0.0).unwrap();
        // The block oversteps the limit by 1e-8, which verification allows.
        let rock = problem.add_quantity(Quantity::steady("rock", vec![Some(vec![1.0 + 1e-8].into())]));
        problem.limit_resource(rock, [(f64::NEG_INFINITY, 1.0)]);
        let schedule = Schedule::from(vec![Extraction::new(Block(0), Destination(0), Period(0), 1.0)]);
        let judge = |bound: f64, dual: f64| verified(&problem, schedule.clone(), bound, &[dual]);
        assert_eq!(judge(10.0 - 1e-7, 10.0).unwrap().unwrap().gap, 0.0);
        assert!(matches!(judge(10.0 - 1e-7, 0.0), Err(Error::AboveBound { .. })));
        assert!(matches!(judge(10.0 - 1e-6, 10.0), Err(Error::AboveBound { .. })));
        assert!(judge(0.0, 10.0).unwrap_err().to_string().contains("more than the upper bound of 0"));
    }
}
