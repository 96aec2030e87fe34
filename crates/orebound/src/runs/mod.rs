//! What can be asked of a problem. Each method passes the question on, and returns the answer as users get it.

pub(crate) mod checkpoint;
pub(crate) mod comparison;
pub(crate) mod evaluation;
pub(crate) mod sampling;
pub(crate) mod settings;
pub(crate) mod store;
pub(crate) mod tasks;
pub(crate) mod threads;

use std::time::Instant;

use orebound_mine::{NestedPits, warnings};
use orebound_model::{Block, Schedule, Violation, limits};
use orebound_planner::results::Sheet;

use orebound_planner::Planned;
use orebound_planner::results::overview::{self, Overview};
use orebound_planner::results::phases::{self, Design};
use orebound_planner::results::pit::{self, Pit};
use orebound_planner::results::relaxation::{self, Relaxation};
use orebound_planner::results::solution::{self, Solution};
use orebound_report::{periods, verification};
use orebound_robust::{Verification, mine_for};
use orebound_tree::Status;

use crate::error::Error;
use crate::problem::Problem;
use crate::runs::checkpoint::checkpointed;

use crate::runs::settings::Settings;

impl Problem {
    /// Sums up a scenario's table, and warns of what can hardly be right. That takes finding the ultimate pit.
    pub fn check(&self, settings: &Settings) -> Result<Overview, Error> {
        let mine = mine_for(self.model(), "a check")?;
        let pit = self.pit(settings)?;
        let mut warnings = warnings::of_table(mine);
        warnings.extend(
            warnings::of_pit(self.model(), pit.blocks.iter().copied()).filter(|_| pit.status == Status::Solved),
        );
        Ok(overview::result(mine, warnings, pit.status, pit.elapsed))
    }

    /// Warns if `blocks` reach the edge of the model, or are none in a mine that `is_barren`.
    fn warn_of_pit(&self, settings: &Settings, is_barren: bool, blocks: impl Iterator<Item = Block>) {
        let mut blocks = blocks.peekable();
        if settings.doubts_pit
            && (is_barren || blocks.peek().is_some())
            && let Some(doubt) = warnings::of_pit(self.model(), blocks)
        {
            tracing::warn!("{doubt}");
        }
    }

    /// Finds the ultimate pit, with each block at its best value over destinations and periods.
    pub fn pit(&self, settings: &Settings) -> Result<Pit, Error> {
        self.nested_pits(1, settings)
    }

    /// Finds the ultimate pit at each revenue factor `1 / shells`, `2 / shells` and so on up to 1.
    ///
    /// The factor scales the prices of metals. Where values do not come from prices, it scales those above zero.
    pub fn nested_pits(&self, shells: usize, settings: &Settings) -> Result<Pit, Error> {
        if !(1..=limits::SHELLS).contains(&shells) {
            return Err(Error::Setting(format!("{shells} shells is not from 1 to {}", limits::SHELLS)));
        }
        self.pits_at(&NestedPits::even_factors(shells), settings)
    }

    /// Finds the best pit at each of these revenue factors, in any order and also above 1. The result's blocks are the largest's.
    pub fn pits_at(&self, factors: &[f64], settings: &Settings) -> Result<Pit, Error> {
        if !(1..=limits::SHELLS).contains(&factors.len())
            || !factors.iter().all(|&factor| factor > 0.0 && factor <= limits::REVENUE_FACTOR)
        {
            let (shells, highest) = (limits::SHELLS, limits::REVENUE_FACTOR);
            return Err(Error::Setting(format!(
                "give from 1 to {shells} revenue factors, each above 0 and at most {highest}"
            )));
        }
        let mut factors = factors.to_vec();
        factors.sort_by(f64::total_cmp);
        factors.dedup();
        settings.run(|clock| {
            let began = Instant::now();
            let (status, pits) = match NestedPits::at(self.model(), &factors, 1.0, &|| clock.halt.is_due()) {
                Some(pits) => (Status::Solved, pits),
                None => (clock.interruption(), NestedPits::default()),
            };
            tracing::debug!(seconds = began.elapsed().as_secs_f64(), "pit");
            // A shell at a low factor may well be empty.
            if factors.last() >= Some(&1.0) {
                self.warn_of_pit(settings, status == Status::Solved, pits.blocks.iter().copied());
            }
            Ok(pit::result(self.model(), pits, status, clock.start.elapsed()))
        })
    }

    /// Designs the scenario's phases at nominal figures, and stops there. Phases of the planner's own are only described.
    pub fn phases(&self, settings: &Settings) -> Result<Design, Error> {
        settings.run(|clock| {
            let posed = self.case.phased(settings.options(), clock)?;
            let status = if clock.halt.is_due() { clock.interruption() } else { Status::Solved };
            let design = phases::result(posed.nominal(), status, clock.elapsed(), settings.design_flags());
            design.ok_or_else(|| Error::Internal("a design has no phases".into()))
        })
    }

