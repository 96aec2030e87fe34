//! Which limits bind, and what loosening them is worth.

use std::collections::BTreeMap;

use orebound_mine::Model;
use orebound_model::outlays::as_bought;
use orebound_model::{Row, RowRole, Schedule, Table, flows};
use orebound_robust::{Limits, UncertaintyModel};

use crate::html::map::{Map, Patch, shaded};
use crate::sections::prices::Prices;
use orebound_planner::results::Sheet;

/// A limit binds if it has less than this share to spare, for whole blocks seldom fill it exactly.
const NEAR: f64 = 0.005;
/// The shade of a limit that is all but used, which stays lighter than one that binds.
const SPARE_SHADE: f64 = 0.4;
/// The page shows a smaller dual, which is the solver's rounding, as 0.
const NOISE: f64 = 1e-6;

/// Whether `row` is one that a planner could loosen.
pub(crate) fn is_limit(row: &Row) -> bool {
    row.role() != RowRole::Opening
}

/// What `flows` come to in `row`, as a share of its limit. A head grade's row sets the metal that is fed against what its tonnes call for.
fn share_used(row: &Row, flows: &Table) -> Option<f64> {
    let amounts = || row.form.0.iter().map(|term| term.weight * flows.period(term.period)[term.quantity]);
    let share = match row.role() {
        RowRole::HeadGrade { .. } if row.form.0.len() > 1 => {
            -amounts().filter(|&amount| amount > 0.0).sum::<f64>()
                / amounts().filter(|&amount| amount < 0.0).sum::<f64>()
        }
        _ => amounts().sum::<f64>() / row.limit,
    };
    share.is_finite().then_some(share)
}

/// Each limit, with its share that is used, and the periods in which `plan` fills or misses it. `duals` are those of the nominal limits.
pub(crate) fn binding(posed: &dyn UncertaintyModel, plan: &Schedule, duals: &[f64]) -> Map {
    let model = posed.nominal();
    let nominal = &as_bought(&model.problem, plan);
    // Rows over paths or simulations are in other terms than the plan, so the nominal one speaks for them.
    let posed = if matches!(posed.limits(), Limits::Targets | Limits::OnTheMean) {
        nominal
    } else {
        &as_bought(posed.problem(), plan)
    };
    let posed_flows = flows(posed, plan);
    let flows = flows(nominal, plan);
    let mut limits: BTreeMap<String, Vec<Patch>> = BTreeMap::new();
    for (at, (row, restated)) in nominal.goal.rows.iter().zip(posed.goal.positions_of(&nominal.goal)).enumerate() {
        let Some(posed) = restated.filter(|_| is_limit(row)).map(|restated| &posed.goal.rows[restated]) else {
            continue;
        };
        let sizes = row.form.0.iter().map(|term| (term.weight * flows.period(term.period)[term.quantity]).abs());
        let size = sizes.fold(row.limit.abs(), f64::max);
        let excess = posed.excess(&posed_flows);
        // A lone total with a limit of 0 has no size to be near by, and so binds unless it is known to cost nothing.
        let is_priced = row.limit == 0.0 && row.form.0.len() == 1 && duals.get(at).is_some_and(|&dual| dual != 0.0);
        let periods = limits
            .entry(row.key.family.label.clone())
            .or_insert_with(|| vec![Patch::default(); nominal.periods().into()]);
        let mark = match excess {
            _ if is_priced => "●",
            excess if excess > NEAR * size => "×",
            excess if excess > -NEAR * size => "●",
            _ => "",
        };
        let share = share_used(row, &flows);
        let text = format!("{} {mark}", share.map(|share| format!("{:.0}", 100.0 * share + 0.0)).unwrap_or_default());
        let shade =
            if mark.is_empty() { SPARE_SHADE * share.filter(|&share| share <= 1.0).unwrap_or(0.0) } else { 1.0 };
        periods[usize::from(row.key.period)] = Patch { text: text.trim().into(), shade };
    }
    let caption =
        format!("Each figure as a share of its limit (%): ● has under {} % to spare, and × is missed", 100.0 * NEAR);
    Map { caption, corner: "limit".into(), columns: Vec::new(), rows: limits.into_iter().collect() }
}

/// A row for each limit and period, with its shadow price.
pub(crate) fn price_sheet(model: &Model, prices: &Prices) -> Sheet {
    let priced = || model.problem.goal.rows.iter().zip(&prices.values).filter(|(row, _)| is_limit(row));
    let mut sheet = Sheet::default();
    sheet.push("limit", priced().map(|(row, _)| &row.key.family.label[..]));
    sheet.push("period", priced().map(|(row, _)| f64::from(row.key.period)));
    sheet.push("shadow price", priced().map(|(_, &price)| price));
    prices.mark(&mut sheet);
    sheet
}

/// The shadow prices for the page, by limit and period.
pub(crate) fn price_map(model: &Model, duals: &Prices) -> Map {
    let mut limits: BTreeMap<String, Vec<Option<f64>>> = BTreeMap::new();
    for (row, &dual) in model.problem.goal.rows.iter().zip(&duals.values).filter(|(row, _)| is_limit(row)) {
        let prices =
            limits.entry(row.key.family.label.clone()).or_insert_with(|| vec![None; model.problem.periods().into()]);
        prices[usize::from(row.key.period)] =
            Some(if dual.abs() < NOISE { 0.0 } else { dual }).filter(|dual| !dual.is_nan());
    }
    let caption = format!(
        "Shadow prices: the present value that one more unit of room would add to the fractional plan.{}",
        duals.caveats()
    );
    let rows = limits.into_iter().map(|(name, prices)| (name, shaded(&prices, Some(0.0))));
    Map { caption, corner: "limit".into(), columns: Vec::new(), rows: rows.collect() }
}
