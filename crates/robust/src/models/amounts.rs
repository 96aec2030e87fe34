//! New quantities from a formula.

use orebound_model::memory::{self, Shortage};
use orebound_model::{Dated, ModelError, Problem, Quantity, limits};
use rayon::prelude::*;

use crate::error::Error;

/// Adds the quantity of `amount(block, destination, period)`, and returns its position.
///
/// One that `is_steady` is the same in every period, and is stored only once.
pub(crate) fn add_amounts(
    problem: &mut Problem,
    name: String,
    is_steady: bool,
    amount: impl Fn(usize, usize, u16) -> f64 + Sync,
) -> Result<usize, Error> {
    let blocks = problem.blocks;
    let destinations = problem.destinations.len();
    let column = |d: usize, t: u16| (0..blocks).into_par_iter().map(|block| amount(block, d, t)).collect::<Vec<f64>>();
    if is_steady {
        let columns = (0..destinations).map(|d| column(d, 0));
        let columns = columns.map(|column| column.iter().any(|&amount| amount != 0.0).then(|| column.into()));
        return Ok(problem.add_quantity(Quantity::steady(name, columns.collect())));
    }
    let most = blocks * destinations * usize::from(problem.periods());
    check_dated(most)?;
    let places = (0..problem.periods()).flat_map(|t| (0..destinations).map(move |d| (t, d)));
    // Zeros are not stored. They are only worth counting if the amounts would not fit with them.
    if check_room(problem, most).is_err() {
        let stored = |(period, d)| column(d, period).into_iter().filter(|&amount| amount != 0.0).count();
        check_room(problem, places.clone().map(stored).sum())?;
    }
    let mut dated = Vec::new();
    for (period, d) in places {
        let entry = |(block, amount)| Dated { period, destination: d as u16, block, amount };
        dated.extend((0..).zip(column(d, period)).filter(|&(_, amount)| amount != 0.0).map(entry));
    }
    Ok(problem.add_quantity(Quantity::dated(name, destinations, dated)))
}

/// Refuses this many amounts by period if they cannot fit in memory beside `problem`.
pub(crate) fn check_room(problem: &Problem, count: usize) -> Result<(), Shortage> {
    let bytes = memory::held_by(problem) + count as u64 * memory::DATED;
    memory::check(bytes, &format!("{count} amounts that change by period"))
}

/// Refuses a model that would store this many amounts period by period.
pub(crate) fn check_dated(count: usize) -> Result<(), ModelError> {
    if count > limits::DATED_AMOUNTS {
        return Err(ModelError(format!(
            "the model would store {count} amounts that change by period, past the limit of {}",
            limits::DATED_AMOUNTS
        )));
    }
    Ok(())
}
