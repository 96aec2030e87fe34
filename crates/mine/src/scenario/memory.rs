//! The least memory that building a mine takes.

use std::collections::BTreeMap;

use crate::{Role, Scenario};
use orebound_model::memory::{self, NODE, NUMBER, Shortage};

const LABEL: u64 = size_of::<u16>() as u64;
const PLACE: u64 = size_of::<[u32; 3]>() as u64;

impl Scenario {
    /// The bytes that each block surely takes: in the table, in the graph, and for its values and recovered metals.
    pub fn least_bytes_per_block(&self) -> u64 {
        let width = |(name, role)| (name, if role == Role::Label { LABEL } else { NUMBER });
        let named = self.columns().into_iter().map(|(name, role)| (name.to_owned(), role));
        let table: BTreeMap<String, u64> = named.chain(self.columns_to_read()).map(width).collect();
        let place = if self.blocks.coordinates().is_empty() { 0 } else { PLACE };
        let amounts: usize = self.destinations.values().map(|plant| 1 + plant.recovery.len()).sum();
        table.values().sum::<u64>() + place + NODE + amounts as u64 * NUMBER
    }

    /// Refuses `blocks` that cannot fit, with the grid of this `shape` if slopes are to be laid over one.
    pub(crate) fn check_memory(&self, blocks: usize, shape: Option<[u32; 3]>) -> Result<(), Shortage> {
        let bytes = blocks as u64 * self.least_bytes_per_block();
        match shape.map(|shape| shape.map(u64::from)) {
            Some([x, y, z]) => {
                memory::check(bytes + x * y * z * NODE, &format!("{blocks} blocks in a grid of {x} x {y} x {z} cells"))
            }
            None => memory::check(bytes, &format!("{blocks} blocks")),
        }
    }
}
