//! The problem of the best mean over some futures.

use std::sync::Arc;

use orebound_mine::Mine;
use orebound_model::{Form, Problem, Quantity, Table};

use super::means::{Part, Routes};
use super::penalties::{Penalising, add_rows_of_futures};
use crate::error::Error;
use crate::models::amounts::{check_dated, check_room};

/// `future` with the columns of the `nominal` problem wherever its own are equal, so that many futures take little memory.
pub(super) fn slimmed(mut future: Problem, nominal: &Problem) -> Problem {
    for (own, usual) in
        future.quantities.iter_mut().zip(&nominal.quantities).filter(|(own, usual)| !Arc::ptr_eq(own, usual))
    {
        for (column, usual) in Arc::make_mut(own).columns.iter_mut().zip(&usual.columns) {
            if column == usual {
                column.clone_from(usual);
            }
        }
    }
    future.graph = nominal.graph.clone();
    future
}

/// The `nominal` problem with a destination for each of the `charges`, and with the means of its quantities over the `futures`.
pub(super) fn problem(
    nominal: &Problem,
    mine: &Mine,
    futures: &[Problem],
    charges: &[Vec<f64>],
    penalising: Penalising,
) -> Result<Problem, Error> {
    let mut problem = with_charges(nominal, charges.len())?;
    let prices: Vec<Table> = futures.iter().map(|future| future.prices(&future.goal.objective)).collect();
    let routes = Routes::new(mine, futures, &prices, charges)?;
    let weight = 1.0 / futures.len() as f64;
    for (quantity, own) in nominal.quantities.iter().enumerate() {
        let mean = if quantity < futures[0].quantities.len() {
            routes.steady_sum(
                &own.name,
                &Vec::from_iter((0..futures.len()).map(|future| Part { future, quantity, weight })),
            )
        } else {
            // The quantities of phases count a block as it is mined, wherever it goes.
            let mut columns = own.columns.clone();
            columns.splice(0..0, vec![own.columns[0].clone(); charges.len()]);
            Quantity::steady(&own.name, columns)
        };
        add_checked(&mut problem, mean)?;
    }
    if prices.iter().any(|own| *own != prices[0]) {
        add_price_response(&mut problem, &routes, &prices)?;
    } else {
        problem.goal.objective = futures[0].goal.objective.clone();
    }
    problem.npv = problem.goal.objective.clone();
    add_rows_of_futures(&mut problem, mine, &routes, futures.len(), penalising)?;
    Ok(problem)
}

/// Adds a `quantity` if it fits, and returns its position.
pub(super) fn add_checked(problem: &mut Problem, quantity: Quantity) -> Result<usize, Error> {
    let position = problem.add_quantity(quantity);
    check_dated(problem.quantities.iter().map(|quantity| quantity.dated.len()).sum())?;
    check_room(problem, 0)?;
    Ok(position)
}

/// The `nominal` problem with this many further destinations before its piles, and with no quantities yet.
fn with_charges(nominal: &Problem, count: usize) -> Result<Problem, Error> {
    Problem::check_size(nominal.blocks, nominal.periods().into(), nominal.destinations.len() + count)?;
    let direct = nominal.direct_destinations();
    let mut problem = Problem { quantities: Vec::new(), ..nominal.clone() };
    let is_stuck = |block: usize| (0..direct).all(|place| !nominal.allows(block, place));
    let is_open_to_all = nominal.forbidden[..direct].iter().any(|forbidden| forbidden.is_empty());
    let stuck = if is_open_to_all { Arc::default() } else { Arc::new((0..nominal.blocks).map(is_stuck).collect()) };
    problem.destinations.splice(direct..direct, (0..count).map(|charge| format!("charge {charge}")));
    problem.forbidden.splice(direct..direct, vec![stuck; count]);
    for pile in &mut problem.choices.piles {
        for place in [&mut pile.entry, &mut pile.exit, &mut pile.rest] {
            *place += count;
        }
    }
    Ok(problem)
}

/// Values the mean quantities at the mean of the futures' `prices`, and adds what blocks gain by following those prices.
///
/// A block that is milled when metal is dear and dumped when it is cheap earns more than its mean metal at the mean price. One that
/// has a set destination gains nothing, for only futures with the same amounts differ in their prices.
fn add_price_response(problem: &mut Problem, routes: &Routes, prices: &[Table]) -> Result<(), Error> {
    let share = 1.0 / prices.len() as f64;
    let mut mean = Form::default();
    for own in prices {
        mean.add(share, &own.to_form());
    }
    problem.goal.objective = mean.compacted();
    let mean = problem.prices(&problem.goal.objective);
    let parts = |period: u16| {
        let mut parts = Vec::new();
        for (quantity, mean) in mean.period(period).iter().enumerate().take(prices[0].period(period).len()) {
            let price = |future: usize| prices[future].period(period)[quantity];
            if (1..prices.len()).any(|future| price(future) != price(0)) {
                let weight = |future: usize| share * (price(future) - mean) / problem.discount(period);
                parts.extend((0..prices.len()).map(|future| Part { future, quantity, weight: weight(future) }));
            }
        }
        parts
    };
    let mut response = routes.charged_sum("gain from following the prices", parts);
    drop_rounding(&mut response, &problem.quantities[Problem::VALUE]);
    let response = add_checked(problem, response)?;
    let earned = problem.present_value(response, |_| 1.0);
    problem.goal.objective.add(1.0, &earned);
    Ok(())
}

/// A block that goes to the same place in all futures has a `response` of 0, which its sum misses by rounding. That is not stored.
fn drop_rounding(response: &mut Quantity, values: &Quantity) {
    /// The share of a block's value that counts as rounding.
    const ROUNDING: f64 = 1e-12;
    let size =
        |block: u32| values.columns.iter().flatten().map(|column| column[block as usize].abs()).fold(0.0, f64::max);
    response.dated.retain(|entry| entry.amount.abs() > ROUNDING * size(entry.block));
    response.dated.shrink_to_fit();
}
