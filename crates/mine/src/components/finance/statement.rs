//! The statement of cash flow, with a line for each account, and the returns.

use crate::components::Plan;
use crate::figures::{Fact, Figures, Listing, Topic};
use crate::{Accounts, Heading, Returns};

/// One line of the statement: its name, its heading and its amounts by period.
type Line = (String, &'static str, Vec<f64>);

/// The heading of the lines that follow from the accounts, and are no part of their sum.
const RESULT: &str = "result";

pub(super) fn show(plan: &Plan, figures: &mut Figures) {
    let Some(accounts) = Accounts::of(plan.model, plan.schedule, plan.flows) else { return };
    let Some(returns) = Returns::of(plan.model, plan.schedule, plan.flows) else { return };
    let statement = listing(plan, &lines(plan, &accounts));
    let facts = facts(plan, &returns);
    if plan.mine.scenario.finance.is_some() {
        figures.facts.push(("Before tax", format!("an NPV of {:.0}", returns.npv_before_tax)));
        figures.facts.push(("IRR", returns.irr_in_words()));
        figures.facts.push(("Payback", payback(&returns)));
    }
    figures.topics.push(Topic {
        title: "Cash flow",
        note: "Payments are negative, and the accounts add up to the cash flow. Operating costs are all but closure, \
               capital and tax, and metals share them by their revenue.",
        facts,
        tables: vec![("Each account, before discounting", statement.clone())],
        ..Topic::default()
    });
    figures.files.push(("cashflow", statement));
}

fn lines(plan: &Plan, accounts: &Accounts) -> Vec<Line> {
    let problem = &plan.model.problem;
    let mut lines: Vec<Line> = Vec::new();
    for (account, amounts) in accounts.in_use() {
        let heading = match account.heading() {
            Heading::Revenue => "revenue",
            Heading::Costs => "costs",
            Heading::Capital => "capital",
            Heading::Tax => "tax",
        };
        let signed = amounts.iter().map(|amount| account.heading().sign() * amount).collect();
        lines.push((account.name(plan.mine), heading, signed));
    }
    let cash = accounts.cash_flow();
    if let Some(tax) = &problem.choices.tax {
        let before_tax = cash.iter().zip(accounts.total(Heading::Tax)).map(|(cash, tax)| cash + tax).collect();
        lines.push((
            "depreciation".into(),
            RESULT,
            tax.depreciation(&problem.timeline, &accounts.total(Heading::Capital)),
        ));
        lines.push(("taxable profit".into(), RESULT, tax.profits(problem, &problem.npv, plan.schedule, plan.flows)));
        lines.push(("cash flow before tax".into(), RESULT, before_tax));
    }
    let present_values = cash.iter().zip(problem.timeline.discounts()).map(|(cash, factor)| cash * factor).collect();
    lines.push(("cash flow".into(), RESULT, cash));
    lines.push(("present value".into(), RESULT, present_values));
    lines
}

/// A row for each line, with its total and then a column for each period.
fn listing(plan: &Plan, lines: &[Line]) -> Listing {
    let mut listing = Listing::default();
    listing.add_names("account", lines.iter().map(|(name, ..)| &name[..]));
    listing.add_names("heading", lines.iter().map(|&(_, heading, _)| heading));
    listing.add_numbers("total", lines.iter().map(|(.., amounts)| amounts.iter().sum()));
    let names = plan.mine.scenario.schedule.period_names();
    for period in 0..plan.mine.scenario.schedule.periods {
        let name = names.as_ref().map_or_else(|| format!("period {period}"), |names| names[period].clone());
        listing.add_numbers(name, lines.iter().map(|(.., amounts)| amounts[period]));
    }
    listing
}

fn payback(returns: &Returns) -> String {
    returns.payback_years.map_or("never".into(), |years| format!("after {years:.1} years"))
}

fn facts(plan: &Plan, returns: &Returns) -> Vec<(String, Fact)> {
    let mut facts = Vec::new();
    if plan.mine.scenario.finance.is_some() {
        facts.push(("NPV before tax".into(), Fact::Money(returns.npv_before_tax)));
        facts.push(("IRR after tax".into(), Fact::Words(returns.irr_in_words())));
        facts.push(("Payback".into(), Fact::Words(payback(returns))));
    }
    let tonnes = [("tonne mined", returns.cost_per_tonne_mined), ("tonne of ore", returns.cost_per_tonne_of_ore)];
    for (unit, cost) in tonnes {
        facts.extend(cost.map(|cost| (format!("Operating costs per {unit}"), Fact::Money(cost))));
    }
    for (name, &cost) in &returns.cost_per_unit {
        let unit = plan.mine.scenario.metals[name].mass().symbol();
        facts.push((format!("Operating costs per {unit} of {name}"), Fact::Money(cost)));
    }
    facts
}
