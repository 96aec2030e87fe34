//! Where a schedule falls short of the fractional plan.

use orebound_bz::{Plan, Share, Submine};
use orebound_closure::Node;

use crate::bookkeeping::assignment::Assignment;
use crate::bookkeeping::calibration::{Calibration, advance};

/// A block of which less than this is left counts as mined.
const TRACE: f64 = 1e-6;

/// For each boundary, what `plan` loses there against the `ideal`, at the relaxation's prices.
pub(crate) fn losses(
    mine: &Submine,
    calibration: &Calibration,
    ideal: &Plan,
    plan: &Plan,
    assignment: &Assignment,
) -> Vec<f64> {
    let mut losses = by_timing(mine, calibration, ideal, assignment);
    if mine.destinations > 1 {
        // A limit may keep a block from the destination that those prices choose.
        for &Share { block, period, destination, fraction } in &plan.0 {
            let actual = mine.value(block, destination, period, &calibration.prices);
            losses[usize::from(period)] += fraction * (mine.best(block, period, &calibration.prices).1 - actual);
        }
    }
    add_rows(mine, calibration, plan, &mut losses);
    losses
}

/// What is lost by mining blocks sooner or later than the `ideal` does.
fn by_timing(mine: &Submine, calibration: &Calibration, ideal: &Plan, assignment: &Assignment) -> Vec<f64> {
    let mut losses = vec![0.0; mine.periods.into()];
    let mut compare = |block: Node, period: u16, fraction: f64| {
        let actual = assignment.0[block as usize].period;
        let sign = if period < actual { 1.0 } else { -1.0 };
        for t in period.min(actual)..period.max(actual) {
            losses[usize::from(t)] += sign * fraction * advance(mine, block, t, &calibration.prices);
        }
    };
    let mut unmined = vec![1.0; mine.blocks()];
    for share in &ideal.0 {
        compare(share.block, share.period, share.fraction);
        unmined[share.block as usize] -= share.fraction;
    }
    for (block, left) in (0..).zip(unmined) {
        if left > TRACE {
            compare(block, mine.periods, left);
        }
    }
    losses
}

/// Unused capacity loses its price, a missed target its penalty, and a broken row outweighs everything else.
fn add_rows(mine: &Submine, calibration: &Calibration, plan: &Plan, losses: &mut [f64]) {
    let flows = plan.flows(mine);
    let total: f64 = losses.iter().map(|loss| loss.abs()).sum();
    for (row, scale) in calibration.goal.rows.iter().zip(&calibration.rows) {
        let excess = row.excess(&flows);
        let loss = if scale.is_broken(row, excess) {
            total + calibration.periods[0].worth
        } else {
            row.penalty.unwrap_or(0.0) * excess.max(0.0) - excess * scale.dual
        };
        let count = row.periods().count() as f64;
        for t in row.periods() {
            losses[usize::from(t)] += loss / count;
        }
    }
}
