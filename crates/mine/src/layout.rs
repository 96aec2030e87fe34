//! Where a mine's quantities stand in its problem. Rows need no such list, for each has its key.

use std::collections::BTreeMap;

use orebound_model::{Key, Stream};

use crate::arcs::AddedArcs;
use crate::economics::accounts::Account;

/// Positions in the problem's quantities, and what else the components have added to it.
#[derive(Debug, Clone, Default)]
pub struct Layout {
    /// The tonnes mined.
    pub rock: usize,
    /// For each destination, the tonnes sent there.
    pub fed: Vec<usize>,
    /// For each metal, the amount recovered.
    pub recovered: Vec<usize>,
    /// The costs that change by period.
    pub cost_changes: Vec<CostChange>,
    /// The truck hours, if the mine has haulage.
    pub hours: Option<usize>,
    /// The limits that a design of phases sees well enough, though it does not follow their rows.
    pub known_to_design: Vec<Key>,
    /// The quantities that components have added, under keys of their choice.
    pub(crate) quantities: BTreeMap<Key, usize>,
    /// The precedences that they have added.
    pub(crate) arcs: AddedArcs,
}

/// A cost for each tonne of rock, or each unit of metal, that differs from the first period's, which the blocks' values have.
#[derive(Debug, Clone, PartialEq)]
pub struct CostChange {
    /// Where it is booked.
    pub account: Account,
    /// The quantity that pays it.
    pub quantity: usize,
    /// By period, how much higher it is.
    pub rises: Vec<f64>,
}

impl Layout {
    /// The tonnes of `stream`.
    pub fn tonnes(&self, stream: Stream) -> usize {
        match stream {
            Stream::Mined => self.rock,
            Stream::Feed(destination) => self.fed[destination],
        }
    }
}
