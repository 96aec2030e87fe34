//! The ultimate pit.

use std::time::Duration;

use orebound_closure::max_closure_until;

use crate::{Block, Error, Problem, Settings, Status};

/// The most valuable set of blocks that the slopes allow, without capacities or discounting.
#[derive(Debug, Clone, PartialEq)]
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
}

impl Problem {
    /// Finds the ultimate pit, with each block at its best value over destinations and periods.
    pub fn pit(&self, settings: &Settings) -> Result<Pit, Error> {
        settings.run(|clock| {
            let model = &self.model;
            let values = model.best_values(&model.prices(&model.npv));
            let (status, nodes) = match max_closure_until(&model.graph, &values, &|| clock.halt.is_due()) {
                Ok(nodes) => (Status::Solved, nodes),
                Err(_) => (clock.interruption(), Vec::new()),
            };
            let blocks: Vec<Block> =
                nodes.into_iter().map(Block).filter(|block| block.index() < model.blocks).collect();
            let value = blocks.iter().fold(0.0, |sum, block| sum + values[block.index()]);
            Ok(Pit { status, elapsed: clock.start.elapsed(), value, blocks })
        })
    }
}
