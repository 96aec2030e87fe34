//! The ultimate pit, and the shells inside it.

use std::time::Duration;

use orebound_closure::nested_closures;
use orebound_formats::Sheet;
use orebound_model::{Table, limits};
use serde::{Deserialize, Serialize};

use crate::settings::Clock;
use crate::{Block, Error, Problem, Settings, Status};

/// The most valuable set of blocks that the slopes allow, without capacities or discounting.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pit {
    /// How the run ended. Unless it is solved, the pit is empty.
    pub status: Status,
    /// The time taken.
    pub elapsed: Duration,
    /// The sum of the blocks' values.
    pub value: f64,
    /// The blocks, in ascending order. Of several best pits this is the smallest.
    pub blocks: Vec<Block>,
    /// For each of those, the first shell that holds it, counted from 1.
    pub shells: Vec<u16>,
    /// The pit-by-pit table: each shell's blocks, ore, waste and value at full prices, with those inside it.
    pub table: Sheet,
}

impl Problem {
    /// Finds the ultimate pit, with each block at its best value over destinations and periods.
    pub fn pit(&self, settings: &Settings) -> Result<Pit, Error> {
        self.nested_pits(1, settings)
    }

    /// Finds the ultimate pit at each revenue factor `1 / shells`, `2 / shells` and so on up to 1.
    ///
    /// The factor scales the prices of metals. Where values do not come from prices, it scales those above zero.
    pub fn nested_pits(&self, shells: usize, settings: &Settings) -> Result<Pit, Error> {
        if !(1..=limits::SHELLS).contains(&shells) {
            return Err(Error::Setting(format!("{shells} shells is not from 1 to {}", limits::SHELLS)));
        }
        settings.run(|clock| Ok(self.shells(shells, 1.0, clock)))
    }

    /// The nested pits when prices are `scale` times their forecast.
    pub(crate) fn shells(&self, shells: usize, scale: f64, clock: &Clock) -> Pit {
        let (model, prices) = (&self.model.problem, self.prices_at(scale));
        let values = model.best_values(&prices);
        let factor = |shell: usize| (shell + 1) as f64 / shells as f64;
        let weights = |shell: usize| {
            if shell + 1 == shells { values.clone() } else { self.values_at(scale, factor(shell), &values) }
        };
        let (status, rings) = match nested_closures(&model.graph, shells, weights, &|| clock.halt.is_due()) {
            Ok(rings) => (Status::Solved, rings),
            Err(_) => (clock.interruption(), Vec::new()),
        };
        let real = |ring: Vec<u32>| ring.into_iter().map(Block).filter(|block| block.index() < model.blocks).collect();
        let rings: Vec<(f64, Vec<Block>)> = (0..).map(factor).zip(rings.into_iter().map(real)).collect();
        let mut members: Vec<(Block, u16)> = Vec::new();
        (1..).zip(&rings).for_each(|(shell, (_, ring))| members.extend(ring.iter().map(|&block| (block, shell))));
        members.sort();
        let (blocks, shells): (Vec<Block>, Vec<u16>) = members.into_iter().unzip();
        let value = blocks.iter().fold(0.0, |sum, block| sum + values[block.index()]);
        let table = self.by_shell(&rings, &values, &prices);
        tracing::debug!(seconds = clock.start.elapsed().as_secs_f64(), "pit");
        Pit { status, elapsed: clock.start.elapsed(), value, blocks, shells, table }
    }

    /// Each block's best value at a revenue factor, given its `values` at `scale` times the forecast.
    fn values_at(&self, scale: f64, factor: f64, values: &[f64]) -> Vec<f64> {
        let is_priced = |mine: &orebound_mine::Mine| {
            mine.scenario.destinations.iter().all(|(name, plant)| plant.value.is_none() || plant.is_waste(name))
        };
        match self.model.mine().is_some_and(is_priced) {
            true => self.model.problem.best_values(&self.prices_at(scale * factor)),
            false => values.iter().map(|&value| value.min(factor * value)).collect(),
        }
    }

    /// What flows are worth when metals sell at `scale` times their forecast.
    fn prices_at(&self, scale: f64) -> Table {
        let model = &self.model.problem;
        let mut prices = model.prices(&model.npv);
        self.model.mine().iter().for_each(|mine| prices.add(scale - 1.0, &mine.revenue(model)));
        prices
    }
}
