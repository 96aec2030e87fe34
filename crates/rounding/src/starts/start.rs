//! The plans that a search may start from.

use orebound_bz::{Halt, Plan, Submine};
use orebound_closure::Arcs;

use crate::bookkeeping::assignment::{Assignment, Slot};
use crate::bookkeeping::calibration::Calibration;
use crate::moves::destinations;
use crate::starts::toposort::toposort;

/// Roundings of the fractional plan `ideal`, and of a user's `start`, the quickest first. All respect precedence.
pub(crate) fn first_plans<'a>(
    mine: &'a Submine,
    calibration: &'a Calibration,
    ideal: &'a Plan,
    start: Option<&Plan>,
    split: bool,
    halt: &'a Halt,
) -> impl Iterator<Item = Plan> + 'a {
    let mut whole = vec![toposort(mine, calibration, ideal, false)];
    let mut started = None;
    if let Some(start) = start {
        let repaired = repaired(mine, calibration, start);
        whole.push(toposort(mine, calibration, started.insert(repaired.plan(mine)), false));
        whole.push(repaired);
    }
    let plans: Vec<Plan> = whole.iter().map(|assignment| assignment.plan(mine)).collect();
    let loose = std::iter::once_with(|| toposort(mine, calibration, ideal, true));
    let loose = loose.chain(started.into_iter().map(|start| toposort(mine, calibration, &start, true)));
    let to_divide = split.then(|| whole.into_iter().chain(loose)).into_iter().flatten().take_while(|_| !halt.is_due());
    let divided = to_divide.filter_map(|assignment| destinations::split(mine, &calibration.goal, &assignment, halt));
    plans.into_iter().chain(divided)
}

/// Puts off the blocks of `start` that come too soon, brings forward whatever they require, and mends destinations that
/// are not allowed.
pub(crate) fn repaired(mine: &Submine, calibration: &Calibration, start: &Plan) -> Assignment {
    let mut is_routed = vec![false; mine.blocks()];
    for share in &start.0 {
        is_routed[share.block as usize] = true;
    }
    let mut assignment = Assignment::of(mine, start);
    for &block in mine.graph.order().iter().rev() {
        let slot = &mut assignment.0[block as usize];
        slot.period = slot.period.max(mine.earliest(block));
        let Slot { period, destination } = *slot;
        if period == mine.periods {
            continue;
        }
        if !(is_routed[block as usize] && mine.choices(block).any(|allowed| allowed == destination)) {
            assignment.0[block as usize].destination = mine.best(block, period, &calibration.prices).0;
        }
        mine.graph.predecessors().for_each(block, |required| {
            let slot = &mut assignment.0[required as usize];
            slot.period = slot.period.min(period);
        });
    }
    assignment
}
