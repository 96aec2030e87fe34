//! Expected-time TopoSort (Chicoisne, Espinoza, Goycoolea, Moreno and Rubio, Operations Research 60, 2012).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use orebound_bz::{Plan, Submine};
use orebound_closure::{Arcs, Node};
use orebound_model::{Counts, Reach, Row, RowRole, Sense};

use crate::bookkeeping::assignment::{Assignment, Slot};
use crate::bookkeeping::calibration::{Calibration, RowScale};
use crate::bookkeeping::ledger::Ledger;

/// Fractions and differences in time below this are the rounding of the master.
const NEGLIGIBLE: f64 = 1e-6;

/// What a plan does with one block.
#[derive(Clone, Copy)]
struct Expectation {
    /// The mean period, with the unmined fraction counted as never.
    expected: f64,
    /// The first period, and the destination of the largest share.
    slot: Slot,
    largest: f64,
}

/// Takes blocks in the order in which `plan` expects them, each into the first period with room.
///
/// Precedence and capacities hold, except with `leave_flexible` those that destinations can adjust. Other rows are left
/// to the search. A block whose destination is full for good, or closed, goes to the best other one.
pub(crate) fn toposort(mine: &Submine, calibration: &Calibration, plan: &Plan, leave_flexible: bool) -> Assignment {
    let never = mine.periods;
    let unmined = Expectation { expected: never.into(), slot: Slot { period: never, destination: 0 }, largest: 0.0 };
    let mut outlooks = vec![unmined; mine.blocks()];
    for share in plan.0.iter().filter(|share| share.fraction > NEGLIGIBLE) {
        let expectation = &mut outlooks[share.block as usize];
        expectation.expected -= share.fraction * f64::from(never - share.period);
        expectation.slot.period = expectation.slot.period.min(share.period);
        if share.fraction > expectation.largest {
            (expectation.largest, expectation.slot.destination) = (share.fraction, share.destination);
        }
    }

    let is_capacity = |(row, scale): (&Row, &RowScale)| row.is_capacity() && !(leave_flexible && scale.is_flexible);
    let capacities: Vec<bool> = calibration.goal.rows.iter().zip(&calibration.rows).map(is_capacity).collect();
    let holdings: Vec<bool> = calibration.goal.rows.iter().map(is_holding).collect();
    let has_holdings = holdings.contains(&true);
    let mut ledger = Ledger::new(mine, &calibration.goal, &plan.flows(mine));
    let mut waiting = vec![0_u32; mine.blocks()];
    for (block, count) in (0..).zip(&mut waiting) {
        mine.graph.predecessors().for_each(block, |_| *count += 1);
    }
    let key = |block: Node| Reverse(((outlooks[block as usize].expected / NEGLIGIBLE).round() as u64, block));
    let mut available: BinaryHeap<_> =
        (0..).zip(&waiting).filter(|(_, count)| **count == 0).map(|(b, _)| key(b)).collect();
    let mut earliest: Vec<u16> =
        (0..).zip(&outlooks).map(|(block, expectation)| expectation.slot.period.max(mine.earliest(block))).collect();
    let mut assignment = Assignment::empty(mine);
    while let Some(Reverse((_, block))) = available.pop() {
        let destination = outlooks[block as usize].slot.destination;
        let place = |period: u16| {
            let mut slot = Slot { period, destination };
            if has_holdings && !has_room(&mut ledger, &holdings, block, slot, false) {
                let value = |&other: &u16| mine.value(block, other, period, &calibration.prices);
                let others = mine.choices(block).filter(|&destination| {
                    has_room(&mut ledger, &holdings, block, Slot { period, destination }, false)
                });
                slot.destination = others.max_by(|a, b| value(a).total_cmp(&value(b)))?;
            }
            has_room(&mut ledger, &capacities, block, slot, true).then_some(slot)
        };
        let Some(slot) = (earliest[block as usize]..never).find_map(place) else {
            continue;
        };
        assignment.0[block as usize] = slot;
        mine.graph.successors().for_each(block, |next| {
            earliest[next as usize] = earliest[next as usize].max(slot.period);
            waiting[next as usize] -= 1;
            if waiting[next as usize] == 0 {
                available.push(key(next));
            }
        });
    }
    assignment
}

/// Whether `row` is the room that a destination has in all, or closes one. Waiting makes no room in such a row.
fn is_holding(row: &Row) -> bool {
    let is_lasting = row.role() == RowRole::Rule { counts: Counts::ByDestination, reach: Reach::SeveralPeriods };
    (is_lasting || row.role() == RowRole::Opening) && row.sense == Sense::AtMost && row.penalty.is_none()
}

/// Whether `block` fits into `slot` in each of the rows that are `kept`. If so, it stays there if it `is_meant` to.
fn has_room(ledger: &mut Ledger, kept: &[bool], block: Node, slot: Slot, is_meant: bool) -> bool {
    ledger.post(block, slot, 1.0);
    let fits = ledger.pending().all(|(row, change, excess)| !kept[row] || change <= 0.0 || excess <= 0.0);
    ledger.settle(fits && is_meant);
    fits
}
