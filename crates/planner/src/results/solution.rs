//! The schedule.

use std::time::Duration;

use orebound_mine::Returns;
use orebound_model::{Schedule, flows, npv};
use orebound_robust::{self as robust, Tradeoff};
use orebound_tree::{self as tree, Certificate, Incumbent, Status};
use serde::{Deserialize, Serialize};

use super::findings::Findings;
use super::relaxation::{self, Relaxation};
use crate::run::Planned;

/// A verified schedule of whole blocks.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Best {
    /// The schedule.
    pub schedule: Schedule,
    /// Its net present value at nominal figures, after any tax.
    pub npv: f64,
    /// Its value in the objective that was maximised.
    pub objective: f64,
    /// (bound - objective) / |bound| for the solution's own bound, or 0 where the schedule reaches the bound.
    pub gap: f64,
    /// Its IRR, payback and unit costs, if the model has a scenario.
    #[serde(default)]
    pub returns: Option<Returns>,
}

/// The result of `Problem::solve`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// How the run ended.
    pub status: Status,
    /// The time taken.
    pub elapsed: Duration,
    /// The best schedule. There is one unless the status is `Infeasible` or `NoSchedule`.
    pub best: Option<Best>,
    /// No schedule is worth more. Branching has tightened it, so it is at most that of the `relaxation`.
    pub bound: Option<f64>,
    /// The nodes of branch and bound that were solved.
    pub nodes: usize,
    /// Whether branching proved that there is no schedule of whole blocks. The `bound` is then the relaxation's.
    pub has_no_whole_schedule: bool,
    /// The proof of the bound, if the settings asked for it.
    #[doc(hidden)]
    pub certificate: Option<Certificate>,
    /// The bound before any branching, and the fractional plan behind it. With phases, it also has the bound without them.
    pub relaxation: Relaxation,
    /// What a model of uncertainty says of the best schedule.
    pub findings: Findings,
    /// Under uncertainty, what the best schedule gives up and gains against the nominal relaxation.
    #[doc(hidden)]
    #[serde(default)]
    pub tradeoff: Option<Tradeoff>,
    /// The flags that repeat the run.
    #[doc(hidden)]
    pub flags: String,
}

/// The result of a run that `flags` repeat, and whose relaxation `bound_flags` do.
pub fn result(planned: Planned<tree::Solution>, flags: String, bound_flags: String) -> Solution {
    let Planned { posed, found, findings, free_bound, baseline, .. } = planned;
    let posed = &*posed;
    let tradeoff = match (&found.best, &baseline) {
        (Some(best), Some(baseline)) => Tradeoff::of(posed, &best.schedule, &findings, baseline),
        _ => None,
    };
    let best = |Incumbent { schedule, objective, gap }| Best {
        npv: npv(&posed.nominal().problem, &schedule),
        returns: Returns::of(posed.nominal(), &schedule, &flows(&posed.nominal().problem, &schedule)),
        schedule,
        objective,
        gap,
    };
    Solution {
        status: found.status,
        elapsed: found.elapsed,
        best: found.best.map(best),
        bound: found.bound,
        nodes: found.nodes,
        has_no_whole_schedule: found.is_refuted,
        certificate: found.certificate,
        relaxation: relaxation::result(
            posed,
            found.relaxation,
            robust::Findings::default(),
            free_bound,
            baseline.as_ref(),
            bound_flags,
        ),
        findings: Findings::new(posed.nominal(), findings),
        tradeoff,
        flags,
    }
}
