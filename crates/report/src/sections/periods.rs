//! Production by period, as a table and as charts.

use orebound_mine::figures::{Figures, Group, running};
use orebound_mine::production::{Flow, Output, Production};
use orebound_mine::{Accounts, Heading, Model};
use orebound_model::{FamilyRows, Problem, RESOURCE_UNIT, RowRole, Schedule, Sense};

use crate::html::chart::{Chart, MONEY, Mark, plotted};
use crate::sections::components;
use crate::sections::prices::Prices;
use crate::words::text;
use orebound_planner::results::Relaxation;
use orebound_planner::results::Sheet;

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
    ByPeriod::new(model, schedule, &relaxation.map(Prices::of).unwrap_or_default()).sheet()
}

/// What a plan does in each period, and what the mine's components have to show of it.
pub(crate) struct ByPeriod<'a> {
    model: &'a Model,
    schedule: &'a Schedule,
    prices: &'a Prices,
    production: Production,
    pub figures: Figures,
}

impl<'a> ByPeriod<'a> {
    pub fn new(model: &'a Model, schedule: &'a Schedule, prices: &'a Prices) -> Self {
        let production = Production::of(model, schedule);
        let figures = Figures::of(model, schedule, &production, &prices.values);
        Self { model, schedule, prices, production, figures }
    }

    /// The table for a terminal.
    pub fn brief(&self) -> String {
        let mut sheet = self.table(Detail::Brief);
        let horizon = self.model.mine().map(|mine| &mine.scenario.schedule).filter(|horizon| !horizon.is_yearly());
        if let Some(names) = horizon.and_then(|horizon| horizon.period_names()) {
            sheet.push("period name", names.iter().map(String::as_str));
        }
        text::table(&sheet)
    }

    /// The whole table, with what capacity is worth.
    pub fn sheet(&self) -> Sheet {
        let problem = &self.model.problem;
        let mut sheet = self.table(Detail::Full);
        self.push_columns(&mut sheet, &[Group::Worth]);
        for (quantity, limit) in resources(problem).filter(|(_, limit)| limit.sense == Sense::AtMost) {
            if !self.prices.values.is_empty() {
                let prices = by_period(problem, &limit, |row| self.prices.values.get(row).copied().unwrap_or(f64::NAN));
                sheet.push(format!("worth of more {}", problem.quantities[quantity].name), prices);
            }
        }
        if (!problem.choices.is_empty() || problem.choices.outlay.is_some())
            && let Some(accounts) = self.accounts()
        {
            for (name, heading) in
                [("revenue", Heading::Revenue), ("costs", Heading::Costs), ("capital", Heading::Capital)]
            {
                sheet.push(name, accounts.total(heading));
            }
            if problem.choices.tax.is_some() {
                sheet.push("tax", accounts.total(Heading::Tax));
            }
        }
        self.push_columns(&mut sheet, &[Group::Limits]);
        if let Some(horizon) = self.model.mine().map(|mine| &mine.scenario.schedule) {
            let periods = 0..problem.periods();
            if let Some(first) = horizon.first_year {
                sheet.push("year", periods.clone().map(|t| f64::from(first) + horizon.years_before(t).floor()));
            }
            if let Some(names) = horizon.period_names().filter(|_| !horizon.is_yearly()) {
                sheet.push("period name", names.iter().map(String::as_str));
                sheet.push("length in years", periods.map(|t| horizon.years_in(t)));
            }
        }
        self.prices.mark(&mut sheet);
        sheet
    }

    pub fn charts(&self) -> Vec<Chart> {
        let problem = &self.model.problem;
        let mut charts = match &self.production.output {
            Output::Resources { blocks, used } => resource_charts(problem, blocks, used),
            Output::Tonnes(_) => self.figures.plots.iter().map(|plot| components::chart(self.model, plot)).collect(),
        };
        charts.truncate(MOST_CHARTS);
        if let Some(accounts) = self.accounts() {
            let spent = |heading: Heading| accounts.total(heading).into_iter().map(|amount| -amount);
            let mut parts = chart(problem, "Revenue, costs and capital", MONEY)
                .with("revenue", Mark::Bars, 2, plotted(&accounts.total(Heading::Revenue)))
                .with("costs", Mark::Bars, 0, spent(Heading::Costs));
            for (name, heading, colour) in [("capital", Heading::Capital, 3), ("tax", Heading::Tax, 4)] {
                if spent(heading).any(|amount| amount != 0.0) {
                    parts = parts.with(name, Mark::Bars, colour, spent(heading));
                }
            }
            charts.push(parts);
        }
        let cash = chart(problem, "Cash flow and NPV", MONEY)
            .with("cash flow", Mark::Bars, 5, plotted(&self.production.cash_flow))
            .with("cumulative NPV", Mark::Line, 6, running(&self.production.present_value));
        charts.push(cash);
        charts
    }

