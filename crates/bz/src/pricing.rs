//! Pricing: the best schedule under a Lagrangian, with the side rows left out.

use orebound_closure::{Node, PeriodSolver, Ranges, Stop, Stopped, WEIGHT_BUDGET, enclose};
use orebound_model::{Problem, Table};
use rayon::prelude::*;

use crate::Submine;
use crate::duals::{Lagrangian, ROUNDING};

/// Keeps the scale of the gains finite when all are zero.
const LEAST_SIZE: f64 = 1e-250;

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
    let mut gains = Gains::new(mine, ranges, &lagrangian.prices);
    gains.soften_losses(money);
    // Gains are rounded up, so the integer optimum bounds the real one.
    let factor = WEIGHT_BUDGET as f64 / 4.0 / gains.size.max(LEAST_SIZE);
    let gain = |block: Node, period: u16| (gains.of(block, period) * factor) as i64 + 1;
    let periods = solver.solve(&mine.graph, ranges.clone(), guess, gain, &mine.discounts, stop)?;
    let total: i64 = (0..).zip(&periods).map(|(block, &period)| gain(block, period)).sum();
    let base = lagrangian.prices.dot(&mine.base);
    let bound = total as f64 / factor + (lagrangian.constant + base) + (gains.size + base.abs()) * ROUNDING;
    Ok(Priced { periods, prices: lagrangian.prices, bound })
}

/// What each block is worth at its best destination, in each period of its range.
struct Gains<'a> {
    first: &'a [u16],
    starts: Vec<u32>,
    values: Vec<f64>,
    /// The sum of the values' sizes.
    size: f64,
}

impl<'a> Gains<'a> {
    fn new(mine: &Submine, ranges: &'a Ranges, prices: &Table) -> Self {
        /// Enough blocks to be worth a task.
        const BATCH: usize = 4096;
        let mut starts = vec![0];
        starts.extend(ranges.first.iter().zip(&ranges.last).scan(0, |end, (first, last)| {
            *end += u32::from(last - first) + 1;
            Some(*end)
        }));
        let mut values = vec![0.0; starts[mine.blocks()] as usize];
        let (mut batches, mut rest) = (Vec::new(), &mut values[..]);
        for start in (0..mine.blocks()).step_by(BATCH) {
            let end = mine.blocks().min(start + BATCH);
            batches
                .extend(rest.split_off_mut(..(starts[end] - starts[start]) as usize).map(|batch| (start..end, batch)));
        }
        let fill = |(blocks, batch): (std::ops::Range<usize>, &mut [f64])| {
            let (mut at, mut size) = (0, 0.0);
            for block in blocks {
                for period in ranges.first[block]..=ranges.last[block] {
                    if period < mine.periods {
                        batch[at] = mine.best(block as Node, period, prices).1;
                        size += batch[at].abs();
                    }
                    at += 1;
                }
            }
            size
        };
        // Summed in order, so that the scale does not depend on the threads.
        let sizes: Vec<f64> = batches.into_par_iter().map(fill).collect();
        Self { first: &ranges.first, starts, values, size: sizes.iter().sum() }
    }

    /// Raises losses that are too large ever to be taken, which would use up the precision. Any rise keeps the bound.
    fn soften_losses(&mut self, money: f64) {
        /// Gains add up to this many times the typical objective only if some are outliers.
        const OUTLYING: f64 = 1e5;
        if self.size <= OUTLYING * money {
            return;
        }
        let floor = -2.0 * self.values.iter().map(|value| value.max(0.0)).sum::<f64>() - OUTLYING * money;
        for value in &mut self.values {
            *value = value.max(floor);
        }
        self.size = self.values.iter().map(|value| value.abs()).sum();
    }

    #[inline]
    fn of(&self, block: Node, period: u16) -> f64 {
        self.values[self.starts[block as usize] as usize + usize::from(period - self.first[block as usize])]
    }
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
    Ok(enclose(&problem.graph, &mine.outside(problem), &problem.best_values(prices), stop)?.nodes)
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
