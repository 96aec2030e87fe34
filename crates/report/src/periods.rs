//! Production by period, as a table and as charts.

use orebound_mine::production::{Feed, Flow, Output, Production, Tonnes, Worth};
use orebound_mine::{Cutoffs, Mine, Model};
use orebound_model::{Problem, Schedule, Sense};

use crate::chart::{Chart, MONEY, Mark, plotted};
use crate::sheet::Sheet;
use crate::text;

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

/// The whole table. With the `duals` of the nominal limits, it also says what capacity is worth.
pub fn sheet(model: &Model, production: &Production, duals: impl IntoIterator<Item = f64>) -> Sheet {
    let mut sheet = table(model, production, Detail::Full);
    for worth in Worth::of_capacities(&model.problem, duals) {
        sheet.push(format!("worth of more {}", model.problem.quantities[worth.quantity].name), worth.duals);
    }
    sheet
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

fn push_grades(sheet: &mut Sheet, mine: &Mine, feed: &Feed) {
    let place = mine.destination_name(feed.destination);
    for ((name, metal), heads) in mine.scenario.metals.iter().zip(&feed.head_grades) {
        sheet.push(format!("{place} {name} head grade ({})", metal.unit.symbol()), heads.iter().copied());
    }
    if let Some(cutoffs) = &feed.cutoffs {
        sheet.push(format!("{place} cut-off ({})", cutoff_unit(mine, cutoffs)), cutoffs.grades.iter().copied());
    }
}

/// What cut-offs are stated in, such as "% cu equivalent".
pub(crate) fn cutoff_unit(mine: &Mine, cutoffs: &Cutoffs) -> String {
    let equivalent = if cutoffs.is_equivalent { " equivalent" } else { "" };
    format!("{} {}{equivalent}", mine.scenario.metals[cutoffs.metal].unit.symbol(), mine.metal_name(cutoffs.metal))
}

pub(crate) fn charts(model: &Model, production: &Production) -> Vec<Chart> {
    let charts = Charts { problem: &model.problem };
    let mut all = match (&production.output, model.mine()) {
        (Output::Resources { blocks, used }, _) => charts.resources(blocks, used),
        (Output::Tonnes(tonnes), Some(mine)) => charts.tonnes(mine, tonnes),
        (Output::Tonnes(_), None) => Vec::new(),
    };
    all.truncate(MOST_CHARTS);
    let mut total = 0.0;
    let mut cumulative = Vec::new();
    for value in &production.present_value {
        total += value;
        cumulative.push(total);
    }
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
        for (at, fed) in tonnes.fed.iter().enumerate().rev() {
            mined = mined.with(mine.destination_name(at), Mark::Bars, at, fed.amounts.clone());
        }
        let mut charts = vec![self.limited(mined, self.limits_on(tonnes.mined.quantity))];
        for (at, fed) in tonnes.fed.iter().enumerate() {
            if self.limits_on(fed.quantity).next().is_some() {
                let place = mine.destination_name(at);
                let chart = self.chart(&format!("Tonnes to {place}"), "Tonnes").with(
                    place,
                    Mark::Bars,
                    at,
                    fed.amounts.clone(),
                );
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
