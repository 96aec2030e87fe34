//! The upper bound, and the fractional plan behind it.

use std::time::Duration;

use orebound_model::Schedule;
use orebound_model::outlays::as_bought;
use orebound_robust::{self as robust, Tradeoff, UncertaintyModel};
use orebound_tree::{self as tree, Progress, Status};
use serde::{Deserialize, Serialize};

use super::findings::Findings;
use super::phases::PhaseSummary;

/// What loosening one limit is worth.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dual {
    /// The limit, such as "resource 1 in period 3: at most 2000000".
    pub limit: String,
    /// The rise in the relaxation's present value for each unit by which it is loosened.
    ///
    /// It is NaN where the relaxation does not settle that, as at some limits of 0.
    #[serde(with = "nan_as_none")]
    pub value: f64,
}

/// Two unknown prices are equal, so that a result equals its copy.
impl PartialEq for Dual {
    fn eq(&self, other: &Self) -> bool {
        self.limit == other.limit && (self.value == other.value || self.value.is_nan() && other.value.is_nan())
    }
}

/// The best plan when blocks may be spread over periods, which no schedule can beat.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Relaxation {
    /// How the run ended.
    pub status: Status,
    /// The time taken.
    pub elapsed: Duration,
    /// The rounds of the decomposition.
    pub rounds: usize,
    /// No schedule is worth more, however the run ended. An infeasible problem has none.
    pub bound: Option<f64>,
    /// The value of the best fractional plan, if one was found.
    pub value: Option<f64>,
    /// That plan, or else an empty one.
    pub plan: Schedule,
    /// What a model of uncertainty says of that plan. A solution has its own instead.
    pub findings: Findings,
    /// The shadow price of each limit, if a plan was found.
    pub duals: Vec<Dual>,
    /// Whether those prices come from a relaxation that did not converge, and so may be far off.
    #[serde(default)]
    pub prices_not_converged: bool,
    /// Of an infeasible problem, limits that cannot be met together.
    pub conflict: Vec<String>,
    /// The phases that the bound holds for, if the mine has any.
    pub phases: Option<PhaseSummary>,
    /// With phases, a bound on every plan, with any phases or none.
    pub free_bound: Option<f64>,
    /// The first periods, which were kept from a start. The bound holds for the plans that share them.
    pub kept_periods: usize,
    /// What the observer was told of this problem, any search included.
    #[doc(hidden)]
    pub history: Vec<Progress>,
    /// Under uncertainty, what the plan gives up and gains against the nominal relaxation.
    #[doc(hidden)]
    #[serde(default)]
    pub tradeoff: Option<Tradeoff>,
    /// The flags that repeat the run.
    #[doc(hidden)]
    pub flags: String,
}

/// The result of a run that `flags` repeat. A `baseline` is the plan of the nominal relaxation.
pub fn result(
    posed: &dyn UncertaintyModel,
    found: tree::Relaxation,
    findings: robust::Findings,
    free_bound: Option<f64>,
    baseline: Option<&Schedule>,
    flags: String,
) -> Relaxation {
    let rows = &posed.problem().goal.rows;
    let is_cut_short = matches!(found.status, Status::TimeLimit | Status::Cancelled | Status::Stalled);
    let prices = &found.shadow_prices;
    let tradeoff = match (found.value, baseline) {
        (Some(_), Some(baseline)) => Tradeoff::of(posed, &found.plan, &findings, baseline),
        _ => None,
    };
    Relaxation {
        status: found.status,
        elapsed: found.elapsed,
        rounds: found.rounds,
        bound: found.bound,
        value: found.value,
        findings: Findings::new(posed.nominal(), findings),
        duals: if found.value.is_some() { nominal_duals(posed, &found.plan, &prices.by_row) } else { Vec::new() },
        prices_not_converged: found.value.is_some() && (is_cut_short || prices.is_rough),
        conflict: found.conflict.iter().map(|&row| rows[row].describe()).collect(),
        phases: PhaseSummary::of(posed.nominal()),
        free_bound,
        kept_periods: 0,
        plan: found.plan,
        history: found.history,
        tradeoff,
        flags,
    }
}

/// For each nominal limit, the sum of the shadow prices of the posed rows that stand for it.
fn nominal_duals(posed: &dyn UncertaintyModel, plan: &Schedule, values: &[Option<f64>]) -> Vec<Dual> {
    let rows = as_bought(&posed.nominal().problem, plan).goal.rows;
    let mut duals: Vec<Dual> = rows.iter().map(|row| Dual { limit: row.describe(), value: 0.0 }).collect();
    for (value, nominal) in values.iter().zip(posed.nominal_rows()) {
        if let Some(row) = nominal {
            duals[row].value += value.unwrap_or(f64::NAN);
        }
    }
    duals
}

/// Stores an unknown price as an absent one, for JSON has no NaN.
mod nan_as_none {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(price: &f64, serializer: S) -> Result<S::Ok, S::Error> {
        Some(*price).filter(|price| !price.is_nan()).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
        Ok(Option::deserialize(deserializer)?.unwrap_or(f64::NAN))
    }
}
