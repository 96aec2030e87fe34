//! What a schedule pays for its expansions and for staying open, and what is wrong with those choices.

use crate::mixing::Mixing;
use crate::{Extraction, Form, Problem, Schedule};

/// The number of periods up to the last one in which any rock is mined or reclaimed.
pub fn life(problem: &Problem, schedule: &Schedule, mixing: &Mixing) -> usize {
    let mined = schedule.extractions().iter().filter(|share| problem.has_place_for(share));
    let mined = mined.filter(|share| !problem.is_air(share.block.index()));
    let shares = mined.chain(&mixing.shares).filter(|share| share.fraction > 0.0).map(|share| share.period.index());
    let reclaims = mixing.balances.iter().filter_map(|balance| balance.fractions.iter().rposition(|&part| part > 0.0));
    shares.chain(reclaims).max().map_or(0, |last| last + 1)
}

/// For each of the problem's expansions, the period in which it is first bought.
pub fn purchase_periods(problem: &Problem, schedule: &Schedule) -> Vec<Option<u16>> {
    let first = |expansion: usize| {
        let purchases = schedule.purchases().iter().filter(|purchase| purchase.expansion == expansion);
        purchases.map(|purchase| purchase.period.0).filter(|&period| period < problem.periods()).min()
    };
    let first_use = |quantity: usize| {
        let uses = schedule.extractions().iter().filter(|share| yields(problem, share, quantity));
        uses.map(|share| share.period.0).min()
    };
    let expansions = problem.choices.expansions.iter().enumerate();
    expansions.map(|(at, expansion)| expansion.opened_by.map_or_else(|| first(at), first_use)).collect()
}

/// Whether `share` yields any of a `quantity`.
pub fn yields(problem: &Problem, share: &Extraction, quantity: usize) -> bool {
    let amounts = || problem.quantities[quantity].columns[share.destination.index()].as_ref();
    problem.has_place_for(share) && share.fraction > 0.0 && amounts().is_some_and(|all| all[share.block.index()] > 0.0)
}

/// By period, what expansions cost that are bought in these periods.
pub fn capital(problem: &Problem, purchases: &[Option<u16>]) -> Vec<f64> {
    let mut capital = vec![0.0; problem.periods().into()];
    for (expansion, period) in problem.choices.expansions.iter().zip(purchases) {
        if let Some(period) = *period {
            capital[usize::from(period)] += expansion.cost;
        }
    }
    capital
}

/// By period, that and the upkeep of a mine that is open for `life` periods.
pub fn outlays(problem: &Problem, purchases: &[Option<u16>], life: usize) -> Vec<f64> {
    let mut outlays = capital(problem, purchases);
    for (period, outlay) in outlays.iter_mut().enumerate() {
        *outlay += problem.choices.upkeep.paid(life, period);
    }
    outlays
}

/// For each period, what `money` takes off for a unit of outlay. It is the NPV or an objective, so these are its discounts.
pub fn discounts_in(problem: &Problem, money: &Form) -> Vec<f64> {
    let mut discounts = vec![0.0; problem.periods().into()];
    for term in money.0.iter().filter(|term| Some(term.quantity) == problem.choices.outlay) {
        discounts[usize::from(term.period)] -= term.weight;
    }
    discounts
}

/// The limit of each row, once expansions are bought in these periods.
pub fn raised_limits(problem: &Problem, purchases: &[Option<u16>]) -> Vec<f64> {
    let mut limits: Vec<f64> = problem.goal.rows.iter().map(|row| row.limit).collect();
    for (expansion, period) in problem.choices.expansions.iter().zip(purchases) {
        for raise in period.iter().flat_map(|&period| expansion.raises_if_bought(period)) {
            limits[raise.row] += raise.amount;
        }
    }
    limits
}

/// `problem` with its limits as the purchases of `schedule` leave them, and nothing more to raise them.
pub fn as_bought(problem: &Problem, schedule: &Schedule) -> Problem {
    let mut bought = problem.clone();
    let limits = raised_limits(problem, &purchase_periods(problem, schedule));
    for (row, limit) in bought.goal.rows.iter_mut().zip(limits) {
        row.limit = limit;
    }
    for expansion in &mut bought.choices.expansions {
        expansion.raises.clear();
    }
    bought
}

/// The rules of expansions that `schedule` breaks, in words.
pub(crate) fn purchase_faults(problem: &Problem, schedule: &Schedule) -> Vec<String> {
    let expansions = problem.choices.named_expansions();
    let periods = purchase_periods(problem, schedule);
    let mut faults = Vec::new();
    let mut is_bought = vec![false; expansions.len()];
    for purchase in schedule.purchases() {
        let (at, period) = (purchase.expansion, purchase.period.0);
        let Some(expansion) = expansions.get(at).filter(|_| period < problem.periods()) else {
            faults.push(format!("the model has no expansion {at} to buy in period {period}"));
            continue;
        };
        let name = &expansion.name;
        if std::mem::replace(&mut is_bought[at], true) {
            faults.push(format!("the expansion {name} is bought more than once"));
        }
        if let Some(other) = expansion.requires.filter(|&other| periods[other].is_none_or(|bought| bought > period)) {
            let other = &expansions[other].name;
            faults
                .push(format!("the expansion {name} is bought in period {period}, before {other}, which it requires"));
        }
    }
    faults
}

/// The rules of stockpiles that `schedule` breaks, in words.
pub(crate) fn reclaim_faults(problem: &Problem, schedule: &Schedule, mixing: &Mixing) -> Vec<String> {
    let piles = &problem.choices.piles;
    let mut faults = Vec::new();
    if schedule.unmixed().is_some() {
        faults.push("this is a fractional plan, whose stockpiles are not mixed".into());
    }
    for reclaim in schedule.reclaims() {
        let (pile, period, tonnes) = (reclaim.stockpile.index(), reclaim.period.0, reclaim.tonnes);
        if period >= problem.periods() || piles.iter().all(|known| known.entry != pile) {
            faults.push(format!("the model has no stockpile at destination {pile} to reclaim in period {period}"));
        } else if !(0.0..f64::INFINITY).contains(&tonnes) {
            faults.push(format!("{tonnes} tonnes cannot be reclaimed from {}", problem.destinations[pile]));
        }
    }
    for (pile, balance) in piles.iter().zip(&mixing.balances) {
        for &(period, asked) in &balance.overdrafts {
            let (name, held) = (&problem.destinations[pile.entry], balance.held[period]);
            faults.push(format!("{asked} tonnes are reclaimed from {name} in period {period}, but it holds {held}"));
        }
    }
    faults
}
