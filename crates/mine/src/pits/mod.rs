//! The ultimate pit, and the shells inside it.

mod yields;

use orebound_closure::nested_closures;
use orebound_model::{Block, Problem, Table};
use serde::{Deserialize, Serialize};

use crate::economics::routes::best_destination;
use crate::mine::Mine;
use crate::model::Model;
use crate::pits::yields::Yield;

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
    /// What each holds and is worth over time, if the model has a scenario.
    pub yields: Vec<Yield>,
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
        Self::at(model, &Self::even_factors(count), scale, should_stop)
    }

    /// The revenue factors of `count` shells, in even steps up to 1.
    pub fn even_factors(count: usize) -> Vec<f64> {
        (1..=count).map(|shell| shell as f64 / count as f64).collect()
    }

    /// The best pits at any revenue `factors`, in ascending order.
    pub fn at(model: &Model, factors: &[f64], scale: f64, should_stop: &(dyn Fn() -> bool + Sync)) -> Option<Self> {
        let free = model.without_phases();
        let model = &Model { problem: free.problem.with_piles_closed(), ..free };
        let problem = &model.problem;
        let prices = prices_at(model, scale);
        let values = problem.best_values(&prices);
        let weights = |shell: usize| {
            if factors[shell] == 1.0 { values.clone() } else { values_at(model, scale, factors[shell], &values) }
        };
        let rings = nested_closures(&problem.graph, factors.len(), weights, should_stop).ok()?;

        let plants = model.mine().map(|mine| best_plants(problem, mine, &prices));
        let is_ore = |block: usize| plants.as_ref().map_or(values[block] > 0.0, |plants| plants[block].is_some());
        let weight = |block: usize| model.mine().map_or(1.0, |mine| mine.deposit.tonnes[block]);
        let ore =
            |block: usize| if is_ore(block) { model.mine().map_or(1.0, |mine| mine.delivered[block]) } else { 0.0 };
        let mut members: Vec<(Block, u16)> = Vec::new();
        let mut shells: Vec<Shell> = Vec::new();
        for (at, ring) in rings.iter().enumerate() {
            let blocks = || ring.iter().map(|&node| node as usize).filter(|&node| !problem.is_air(node));
            members.extend(blocks().map(|block| (Block(block as u32), at as u16 + 1)));
            let inner = shells.last().copied().unwrap_or_default();
            shells.push(Shell {
                revenue_factor: factors[at],
                blocks: members.len(),
                ore: inner.ore + blocks().map(ore).sum::<f64>(),
                waste: inner.waste + blocks().map(|block| weight(block) - ore(block)).sum::<f64>(),
                value: inner.value + blocks().map(|block| values[block]).sum::<f64>(),
            });
        }
        let yields = model
            .mine()
            .zip(plants.as_ref())
            .map(|(mine, plants)| Yield::of_shells(mine, &problem.timeline, &members, factors.len(), &values, plants));
        members.sort();
        let (blocks, first_shells): (Vec<Block>, Vec<u16>) = members.into_iter().unzip();
        let value = blocks.iter().fold(0.0, |sum, block| sum + values[block.index()]);
        Some(Self { value, blocks, first_shells, shells, yields: yields.unwrap_or_default() })
    }
}

impl Model {
    /// Whether each block lies in the pit at the revenue factor of `phases.final_pit`, if the scenario has that key.
    pub fn final_pit(&self) -> Option<Vec<bool>> {
        let mine = self.mine()?;
        let factors = Vec::from_iter((0..mine.scenario.pit_count()).map(|pit| mine.scenario.phases_of(pit)?.final_pit));
        factors.iter().find(|factor| factor.is_some())?;
        let factor_of = |block: usize| factors[mine.pit_of(block)?];
        let mut is_inside = Vec::from_iter(
            (0..self.problem.blocks).map(|block| self.problem.is_air(block) || factor_of(block).is_none()),
        );
        for (pit, &factor) in factors.iter().enumerate() {
            let Some(factor) = factor.filter(|_| !factors[..pit].contains(&factor)) else { continue };
            for block in NestedPits::at(self, &[factor], 1.0, &|| false)?.blocks {
                is_inside[block.index()] |= factor_of(block.index()) == Some(factor);
            }
        }
        Some(is_inside)
    }

    /// The same mine, in which no block beyond any [final pit](Self::final_pit) may be mined.
    #[must_use]
    pub fn within_final_pit(&self) -> Self {
        let mut model = self.clone();
        if let Some(is_inside) = self.final_pit() {
            let never = self.problem.periods();
            model.problem.hold_back(|block| if is_inside[block] { 0 } else { never });
        }
        model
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
        values.iter().map(|&value| if value > 0.0 { factor * value } else { value }).collect()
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
    best_plants(problem, mine, prices).iter().map(Option::is_some).collect()
}

/// For each block, the plant at which it is worth most, unless it is worth more as waste.
fn best_plants(problem: &Problem, mine: &Mine, prices: &Table) -> Vec<Option<u16>> {
    let plants = problem.destinations.len().min(mine.scenario.destinations.len());
    let values: Vec<Vec<f64>> = (0..plants).map(|d| problem.values(prices.period(0), d, 0)).collect();
    let waste = mine.scenario.waste();
    let plant = |block: usize| {
        let is_waste = |destination: usize| waste[mine.route(block, destination)];
        let value =
            |d: usize| if mine.admits(block, mine.route(block, d)) { values[d][block] } else { f64::NEG_INFINITY };
        let (best, _) = best_destination(values.len(), |d| (value(d), is_waste(d)));
        (!is_waste(best)).then(|| mine.route(block, best) as u16)
    };
    (0..problem.blocks).map(plant).collect()
}
