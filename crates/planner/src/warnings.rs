//! What a planner should know about designed phases: the limits that the design saw only by their prices, and what the phases cost.

use orebound_mine::Model;
use orebound_model::RowRole;
use orebound_robust::UncertaintyModel;
use orebound_tree::{Relaxation, Solution, Status};

use crate::rough::{Treatment, treatment};

/// Phases usually cost a few per cent of the bound without them. A plan that lies further under it has a cause.
const COSTLY: f64 = 0.15;
/// A bound under this much money is rounding, and no measure for a share.
const NOTHING: f64 = 1e-6;
/// A cause is named if it accounts for this share of what the plan lacks.
const TELLING: f64 = 0.5;

/// Warns of each limit that a design sees only by its price.
pub(crate) fn of_charged_limits(model: &Model) {
    if let Some(keys) = charged_limits(model) {
        tracing::warn!(
            "the design of phases sees {keys} only at the price without phases; the schedule keeps every limit, but other phases may suit it better"
        );
    }
}

/// Warns if a result in designed phases lies far under the relaxation without them, which is `free`.
pub(crate) fn of_costly_phases(posed: &dyn UncertaintyModel, found: &Solution, free: &Relaxation) {
    let reached = found.best.as_ref().map(|best| best.objective).or(found.relaxation.value);
    // The bound of a relaxation that was stopped may be far too high, and a cancelled run was not meant to get near it.
    let is_telling = free.status == Status::Solved && found.status != Status::Cancelled;
    let (Some(reached), Some(free), true) = (reached, free.bound, is_telling) else { return };
    let lack = free - reached;
    if lack > COSTLY * free.abs() && free.abs() > NOTHING {
        tracing::warn!(
            "this plan lies {:.0} % under the bound for all phases, and its own bound holds for its designed phases alone; {}",
            100.0 * lack / free.abs(),
            likely_cause(posed, found, reached, lack)
        );
    }
}

/// Why a plan that has `reached` some value lacks this much of the bound without phases.
fn likely_cause(posed: &dyn UncertaintyModel, found: &Solution, reached: f64, lack: f64) -> String {
    if found.bound.is_some_and(|bound| bound - reached > TELLING * lack) {
        return "most of that is the gap within these phases, so give the run more time".into();
    }
    if let Some(keys) = charged_limits(posed.nominal()) {
        return format!("the likely cause is {keys}, which the design sees only by its price; try phases of your own");
    }
    if rent_of_sinking(posed, &found.relaxation) > TELLING * lack {
        return "the likely cause is phases.max_benches, which holds the phases back".into();
    }
    if found.status == Status::TimeLimit {
        return "the likely cause is the time limit, which cuts the design short, or else phases.width".into();
    }
    "the likely cause is too large a phases.width or too small a phases.count, or else the leads".into()
}

/// What the sinking rates are worth at their duals.
fn rent_of_sinking(posed: &dyn UncertaintyModel, relaxation: &Relaxation) -> f64 {
    let priced = posed.problem().goal.rows.iter().zip(&relaxation.duals);
    priced.filter(|(row, _)| row.role() == RowRole::Sinking).map(|(row, dual)| dual * row.limit).sum()
}

/// The keys of the limits that a design sees only by their prices, if there are any. It sees closed ground by the blocks'
/// earliest periods.
fn charged_limits(model: &Model) -> Option<String> {
    let known = &model.mine()?.layout.known_to_design;
    let mut unseen = Vec::new();
    for limit in model.problem.goal.families() {
        let is_known = limit.family.role == RowRole::Opening || known.contains(&limit.family.key);
        if treatment(&limit) == Treatment::Charged && !is_known {
            unseen.push(limit.family.key.to_string());
        }
    }
    (!unseen.is_empty()).then(|| unseen.join(" and "))
}
