//! Unmixed stockpiles: each block on a pile comes back on its own, in any later period or never.
//!
//! A mixed pile spreads each of its blocks over those periods, so this bounds every way of piling and reclaiming.
//!
//! A *route* is a destination, or a pile with a period of return. A pile's entry, as a destination, is the route that never
//! returns. Routes are numbered after the destinations, and none is stored: a block's best return is a running maximum from
//! the last period back. So the work for a block is linear in the periods, and in the piles that admit it.

use std::ops::Range;

use orebound_closure::Node;
use orebound_model::{Problem, Table};

use crate::Submine;

/// The three destinations of a pile.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Places {
    pub entry: u16,
    pub exit: u16,
    pub rest: u16,
}

/// When the blocks of a route come back.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Return {
    /// The pile's position in the problem.
    pub pile: usize,
    /// The period in which they are reclaimed.
    pub period: u16,
}

impl Submine {
    /// The number of routes.
    pub(crate) fn routes(&self) -> usize {
        self.destinations + self.piles.len() * usize::from(self.periods)
    }

    fn route_of(&self, Return { pile, period }: Return) -> u16 {
        (self.destinations + pile * usize::from(self.periods)) as u16 + period
    }

    /// When a block that is mined in period `mined` comes back by `route`, if it does.
    #[inline]
    pub fn return_of(&self, route: u16, mined: u16) -> Option<Return> {
        let (past, periods) = (usize::from(route).checked_sub(self.destinations)?, usize::from(self.periods));
        Some(Return { pile: past / periods, period: (past % periods) as u16 }).filter(|back| back.period > mined)
    }

    /// Where a block goes first on `route`.
    #[inline]
    pub fn destination_of(&self, route: u16) -> u16 {
        match usize::from(route).checked_sub(self.destinations) {
            Some(past) => self.piles[past / usize::from(self.periods)].entry,
            None => route,
        }
    }

    /// Visits the period, the quantity and the amount of all that `block` yields on `route` if it is mined in `period`.
    #[inline]
    pub fn for_each_flow(&self, block: Node, route: u16, period: u16, mut visit: impl FnMut(u16, usize, f64)) {
        self.for_each_amount(block, self.destination_of(route), period, |at, amount| visit(period, at, amount));
        if let Some(back) = self.return_of(route, period) {
            self.for_each_flow_of_return(block, back, period, visit);
        }
    }

    /// Visits what changes if `block`, which went onto a pile in period `mined`, comes `back` and does not rest there.
    #[inline]
    pub(crate) fn for_each_flow_of_return(
        &self,
        block: Node,
        back: Return,
        mined: u16,
        mut visit: impl FnMut(u16, usize, f64),
    ) {
        let Places { exit, rest, .. } = self.piles[back.pile];
        self.for_each_amount(block, rest, mined, |at, amount| visit(mined, at, -amount));
        self.for_each_amount(block, exit, back.period, |at, amount| visit(back.period, at, amount));
    }

    /// What `block` is worth on `route` if it is mined in `period`.
    pub(crate) fn worth(&self, block: Node, route: u16, period: u16, prices: &Table) -> f64 {
        let mut worth = 0.0;
        self.for_each_flow(block, route, period, |period, at, amount| worth += prices.period(period)[at] * amount);
        worth
    }

    /// Whether a return can only add to what `block` counts for at `weights`, as it does for the tonnes that a plant is fed.
    pub fn returns_only_add(&self, block: Node, weights: &Table) -> bool {
        let only_adds = |pile: &Places| {
            let at = |place: u16, period: u16| self.value(block, place, period, weights);
            (0..self.periods).all(|period| at(pile.exit, period) >= 0.0 && at(pile.rest, period) <= 0.0)
        };
        self.piles.iter().all(only_adds)
    }
}

/// Finds the blocks' best returns at one table of prices.
pub(crate) struct Returns<'a> {
    mine: &'a Submine,
    prices: &'a Table,
    /// The prices by quantity and then period, so that a block is valued in all periods at once.
    by_quantity: Vec<f64>,
}

