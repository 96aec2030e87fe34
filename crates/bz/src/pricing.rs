//! Pricing: the best schedule under a Lagrangian, with the side rows left out.

use orebound_closure::{Node, PeriodSolver, Ranges, Stop, Stopped, enclose};
use orebound_model::{Problem, Table};

use crate::Submine;
use crate::duals::{Lagrangian, ROUNDING};
use crate::gains::Gains;
use crate::returns::best_values;

/// The result of one pricing.
#[derive(Debug, Clone)]
pub(crate) struct Priced {
    pub periods: Vec<u16>,
    pub prices: Table,
    /// No plan within the ranges reaches more under the Lagrangian.
    pub bound: f64,
}

/// Finds the best schedule within `ranges`, the sooner if it lies near a `guess`. `money` is the size of a typical objective.
pub(crate) fn price(
    mine: &Submine,
    ranges: &Ranges,
    guess: Option<&Ranges>,
    lagrangian: Lagrangian,
    money: f64,
    solver: &mut PeriodSolver,
    stop: Stop,
) -> Result<Priced, Stopped> {
    let gains = Gains::new(mine, ranges, &lagrangian.prices, money);
    let periods = solver.solve(&mine.graph, ranges.clone(), guess, |v, t| gains.of(v, t), &mine.discounts, stop)?;
    let total: i64 = (0..).zip(&periods).map(|(block, &period)| gains.of(block, period)).sum();
    let base = lagrangian.prices.dot(&mine.base);
    let bound = total as f64 / gains.factor + (lagrangian.constant + base) + (gains.size + base.abs()) * ROUNDING;
    Ok(Priced { periods, prices: lagrangian.prices, bound })
}

/// The blocks outside `mine` that a pricing of the whole problem at `prices` might take.
///
/// Let `u` be the most that each block can be worth, undiscounted, and let `mine` hold the ultimate pit under `u`. Then
/// no closure gains under `u` from what it has outside `mine`. A schedule's gain from those blocks is at most a sum of
/// such gains, one per period, weighted by the fall in the discount factor. So `mine` holds a best schedule.
pub(crate) fn missing_blocks(
    problem: &Problem,
    mine: &Submine,
    prices: &Table,
    stop: Stop,
) -> Result<Vec<Node>, Stopped> {
    if mine.blocks() == problem.graph.nodes() || lowers_every_value(problem, prices) {
        return Ok(Vec::new());
    }
    Ok(enclose(&problem.graph, &mine.outside(problem), &best_values(problem, prices), stop)?.nodes)
}

/// Whether no block is worth more at `prices` than in the objective, whose ultimate pit every submine holds.
fn lowers_every_value(problem: &Problem, prices: &Table) -> bool {
    let objective = problem.prices(&problem.goal.objective);
    problem.quantities.iter().enumerate().all(|(at, quantity)| {
        let changes = || (0..problem.periods()).map(|t| prices.period(t)[at] - objective.period(t)[at]);
        let (rises, falls) = (changes().any(|change| change > 0.0), changes().any(|change| change < 0.0));
        !(rises || falls) || quantity.amounts().all(|amount| !(rises && amount > 0.0 || falls && amount < 0.0))
    })
}
