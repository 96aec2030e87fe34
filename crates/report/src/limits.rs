//! Which limits bind.

use std::collections::BTreeMap;

use orebound_mine::Model;
use orebound_model::{Schedule, Sense, flows};
use orebound_robust::{Limits, Posed};

use crate::sheet::{Cell, Sheet};

/// A limit binds if it has less than this share to spare, for whole blocks seldom fill it exactly.
const NEAR: f64 = 0.005;

/// Each limit, with the periods in which `plan` fills or misses it. `duals` are those of the nominal limits.
pub(crate) fn binding(posed: &dyn Posed, plan: &Schedule, duals: &[f64]) -> Sheet {
    let model = posed.nominal();
    let nominal = &model.problem;
    // A target has a row for each path, so the nominal one speaks for them.
    let posed = if posed.limits() == Limits::Targets { nominal } else { posed.problem() };
    let posed_flows = flows(posed, plan);
    let flows = flows(nominal, plan);
    let mut limits: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for (at, (row, posed)) in nominal.goal.rows.iter().zip(&posed.goal.rows).enumerate() {
        let sizes = row.form.0.iter().map(|term| (term.weight * flows.period(term.period)[term.quantity]).abs());
        let size = sizes.fold(row.limit.abs(), f64::max);
        let excess = posed.excess(&posed_flows);
        // A lone total with a limit of 0 has no size to be near by, and so goes by its dual.
        let is_priced = row.limit == 0.0 && row.form.0.len() == 1 && duals.get(at).is_some_and(|&dual| dual > 0.0);
        let periods = limits.entry(name(model, at)).or_default();
        if is_priced || excess > -NEAR * size {
            let missed = if !is_priced && excess > NEAR * size { " (missed)" } else { "" };
            periods.push(format!("{}{missed}", row.periods().max().unwrap_or(0)));
        }
    }
    let mut sheet = Sheet::default();
    sheet.push("limit", limits.keys().map(String::as_str));
    let list = |periods: &Vec<String>| Cell::Text(if periods.is_empty() { "none".into() } else { periods.join(", ") });
    sheet.push(format!("periods with under {} % to spare", 100.0 * NEAR), limits.values().map(list));
    sheet
}

/// The name of the row at `at`, without its period.
fn name(model: &Model, at: usize) -> String {
    let row = &model.problem.goal.rows[at];
    let side = if row.sense == Sense::AtMost { "maximum" } else { "minimum" };
    if let Some(mine) = model.mine()
        && let Some(limit) = mine.layout.limits.get(at)
        && let Some((metal, place)) = limit.metal().zip(limit.destination)
    {
        return format!("{side} {} head grade at {}", mine.metal_name(metal), mine.destination_name(place));
    }
    match row.form.0[..] {
        [term] => format!("{side} {}", model.problem.quantities[term.quantity].name),
        _ => format!("{side} {}", row.name),
    }
}
