//! The ultimate pit, and the shells inside it.

use orebound_closure::nested_closures;
use orebound_model::{Block, Problem, Table};
use serde::{Deserialize, Serialize};

use crate::economics::best_destination;
use crate::mine::Mine;
use crate::model::Model;

/// The best pit at each of several revenue factors, without capacities or discounting.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct NestedPits {
    /// The sum of the values of the largest pit's blocks.
    pub value: f64,
    /// Those blocks, in ascending order.
    pub blocks: Vec<Block>,
    /// For each of them, the first shell that holds it, counted from 1.
    pub first_shells: Vec<u16>,
    /// The figures of each shell, from the smallest.
    pub shells: Vec<Shell>,
}

/// The figures of one shell, with those inside it. Ore and waste are in tonnes, or in blocks if the model has none.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Shell {
    /// The revenue factor at which it is the best pit.
    pub revenue_factor: f64,
    /// The number of blocks.
    pub blocks: usize,
    /// What is worth more at a plant than as waste.
    pub ore: f64,
    /// The rest.
    pub waste: f64,
    /// What the blocks are worth at a revenue factor of 1.
    pub value: f64,
}

impl NestedPits {
    /// The pits at the revenue factors `1 / count`, `2 / count` and so on, when prices are `scale` times their forecast.
    ///
    /// There are none if `should_stop` ends the work.
    pub fn find(model: &Model, count: usize, scale: f64, should_stop: &(dyn Fn() -> bool + Sync)) -> Option<Self> {
        let model = &model.without_phases();
        let problem = &model.problem;
        let prices = prices_at(model, scale);
        let values = problem.best_values(&prices);
        let factor = |shell: usize| (shell + 1) as f64 / count as f64;
        let weights = |shell: usize| {
            if shell + 1 == count { values.clone() } else { values_at(model, scale, factor(shell), &values) }
        };
        let rings = nested_closures(&problem.graph, count, weights, should_stop).ok()?;

        let is_ore = match model.mine() {
            Some(mine) => is_ore(problem, mine, &prices),
            None => values.iter().map(|&value| value > 0.0).collect(),
        };
        let weight = |block: usize| model.mine().map_or(1.0, |mine| mine.tonnes[block]);
        let mut members: Vec<(Block, u16)> = Vec::new();
        let mut shells: Vec<Shell> = Vec::new();
        for (at, ring) in rings.iter().enumerate() {
            let blocks = || ring.iter().map(|&node| node as usize).filter(|&node| node < problem.blocks);
            members.extend(blocks().map(|block| (Block(block as u32), at as u16 + 1)));
            let inner = shells.last().copied().unwrap_or_default();
            shells.push(Shell {
                revenue_factor: factor(at),
                blocks: members.len(),
                ore: inner.ore + blocks().filter(|&block| is_ore[block]).map(weight).sum::<f64>(),
                waste: inner.waste + blocks().filter(|&block| !is_ore[block]).map(weight).sum::<f64>(),
                value: inner.value + blocks().map(|block| values[block]).sum::<f64>(),
            });
        }
        members.sort();
        let (blocks, first_shells): (Vec<Block>, Vec<u16>) = members.into_iter().unzip();
        let value = blocks.iter().fold(0.0, |sum, block| sum + values[block.index()]);
        Some(Self { value, blocks, first_shells, shells })
    }
}

/// Each block's best value at a revenue factor, given its `values` at `scale` times the forecast.
///
/// The factor scales the prices of metals. Where values do not come from prices, it scales those above zero.
fn values_at(model: &Model, scale: f64, factor: f64, values: &[f64]) -> Vec<f64> {
    let is_priced = |mine: &Mine| mine.plants().all(|plant| mine.scenario.destinations[plant].value.is_none());
    if model.mine().is_some_and(is_priced) {
        model.problem.best_values(&prices_at(model, scale * factor))
    } else {
        values.iter().map(|&value| value.min(factor * value)).collect()
    }
}

/// What flows are worth when metals sell at `scale` times their forecast.
fn prices_at(model: &Model, scale: f64) -> Table {
    let problem = &model.problem;
    let mut prices = problem.prices(&problem.npv);
    if let Some(mine) = model.mine() {
        prices.add(scale - 1.0, &mine.revenue(problem));
    }
    prices
}

/// Whether each block is worth more at a plant than as waste, at the first period's `prices`.
pub(crate) fn is_ore(problem: &Problem, mine: &Mine, prices: &Table) -> Vec<bool> {
    let values: Vec<Vec<f64>> =
        (0..problem.destinations.len()).map(|d| problem.values(prices.period(0), d, 0)).collect();
    let waste = mine.scenario.waste();
    let is_ore = |block: usize| {
        let is_waste = |destination: usize| waste[mine.route(block, destination)];
        let (best, _) = best_destination(values.len(), |d| (values[d][block], is_waste(d)));
        !is_waste(best)
    };
    (0..problem.blocks).map(is_ore).collect()
}