    /// Solves the relaxation, and so bounds the value of every schedule. Any phases are designed first.
    pub fn bound(&self, settings: &Settings) -> Result<Relaxation, Error> {
        let Planned { posed, found, findings, free_bound, is_barren, baseline } =
            settings.run(|clock| Ok(self.case.bound(settings.options(), settings.baseline, clock)?))?;
        let mut relaxation =
            relaxation::result(&*posed, found, findings, free_bound, baseline.as_ref(), settings.bound_flags());
        relaxation.kept_periods = settings.keep;
        self.warn_of_pit(settings, is_barren, relaxation.plan.extractions().iter().map(|share| share.block));
        Ok(relaxation)
    }

    /// Finds a schedule, verifies it, and bounds how far it can be from the best. Any phases are designed first, unless
    /// the settings start from a schedule that has some.
    pub fn solve(&self, settings: &Settings) -> Result<Solution, Error> {
        if settings.certify {
            self.check_certifiable()?;
            if settings.keep > 0 {
                return Err(Error::Setting("a certificate cannot be combined with keep".into()));
            }
        }
        checkpointed(self, settings, |options| {
            let planned = settings.run(|clock| Ok(self.case.solve(options, settings.baseline, clock)?))?;
            let is_barren = planned.is_barren;
            if let Some(best) = &planned.found.best
                && let Some(violation) = without_faults(self.case.check(&best.schedule))?.violations.first()
            {
                return Err(Error::Internal(format!("a schedule breaks the scenario: {}", self.explain(violation))));
            }
            let mut solution = solution::result(planned, settings.solve_flags(), settings.bound_flags());
            solution.relaxation.kept_periods = settings.keep;
            if let Some(best) = &solution.best {
                self.warn_of_pit(settings, is_barren, best.schedule.extractions().iter().map(|share| share.block));
            }
            Ok(solution)
        })
    }

    /// Checks and values any schedule, with code that shares nothing with the search.
    ///
    /// Under an information gap this takes as long as a nominal bound, which sets the target.
    /// A scenario's figures are also worked out from its block table, and a disagreement is a [`Violation::Internal`].
    pub fn verify(&self, schedule: &Schedule) -> Verification {
        self.case.verify(schedule)
    }

    /// The same as [`verify`](Self::verify), but a fault of the engine is an [`Error::Internal`].
    pub fn try_verify(&self, schedule: &Schedule) -> Result<Verification, Error> {
        without_faults(self.verify(schedule))
    }

    /// A schedule's production and its `verification`, as the command prints them.
    pub fn describe(&self, schedule: &Schedule, verification: &Verification) -> String {
        verification::text(self.model(), schedule, verification)
    }

    /// What a schedule or a fractional plan does in each period. With a `relaxation`, also what capacity is worth there.
    ///
    /// `docs/results.md` describes the columns.
    pub fn by_period(&self, schedule: &Schedule, relaxation: Option<&Relaxation>) -> Sheet {
        let posed = self.in_phases(schedule.phases());
        periods::sheet(posed.nominal(), schedule, relaxation)
    }
}

/// Turns a fault of the engine, which comes before any other violation, into an error.
pub(crate) fn without_faults(verification: Verification) -> Result<Verification, Error> {
    match verification.violations.first() {
        Some(Violation::Internal { cause, .. }) => Err(Error::Internal(cause.clone())),
        _ => Ok(verification),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Column;

    const SCENARIO: &str = "
        blocks = { indices = ['x', 'z'], size = [10, 10, 10], tonnes = 100 }
        slopes = { angle = 45, benches = 1 }
        mining.max_tonnes = 100
        destinations.mill.value = 'worth'
        schedule = { periods = 2, discount_rate = 0.1 }
    ";

    #[test]
    fn a_problem_that_disagrees_with_its_mine_gives_no_result() {
        let columns = [("x", [0.0, 1.0]), ("z", [0.0, 0.0]), ("worth", [5.0, 7.0])];
        let columns = columns.map(|(name, numbers)| (name.to_owned(), Column::Numbers(numbers.to_vec())));
        let problem = Problem::from_table(SCENARIO, &columns).unwrap();
        let schedule = problem.solve(&Settings::default()).unwrap().best.unwrap().schedule;
        assert_eq!(problem.try_verify(&schedule).unwrap().violations, []);

        let mut model = problem.model().clone();
        model.problem.goal.rows[0].limit *= 2.0;
        let problem = Problem::new(model);
        assert!(matches!(problem.solve(&Settings::default()), Err(Error::Internal(_))));
        assert!(matches!(problem.try_verify(&schedule), Err(Error::Internal(_))));
        assert!(matches!(problem.verify(&schedule).violations[..], [Violation::Internal { .. }]));
    }
}
