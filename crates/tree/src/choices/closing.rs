//! Closing, as a switch of the problem that the tree bounds.
//!
//! A mine that is closed does no work. One row in each period says so, by counting the blocks that are mined or reclaimed.
//! That row is loose while closing is a fraction, so closing also takes away each capacity.

use std::sync::Arc;

use orebound_model::outlays::discounts_in;
use orebound_model::{Family, Form, Key, Problem, Quantity, Row, RowKey, RowRole, Sense, Shift, Switch};

/// Adds the switch and its rows.
pub(super) fn add_closing(problem: &mut Problem) {
    let mut shifts = Vec::new();
    for (at, row) in problem.goal.rows.iter().enumerate().filter(|(_, row)| row.is_capacity() && row.spread.is_empty())
    {
        // A row counts nothing once the mine has closed by the first of its periods.
        shifts.extend(row.periods().min().map(|latest| Shift { row: at, latest, amount: -row.limit }));
    }
    let (work, most) = count_work(problem);
    let periods = problem.periods();
    for period in 0..periods {
        shifts.push(Shift { row: problem.goal.rows.len(), latest: period, amount: -most });
        problem.goal.rows.push(row_of_work(work, period, Sense::AtMost, most));
    }
    if needs_last_work(problem) {
        // The limit is 1 in the last open period, and 0 in all others.
        for period in 0..periods {
            let (row, is_final) = (problem.goal.rows.len(), period + 1 == periods);
            shifts.push(Shift { row, latest: period, amount: -1.0 });
            if !is_final {
                shifts.push(Shift { row, latest: period + 1, amount: 1.0 });
            }
            problem.goal.rows.push(row_of_work(work, period, Sense::AtLeast, if is_final { 1.0 } else { 0.0 }));
        }
    }
    let costs = problem.choices.upkeep.by_life(&discounts_in(problem, &problem.goal.objective));
    let worths = costs.into_iter().map(|cost| -cost).collect();
    problem.goal.switches.push(Switch { name: "closing".into(), worths, shifts, requires: None, open: 0..=periods });
}

/// Whether it may pay to stay open for longer, and so put off the closure.
pub(crate) fn rewards_lingering(problem: &Problem) -> bool {
    problem.choices.upkeep.rewards_lingering(&discounts_in(problem, &problem.goal.objective))
}

/// Whether the last open period must be made to mine a block. With a pile, any trace of ore keeps the mine open.
pub(super) fn needs_last_work(problem: &Problem) -> bool {
    problem.choices.piles.is_empty() && rewards_lingering(problem)
}

/// A limit on the quantity `work` in one period.
pub(super) fn row_of_work(work: usize, period: u16, sense: Sense, limit: f64) -> Row {
    let family = Arc::new(Family {
        key: Key::new(&["closing", sense.prefix()]),
        label: format!("{} work", sense.noun()),
        unit: "Blocks".into(),
        role: RowRole::Closing,
    });
    Row::new(RowKey { family, period }, format!("work in period {period}"), Form::flow(work, period), sense, limit)
}

/// Adds a quantity of which each block and stock yields 1 when it is mined or reclaimed. Returns its position, and the most
/// that one period can have.
pub(super) fn count_work(problem: &mut Problem) -> (usize, f64) {
    let ones = Arc::new(Vec::from_iter((0..problem.blocks).map(|block| f64::from(!problem.is_air(block)))));
    let most = ones.iter().sum::<f64>() + problem.goal.side_variables.len() as f64;
    let mut columns = vec![Some(ones); problem.destinations.len()];
    for pile in &problem.choices.piles {
        columns[pile.rest] = None;
    }
    let work = problem.add_quantity(Quantity::steady("work", columns));
    for stock in &mut problem.goal.side_variables {
        for (period, option) in (0..).zip(stock) {
            option.add(1.0, &Form::flow(work, period));
        }
    }
    (work, most)
}
