//! What a plan comes to over the life of the mine.

use orebound_mine::production::{Output, Production};
use orebound_mine::{Model, Returns};
use orebound_model::Schedule;
use orebound_robust::PathOutcome;

use super::sheet::Sheet;

/// A period with less than this share of all the tonnes has only a solver's rounding.
const TRACE: f64 = 1e-6;

/// Figures with their names. One that does not exist, such as the grade of no ore, is `None`.
pub type NamedFigures = Vec<(String, Option<f64>)>;

/// The periods up to the last in which anything is mined or fed to a plant.
pub fn life(outcome: &PathOutcome) -> usize {
    life_of(&outcome.mined, &outcome.fed)
}

/// The same, given the tonnes that are `mined` in each period and `fed` to each plant.
pub fn life_of(mined: &[f64], fed: &[Vec<f64>]) -> usize {
    let moved = |t: usize| mined[t] + fed.iter().map(|fed| fed[t]).sum::<f64>();
    let periods = 0..mined.len();
    let least = TRACE * periods.clone().map(moved).sum::<f64>();
    periods.rev().find(|&t| moved(t) > least).map_or(0, |last| last + 1)
}

/// The totals of `plan`.
pub(crate) fn of(model: &Model, plan: &Schedule) -> NamedFigures {
    let outcome = PathOutcome::expected(model, plan);
    let mut totals = vec![("mine life".to_owned(), Some(life(&outcome) as f64))];
    totals.extend(of_outcome(model, &outcome));
    let production = Production::of(model, plan);
    let flows = match production.output {
        Output::Tonnes(tonnes) => tonnes.recovered,
        Output::Resources { used, .. } => used,
    };
    totals.extend(
        flows
            .iter()
            .map(|flow| (model.problem.quantities[flow.quantity].name.clone(), Some(flow.amounts.iter().sum()))),
    );
    if model.mine().is_some_and(|mine| mine.scenario.finance.is_some())
        && let Some(returns) = Returns::of(model, plan, &production.flows)
    {
        totals.push(("npv before tax".into(), Some(returns.npv_before_tax)));
        totals.push(("irr".into(), returns.irr));
        totals.push(("payback years".into(), returns.payback_years));
    }
    totals
}

/// The totals of `plan`, as a table of one row.
pub fn sheet(model: &Model, plan: &Schedule) -> Sheet {
    let mut sheet = Sheet::default();
    push_columns(&mut sheet, [&of(model, plan)].into_iter());
    sheet
}

/// The tonnes and grades that `outcome` adds up to.
pub(crate) fn of_outcome(model: &Model, outcome: &PathOutcome) -> NamedFigures {
    let sum = |amounts: &Vec<f64>| amounts.iter().sum::<f64>();
    let Some(mine) = model.mine() else { return vec![("blocks".into(), Some(sum(&outcome.mined)))] };
    let mined = sum(&outcome.mined);
    let waste = sum(&outcome.waste);
    let ore: f64 = outcome.fed.iter().map(sum).sum();
    let mut totals =
        vec![("mined tonnes".to_owned(), mined), ("ore tonnes".into(), ore), ("waste tonnes".into(), waste)];
    totals.extend(
        mine.plants()
            .zip(&outcome.fed)
            .map(|(plant, fed)| (format!("tonnes to {}", mine.destination_name(plant)), sum(fed))),
    );
    totals.push(("strip ratio".into(), waste / (mined - waste)));
    for (at, (name, metal)) in mine.scenario.metals.iter().enumerate() {
        let contained: f64 = outcome.metal.iter().map(|metals| sum(&metals[at])).sum();
        totals.push((format!("{name} head grade ({})", metal.unit.symbol()), contained / metal.content() / ore));
    }
    totals.into_iter().map(|(name, total)| (name, total.is_finite().then_some(total + 0.0))).collect()
}

/// Adds a column for each name that any of the `rows` has.
pub(crate) fn push_columns<'a>(sheet: &mut Sheet, rows: impl Iterator<Item = &'a NamedFigures> + Clone) {
    let mut names: Vec<&String> = Vec::new();
    for (name, _) in rows.clone().flatten() {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    for name in names {
        sheet.push(
            name,
            rows.clone().map(|row| row.iter().find(|(own, _)| own == name).and_then(|(_, figure)| *figure)),
        );
    }
}
