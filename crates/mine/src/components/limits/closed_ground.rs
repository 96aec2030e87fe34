//! Ground that may not be mined: the blocks that a hard maximum of zero keeps where they are, as a lease or a permit does.

use std::sync::Arc;

use orebound_model::{Problem, Quantity};
use rayon::prelude::*;

use crate::{Layout, Mine, OwnLimit, Topic};

/// One of the planner's own limits that allows nothing in some periods.
struct Ban<'a> {
    /// What it counts, which is never negative.
    quantity: &'a Quantity,
    /// Whether it allows nothing in each period.
    is_in_force: Vec<bool>,
}

impl Ban<'_> {
    fn counts(&self, block: usize, destination: usize) -> bool {
        self.quantity.columns[destination].as_ref().is_some_and(|amounts| amounts[block] > 0.0)
    }

    /// The first period in which it is not in force.
    fn lifted_in(&self) -> usize {
        self.is_in_force.iter().take_while(|&&is_in_force| is_in_force).count()
    }
}

impl Mine {
    /// Gives each block the first period in which the bans leave it a destination.
    pub(crate) fn close_ground(&self, problem: &mut Problem, layout: &Layout) {
        let bans: Vec<Ban> = (0..self.scenario.limits.len()).filter_map(|at| self.ban(problem, layout, at)).collect();
        if bans.is_empty() {
            return;
        }
        let is_open = |block: usize, period: u16| {
            let mut destinations = (0..problem.named_destinations()).filter(|&place| problem.allows(block, place));
            let is_banned =
                |place: usize| bans.iter().any(|ban| ban.is_in_force[usize::from(period)] && ban.counts(block, place));
            destinations.any(|place| !is_banned(place))
        };
        let first_open = |block: usize| (0..problem.periods).find(|&period| is_open(block, period));
        let earliest: Vec<u16> =
            (0..problem.blocks).into_par_iter().map(|block| first_open(block).unwrap_or(problem.periods)).collect();
        if earliest.iter().any(|&period| period > 0) {
            problem.earliest = Arc::new(earliest);
        }
    }

    /// The own limit at this position, if it is a ban.
    fn ban<'a>(&self, problem: &'a Problem, layout: &Layout, limit: usize) -> Option<Ban<'a>> {
        let keys = &self.scenario.limits[limit];
        let quantity = &problem.quantities[layout.counted[limit]];
        if keys.penalty.is_some() || quantity.amounts().any(|amount| amount < 0.0) {
            return None;
        }
        let mut is_in_force = vec![false; problem.periods.into()];
        for (row, rule) in layout.rule_rows().filter(|(_, rule)| rule.topic == Topic::OwnMaximum(limit)) {
            let mut raises = problem.choices.expansions.iter().flat_map(|expansion| &expansion.raises);
            if problem.goal.rows[row].limit <= 0.0 && !raises.any(|raise| raise.row == row) {
                let period = usize::from(rule.period);
                let first = if keys.cumulative { 0 } else { period };
                is_in_force[first..=period].fill(true);
            }
        }
        is_in_force.contains(&true).then_some(Ban { quantity, is_in_force })
    }

    /// Whether the earliest periods of `problem` say all that the maximum of the own limit at this position does.
    pub fn is_all_in_earliest_periods(&self, problem: &Problem, limit: usize) -> bool {
        let Some(ban) = self.ban(problem, &self.layout, limit) else { return false };
        let lifted = ban.lifted_in();
        let OwnLimit { max, .. } = &self.scenario.limits[limit];
        let is_free_later =
            (lifted as u16..problem.periods).all(|t| max.as_ref().is_none_or(|max| max.at(t).is_infinite()));
        let is_counted = |block: usize| (0..problem.destinations.len()).any(|place| ban.counts(block, place));
        let waits = |block: usize| problem.earliest.get(block).is_some_and(|&earliest| usize::from(earliest) >= lifted);
        is_free_later && (0..problem.blocks).all(|block| waits(block) || !is_counted(block))
    }
}
