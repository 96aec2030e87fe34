//! Production by period, as a table and as charts.

use orebound_mine::production::{Feed, Flow, Output, Production, Tonnes, Worth};
use orebound_mine::{Mine, Model, Topic};
use orebound_model::outlays::as_bought;
use orebound_model::{Problem, Schedule, Sense};
use orebound_planner::results::totals::running;
use orebound_planner::results::{Relaxation, Sheet, cutoff_unit};

use crate::html::chart::{Chart, MONEY, Mark, plotted};
use crate::sections::prices::Prices;
use crate::words::text;

/// A MineLib model may have thousands of resources.
const MOST_CHARTS: usize = 24;
const CASH_FLOW: &str = "cash flow";
const PRESENT_VALUE: &str = "present value";

/// How much a table by period holds.
#[derive(Clone, Copy, PartialEq)]
enum Detail {
    /// Tonnes and money, which fit across a terminal.
    Brief,
    /// Grades and metal too.
    Full,
}

/// The whole table. With a `relaxation`, it also says what capacity is worth.
pub fn sheet(model: &Model, schedule: &Schedule, relaxation: Option<&Relaxation>) -> Sheet {
    priced_sheet(model, schedule, &relaxation.map(Prices::of).unwrap_or_default())
}

/// The whole table, with what capacity is worth at these `prices`.
pub(crate) fn priced_sheet(model: &Model, schedule: &Schedule, prices: &Prices) -> Sheet {
    let production = Production::of(model, schedule);
    let duals = &prices.values;
    let mut sheet = table(model, &production, Detail::Full);
    let own = model.mine().map_or(&[][..], |mine| &mine.layout.counted);
    for worth in Worth::of_capacities(&model.problem, duals.iter().copied()) {
        if !own.contains(&worth.quantity) {
            sheet.push(format!("worth of more {}", model.problem.quantities[worth.quantity].name), worth.duals);
        }
    }
    if let Some(money) = production.money.as_ref().filter(|_| !model.problem.choices.is_empty()) {
        for (name, amounts) in [("revenue", &money.revenue), ("costs", &money.costs), ("capital", &money.capital)] {
            sheet.push(name, amounts.iter().copied());
        }
    }
    if let (Some(mine), Output::Tonnes(tonnes)) = (model.mine(), &production.output) {
        push_own_limits(&mut sheet, mine, tonnes, duals);
        push_capacities(&mut sheet, mine, &model.problem, schedule);
        if let Some(first) = mine.scenario.schedule.first_year {
            sheet.push("year", (0..model.problem.periods).map(|t| f64::from(first) + f64::from(t)));
        }
    }
    prices.mark(&mut sheet);
    sheet
}

/// What each of the planner's own limits counts, and what its ends are worth.
fn push_own_limits(sheet: &mut Sheet, mine: &Mine, tonnes: &Tonnes, duals: &[f64]) {
    for (at, ((name, keys), counted)) in mine.scenario.limits.iter().zip(&tonnes.counted).enumerate() {
        sheet.push(name, counted.amounts.iter().copied());
        if keys.cumulative {
            sheet.push(format!("{name} so far"), running(&counted.amounts));
        }
        for (topic, way) in [(Topic::OwnMaximum(at), "more"), (Topic::OwnMinimum(at), "less")] {
            let prices = of_rule(mine, topic, |row| duals.get(row).copied());
            if prices.iter().any(Option::is_some) {
                sheet.push(format!("worth of {way} {name}"), prices);
            }
        }
    }
}

/// Each maximum that an expansion could raise, as the schedule's purchases leave it.
fn push_capacities(sheet: &mut Sheet, mine: &Mine, problem: &Problem, schedule: &Schedule) {
    let rows = as_bought(problem, schedule).goal.rows;
    let quantity = |row: usize| rows[row].form.0[0].quantity;
    let raises = problem.choices.expansions.iter().flat_map(|expansion| &expansion.raises);
    for raised in raises.map(|raise| quantity(raise.row)).collect::<std::collections::BTreeSet<_>>() {
        let mut most = vec![None; problem.periods.into()];
        for (at, row) in
            rows.iter().enumerate().filter(|(at, row)| row.sense == Sense::AtMost && quantity(*at) == raised)
        {
            most[usize::from(mine.layout.period_of(at).unwrap_or(0))] = Some(row.limit);
        }
        sheet.push(format!("maximum {}", problem.quantities[raised].name), most);
    }
}

/// By period, a `figure` of the row on `topic`, where there is one.
pub(crate) fn of_rule(mine: &Mine, topic: Topic, figure: impl Fn(usize) -> Option<f64>) -> Vec<Option<f64>> {
    let mut figures = vec![None; mine.scenario.schedule.periods];
    for (row, rule) in mine.layout.rule_rows().filter(|(_, rule)| rule.topic == topic) {
        figures[usize::from(rule.period)] = figure(row);
    }
    figures
}

