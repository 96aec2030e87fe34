//! Chooses destinations again with periods fixed. That is a convex problem, so the decomposition solves it exactly.

use std::collections::BTreeMap;

use orebound_bz::{Control, Ending, Halt, Plan, Share, Submine, relax_within};
use orebound_closure::{Node, Ranges};
use orebound_model::{Goal, Problem, Schedule};

use crate::bookkeeping::assignment::Assignment;
use crate::bookkeeping::ledger::Ledger;

/// Shares below this are the solver's rounding.
const DUST: f64 = 1e-7;
/// Limits are drawn in by this share of their size, so that the same rounding does not carry a total past them.
const MARGIN: f64 = 5e-9;
/// The relative gap to which destinations are chosen, far below any difference between schedules.
const TOLERANCE: f64 = 1e-8;
/// What is left of a share or an effect that has been cancelled.
const CANCELLED: f64 = 1e-11;

/// Whether limits are drawn in by [`MARGIN`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Margin {
    /// They are, unless a minimum and its maximum leave no room between them.
    Kept,
    None,
}

/// The best way to divide the blocks of `assignment` among destinations, if it can meet the hard rows.
pub(crate) fn split(mine: &Submine, goal: &Goal, assignment: &Assignment, halt: &Halt) -> Option<Plan> {
    split_with(mine, goal, assignment, Margin::Kept, halt)
}

/// [`split`], with or without a `margin`.
pub(crate) fn split_with(
    mine: &Submine,
    goal: &Goal,
    assignment: &Assignment,
    margin: Margin,
    halt: &Halt,
) -> Option<Plan> {
    let periods: Vec<u16> = assignment.0.iter().map(|slot| slot.period).collect();
    let ranges = Ranges { first: periods.clone(), last: periods };
    let goal = match margin {
        Margin::Kept => drawn_in(goal, &row_sizes(mine, goal, assignment)),
        Margin::None => goal.clone(),
    };
    let relaxation = relax_within(mine, &goal, ranges, Control::quiet(TOLERANCE, halt));
    relaxation.value?;
    Some(tidied(mine, relaxation.plan))
}

/// The best way to divide all the blocks of a `problem` of one period among its destinations.
///
/// If no way meets the hard rows, the error has the positions of some that conflict, where those are known.
pub fn best_division(problem: &Problem) -> Result<Schedule, Vec<usize>> {
    let (mine, goal) = (Submine::new(problem, (0..problem.blocks as Node).collect()), &problem.goal);
    let periods = vec![0; problem.blocks];
    let sizes = row_sizes(&mine, goal, &Assignment::at_best(&mine, &periods, &problem.prices(&goal.objective)));
    let ranges = Ranges { first: periods.clone(), last: periods };
    let solve = |goal: &Goal| relax_within(&mine, goal, ranges.clone(), Control::quiet(TOLERANCE, &Halt::default()));
    let mut relaxation = solve(&drawn_in(goal, &sizes));
    if relaxation.value.is_none() {
        relaxation = solve(goal);
    }
    match (relaxation.value, relaxation.ending) {
        (Some(_), _) => Ok(tidied(&mine, relaxation.plan).to_schedule(&mine, problem)),
        (None, Ending::Infeasible(conflict)) => Err(conflict),
        (None, _) => Err(Vec::new()),
    }
}

/// The same flows from whole blocks, of which few are divided.
fn tidied(mine: &Submine, plan: Plan) -> Plan {
    let mut shares = plan.0;
    shares.retain(|share| share.fraction > DUST);
    shares.sort_by_key(|share| (share.period, share.block));
    for period in shares.chunk_by_mut(|a, b| a.period == b.period) {
        concentrate(mine, period);
    }
    shares.retain(|share| share.fraction > CANCELLED);
    for block in shares.chunk_by_mut(|a, b| a.block == b.block) {
        let total: f64 = block.iter().map(|share| share.fraction).sum();
        for share in block {
            share.fraction /= total;
        }
    }
    Plan(shares)
}

/// `goal` with a margin on its rows, which have these `sizes`. A soft row has one too, for its penalty may be huge.
fn drawn_in(goal: &Goal, sizes: &[f64]) -> Goal {
    let mut drawn = goal.clone();
    for (row, size) in drawn.rows.iter_mut().zip(sizes) {
        row.limit -= row.sense.sign() * MARGIN * row.limit.abs().max(*size);
    }
    // The two ends of a limit are neighbours.
    for second in 1..goal.rows.len() {
        let (one, other) = (&drawn.rows[second - 1], &drawn.rows[second]);
        if one.sense != other.sense && one.sense.sign() * (one.limit - other.limit) < 0.0 && one.form == other.form {
            for at in [second - 1, second] {
                drawn.rows[at].limit = goal.rows[at].limit;
            }
        }
    }
    drawn
}

