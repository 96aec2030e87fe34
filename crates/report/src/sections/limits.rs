//! Which limits bind, and what loosening them is worth.

use std::collections::BTreeMap;

use orebound_mine::{Model, Topic};
use orebound_model::outlays::as_bought;
use orebound_model::{Schedule, Sense, flows};
use orebound_planner::results::{Cell, Sheet};
use orebound_robust::{Limits, UncertaintyModel};

use crate::html::map::{Map, Patch, shaded};
use crate::sections::prices::Prices;

/// A limit binds if it has less than this share to spare, for whole blocks seldom fill it exactly.
const NEAR: f64 = 0.005;
/// The page shows a smaller dual, which is the solver's rounding, as 0.
const NOISE: f64 = 1e-6;

/// Each limit, with the periods in which `plan` fills or misses it. `duals` are those of the nominal limits.
pub(crate) fn binding(posed: &dyn UncertaintyModel, plan: &Schedule, duals: &[f64]) -> Map {
    let model = posed.nominal();
    let nominal = &as_bought(&model.problem, plan);
    // A target has a row for each path, so the nominal one speaks for them.
    let posed = if posed.limits() == Limits::Targets { nominal } else { &as_bought(posed.problem(), plan) };
    let posed_flows = flows(posed, plan);
    let flows = flows(nominal, plan);
    let mut limits: BTreeMap<String, Vec<Patch>> = BTreeMap::new();
    for (at, (row, posed)) in nominal.goal.rows.iter().zip(&posed.goal.rows).enumerate() {
        let sizes = row.form.0.iter().map(|term| (term.weight * flows.period(term.period)[term.quantity]).abs());
        let size = sizes.fold(row.limit.abs(), f64::max);
        let excess = posed.excess(&posed_flows);
        // A lone total with a limit of 0 has no size to be near by, and so binds unless it is known to cost nothing.
        let is_priced = row.limit == 0.0 && row.form.0.len() == 1 && duals.get(at).is_some_and(|&dual| dual != 0.0);
        let periods = limits.entry(name(model, at)).or_insert_with(|| vec![Patch::default(); nominal.periods.into()]);
        if is_priced || excess > -NEAR * size {
            let mark = if !is_priced && excess > NEAR * size { "×" } else { "●" };
            periods[period_of(model, at)] = Patch { text: mark.into(), shade: 1.0 };
        }
    }
    let caption = format!("Limits that bind: ● has under {} % to spare, and × is missed", 100.0 * NEAR);
    Map { caption, corner: "limit".into(), columns: Vec::new(), rows: limits.into_iter().collect() }
}

/// A row for each limit and period, with its shadow price.
pub(crate) fn price_sheet(model: &Model, prices: &Prices) -> Sheet {
    let duals = &prices.values[..prices.values.len().min(model.problem.goal.rows.len())];
    let mut sheet = Sheet::default();
    sheet.push("limit", (0..duals.len()).map(|at| Cell::Text(name(model, at))));
    sheet.push("period", (0..duals.len()).map(|at| period_of(model, at) as f64));
    sheet.push("shadow price", duals.iter().copied());
    prices.mark(&mut sheet);
    sheet
}

/// The same for the page.
pub(crate) fn price_map(model: &Model, duals: &Prices) -> Map {
    let mut limits: BTreeMap<String, Vec<Option<f64>>> = BTreeMap::new();
    for (at, &dual) in duals.values.iter().enumerate().take(model.problem.goal.rows.len()) {
        let prices = limits.entry(name(model, at)).or_insert_with(|| vec![None; model.problem.periods.into()]);
        prices[period_of(model, at)] = Some(if dual.abs() < NOISE { 0.0 } else { dual }).filter(|dual| !dual.is_nan());
    }
    let caption = format!(
        "Shadow prices: the present value that one more unit of room would add to the fractional plan.{}",
        duals.caveats()
    );
    let rows = limits.into_iter().map(|(name, prices)| (name, shaded(&prices, Some(0.0))));
    Map { caption, corner: "limit".into(), columns: Vec::new(), rows: rows.collect() }
}

/// The period of the row at `at`, or the last that it counts.
fn period_of(model: &Model, at: usize) -> usize {
    let stated = model.mine().and_then(|mine| mine.layout.period_of(at));
    stated.or_else(|| model.problem.goal.rows[at].periods().max()).unwrap_or(0).into()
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
    if let Some(mine) = model.mine()
        && let Some((_, rule)) = mine.layout.rule_rows().find(|(own, _)| *own == at)
    {
        match rule.topic {
            Topic::OwnMinimum(limit) | Topic::OwnMaximum(limit) => {
                return format!("{side} {}", model.problem.quantities[mine.layout.counted[limit]].name);
            }
            Topic::PileSize(pile) => {
                return format!("{side} tonnes on {}", mine.destination_name(mine.scenario.destinations.len() + pile));
            }
            Topic::Sinking(_) => {}
        }
    }
    match row.form.0[..] {
        [term] => format!("{side} {}", model.problem.quantities[term.quantity].name),
        _ => format!("{side} {}", row.name),
    }
}
