//! A check of the problem against the mine that it was built from.
//!
//! Verification reads the rows that the solver was given, so a fault in building them would pass it. Here a schedule's
//! tonnes, head grades, metal and cash are worked out again from the block table and the scenario, and the problem must
//! give the same figures. A key that affects money or limits needs its part in `terms` or `accounts`.

mod accounts;
mod choices;
mod phases;
mod rules;
mod sum;
mod tally;
mod terms;

use std::collections::BTreeMap;

use orebound_model::outlays::as_bought;
use orebound_model::{Problem, Schedule, Table, flows};

use crate::{Mine, Routing, Rule};
use accounts::{Account, Subject};
use choices::rows_of;
pub use phases::broken_phase_rules;
use sum::Sum;
use tally::Tally;
use terms::{Terms, is_same_name};

/// A figure on which a problem and its mine disagree. It is a fault of the engine, whatever the schedule.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("the model disagrees with the block table and the scenario: {0}")]
pub struct Discrepancy(String);

/// Checks that the nominal `problem` of `mine` counts `schedule` as the scenario says. That need not be feasible.
///
/// The time is linear in the blocks and the schedule.
pub fn audit(mine: &Mine, problem: &Problem, schedule: &Schedule) -> Result<(), Discrepancy> {
    // The scenario has no rules for piles that are not mixed.
    if schedule.unmixed().is_some() {
        return Ok(());
    }
    let terms = Terms::new(&mine.scenario, &mine.deposit.source, &mine.deposit.table, |block| problem.is_air(block));
    let accounts = keep_accounts(mine, &terms, schedule)?;
    let flows = flows(problem, schedule);
    let problem = &as_bought(problem, schedule);
    compare_production(mine, &accounts, &flows)?;
    compare_money(mine, problem, &accounts, &flows)?;
    compare_limits(mine, problem, &terms, schedule, &accounts, &flows)?;
    compare_rules(mine, problem, schedule, &accounts, &flows)
}

/// An account for each period.
fn keep_accounts(mine: &Mine, terms: &Terms, schedule: &Schedule) -> Result<Vec<Account>, Discrepancy> {
    let tally = Tally::new(terms);
    let mut life = 0;
    let routes = Routes::new(mine);
    let choices = if let Routes::Free = routes { terms.plants.len() + mine.scenario.stockpiles.len() } else { 1 };
    let mut accounts = vec![Account::empty(terms); mine.scenario.schedule.periods];
    for share in schedule.extractions() {
        let block = share.block.index();
        let period = share.period.index();
        // Verification reports what the mine has no place for, and counts none of it.
        if block >= mine.deposit.table.rows || period >= accounts.len() || share.destination.index() >= choices {
            continue;
        }
        // Rounding may settle a tie either way, so the builder's route is checked and not worked out again.
        let destination = mine.route(block, share.destination.index());
        if !routes.allow(mine, terms, block, destination) {
            return Err(Discrepancy(format!("block {} is routed to the wrong destination", mine.deposit.id(block))));
        }
        for row in rows_of(mine, block) {
            accounts[period].mine(&tally, row, destination, period, share.fraction);
        }
        if share.fraction > 0.0 {
            life = life.max(period + 1);
        }
    }
    life = life.max(choices::reclaim(mine, &tally, schedule, &mut accounts));
    choices::pay(&mine.scenario, schedule, life, &mut accounts);
    Ok(accounts)
}

/// Where the scenario lets blocks go.
enum Routes<'a> {
    Free,
    BestValue,
    /// Each block's label, and the destination of each label.
    Labelled(&'a [u16], Vec<Option<usize>>),
}

impl<'a> Routes<'a> {
    fn new(mine: &'a Mine) -> Self {
        let scenario = &mine.scenario;
        match (scenario.schedule.routing, &scenario.schedule.routing_column) {
            (Routing::BestValue, _) => Self::BestValue,
            (Routing::Column, Some(column)) => {
                let plants = scenario.destinations.iter();
                let codes: Vec<&String> =
                    plants.map(|(name, plant)| plant.code.as_ref().map_or(name, |code| &code.0)).collect();
                let destination = |label: &String| codes.iter().position(|code| is_same_name(code, label));
                let labels = &mine.deposit.table.labels[column];
                Self::Labelled(&labels.codes, labels.names.iter().map(destination).collect())
            }
            _ => Self::Free,
        }
    }

    fn allow(&self, mine: &Mine, terms: &Terms, block: usize, destination: usize) -> bool {
        match self {
            Self::Free => true,
            Self::BestValue => {
                let cash = |destination: usize| {
                    let mut cash = Sum::default();
                    rows_of(mine, block).for_each(|row| cash.add_times(1.0, terms.cash(row, destination, None, 0)));
                    cash
                };
                let chosen = cash(destination);
                let mut others = (0..terms.plants.len()).map(cash);
                others.all(|other| other.total - other.slack() <= chosen.total + chosen.slack())
            }
            Self::Labelled(labels, destinations) => destinations[usize::from(labels[block])] == Some(destination),
        }
    }
}