/// The table for a terminal.
pub(crate) fn brief(model: &Model, schedule: &Schedule) -> String {
    text::table(&table(model, &Production::of(model, schedule), Detail::Brief))
}

fn table(model: &Model, production: &Production, detail: Detail) -> Sheet {
    let problem = &model.problem;
    let mut sheet = Sheet::default();
    sheet.push("period", (0..problem.periods).map(f64::from));
    match &production.output {
        Output::Resources { blocks, used } => {
            sheet.push("blocks", blocks.iter().copied());
            push_flows(&mut sheet, problem, used);
        }
        Output::Tonnes(tonnes) => {
            push_flows(&mut sheet, problem, [&tonnes.mined]);
            push_flows(&mut sheet, problem, &tonnes.fed);
            if let Some(mine) = model.mine() {
                push_piles(&mut sheet, mine, tonnes, detail);
            }
            sheet.push("strip ratio", tonnes.strip_ratio.iter().copied());
            if let Some(mine) = model.mine()
                && detail == Detail::Full
            {
                for feed in &tonnes.feeds {
                    push_grades(&mut sheet, mine, feed);
                }
                push_flows(&mut sheet, problem, &tonnes.recovered);
            }
        }
    }
    sheet.push(CASH_FLOW, production.cash_flow.iter().copied());
    sheet.push(PRESENT_VALUE, production.present_value.iter().copied());
    sheet
}

fn push_flows<'a>(sheet: &mut Sheet, problem: &Problem, flows: impl IntoIterator<Item = &'a Flow>) {
    for flow in flows {
        // The table's own columns keep their names, though these two come later.
        let name = match &problem.quantities[flow.quantity].name[..] {
            taken @ (CASH_FLOW | PRESENT_VALUE) => format!("{taken} (2)"),
            name => name.to_owned(),
        };
        sheet.push(name, flow.amounts.iter().copied());
    }
}

fn push_piles(sheet: &mut Sheet, mine: &Mine, tonnes: &Tonnes, detail: Detail) {
    for (name, stock) in mine.scenario.stockpiles.keys().zip(&tonnes.stocks) {
        sheet.push(format!("{name} tonnes"), stock.added.tonnes.iter().copied());
    }
    for plant in mine.plants().filter(|&plant| (0..tonnes.stocks.len()).any(|pile| mine.scenario.fed_by(pile) == plant))
    {
        let place = mine.destination_name(plant);
        if detail == Detail::Full {
            sheet.push(format!("{place} direct tonnes"), tonnes.direct(plant));
        }
        sheet.push(format!("{place} reclaimed tonnes"), tonnes.reclaimed[plant].iter().copied());
    }
}

fn push_grades(sheet: &mut Sheet, mine: &Mine, feed: &Feed) {
    let place = mine.destination_name(feed.destination);
    for ((name, metal), heads) in mine.scenario.metals.iter().zip(&feed.head_grades) {
        sheet.push(format!("{place} {name} head grade ({})", metal.unit.symbol()), heads.iter().copied());
    }
    if let Some(cutoffs) = &feed.cutoffs {
        sheet.push(format!("{place} cut-off ({})", cutoff_unit(mine, cutoffs)), cutoffs.grades.iter().copied());
    }
}

pub(crate) fn charts(model: &Model, schedule: &Schedule) -> Vec<Chart> {
    let production = &Production::of(model, schedule);
    let charts = Charts { problem: &as_bought(&model.problem, schedule) };
    let mut all = match (&production.output, model.mine()) {
        (Output::Resources { blocks, used }, _) => charts.resources(blocks, used),
        (Output::Tonnes(tonnes), Some(mine)) => charts.tonnes(mine, tonnes),
        (Output::Tonnes(_), None) => Vec::new(),
    };
    all.truncate(MOST_CHARTS);
    if let Some(money) = &production.money {
        let spent = |amounts: &[f64]| amounts.iter().map(|amount| -amount).collect::<Vec<_>>();
        let mut parts =
            charts.chart("Revenue, costs and capital", MONEY).with("revenue", Mark::Bars, 2, plotted(&money.revenue));
        parts = parts.with("costs", Mark::Bars, 0, spent(&money.costs));
        if !model.problem.choices.expansions.is_empty() {
            parts = parts.with("capital", Mark::Bars, 3, spent(&money.capital));
        }
        all.push(parts);
    }
    let cumulative = running(&production.present_value);
    let cash =
        charts.chart("Cash flow and NPV", MONEY).with("cash flow", Mark::Bars, 5, plotted(&production.cash_flow));
    all.push(cash.with("cumulative NPV", Mark::Line, 6, cumulative));
    all
}

struct Charts<'a> {
    problem: &'a Problem,
}

