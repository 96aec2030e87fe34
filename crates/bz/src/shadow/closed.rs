//! Closed capacities: hard limits of 0 on a total that no block can lower.

use std::collections::BTreeSet;

use orebound_model::{Problem, Row, Term};

/// The positions of the rows that are closed.
pub(super) fn rows(problem: &Problem) -> BTreeSet<usize> {
    let is_closed = |row: &Row| {
        let only_adds = |term: &Term| {
            problem.quantities[term.quantity].amounts().all(|amount| row.sense.sign() * term.weight * amount >= 0.0)
        };
        row.limit == 0.0 && row.penalty.is_none() && row.form.0.iter().all(only_adds)
    };
    (0..problem.goal.rows.len()).filter(|&row| is_closed(&problem.goal.rows[row])).collect()
}

/// Those of the `closed` rows without which some block would have a destination in a period in which it has none.
///
/// A problem may leave such blocks out for that period. Neither the row's dual nor loosening it then sees their worth.
pub(super) fn keeping_blocks_in_the_ground(problem: &Problem, closed: &BTreeSet<usize>) -> BTreeSet<usize> {
    let mut keeping = BTreeSet::new();
    let mut latest: Vec<Vec<usize>> = Vec::new();
    let mut verdicts = Vec::new();
    for period in 0..problem.periods() {
        let (mut rows, mut counted) = (Vec::new(), Vec::new());
        for &row in closed {
            let terms = problem.goal.rows[row].form.0.iter();
            let terms = terms.filter(|term| term.period == period && term.weight != 0.0);
            let quantities: Vec<usize> = terms.map(|term| term.quantity).collect();
            // Amounts by period are rare, and are taken to keep blocks without a look.
            if quantities.iter().any(|&quantity| !problem.quantities[quantity].dated.is_empty()) {
                keeping.insert(row);
            }
            if !quantities.is_empty() {
                rows.push(row);
                counted.push(quantities);
            }
        }
        // Most periods close what the one before did, and need no pass over the blocks.
        if counted != latest {
            verdicts = is_only_bar(problem, &counted);
            latest = counted;
        }
        keeping.extend(rows.iter().zip(&verdicts).filter(|(_, keeps)| **keeps).map(|(row, _)| row));
    }
    keeping
}

/// For each row, given by the quantities that it counts: whether it alone bars a destination of a block that has none open.
fn is_only_bar(problem: &Problem, rows: &[Vec<usize>]) -> Vec<bool> {
    let counts = |row: usize, block: usize, destination: usize| {
        let mut columns = rows[row].iter().filter_map(|&at| problem.quantities[at].columns[destination].as_ref());
        columns.any(|column| column[block] != 0.0)
    };
    let mut verdicts = vec![false; rows.len()];
    if rows.is_empty() {
        return verdicts;
    }
    for block in 0..problem.blocks {
        let destinations = || (0..problem.destinations.len()).filter(|&at| problem.allows(block, at));
        let bars = |destination: usize| (0..rows.len()).filter(move |&row| counts(row, block, destination));
        if destinations().any(|destination| bars(destination).next().is_none()) {
            continue;
        }
        for destination in destinations() {
            let mut bars = bars(destination);
            if let (Some(only), None) = (bars.next(), bars.next()) {
                verdicts[only] = true;
            }
        }
    }
    verdicts
}
