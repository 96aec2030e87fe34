//! The report's charts by period, and which limits bind.

use std::collections::BTreeMap;

use orebound_mine::{Limit, Mine};
use orebound_model::{self as model, Row, Sense, Table};
use orebound_report::{Chart, Mark, Section};

use super::{MONEY, numbers, plotted};
use crate::tables::plants;
use crate::{Cell, Problem, Relaxation, Schedule, Sheet, Uncertainty};

/// A limit binds if it has less than this share to spare, for whole blocks seldom fill it exactly.
const NEAR: f64 = 0.005;
/// A MineLib model may have thousands of resources.
const MOST_CHARTS: usize = 24;

pub(super) fn section(problem: &Problem, plan: &Schedule, relaxation: &Relaxation) -> Section {
    let table = problem.by_period(plan, None);
    let model = &problem.model.problem;
    let charts = Charts { model, table: &table, flows: model::flows(model, plan) };
    let mut all = problem.model.mine().map_or_else(|| charts.resources(), |mine| charts.production(mine));
    all.truncate(MOST_CHARTS);
    let cumulative = numbers(&table, "present value").into_iter().scan(0.0, |total, value| {
        *total += value;
        Some(*total)
    });
    let cash = charts.chart("Cash flow and NPV", MONEY).with("cash flow", Mark::Bars, 5, numbers(&table, "cash flow"));
    all.push(cash.with("cumulative NPV", Mark::Line, 6, cumulative));
    let note = match problem.uncertainty() {
        Some(Uncertainty::Box(_) | Uncertainty::Chance(_)) => {
            "Figures and limits are nominal, so the margin that protects a limit shows as room to spare."
        }
        Some(Uncertainty::Scenarios(_)) => {
            "Destinations are those at expected prices. Their limits are targets, which may be missed at a price."
        }
        _ => "Periods count from 0.",
    };
    super::section(
        "By period",
        note,
        all,
        vec![("Limits that bind", binding(problem, plan, relaxation)), ("Figures", table.clone())],
    )
}

struct Charts<'a> {
    model: &'a model::Problem,
    table: &'a Sheet,
    flows: Table,
}

impl Charts<'_> {
    fn chart(&self, title: &str, unit: &str) -> Chart {
        Chart::new(title, ["Period", unit], (0..self.model.periods).map(f64::from))
    }

    /// Adds lines for limits, each given by its period, sense and level.
    fn limited(&self, chart: Chart, limits: impl Iterator<Item = (u16, Sense, f64)>) -> Chart {
        let [mut least, mut most] = [(); 2].map(|()| vec![f64::NAN; self.model.periods.into()]);
        for (period, sense, level) in limits {
            (if sense == Sense::AtMost { &mut most } else { &mut least })[usize::from(period)] = level;
        }
        chart.with("maximum", Mark::Maximum, 0, most).with("minimum", Mark::Minimum, 0, least)
    }

    /// The limits on the flow of `quantity` alone.
    fn limits_on(&self, quantity: usize) -> impl Iterator<Item = (u16, Sense, f64)> {
        self.model.goal.rows.iter().filter_map(move |row| match row.form.0[..] {
            [term] if term.quantity == quantity => Some((term.period, row.sense, row.limit)),
            _ => None,
        })
    }

    fn flow(&self, quantity: usize) -> Vec<f64> {
        (0..self.model.periods).map(|t| self.flows.period(t)[quantity]).collect()
    }

    /// The head grades of the metal at position `metal`, at the plant that is `rank`th among plants.
    ///
    /// Users' names can run together, so this goes by place: after the strip ratio, each plant has a column for each
    /// metal and one for its cut-off.
    fn head_grades(&self, mine: &Mine, rank: usize, metal: usize) -> Vec<f64> {
        let mut after = self.table.columns().iter().skip_while(|(name, _)| name != "strip ratio").skip(1);
        let column = after.nth(rank * (mine.scenario.metals.len() + 1) + metal);
        column.map(|(_, cells)| plotted(cells)).unwrap_or_default()
    }

    fn resources(&self) -> Vec<Chart> {
        let blocks = self.chart("Blocks mined", "Blocks").with("mined", Mark::Bars, 0, numbers(self.table, "blocks"));
        let resource = |quantity: usize| {
            let chart =
                self.chart(&format!("Use of {}", self.model.quantities[quantity].name), "Units of the resource");
            self.limited(chart.with("used", Mark::Bars, 1, self.flow(quantity)), self.limits_on(quantity))
        };
        [blocks].into_iter().chain((1..self.model.quantities.len()).take(MOST_CHARTS).map(resource)).collect()
    }

    fn production(&self, mine: &Mine) -> Vec<Chart> {
        let places = || mine.scenario.destinations.keys().enumerate();
        let fed = |chart: Chart, (at, place): (usize, &String)| {
            chart.with(place, Mark::Bars, at, self.flow(mine.layout.fed[at]))
        };
        let mined = places().rev().fold(self.chart("Tonnes mined, by destination", "Tonnes"), fed);
        let mut charts = vec![self.limited(mined, self.limits_on(mine.layout.rock))];
        for (at, place) in places().filter(|&(at, _)| self.limits_on(mine.layout.fed[at]).next().is_some()) {
            let chart = fed(self.chart(&format!("Tonnes to {place}"), "Tonnes"), (at, place));
            charts.push(self.limited(chart, self.limits_on(mine.layout.fed[at])));
        }
        for (rank, (at, place)) in plants(mine).enumerate() {
            for (metal, (name, about)) in mine.scenario.metals.iter().enumerate() {
                let is_own = |limit: &&Limit| limit.destination == Some(at) && limit.metal() == Some(metal);
                let limits = || {
                    mine.layout
                        .limits
                        .iter()
                        .filter(is_own)
                        .filter_map(|limit| Some((limit.period, limit.sense, limit.grade?.1)))
                };
                let recovery = &mine.scenario.destinations[at].recovery;
                if limits().next().is_some() || recovery.contains_key(name) || recovery.is_empty() {
                    let unit = about.unit.symbol();
                    let heads = self.head_grades(mine, rank, metal);
                    let chart = self.chart(&format!("Head grade of {name} at {place}"), &format!("Grade ({unit})"));
                    charts.push(self.limited(chart.with("head grade", Mark::Line, at, heads), limits()));
                }
            }
            if let Some((column, unit)) = cutoff_column(self.table, place) {
                let chart = self.chart(&format!("Cut-off at {place}"), &unit);
                charts.push(chart.with("lowest grade sent", Mark::Line, at, numbers(self.table, column)));
            }
        }
        charts
    }
}

