//! Narrows a proof of infeasibility down to the limits at fault.

use orebound_closure::Stopped;
use orebound_model::Goal;

/// Each trial costs a full pricing.
const TRIALS: usize = 40;

/// A small set of hard rows that no plan meets, or `None` if the duals prove nothing.
///
/// `weights` says how much each row's dual counts, and `refutes` whether the duals of some rows are a proof.
pub(crate) fn find(
    goal: &Goal,
    weights: &[f64],
    mut refutes: impl FnMut(&[usize]) -> Result<bool, Stopped>,
) -> Result<Option<Vec<usize>>, Stopped> {
    let mut rows: Vec<usize> = (0..goal.rows.len()).filter(|&row| goal.rows[row].penalty.is_none()).collect();
    if !refutes(&rows)? {
        return Ok(None);
    }
    let mut trials = 0;
    let mut try_keeping = |rows: &mut Vec<usize>, keep: &dyn Fn(usize) -> bool| {
        let fewer: Vec<usize> = rows.iter().copied().filter(|&row| keep(row)).collect();
        if (1..rows.len()).contains(&fewer.len()) && trials < TRIALS {
            trials += 1;
            if refutes(&fewer) == Ok(true) {
                *rows = fewer;
            }
        }
    };
    let heaviest = rows.iter().map(|&row| weights[row]).fold(0.0, f64::max);
    for share in [1e-7, 1e-4, 1e-2] {
        try_keeping(&mut rows, &|row| weights[row] > share * heaviest);
    }
    // The earliest period that fails is where a planner starts.
    let last_period = |row: usize| goal.rows[row].periods().max();
    let mut periods: Vec<_> = rows.iter().map(|&row| last_period(row)).collect();
    periods.sort_unstable();
    periods.dedup();
    for period in periods {
        try_keeping(&mut rows, &|row| last_period(row) <= period);
    }
    let mut lightest_first = rows.clone();
    lightest_first.sort_by(|&a, &b| weights[a].total_cmp(&weights[b]));
    for dropped in lightest_first {
        try_keeping(&mut rows, &|row| row != dropped);
    }
    Ok(Some(rows))
}