/// For each row, what the blocks count in it without regard to sign. The limit of a blend is 0, and no measure of that.
fn row_sizes(mine: &Submine, goal: &Goal, assignment: &Assignment) -> Vec<f64> {
    let mut ledger = Ledger::new(mine, goal, &assignment.plan(mine).flows(mine));
    let mut sizes = vec![0.0; goal.rows.len()];
    for (block, &slot) in (0..).zip(&assignment.0) {
        ledger.post(block, slot, 1.0);
        for (row, change, _) in ledger.pending() {
            sizes[row] += change.abs();
        }
        ledger.settle(false);
    }
    sizes
}

/// Leaves at most one divided block per quantity in a period, without changing any flow.
///
/// The master divides whole groups of blocks alike. A *lever* moves a block from one destination to another. Among more
/// levers than quantities, some combination changes no flow, and is pulled until a share runs out.
fn concentrate(mine: &Submine, shares: &mut [Share]) {
    let mut levers: Vec<Lever> = Vec::new();
    for to in 1..shares.len() {
        let same_block = (0..to).rev().take_while(|&from| shares[from].block == shares[to].block);
        let Some(from) = same_block.filter(|&from| shares[from].fraction > 0.0).last() else { continue };
        let mut effect = vec![0.0; mine.quantities];
        for (Share { block, destination, period, .. }, sign) in [(shares[from], -1.0), (shares[to], 1.0)] {
            mine.for_each_amount(block, destination, period, |quantity, amount| effect[quantity] += sign * amount);
        }
        levers.push(Lever { from, to, effect });
        if let Some(pulls) = dependence(&levers) {
            pull(shares, &levers, &pulls);
            levers.retain(|lever| shares[lever.from].fraction > 0.0 && shares[lever.to].fraction > 0.0);
        }
    }
}

/// Moves part of a block between two of its shares.
struct Lever {
    from: usize,
    to: usize,
    /// On each quantity.
    effect: Vec<f64>,
}

/// Pulls each lever in proportion to `pulls`, until a share is empty.
fn pull(shares: &mut [Share], levers: &[Lever], pulls: &[f64]) {
    let mut rates = BTreeMap::new();
    for (lever, pull) in levers.iter().zip(pulls) {
        *rates.entry(lever.from).or_insert(0.0) -= pull;
        *rates.entry(lever.to).or_insert(0.0) += pull;
    }
    let reach = rates.iter().filter(|(_, rate)| **rate < 0.0).map(|(&at, rate)| (shares[at].fraction / -rate, at));
    if let Some((step, emptied)) = reach.min_by(|a, b| a.0.total_cmp(&b.0)) {
        for (&at, rate) in &rates {
            shares[at].fraction = (shares[at].fraction + step * rate).max(0.0);
        }
        shares[emptied].fraction = 0.0;
    }
}

/// Weights, not all zero, under which the levers' effects cancel. Found by Gaussian elimination.
fn dependence(levers: &[Lever]) -> Option<Vec<f64>> {
    let quantities = levers.first()?.effect.len();
    let unit = |k: usize| levers.iter().map(|lever| lever.effect[k].abs()).fold(f64::MIN_POSITIVE, f64::max);
    let units: Vec<f64> = (0..quantities).map(unit).collect();
    // Each vector holds scaled effects, then the weights that produce them.
    let mut reduced: Vec<(usize, Vec<f64>)> = Vec::new();
    for (at, lever) in levers.iter().enumerate() {
        let effects = lever.effect.iter().zip(&units).map(|(effect, unit)| effect / unit);
        let mut vector: Vec<f64> = effects.chain((0..levers.len()).map(|other| f64::from(other == at))).collect();
        for (pivot, row) in &reduced {
            let factor = vector[*pivot] / row[*pivot];
            for (entry, other) in vector.iter_mut().zip(row) {
                *entry -= factor * other;
            }
        }
        let pivot = (0..quantities).max_by(|&a, &b| vector[a].abs().total_cmp(&vector[b].abs()))?;
        if vector[pivot].abs() < CANCELLED {
            return Some(vector.split_off(quantities));
        }
        reduced.push((pivot, vector));
    }
    None
}
