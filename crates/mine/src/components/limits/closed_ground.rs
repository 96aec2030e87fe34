//! Ground that may not be mined: the blocks that a hard maximum of zero keeps where they are, as a lease or a permit does.

use std::sync::Arc;

use orebound_model::{Key, Problem, Quantity, Sense};
use rayon::prelude::*;

use super::{key, table};
use crate::Mine;

/// A maximum of the planner's own that allows nothing in some periods.
struct Ban {
    key: Key,
    /// What it counts, which is never negative.
    quantity: Arc<Quantity>,
    /// Whether it allows nothing in each period.
    is_in_force: Vec<bool>,
    /// The last period in which it has a row.
    last: u16,
}

impl Ban {
    /// The maximum of the limit of this `name`, if it is a ban.
    fn of(mine: &Mine, problem: &Problem, name: &str) -> Option<Self> {
        let (keys, key) = (&mine.scenario.limits[name], key(name, Sense::AtMost));
        let quantity = problem.quantities[mine.layout.quantities[&table(name)]].clone();
        let (mut is_in_force, mut last) = (vec![false; problem.periods().into()], 0);
        for (at, row) in problem.goal.rows.iter().enumerate().filter(|(_, row)| row.key.family.key == key) {
            let mut raises = problem.choices.expansions.iter().flat_map(|expansion| &expansion.raises);
            if row.penalty.is_none() && row.limit <= 0.0 && !raises.any(|raise| raise.row == at) {
                let period = usize::from(row.key.period);
                let first = if keys.cumulative { 0 } else { period };
                is_in_force[first..=period].fill(true);
            }
            last = row.key.period;
        }
        let is_ban = is_in_force.contains(&true) && quantity.amounts().all(|amount| amount >= 0.0);
        is_ban.then_some(Self { key, quantity, is_in_force, last })
    }

    fn counts(&self, block: usize, destination: usize) -> bool {
        self.quantity.columns[destination].as_ref().is_some_and(|amounts| amounts[block] > 0.0)
    }

    /// Whether every block that it counts has to wait until it has no more rows.
    fn is_implied(&self, earliest: &[u16]) -> bool {
        let is_counted = |block: usize| (0..self.quantity.columns.len()).any(|place| self.counts(block, place));
        earliest.iter().enumerate().all(|(block, &earliest)| earliest > self.last || !is_counted(block))
    }
}

/// Gives each block the first period in which the bans leave it a destination.
pub(super) fn close(mine: &mut Mine, problem: &mut Problem) {
    let bans: Vec<Ban> = mine.scenario.limits.keys().filter_map(|name| Ban::of(mine, problem, name)).collect();
    if bans.is_empty() {
        return;
    }
    let is_open = |block: usize, period: u16| {
        let is_banned =
            |place: usize| bans.iter().any(|ban| ban.is_in_force[usize::from(period)] && ban.counts(block, place));
        (0..problem.named_destinations()).any(|place| problem.allows(block, place) && !is_banned(place))
    };
    let first_open = |block: usize| (0..problem.periods()).find(|&period| is_open(block, period));
    let earliest: Vec<u16> =
        (0..problem.blocks).into_par_iter().map(|block| first_open(block).unwrap_or(problem.periods())).collect();
    mine.layout.known_to_design = bans.into_iter().filter(|ban| ban.is_implied(&earliest)).map(|ban| ban.key).collect();
    problem.hold_back(|block| earliest[block]);
}
