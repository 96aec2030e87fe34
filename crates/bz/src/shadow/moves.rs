//! The ways in which a fractional plan can move without breaking a slope.

use std::collections::BTreeMap;

use orebound_model::{Goal, Table};

use crate::{Relaxation, Share, Submine};

/// Fractions this close count as equal. Too wide a margin only loses moves, but too narrow a one would invent some.
const SAME: f64 = 1e-5;

/// What each move that can go both ways changes in the flows.
pub(super) fn of(mine: &Submine, goal: &Goal, found: &Relaxation) -> Vec<Table> {
    let mut shares: Vec<Share> = found.plan.0.iter().copied().filter(|share| share.fraction < 1.0 - SAME).collect();
    // The largest share of a block in a period comes first.
    shares.sort_by(|a, b| (a.block, a.period).cmp(&(b.block, b.period)).then(b.fraction.total_cmp(&a.fraction)));
    let mut moves = of_levels(mine, &shares);
    moves.extend(of_destinations(mine, &shares));
    moves.extend(of_side_variables(mine, goal, &found.side_variables));
    moves
}

/// The same for some moves that can go one way: a little of all that a period mines goes to the period before or after,
/// or the block that loses least by it changes its destination.
pub(super) fn one_way(mine: &Submine, found: &Relaxation) -> Vec<Table> {
    let mut shifts = BTreeMap::new();
    let mut reroutings: BTreeMap<_, (f64, Share)> = BTreeMap::new();
    for &share in found.plan.0.iter().filter(|share| share.fraction > SAME) {
        let Share { block, period, destination, fraction } = share;
        for other in [period.checked_sub(1), Some(period + 1)].into_iter().flatten() {
            let change = shifts.entry((period, other)).or_insert_with(|| mine.table());
            add(change, -fraction, mine, share);
            if other < mine.periods {
                add(change, fraction, mine, Share { period: other, ..share });
            }
        }
        let worth = |route: u16| mine.worth(block, route, period, &found.prices);
        for other in mine.choices(block).filter(|&other| other != destination) {
            let loss = worth(destination) - worth(other);
            let least = reroutings.entry((period, destination, other)).or_insert((loss, share));
            if loss < least.0 {
                *least = (loss, share);
            }
        }
    }
    let mut moves: Vec<Table> = shifts.into_values().collect();
    for ((_, _, destination), (_, share)) in reroutings {
        let mut change = mine.table();
        add(&mut change, -1.0, mine, share);
        add(&mut change, 1.0, mine, Share { destination, ..share });
        moves.push(change);
    }
    moves
}

/// A share that a block has in a period, with how much of the block is mined before that period and by its end.
struct Step {
    main: Share,
    before: f64,
    by: f64,
}

/// One move for each fraction to which blocks are mined by some period: all that stands at that level rises together.
fn of_levels(mine: &Submine, shares: &[Share]) -> Vec<Table> {
    let mut steps = Vec::new();
    for of_block in shares.chunk_by(|a, b| a.block == b.block) {
        let mut before = 0.0;
        for of_period in of_block.chunk_by(|a, b| a.period == b.period) {
            let by = before + of_period.iter().map(|share| share.fraction).sum::<f64>();
            steps.push(Step { main: of_period[0], before, by });
            before = by;
        }
    }
    let mut fractions: Vec<f64> = steps.iter().map(|step| step.by).chain([0.0, 1.0]).collect();
    fractions.sort_unstable_by(f64::total_cmp);
    let floors: Vec<f64> = fractions.chunk_by(|a, b| b - a <= SAME).map(|level| level[0]).collect();
    let level = |fraction: f64| floors.partition_point(|&floor| floor <= fraction) - 1;

    let mut moves = vec![mine.table(); floors.len()];
    for Step { main, before, by } in steps {
        if level(before) != level(by) {
            add(&mut moves[level(by)], 1.0, mine, main);
            add(&mut moves[level(before)], -1.0, mine, main);
        }
    }
    // The levels 0 and 1 can move only one way.
    moves.pop();
    moves.split_off(1)
}

/// One move for each group of blocks that are divided alike between two destinations.
fn of_destinations(mine: &Submine, shares: &[Share]) -> Vec<Table> {
    let mut moves = BTreeMap::new();
    for divided in shares.chunk_by(|a, b| (a.block, a.period) == (b.block, b.period)) {
        let main = divided[0];
        for &other in divided[1..].iter().filter(|share| share.fraction > SAME) {
            let group = (main.period, main.destination, other.destination, other.fraction.to_bits());
            let change = moves.entry(group).or_insert_with(|| mine.table());
            add(change, 1.0, mine, other);
            add(change, -1.0, mine, main);
        }
    }
    moves.into_values().collect()
}

/// One move for each option that a group of side variables takes in part: against what the group leaves, or else
/// against its first option.
fn of_side_variables(mine: &Submine, goal: &Goal, side_variables: &[Vec<f64>]) -> Vec<Table> {
    let mut moves = Vec::new();
    for (options, shares) in goal.side_variables.iter().zip(side_variables) {
        let mut taken = options.iter().zip(shares).filter(|(_, share)| **share > SAME).map(|(option, _)| option);
        let is_used_up = shares.iter().sum::<f64>() > 1.0 - SAME;
        let giver = if is_used_up { taken.next() } else { None };
        for option in taken {
            let mut change = mine.table();
            change.add(1.0, option);
            if let Some(giver) = giver {
                change.add(-1.0, giver);
            }
            moves.push(change);
        }
    }
    moves
}

/// Adds `factor` times the whole block of `share` to `flows`.
fn add(flows: &mut Table, factor: f64, mine: &Submine, share: Share) {
    mine.for_each_flow(share.block, share.destination, share.period, |period, quantity, amount| {
        flows.period_mut(period)[quantity] += factor * amount;
    });
}
