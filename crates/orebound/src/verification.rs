//! Checking any schedule.

use orebound_model::{self as model, Check};

use crate::{Problem, Schedule, Uncertainty, Violation};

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
    pub fn verify(&self, schedule: &Schedule) -> Verification {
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