/// The name of the column of a plant's cut-offs, and the label of their axis.
pub(super) fn cutoff_column<'a>(table: &'a Sheet, place: &str) -> Option<(&'a str, String)> {
    let start = format!("{place} cut-off (");
    table.columns().iter().find_map(|(name, _)| Some((&name[..], format!("Grade ({}", name.strip_prefix(&start)?))))
}

/// Each limit, with the periods in which `plan` fills or misses it.
fn binding(problem: &Problem, plan: &Schedule, relaxation: &Relaxation) -> Sheet {
    let nominal = &problem.model.problem;
    let flows = model::flows(nominal, plan);
    // Under price paths each limit has many rows, so the nominal one speaks for them.
    let posed = if let Some(Uncertainty::Scenarios(_)) = problem.uncertainty() { nominal } else { problem.posed() };
    let posed_flows = model::flows(posed, plan);
    let mut limits: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for (at, (row, posed)) in nominal.goal.rows.iter().zip(&posed.goal.rows).enumerate() {
        let sizes = row.form.0.iter().map(|term| (term.weight * flows.period(term.period)[term.quantity]).abs());
        let (size, excess) = (sizes.fold(row.limit.abs(), f64::max), posed.excess(&posed_flows));
        // A lone total with a limit of 0 has no size to be near by, and so goes by its dual.
        let is_priced =
            row.limit == 0.0 && row.form.0.len() == 1 && relaxation.duals.get(at).is_some_and(|dual| dual.value > 0.0);
        let periods = limits.entry(name(row, problem.model.mine(), at)).or_default();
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
fn name(row: &Row, mine: Option<&Mine>, at: usize) -> String {
    let side = if row.sense == Sense::AtMost { "maximum" } else { "minimum" };
    let grade = mine.and_then(|mine| {
        let (limit, scenario) = (mine.layout.limits[at], &mine.scenario);
        Some((scenario.metals.get_index(limit.metal()?)?.0, scenario.destinations.get_index(limit.destination?)?.0))
    });
    match grade {
        Some((metal, place)) => format!("{side} {metal} head grade at {place}"),
        None => format!("{side} {}", row.name.rsplit_once(" in period ").map_or(&row.name[..], |(name, _)| name)),
    }
}
