//! Closes up periods that are left partly idle.
//!
//! Annealing cannot do this. To bring ore forward it must first bring forward the waste above, block by block and at a
//! loss, and a fresh cut keeps the load of each period as it is.

use orebound_bz::{Halt, Plan, Share, Submine};
use orebound_model::Table;

use crate::bookkeeping::calibration::{Calibration, Score};

/// A period is idle if it mines less than this share of the blocks that the next one does.
const IDLE: f64 = 0.25;
/// The periods between looks at the clock. A shorter plan is closed up even after its time, for that is quick.
const PERIODS_PER_LOOK: u16 = 32;

/// Periods from `first` to `last` each move up by one, so that `first` joins the period before it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Merger {
    first: u16,
    last: u16,
}

impl Merger {
    fn period(self, old: u16) -> u16 {
        if (self.first..=self.last).contains(&old) { old - 1 } else { old }
    }

    /// `plan` after the merger, which keeps every precedence.
    pub fn applied_to(self, plan: &Plan) -> Plan {
        Plan(plan.0.iter().map(|&share| Share { period: self.period(share.period), ..share }).collect())
    }

    /// The flows after the merger, if no amount depends on the period.
    fn moved(self, mine: &Submine, flows: &Table) -> Table {
        let mut moved = mine.table();
        for t in 0..mine.periods {
            for (total, flow) in moved.period_mut(self.period(t)).iter_mut().zip(flows.period(t)) {
                *total += flow;
            }
        }
        moved
    }
}

/// The blocks that `plan` mines in each period.
fn sizes(mine: &Submine, plan: &Plan) -> Vec<f64> {
    let mut sizes = vec![0.0; mine.periods.into()];
    for share in &plan.0 {
        sizes[usize::from(share.period)] += share.fraction;
    }
    sizes
}

/// The best plan that one merger makes of `plan`, if that beats its `score`.
///
/// Mergers are judged by moving the periods' totals, unless amounts depend on the period and the search `is_thorough`.
pub(crate) fn best_merger(
    mine: &Submine,
    calibration: &Calibration,
    plan: &Plan,
    score: Score,
    is_thorough: bool,
    halt: &Halt,
) -> Option<Plan> {
    let flows = plan.flows(mine);
    let sizes = sizes(mine, plan);
    let end = sizes.iter().rposition(|&size| size > 0.0)? as u16;
    let mut best = (score, None);
    for first in (1..=end).filter(|&t| sizes[usize::from(t)] > 0.0) {
        if first.is_multiple_of(PERIODS_PER_LOOK) && halt.is_due() {
            return None;
        }
        for merger in [Merger { first, last: end }, Merger { first, last: first }] {
            let is_exact = is_thorough && mine.is_dated();
            let moved = if is_exact { merger.applied_to(plan).flows(mine) } else { merger.moved(mine, &flows) };
            let merged = calibration.score(&moved);
            if merged > best.0 {
                best = (merged, Some(merger));
            }
        }
    }
    best.1.map(|merger| merger.applied_to(plan))
}

/// `plan` without its first idle period, if it has one. The period after may then be overfull.
pub(crate) fn without_idle_period(mine: &Submine, plan: &Plan) -> Option<Plan> {
    let idle = sizes(mine, plan).windows(2).position(|pair| pair[0] < IDLE * pair[1])?;
    Some(Merger { first: idle as u16 + 1, last: mine.periods - 1 }.applied_to(plan))
}