    fn accounts(&self) -> Option<Accounts> {
        Accounts::of(self.model, self.schedule, &self.production.flows).filter(Accounts::is_itemised)
    }

    fn table(&self, detail: Detail) -> Sheet {
        let problem = &self.model.problem;
        let mut sheet = Sheet::default();
        sheet.push("period", (0..problem.periods()).map(f64::from));
        match (&self.production.output, detail) {
            (Output::Resources { blocks, used }, _) => {
                sheet.push("blocks", blocks.iter().copied());
                push_flows(&mut sheet, problem, used);
            }
            (Output::Tonnes(tonnes), Detail::Brief) => {
                self.push_columns(&mut sheet, &[Group::Tonnes]);
                sheet.push("strip ratio", tonnes.strip_ratio.iter().copied());
            }
            (Output::Tonnes(tonnes), Detail::Full) => {
                self.push_columns(&mut sheet, &[Group::Tonnes, Group::TonnesInDetail]);
                sheet.push("strip ratio", tonnes.strip_ratio.iter().copied());
                self.push_columns(&mut sheet, &[Group::Grades]);
                push_flows(&mut sheet, problem, &tonnes.recovered);
            }
        }
        sheet.push(CASH_FLOW, self.production.cash_flow.iter().copied());
        sheet.push(PRESENT_VALUE, self.production.present_value.iter().copied());
        sheet
    }

    /// Adds the components' columns of these `groups`.
    fn push_columns(&self, sheet: &mut Sheet, groups: &[Group]) {
        for series in self.figures.columns.iter().filter(|series| groups.contains(&series.group)) {
            sheet.push(&series.name, series.values.iter().copied());
        }
    }
}

fn push_flows(sheet: &mut Sheet, problem: &Problem, flows: &[Flow]) {
    for flow in flows {
        // The table's own columns keep their names, though these two come later.
        let name = match &problem.quantities[flow.quantity].name[..] {
            taken @ (CASH_FLOW | PRESENT_VALUE) => format!("{taken} (2)"),
            name => name.to_owned(),
        };
        sheet.push(name, flow.amounts.iter().copied());
    }
}

/// The limits on the resources of a model without a scenario, each with its quantity.
fn resources(problem: &Problem) -> impl Iterator<Item = (usize, FamilyRows)> {
    problem.goal.families().into_iter().filter_map(|limit| match limit.family.role {
        RowRole::Resource { quantity } => Some((quantity, limit)),
        // Over a single period, a general row is a resource like any other.
        RowRole::General if problem.periods() == 1 => {
            Some((problem.goal.rows[limit.rows[0]].form.0[0].quantity, limit))
        }
        // The components show a scenario's limits.
        RowRole::Tonnes(_)
        | RowRole::HeadGrade { .. }
        | RowRole::PileSize
        | RowRole::Sinking
        | RowRole::Rule { .. }
        | RowRole::General
        | RowRole::Opening
        | RowRole::Closing
        | RowRole::Tax
        | RowRole::Risk => None,
    })
}

/// A `figure` of the row that `limit` has in each period, or NaN where it has none.
fn by_period(problem: &Problem, limit: &FamilyRows, figure: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut figures = vec![f64::NAN; problem.periods().into()];
    for &row in &limit.rows {
        figures[usize::from(problem.goal.rows[row].key.period)] = figure(row);
    }
    figures
}

fn chart(problem: &Problem, title: &str, unit: &str) -> Chart {
    Chart::new(title, ["Period", unit], (0..problem.periods()).map(f64::from))
}

fn resource_charts(problem: &Problem, blocks: &[f64], used: &[Flow]) -> Vec<Chart> {
    let limits: Vec<(usize, FamilyRows)> = resources(problem).collect();
    let mut charts = vec![chart(problem, "Blocks mined", "Blocks").with("mined", Mark::Bars, 0, plotted(blocks))];
    for flow in used.iter().take(MOST_CHARTS) {
        let title = format!("Use of {}", problem.quantities[flow.quantity].name);
        let mut use_of = chart(problem, &title, RESOURCE_UNIT).with("used", Mark::Bars, 1, flow.amounts.clone());
        for (sense, mark) in [(Sense::AtMost, Mark::Maximum), (Sense::AtLeast, Mark::Minimum)] {
            if let Some((_, limit)) =
                limits.iter().find(|(quantity, limit)| (*quantity, limit.sense) == (flow.quantity, sense))
            {
                use_of =
                    use_of.with(sense.noun(), mark, 0, by_period(problem, limit, |row| problem.goal.rows[row].limit));
            }
        }
        charts.push(use_of);
    }
    charts
}
