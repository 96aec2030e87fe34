//! The best schedule of a tiny mine, by branching on the relaxation.
//!
//! Where a few blocks must meet a narrow blend, feasible schedules lie too far apart for annealing to pass between them.

use orebound_bz::{Control, Ending, Halt, Plan, Share, Submine, relax_within};
use orebound_closure::{Node, Ranges};
use orebound_model::Goal;

use crate::assignment::Assignment;
use crate::destinations;

/// The most blocks for which branching is tried. Past this it seldom ends within [`MOST_NODES`].
pub(crate) const MOST_BLOCKS: usize = 32;
/// The most relaxations to solve, which take a second or two together.
const MOST_NODES: usize = 1200;
/// The relative gap to which a node is solved, and within which it cannot beat the best schedule.
const TOLERANCE: f64 = 1e-8;
/// A fraction this close to 0 or 1 is whole.
const WHOLE: f64 = 1e-6;

/// The schedules that keep to some periods and destinations.
struct Branch {
    mine: Submine,
    ranges: Ranges,
    /// That of its parent.
    bound: f64,
}

/// Passes whole plans to `consider`, which returns the value of the best feasible one so far. Says whether no better
/// schedule is left.
pub(crate) fn exhaust(
    mine: &Submine,
    goal: &Goal,
    split: bool,
    halt: &Halt,
    mut consider: impl FnMut(Plan) -> f64,
) -> bool {
    let ranges = Ranges::free(mine.blocks(), mine.periods);
    let mut open = vec![Branch { mine: mine.clone(), ranges, bound: f64::INFINITY }];
    let mut best = consider(Plan::default());
    let mut is_sure = true;
    for _ in 0..MOST_NODES {
        open.retain(|branch| can_beat(branch.bound, best));
        open.sort_by(|a, b| a.bound.total_cmp(&b.bound));
        let Some(branch) = open.pop() else { return is_sure };
        let found = relax_within(&branch.mine, goal, branch.ranges.clone(), Control::quiet(TOLERANCE, halt));
        match found.ending {
            Ending::Stopped => return false,
            Ending::Infeasible(_) => continue,
            Ending::Stalled => is_sure = false,
            Ending::Converged => {}
        }
        if let Some((block, period)) = pivot(mine, &branch.ranges, &found.plan) {
            for ranges in branch.ranges.parted(&mine.graph, block, period) {
                open.push(Branch { mine: branch.mine.clone(), ranges, bound: found.bound });
            }
        } else if !split && let Some(share) = found.plan.0.iter().find(|share| is_fractional(share.fraction)) {
            for mine in branch.mine.parted(share.block, share.destination) {
                open.push(Branch { mine, ranges: branch.ranges.clone(), bound: found.bound });
            }
        } else {
            let large = found.plan.0.into_iter().filter(|share| share.fraction > WHOLE);
            let assignment = Assignment::of(mine, &Plan(large.collect()));
            best = consider(assignment.plan(mine));
            if split && let Some(divided) = destinations::split(mine, goal, &assignment, halt) {
                best = consider(divided);
            }
        }
    }
    false
}

fn can_beat(bound: f64, best: f64) -> bool {
    best == f64::NEG_INFINITY || bound > best + 2.0 * TOLERANCE * best.abs()
}

fn is_fractional(fraction: f64) -> bool {
    fraction > WHOLE && fraction < 1.0 - WHOLE
}

/// The block and period at which both branches move most of `plan`, unless all its periods are whole.
fn pivot(mine: &Submine, ranges: &Ranges, plan: &Plan) -> Option<(Node, u16)> {
    let mut mined = vec![vec![0.0; mine.periods.into()]; mine.blocks()];
    for &Share { block, period, fraction, .. } in &plan.0 {
        for by in &mut mined[block as usize][period.into()..] {
            *by += fraction;
        }
    }
    let mut best = (0.0, None);
    for block in 0..mine.blocks() as Node {
        for period in (0..mine.periods).filter(|&t| is_fractional(mined[block as usize][usize::from(t)])) {
            let [by, after] = ranges.parted(&mine.graph, block, period);
            let (mut added, mut removed) = (0.0, 0.0);
            for (other, mined) in mined.iter().enumerate() {
                added += mined[by.last[other].into()..].iter().map(|share| 1.0 - share).sum::<f64>();
                removed += mined[..after.first[other].into()].iter().sum::<f64>();
            }
            if added * removed > best.0 {
                best = (added * removed, Some((block, period)));
            }
        }
    }
    best.1
}
