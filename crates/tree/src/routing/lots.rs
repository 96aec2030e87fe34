//! What is mined of one block in one period, and what it would earn and use at each destination.

use orebound_model::{Block, Destination, Extraction, Period, Problem};

use super::program::Limit;

/// The share of a block that is mined in one period and goes to no pile.
#[derive(Debug, Clone, Copy)]
pub(super) struct Lot {
    pub block: Block,
    pub period: Period,
    pub fraction: f64,
}

/// One destination for the whole of a lot.
#[derive(Debug, Clone)]
pub(super) struct Route {
    pub destination: u16,
    /// In present value.
    pub value: f64,
    /// The position of each limit that it counts in, in ascending order, with the room that it takes up there.
    pub uses: Vec<(usize, f64)>,
}

impl Lot {
    /// The lots of `shares`, which are in a schedule's order, for each of the `periods`.
    pub fn by_period(shares: &[Extraction], periods: u16) -> Vec<Vec<Self>> {
        let mut lots = vec![Vec::new(); periods.into()];
        for shares in shares.chunk_by(|a, b| (a.block, a.period) == (b.block, b.period)) {
            let Extraction { block, period, .. } = shares[0];
            lots[period.index()].push(Self {
                block,
                period,
                fraction: shares.iter().map(|share| share.fraction).sum(),
            });
        }
        lots
    }

    /// A `part` of it that takes `route`.
    pub fn share(self, route: &Route, part: f64) -> Extraction {
        Extraction::new(self.block, Destination(route.destination), self.period, part * self.fraction)
    }
}

impl Route {
    /// The room that it takes up in the limit at this position.
    pub fn use_of(&self, limit: usize) -> f64 {
        self.uses.binary_search_by_key(&limit, |&(at, _)| at).map_or(0.0, |found| self.uses[found].1)
    }

    /// Whether it earns at least as much as `other`, and uses no more of anything.
    fn dominates(&self, other: &Self) -> bool {
        let mut limits = self.uses.iter().chain(&other.uses).map(|&(limit, _)| limit);
        self.value >= other.value && limits.all(|limit| self.use_of(limit) <= other.use_of(limit))
    }
}

/// For each of the `lots` of one `period`, the routes that may be of use, with the one that earns most first.
pub(super) fn routes(problem: &Problem, lots: &[Lot], period: u16, limits: &[Limit]) -> Vec<Vec<Route>> {
    let direct = problem.direct_destinations();
    let prices = problem.prices(&problem.goal.objective.only_in(period));
    let values = totals(problem, lots, period, (0..).zip(prices.period(period).iter().copied()));
    let route = |(slot, value): (usize, f64)| Route { destination: (slot % direct) as u16, value, uses: Vec::new() };
    let mut all: Vec<Route> = values.into_iter().enumerate().map(route).collect();
    for (at, Limit { row, .. }) in limits.iter().enumerate() {
        let terms = row.form.only_in(period).0;
        if terms.is_empty() {
            continue;
        }
        let weights = terms.iter().map(|term| (term.quantity, row.sense.sign() * term.weight));
        for (route, used) in all.iter_mut().zip(totals(problem, lots, period, weights)) {
            if used != 0.0 {
                route.uses.push((at, used));
            }
        }
    }
    let mut all = all.into_iter();
    let of_lot = |lot: &Lot| {
        let is_allowed = |route: &Route| problem.allows(lot.block.index(), route.destination.into());
        undominated(all.by_ref().take(direct).filter(is_allowed).collect())
    };
    lots.iter().map(of_lot).collect()
}

/// By lot and then by destination, the sum of some quantities in `period`, each with its weight.
fn totals(problem: &Problem, lots: &[Lot], period: u16, weights: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
    let direct = problem.direct_destinations();
    let mut totals = vec![0.0; lots.len() * direct];
    for (quantity, weight) in weights.filter(|&(_, weight)| weight != 0.0) {
        let quantity = &problem.quantities[quantity];
        for (destination, column) in quantity.columns[..direct].iter().enumerate() {
            let Some(column) = column else { continue };
            for (at, lot) in lots.iter().enumerate() {
                totals[at * direct + destination] += weight * lot.fraction * column[lot.block.index()];
            }
        }
        for entry in quantity.dated_in(period).iter().filter(|entry| usize::from(entry.destination) < direct) {
            if let Ok(at) = lots.binary_search_by_key(&entry.block, |lot| lot.block.0) {
                totals[at * direct + usize::from(entry.destination)] += weight * lots[at].fraction * entry.amount;
            }
        }
    }
    totals
}

/// The `routes` that no other dominates, in descending order of value. Of equal ones the first stays.
fn undominated(mut routes: Vec<Route>) -> Vec<Route> {
    routes.sort_by(|a, b| (b.value + 0.0).total_cmp(&(a.value + 0.0)));
    let mut kept: Vec<Route> = Vec::new();
    for route in routes {
        if !kept.iter().any(|other| other.dominates(&route)) {
            kept.retain(|other| !route.dominates(other));
            kept.push(route);
        }
    }
    kept
}
