//! The charge for knowing future prices, after Brown, Smith and Sun (Operations Research 58, 2010).
//!
//! Let `news[s]` be the change, from period `s` to the next, in the expected present value of a unit of metal that is sold after `s`.
//! Its mean is 0 whatever is known by `s`. So is that of its product with the metal that a policy has sold by `s`, for a policy goes
//! by what is known. Adding those products therefore changes no policy's mean, and the best schedule for each path, with them added,
//! still bounds every policy on average. But a schedule that holds its metal back for news that it knows to be good now loses by it.

use orebound_model::{Form, Problem, Quantity, Schedule, flows};

use crate::prices::market::{Market, Shocks};

/// The `known` problem of the path of these `shocks` with the charge in its objective, and what that adds for the `first` plan.
///
/// The second has a mean of 0 too. Taking it off only removes noise.
pub(super) fn charged(market: &Market, shocks: &Shocks, known: &Problem, first: &Schedule) -> (Problem, f64) {
    let periods = usize::from(known.periods());
    let outlooks: Vec<_> = (0..known.periods()).map(|period| market.seen_from(shocks, period)).collect();
    let first_flows = flows(known, first);
    let after_tax = 1.0 - known.choices.tax.as_ref().map_or(0.0, |tax| tax.rate);
    let (mut problem, mut refund) = (known.clone(), 0.0);
    for commodity in market.commodities() {
        let sold: Vec<f64> =
            (0..known.periods()).map(|period| first_flows.period(period)[commodity.quantity]).collect();
        let mut charges = vec![0.0; periods];
        for now in (0..periods - 1).rev() {
            let change = |t: usize| {
                known.discount(t as u16) * (outlooks[now + 1][t][commodity.metal] - outlooks[now][t][commodity.metal])
            };
            let changes: Vec<f64> = (now + 1..periods).map(change).collect();
            charges[now] = charges[now + 1] + commodity.kept * after_tax * weighted_mean(&changes, &sold[now + 1..]);
        }
        refund += charges.iter().zip(&sold).map(|(charge, sold)| charge * sold).sum::<f64>();

        // The charge is no cash, so it falls on a copy of the metal that is not taxed.
        let copy = problem.add_quantity(Quantity::clone(&known.quantities[commodity.quantity]));
        problem.count_opening_stocks(commodity.quantity, copy);
        if let Some(tax) = &mut problem.choices.tax {
            tax.exempt.push(copy);
        }
        problem.goal.objective.add(1.0, &Form::over_periods(copy, charges));
    }
    (problem, refund)
}

/// The mean of `figures` by these `weights`, or evenly if those are all 0.
fn weighted_mean(figures: &[f64], weights: &[f64]) -> f64 {
    let total: f64 = weights.iter().sum();
    if total > 0.0 {
        figures.iter().zip(weights).map(|(figure, weight)| figure * weight).sum::<f64>() / total
    } else {
        figures.iter().sum::<f64>() / figures.len() as f64
    }
}
