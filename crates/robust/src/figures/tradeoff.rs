//! What a plan under uncertainty gives up and gains, against the best fractional plan at nominal figures.

use std::time::{Duration, Instant};

use orebound_model::{Schedule, Violation, verify};
use orebound_tree::{self as tree, Clock, Halt, Options, Status};

use crate::figures::findings::Findings;
use crate::uncertainty_model::UncertaintyModel;

/// A plan's figures less those of the nominal relaxation.
#[derive(Debug, Clone, Copy, PartialEq)]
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
    /// That of a `plan` with these `findings`, if the nominal relaxation can be solved within the time `limit`.
    pub fn of(posed: &dyn UncertaintyModel, plan: &Schedule, findings: &Findings, limit: Duration) -> Option<Self> {
        let nominal = &posed.nominal().problem;
        let start = Instant::now();
        let clock = Clock { start, halt: Halt { deadline: start.checked_add(limit), ..Halt::default() } };
        let relaxation =
            tree::bound(nominal, Options::default(), &clock).ok().filter(|found| found.status == Status::Solved)?;
        let problem = posed.problem_behind(findings).ok()?;
        let [own, other] = [plan, &relaxation.plan].map(|plan| verify(&problem, &posed.as_posed(plan)));
        let [npv, nominal_npv] = [plan, &relaxation.plan].map(|plan| orebound_model::npv(nominal, plan));
        // The relaxation keeps the limits only to its own tolerance, so those that it breaks at nominal figures do not count.
        let broken = |violations: &[Violation]| {
            violations.iter().filter(|violation| matches!(violation, Violation::Limit { .. })).count()
        };
        let broken_limits =
            broken(&other.violations).saturating_sub(broken(&verify(nominal, &relaxation.plan).violations));
        Some(Self { nominal_npv, given_up: nominal_npv - npv, gained: own.objective - other.objective, broken_limits })
    }
}
