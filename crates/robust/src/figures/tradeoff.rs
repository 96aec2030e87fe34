//! What a plan under uncertainty gives up and gains, against the best fractional plan at nominal figures.

use orebound_model::{Schedule, Violation, verify};
use serde::{Deserialize, Serialize};

use crate::figures::findings::Findings;
use crate::uncertainty_model::UncertaintyModel;

/// A plan's figures less those of the nominal relaxation.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Tradeoff {
    /// The NPV of the nominal relaxation.
    pub nominal_npv: f64,
    /// How far the plan's NPV lies below that.
    pub given_up: f64,
    /// How far its objective lies above what the nominal relaxation has in the same objective.
    pub gained: f64,
    /// The limits of the model of uncertainty that the nominal relaxation breaks.
    pub broken_limits: usize,
}

impl Tradeoff {
    /// Compares a `plan` with these `findings` to the `baseline`, which is the plan of the nominal relaxation.
    pub fn of(posed: &dyn UncertaintyModel, plan: &Schedule, findings: &Findings, baseline: &Schedule) -> Option<Self> {
        let nominal = &posed.nominal().problem;
        let problem = posed.problem_behind(findings).ok()?;
        let [own, other] = [plan, baseline].map(|plan| verify(&problem, &posed.as_posed(plan)));
        let [npv, nominal_npv] = [plan, baseline].map(|plan| orebound_model::npv(nominal, plan));
        // The relaxation keeps the limits only to its own tolerance, so those that it breaks at nominal figures do not count.
        let broken = |violations: &[Violation]| {
            violations.iter().filter(|violation| matches!(violation, Violation::Limit { .. })).count()
        };
        let broken_limits = broken(&other.violations).saturating_sub(broken(&verify(nominal, baseline).violations));
        Some(Self { nominal_npv, given_up: nominal_npv - npv, gained: own.objective - other.objective, broken_limits })
    }
}
