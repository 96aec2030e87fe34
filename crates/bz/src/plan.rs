//! Schedules in a submine's own numbering, in which blocks may be spread over periods.

use orebound_closure::{Node, Ranges};
use orebound_model::{Block, Destination, Extraction, Period, Problem, Schedule, Table};
use rustc_hash::FxHashMap;

use crate::Submine;

/// A fraction of a block, mined in one period for one destination, which in a mine with piles may be any route.
#[derive(Debug, Clone, Copy, PartialEq)]
#[allow(missing_docs)]
pub struct Share {
    pub block: Node,
    pub period: u16,
    pub destination: u16,
    pub fraction: f64,
}

/// The shares of a submine's blocks that are mined.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Plan(pub Vec<Share>);

impl Plan {
    /// The total of each quantity in each period, with the submine's base.
    pub fn flows(&self, mine: &Submine) -> Table {
        let mut flows = mine.base.clone();
        for &Share { block, period, destination, fraction } in &self.0 {
            mine.for_each_flow(block, destination, period, |period, quantity, amount| {
                flows.period_mut(period)[quantity] += fraction * amount;
            });
        }
        flows
    }

    /// What `schedule` does with the blocks of `mine` within its periods.
    pub fn from_schedule(schedule: &Schedule, mine: &Submine) -> Self {
        let renamed: FxHashMap<Node, Node> = mine.origins.iter().copied().zip(0..).collect();
        let share = |&Extraction { block, destination, period, fraction, .. }: &Extraction| {
            Some(Share { block: *renamed.get(&block.0)?, period: period.0, destination: destination.0, fraction })
        };
        Self(schedule.extractions().iter().filter_map(share).filter(|share| share.period < mine.periods).collect())
    }

    /// The same plan in the numbering of the problem that `mine` was taken from, without air. Returns are left out.
    pub fn to_schedule(&self, mine: &Submine, problem: &Problem) -> Schedule {
        let extraction = |share: &Share| {
            let (block, destination) = (mine.origins[share.block as usize], mine.destination_of(share.destination));
            Extraction::new(Block(block), Destination(destination), Period(share.period), share.fraction)
        };
        let schedule: Schedule =
            self.0.iter().map(extraction).filter(|share| share.block.index() < problem.blocks).collect();
        if mine.piles.is_empty() {
            return schedule;
        }
        // The routes through one pile are one destination.
        let place = |share: &Extraction| (share.block, share.period, share.destination);
        let merged = |shares: &[Extraction]| {
            let (block, period, destination) = place(&shares[0]);
            Extraction::new(block, destination, period, shares.iter().map(|share| share.fraction).sum())
        };
        schedule.extractions().chunk_by(|a, b| place(a) == place(b)).map(merged).collect()
    }
}

/// The ranges that lie within `reach` periods of `around`, and inside `within`.
pub fn widen(around: &Ranges, reach: u16, within: &Ranges) -> Ranges {
    let first = around.first.iter().zip(&within.first).map(|(first, &least)| first.saturating_sub(reach).max(least));
    let last = around.last.iter().zip(&within.last).map(|(last, &most)| (last + reach).min(most));
    Ranges { first: first.collect(), last: last.collect() }
}

/// `ranges`, with the blocks that have joined `mine` since then left in the ground.
pub(crate) fn padded(ranges: &Ranges, mine: &Submine) -> Ranges {
    let mut padded = ranges.clone();
    padded.first.resize(mine.blocks(), mine.periods);
    padded.last.resize(mine.blocks(), mine.periods);
    padded
}
