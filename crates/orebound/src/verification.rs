//! Checking any schedule.

use orebound_model::{self as model, Check};

use crate::{Error, Problem, Schedule, Uncertainty, Violation};

/// What a schedule is worth, and what is wrong with it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Verification {
    /// The net present value at nominal figures.
    pub npv: f64,
    /// The value in the model's own objective.
    pub objective: f64,
    /// Empty if the schedule is feasible.
    pub violations: Vec<Violation>,
    /// Under an information gap, the NPV to be earned.
    pub target: Option<f64>,
    /// The share by which all prices may fall while the schedule still earns that target, if it does at all.
    pub horizon: Option<f64>,
}

impl Problem {
    /// Checks and values any schedule, with code that shares nothing with the search.
    ///
    /// Under an information gap this takes as long as a nominal bound, which sets the target.
    /// A scenario's figures are also worked out from its block table, and a disagreement is a [`Violation::Internal`].
    pub fn verify(&self, schedule: &Schedule) -> Verification {
        let mut verification = self.verify_rows(schedule);
        if let Err(Error::Internal(cause)) = self.audit(schedule) {
            verification.violations.insert(0, Violation::internal(cause));
        }
        verification
    }

    /// The same as [`verify`](Self::verify), but a fault of the engine is an [`Error::Internal`].
    pub fn try_verify(&self, schedule: &Schedule) -> Result<Verification, Error> {
        self.audit(schedule)?;
        Ok(self.verify_rows(schedule))
    }

    /// Checks that the nominal problem counts a schedule as the block table and the scenario do, if it has them.
    pub(crate) fn audit(&self, schedule: &Schedule) -> Result<(), Error> {
        let Some(mine) = self.model.mine() else { return Ok(()) };
        orebound_mine::audit(mine, &self.model.problem, schedule).map_err(|fault| Error::Internal(fault.to_string()))
    }

    fn verify_rows(&self, schedule: &Schedule) -> Verification {
        let Check { npv, objective, violations } = self.check(schedule);
        let mut verification = Verification { npv, objective, violations, target: None, horizon: None };
        if let Some(Uncertainty::InfoGap(loss)) = self.uncertainty() {
            self.verify_target(loss, schedule, &mut verification);
        }
        verification
    }

    /// Checks a schedule against the posed problem.
    pub(crate) fn check(&self, schedule: &Schedule) -> Check {
        let mut check = model::verify(self.posed(), &self.as_posed(schedule));
        if self.variant.is_some() {
            check.npv = self.npv(schedule);
        }
        check
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Column, Settings};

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
        let mut problem = Problem::from_table(SCENARIO, &columns).unwrap();
        let schedule = problem.solve(&Settings::default()).unwrap().best.unwrap().schedule;
        assert_eq!(problem.try_verify(&schedule).unwrap().violations, []);

        problem.model.problem.goal.rows[0].limit *= 2.0;
        assert!(matches!(problem.solve(&Settings::default()), Err(Error::Internal(_))));
        assert!(matches!(problem.try_verify(&schedule), Err(Error::Internal(_))));
        assert!(matches!(problem.verify(&schedule).violations[..], [Violation::Internal { .. }]));
    }
}
