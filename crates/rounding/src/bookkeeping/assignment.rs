//! A schedule as the search keeps it.

use orebound_bz::{Plan, Share, Submine};
use orebound_model::Table;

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

    /// Gives each block of a plan of whole blocks the destination of its largest share.
    pub fn of(mine: &Submine, plan: &Plan) -> Self {
        let (mut assignment, mut largest) = (Self::empty(mine), vec![0.0; mine.blocks()]);
        for &Share { block, period, destination, fraction } in &plan.0 {
            if fraction > largest[block as usize] {
                (assignment.0[block as usize], largest[block as usize]) = (Slot { period, destination }, fraction);
            }
        }
        assignment
    }

    /// Sends each block where it pays best in its period.
    pub fn at_best(mine: &Submine, periods: &[u16], prices: &Table) -> Self {
        let mut assignment = Self::empty(mine);
        for (block, &period) in (0..).zip(periods) {
            if period < mine.periods {
                assignment.0[block as usize] = Slot { period, destination: mine.best(block, period, prices).0 };
            }
        }
        assignment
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
