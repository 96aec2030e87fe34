//! What a plan decides besides its blocks: when piles are reclaimed, what capacity is bought, and when the mine closes.

use crate::goal::Form;
use crate::switch::Shift;

/// A problem's stockpiles, expansions and fixed costs. Most have none.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Choices {
    /// The stockpiles.
    pub piles: Vec<Pile>,
    /// What may be bought.
    pub expansions: Vec<Expansion>,
    /// By period, what is paid up to the last one in which anything is mined or reclaimed. Empty if nothing is.
    pub fixed_costs: Vec<f64>,
    /// The quantity whose flow is what expansions and fixed costs take in a period, if there are any.
    pub outlay: Option<usize>,
}

/// A perfectly mixed stockpile. It has three of the problem's destinations, of which a schedule names only the first.
#[derive(Debug, Clone, PartialEq)]
pub struct Pile {
    /// The destination of the blocks that are put on it.
    pub entry: usize,
    /// The destination whose amounts a block yields when it is reclaimed, in that period.
    pub exit: usize,
    /// The destination whose amounts a block yields if it is never reclaimed, in the period in which it was mined.
    pub rest: usize,
    /// The tonnes of each block.
    pub tonnes: std::sync::Arc<Vec<f64>>,
    /// The tonnes that it holds before the first period.
    pub opening_tonnes: f64,
    /// For each period and quantity, what those would yield if all were reclaimed then.
    pub opening: Form,
}

/// Capacity that is bought whole and once, or never.
#[derive(Debug, Clone, PartialEq)]
pub struct Expansion {
    /// What users call it.
    pub name: String,
    /// What is paid in the period of purchase.
    pub cost: f64,
    /// The position of another that must be bought no later.
    pub requires: Option<usize>,
    /// The maximums that it raises.
    pub raises: Vec<Shift>,
}

impl Choices {
    /// Whether the blocks are all that there is to decide.
    pub fn is_empty(&self) -> bool {
        self.piles.is_empty() && self.outlay.is_none()
    }
}

impl Expansion {
    /// What it raises if it is bought in `period`.
    pub fn raises_if_bought(&self, period: u16) -> impl Iterator<Item = &Shift> {
        self.raises.iter().filter(move |raise| period <= raise.latest)
    }
}