impl Charts<'_> {
    fn chart(&self, title: &str, unit: &str) -> Chart {
        Chart::new(title, ["Period", unit], (0..self.problem.periods).map(f64::from))
    }

    /// Adds lines for limits, each given by its period, sense and level.
    fn limited(&self, chart: Chart, limits: impl Iterator<Item = (u16, Sense, f64)>) -> Chart {
        let [mut least, mut most] = [(); 2].map(|()| vec![f64::NAN; self.problem.periods.into()]);
        for (period, sense, level) in limits {
            (if sense == Sense::AtMost { &mut most } else { &mut least })[usize::from(period)] = level;
        }
        chart.with("maximum", Mark::Maximum, 0, most).with("minimum", Mark::Minimum, 0, least)
    }

    /// The limits on the flow of `quantity` alone.
    fn limits_on(&self, quantity: usize) -> impl Iterator<Item = (u16, Sense, f64)> {
        self.problem.goal.rows.iter().filter_map(move |row| match row.form.0[..] {
            [term] if term.quantity == quantity => Some((term.period, row.sense, row.limit)),
            _ => None,
        })
    }

    fn resources(&self, blocks: &[f64], used: &[Flow]) -> Vec<Chart> {
        let mut charts = vec![self.chart("Blocks mined", "Blocks").with("mined", Mark::Bars, 0, plotted(blocks))];
        for flow in used.iter().take(MOST_CHARTS) {
            let name = &self.problem.quantities[flow.quantity].name;
            let chart = self.chart(&format!("Use of {name}"), "Units of the resource");
            charts.push(
                self.limited(chart.with("used", Mark::Bars, 1, flow.amounts.clone()), self.limits_on(flow.quantity)),
            );
        }
        charts
    }

    fn tonnes(&self, mine: &Mine, tonnes: &Tonnes) -> Vec<Chart> {
        let mut mined = self.chart("Tonnes mined, by destination", "Tonnes");
        let plants = tonnes.fed.len();
        for at in (0..plants).rev() {
            mined = mined.with(mine.destination_name(at), Mark::Bars, at, tonnes.direct(at));
        }
        for (at, stock) in (plants..).zip(&tonnes.stocks) {
            mined = mined.with(mine.destination_name(at), Mark::Bars, at, stock.added.tonnes.clone());
        }
        let mut charts = vec![self.limited(mined, self.limits_on(tonnes.mined.quantity))];
        for (at, fed) in tonnes.fed.iter().enumerate() {
            let piles: Vec<usize> = (0..tonnes.stocks.len()).filter(|&pile| mine.scenario.fed_by(pile) == at).collect();
            if self.limits_on(fed.quantity).next().is_some() || !piles.is_empty() {
                let place = mine.destination_name(at);
                let name = if piles.is_empty() { place } else { "direct" };
                let mut chart =
                    self.chart(&format!("Tonnes to {place}"), "Tonnes").with(name, Mark::Bars, at, tonnes.direct(at));
                for pile in piles {
                    let name = format!("from {}", mine.destination_name(plants + pile));
                    chart = chart.with(&name, Mark::Bars, plants + pile, tonnes.stocks[pile].reclaimed.tonnes.clone());
                }
                charts.push(self.limited(chart, self.limits_on(fed.quantity)));
            }
        }
        for feed in &tonnes.feeds {
            charts.extend(self.grades(mine, feed));
        }
        charts
    }

    /// A plant's head grades of the metals that matter there, and its cut-offs.
    fn grades(&self, mine: &Mine, feed: &Feed) -> Vec<Chart> {
        let at = feed.destination;
        let place = mine.destination_name(at);
        let recovery = &mine.scenario.destinations[at].recovery;
        let mut charts = Vec::new();
        for (metal, (name, about)) in mine.scenario.metals.iter().enumerate() {
            let own =
                mine.layout.limits.iter().filter(|limit| limit.destination == Some(at) && limit.metal() == Some(metal));
            let limits: Vec<_> = own.filter_map(|limit| Some((limit.period, limit.sense, limit.grade?.1))).collect();
            if !limits.is_empty() || recovery.contains_key(name) || recovery.is_empty() {
                let chart = self
                    .chart(&format!("Head grade of {name} at {place}"), &format!("Grade ({})", about.unit.symbol()));
                let chart = chart.with("head grade", Mark::Line, at, plotted(&feed.head_grades[metal]));
                charts.push(self.limited(chart, limits.into_iter()));
            }
        }
        if let Some(cutoffs) = &feed.cutoffs {
            let chart = self.chart(&format!("Cut-off at {place}"), &format!("Grade ({})", cutoff_unit(mine, cutoffs)));
            charts.push(chart.with("lowest grade sent", Mark::Line, at, plotted(&cutoffs.grades)));
        }
        charts
    }
}