impl<'a> Returns<'a> {
    pub fn new(mine: &'a Submine, prices: &'a Table) -> Self {
        let quantities = if mine.piles.is_empty() { 0 } else { mine.quantities };
        let in_turn = |at: usize| (0..mine.periods).map(move |period| prices.period(period)[at]);
        Self { mine, prices, by_quantity: (0..quantities).flat_map(in_turn).collect() }
    }

    /// For each pile that admits `block`, visits each of the `periods` with the best route that returns, and its worth.
    ///
    /// `exits` is room to work in.
    #[inline]
    pub fn for_each_best(
        &self,
        block: Node,
        periods: Range<u16>,
        exits: &mut Vec<f64>,
        mut visit: impl FnMut(u16, u16, f64),
    ) {
        let mine = self.mine;
        for (pile, &Places { entry, exit, rest }) in mine.piles.iter().enumerate() {
            if periods.is_empty() || !mine.allows(block, entry) {
                continue;
            }
            let soonest = periods.start + 1;
            self.value_from(block, exit, soonest, exits);
            let (mut best, mut most) = (0, f64::NEG_INFINITY);
            for (period, &worth) in (soonest..mine.periods).zip(exits.iter()).rev() {
                best = std::hint::select_unpredictable(worth >= most, period, best);
                most = if worth >= most { worth } else { most };
                let mined = period - 1;
                if mined < periods.end {
                    let onto =
                        mine.value(block, entry, mined, self.prices) - mine.value(block, rest, mined, self.prices);
                    visit(mined, mine.route_of(Return { pile, period: best }), onto + most);
                }
            }
        }
    }

    /// Fills `values` with what `block` is worth at `place` in each period `from` one on.
    #[inline]
    fn value_from(&self, block: Node, place: u16, from: u16, values: &mut Vec<f64>) {
        let (mine, periods) = (self.mine, usize::from(self.mine.periods));
        values.clear();
        if mine.is_dated() || from == mine.periods {
            return values.extend((from..mine.periods).map(|period| mine.value(block, place, period, self.prices)));
        }
        values.resize(periods - usize::from(from), 0.0);
        mine.for_each_amount(block, place, from, |at, amount| {
            for (value, price) in values.iter_mut().zip(&self.by_quantity[at * periods + usize::from(from)..]) {
                *value += price * amount;
            }
        });
    }
}

/// The most that each node of `problem` can be worth at `prices` on any route, with the discount of its mining undone.
pub(crate) fn best_values(problem: &Problem, prices: &Table) -> Vec<f64> {
    let mut best = problem.best_values(prices);
    for pile in &problem.choices.piles {
        let may_enter = |&block: &usize| problem.allows(block, pile.entry) && best[block] > f64::NEG_INFINITY;
        let admitted: Vec<usize> = (0..problem.blocks).filter(may_enter).collect();
        let mut best_exits = vec![f64::NEG_INFINITY; admitted.len()];
        for period in (0..problem.periods()).rev() {
            let [entries, exits, rests] = [pile.entry, pile.exit, pile.rest]
                .map(|place| values_among(problem, &admitted, prices.period(period), place, period));
            for (at, &block) in admitted.iter().enumerate() {
                let piled = (entries[at] + rests[at].max(best_exits[at])) / problem.discount(period);
                best[block] = best[block].max(piled.min(f64::MAX));
                best_exits[at] = best_exits[at].max(exits[at]);
            }
        }
    }
    best
}

/// What each of `blocks`, which are in ascending order, is worth at `place` in `period`.
fn values_among(problem: &Problem, blocks: &[usize], prices: &[f64], place: usize, period: u16) -> Vec<f64> {
    let mut values = vec![0.0; blocks.len()];
    for (quantity, &price) in problem.quantities.iter().zip(prices).filter(|(_, price)| **price != 0.0) {
        if let Some(column) = &quantity.columns[place] {
            for (value, &block) in values.iter_mut().zip(blocks) {
                *value += price * column[block];
            }
        }
        for entry in quantity.dated_in(period).iter().filter(|entry| usize::from(entry.destination) == place) {
            if let Ok(at) = blocks.binary_search(&(entry.block as usize)) {
                values[at] += price * entry.amount;
            }
        }
    }
    values
}
