//! Stockpiles, expansions and fixed costs in the accounts.

use orebound_model::Schedule;

use super::accounts::Account;
use super::tally::Tally;
use super::terms::{Ore, in_period};
use crate::{Mine, Scenario};

/// The rows of a block.
pub(super) fn rows_of(mine: &Mine, block: usize) -> impl Iterator<Item = Ore<'_>> {
    let members = mine.deposit.records.members.as_ref();
    let rows = members.into_iter().flat_map(move |members| members.of(block)).chain(members.is_none().then_some(block));
    rows.map(move |row| Ore::Row(row, block))
}

/// Follows each pile's ore from period to period, and feeds what is reclaimed. Returns the periods up to the last reclaim.
pub(super) fn reclaim(mine: &Mine, tally: &Tally, schedule: &Schedule, accounts: &mut [Account]) -> usize {
    let terms = tally.terms;
    let mut life = 0;
    for (pile, keys) in terms.scenario.stockpiles.values().enumerate() {
        let place = terms.plants.len() + pile;
        let plant = terms.scenario.destinations.keys().position(|name| *name == keys.feeds).unwrap_or(0);
        // Each lot of ore, with the fraction of it that is on the pile.
        let mut held: Vec<(Ore, f64)> = keys.opening.iter().map(|stock| (Ore::Stock(stock), 1.0)).collect();
        let piled = schedule.extractions().iter().filter(|share| share.destination.index() == place);
        let piled: Vec<_> = piled.filter(|share| share.block.index() < mine.deposit.table.rows).collect();
        for (period, account) in accounts.iter_mut().enumerate() {
            let reclaims = schedule
                .reclaims()
                .iter()
                .filter(|taken| (taken.stockpile.index(), taken.period.index()) == (place, period));
            let asked: f64 = reclaims.map(|taken| taken.tonnes).sum();
            let tonnes: f64 = held.iter().map(|&(ore, fraction)| fraction * terms.graded(ore)).sum();
            if asked > 0.0 && tonnes > 0.0 {
                let part = (asked / tonnes).min(1.0);
                for (ore, fraction) in &mut held {
                    account.feed(tally, *ore, (plant, Some(pile)), period, part * *fraction);
                    *fraction *= 1.0 - part;
                }
                life = life.max(period + 1);
            }
            let added = piled.iter().filter(|share| share.period.index() == period);
            held.extend(added.flat_map(|share| rows_of(mine, share.block.index()).map(|row| (row, share.fraction))));
        }
    }
    life
}

/// When the expansion at this position is first bought.
fn bought(scenario: &Scenario, schedule: &Schedule, expansion: usize) -> Option<usize> {
    let own = schedule.purchases().iter().filter(|purchase| purchase.expansion == expansion);
    own.map(|purchase| purchase.period.index()).filter(|&period| period < scenario.schedule.periods).min()
}

/// Pays for the expansions, and the fixed costs of the first `life` periods.
pub(super) fn pay(scenario: &Scenario, schedule: &Schedule, life: usize, accounts: &mut [Account]) {
    for (at, keys) in scenario.expansions.values().enumerate() {
        if let Some(period) = bought(scenario, schedule, at) {
            accounts[period].cash.add(-keys.cost);
        }
    }
    if let Some(cost) = &scenario.schedule.fixed_cost {
        for (period, account) in accounts.iter_mut().enumerate().take(life) {
            account.cash.add(-in_period(cost, period));
        }
    }
}

/// What the purchases of `schedule` add to the maximum of this `name` in `period`.
pub(super) fn added(scenario: &Scenario, schedule: &Schedule, name: &str, period: usize) -> f64 {
    let is_ready =
        |at: usize, delay: usize| bought(scenario, schedule, at).is_some_and(|t| t.saturating_add(delay) <= period);
    let ready = scenario.expansions.values().enumerate().filter(|(at, keys)| is_ready(*at, keys.delay));
    ready.filter_map(|(_, keys)| keys.adds.get(name)).sum()
}