fn compare_production(mine: &Mine, accounts: &[Account], flows: &Table) -> Result<(), Discrepancy> {
    let Mine { scenario, layout, .. } = mine;
    for (period, account) in accounts.iter().enumerate() {
        let flows = flows.period(period as u16);
        agree(account.mined, flows[layout.rock], || format!("the tonnes mined in period {period}"))?;
        for (at, name) in scenario.destinations.keys().enumerate() {
            agree(account.feeds[at].tonnes, flows[layout.fed[at]], || {
                format!("the tonnes to {name} in period {period}")
            })?;
        }
        for (at, name) in scenario.metals.keys().enumerate() {
            let recovered = flows[layout.recovered[at]];
            agree(account.recovered[at], recovered, || format!("the {name} recovered in period {period}"))?;
        }
    }
    Ok(())
}

fn compare_money(mine: &Mine, problem: &Problem, accounts: &[Account], flows: &Table) -> Result<(), Discrepancy> {
    for (name, form) in [("present value", &problem.npv), ("objective", &problem.goal.objective)] {
        let mut in_model = vec![0.0; accounts.len()];
        for term in &form.0 {
            in_model[usize::from(term.period)] += term.weight * flows.period(term.period)[term.quantity];
        }
        let mut discount = 1.0;
        for (period, account) in accounts.iter().enumerate() {
            let mut present_value = Sum::default();
            present_value.add_times(discount, account.cash);
            agree(present_value, in_model[period], || format!("the {name} of period {period}"))?;
            discount /= 1.0 + mine.scenario.schedule.discount_rate;
        }
    }
    Ok(())
}

/// Each limit must have one hard row, from which the schedule lies just as far, and each row must have a limit.
fn compare_limits(
    mine: &Mine,
    problem: &Problem,
    terms: &Terms,
    schedule: &Schedule,
    accounts: &[Account],
    flows: &Table,
) -> Result<(), Discrepancy> {
    let mut unmatched = BTreeMap::new();
    for (period, account) in accounts.iter().enumerate() {
        unmatched.extend(account.excesses(terms, period));
    }
    for (subject, excess) in unmatched.iter_mut().filter(|(subject, _)| subject.is_maximum && subject.metal.is_none()) {
        let place = subject.destination.and_then(|at| mine.scenario.destinations.get_index(at));
        excess.add(-choices::added(&mine.scenario, schedule, place.map_or("mining", |(name, _)| name), subject.period));
    }
    let limited = problem.goal.rows.len().saturating_sub(mine.layout.rules.len());
    for (at, row) in problem.goal.rows[..limited].iter().enumerate() {
        let is_plain = row.penalty.is_none() && row.spread.is_empty();
        let limit = mine.layout.limits.get(at).filter(|_| is_plain);
        let subject = limit.map(|limit| Subject::new(limit.period.into(), limit.destination, limit.metal(), row.sense));
        let Some(excess) = subject.and_then(|subject| unmatched.remove(&subject)) else {
            return Err(Discrepancy(format!("the scenario has no such limit as its row for {}", row.name)));
        };
        agree(excess, row.form.at(flows) - row.limit, || format!("the excess over the limit on {}", row.name))?;
    }
    match unmatched.keys().next() {
        Some(subject) => Err(Discrepancy(format!("it lacks {}", describe(mine, subject)))),
        None => Ok(()),
    }
}

/// The same for the rows after those of the limits.
fn compare_rules(
    mine: &Mine,
    problem: &Problem,
    schedule: &Schedule,
    accounts: &[Account],
    flows: &Table,
) -> Result<(), Discrepancy> {
    let mut unmatched = rules::stated(mine, schedule, accounts);
    for (row, &Rule { period, topic }) in
        problem.goal.rows.iter().skip(mine.layout.limits.len()).zip(&mine.layout.rules)
    {
        let Some(stated) = unmatched.remove(&(topic, period)).filter(|stated| stated.fits(row)) else {
            return Err(Discrepancy(format!("the scenario has no such limit as its row for {}", row.name)));
        };
        agree(stated.excess, row.form.at(flows) - row.limit, || format!("the excess over the limit on {}", row.name))?;
    }
    match unmatched.first_key_value() {
        Some(((_, period), stated)) => Err(Discrepancy(format!("it lacks {} in period {period}", stated.key))),
        None => Ok(()),
    }
}

/// A limit, by its key in the scenario.
fn describe(mine: &Mine, subject: &Subject) -> String {
    let scenario = &mine.scenario;
    let table = match subject.destination.and_then(|at| scenario.destinations.get_index(at)) {
        Some((name, _)) => format!("destinations.{name}"),
        None => "mining".to_owned(),
    };
    let end = if subject.is_maximum { "max" } else { "min" };
    let measure = match subject.metal.and_then(|at| scenario.metals.get_index(at)) {
        Some((name, _)) => format!("grade.{name}"),
        None => "tonnes".to_owned(),
    };
    format!("{table}.{end}_{measure} in period {}", subject.period)
}

fn agree(in_mine: Sum, in_model: f64, what: impl FnOnce() -> String) -> Result<(), Discrepancy> {
    if in_mine.contradicts(in_model) {
        return Err(Discrepancy(format!("for {} it has {in_model}, and they give {}", what(), in_mine.total)));
    }
    Ok(())
}
