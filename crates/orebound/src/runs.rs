//! What can be asked of a problem. Each method passes the question on, and returns the answer as users get it.

use std::time::Instant;

use orebound_mine::NestedPits;
use orebound_mine::production::Production;
use orebound_model::{Schedule, Violation, limits};
use orebound_planner::{Case, Planned};
use orebound_report::evaluation::{self, Evaluation};
use orebound_report::phases::{self, Design};
use orebound_report::pit::{self, Pit};
use orebound_report::relaxation::{self, Relaxation};
use orebound_report::solution::{self, Solution};
use orebound_report::{Sheet, periods, verification};
use orebound_robust::Verification;
use orebound_tree::Status;

use crate::checkpoint::checkpointed;
use crate::error::Error;
use crate::problem::Problem;
use crate::sampling::Sampling;
use crate::settings::Settings;

impl Problem {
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
        settings.run(|clock| {
            let began = Instant::now();
            let (status, pits) = match NestedPits::find(self.model(), shells, 1.0, &|| clock.halt.is_due()) {
                Some(pits) => (Status::Solved, pits),
                None => (clock.interruption(), NestedPits::default()),
            };
            tracing::debug!(seconds = began.elapsed().as_secs_f64(), "pit");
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
        let Planned { posed, found, findings, free_bound } =
            settings.run(|clock| Ok(self.case.bound(settings.options(), clock)?))?;
        Ok(relaxation::result(&*posed, found, findings, free_bound, settings.bound_flags()))
    }

    /// Finds a schedule, verifies it, and bounds how far it can be from the best. Any phases are designed first, unless
    /// the settings start from a schedule that has some.
    pub fn solve(&self, settings: &Settings) -> Result<Solution, Error> {
        if settings.certify {
            self.certified_row_names()?;
        }
        checkpointed(self, settings, |options| {
            let Planned { posed, found, findings, free_bound } =
                settings.run(|clock| Ok(self.case.solve(options, clock)?))?;
            if let Some(best) = &found.best
                && let Some(violation) = without_faults(self.case.check(&best.schedule))?.violations.first()
            {
                return Err(Error::Internal(format!("a schedule breaks the scenario: {}", self.explain(violation))));
            }
            Ok(solution::result(&*posed, found, findings, free_bound, settings.solve_flags(), settings.bound_flags()))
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

    /// Values any schedule or fractional plan at expected, worst and sampled prices.
    pub fn evaluate(&self, schedule: &Schedule, sampling: &Sampling) -> Result<Evaluation, Error> {
        let start = Instant::now();
        let mut found = orebound_robust::evaluate(self.model(), schedule, &sampling.0)?;
        found.violations = Case::nominal(self.model().clone()).check(schedule).violations;
        Ok(evaluation::result(found, &sampling.0, start.elapsed()))
    }

    /// What a schedule or a fractional plan does in each period. With a `relaxation`, also what capacity is worth there.
    ///
    /// `docs/results.md` describes the columns.
    pub fn by_period(&self, schedule: &Schedule, relaxation: Option<&Relaxation>) -> Sheet {
        let duals = relaxation.iter().flat_map(|relaxation| &relaxation.duals).map(|dual| dual.value);
        let posed = self.in_phases(schedule.phases());
        periods::sheet(posed.nominal(), &Production::of(posed.nominal(), schedule), duals)
    }
}

/// Turns a fault of the engine, which comes before any other violation, into an error.
fn without_faults(verification: Verification) -> Result<Verification, Error> {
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
