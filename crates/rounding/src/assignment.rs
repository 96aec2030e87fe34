//! A schedule as the search keeps it.

use orebound_bz::{Plan, Share, Submine};
use orebound_model::{Goal, Table};

/// When a block is mined and where it goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Slot {
    /// One past the final period means never.
    pub period: u16,
    pub destination: u16,
}

/// The slot of each block of a submine.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Assignment(pub Vec<Slot>);

impl Assignment {
    /// Mines nothing.
    pub fn empty(mine: &Submine) -> Self {
        Self(vec![Slot { period: mine.periods, destination: 0 }; mine.blocks()])
    }

    pub fn plan(&self, mine: &Submine) -> Plan {
        let mined = (0..).zip(&self.0).filter(|(_, slot)| slot.period < mine.periods);
        Plan(
            mined
                .map(|(block, &Slot { period, destination })| Share { block, period, destination, fraction: 1.0 })
                .collect(),
        )
    }
}

/// How good a schedule is. Less violation comes first, then more value.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(crate) struct Score {
    /// Minus the sum of the hard rows' relative violations.
    compliance: f64,
    pub value: f64,
}

impl Score {
    /// Judges `flows`, allowing each hard row `tolerance` times the larger of its limit and its entry in `sizes`.
    pub fn new(goal: &Goal, flows: &Table, sizes: &[f64], tolerance: f64) -> Self {
        let hard = goal.rows.iter().zip(sizes).filter(|(row, _)| row.penalty.is_none());
        let relative = hard.map(|(row, size)| row.excess(flows) / size.max(row.limit.abs()));
        Self { compliance: 0.0 - relative.filter(|&excess| excess > tolerance).sum::<f64>(), value: goal.value(flows) }
    }

    pub fn is_feasible(self) -> bool {
        self.compliance == 0.0
    }
}
