//! What a plan decides besides its blocks: when piles are reclaimed, what capacity is bought, and when the mine closes.

use crate::goal::Form;
use crate::switch::Shift;
use crate::tax::Tax;

/// A problem's stockpiles, expansions, upkeep and tax. Most have none.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Choices {
    /// The stockpiles.
    pub piles: Vec<Pile>,
    /// What may be bought. Those that are opened by their use come last.
    pub expansions: Vec<Expansion>,
    /// What it costs to stay open, and to close.
    pub upkeep: Upkeep,
    /// The tax on its profit, if there is any.
    pub tax: Option<Tax>,
    /// The quantity whose flow is the capital and the upkeep of a period, if there are any. A tax needs it too.
    pub outlay: Option<usize>,
}

/// What depends on the mine's *life*: the periods up to the last in which anything is mined or reclaimed.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Upkeep {
    /// By period, the fixed cost of being open. It may be empty.
    pub fixed_costs: Vec<f64>,
    /// By period, the capital that being open takes. It may be empty.
    pub sustaining: Vec<f64>,
    /// What is paid in the last period of the life.
    pub closure: f64,
    /// What is paid in the first period if there is any life at all. Only the problem after kept periods has this.
    pub on_resuming: f64,
}

impl Upkeep {
    /// Whether the life makes no difference to what is paid.
    pub fn is_free(&self) -> bool {
        let mut amounts = self.fixed_costs.iter().chain(&self.sustaining).chain([&self.closure, &self.on_resuming]);
        amounts.all(|&amount| amount == 0.0)
    }

    /// The fixed cost and the closure that a mine of this `life` pays in `period`.
    pub fn costs(&self, life: usize, period: usize) -> f64 {
        let fixed = if period < life { self.fixed_costs.get(period).copied().unwrap_or(0.0) } else { 0.0 };
        if period + 1 == life { fixed + self.closure } else { fixed }
    }

    /// The sustaining capital that a mine of this `life` spends in `period`.
    pub fn capital(&self, life: usize, period: usize) -> f64 {
        if period < life { self.sustaining.get(period).copied().unwrap_or(0.0) } else { 0.0 }
    }

    /// All that a mine of this `life` pays in `period`.
    pub fn paid(&self, life: usize, period: usize) -> f64 {
        let arrears = if period == 0 && life > 0 { self.on_resuming } else { 0.0 };
        self.costs(life, period) + self.capital(life, period) + arrears
    }

    /// For each life from none to all periods, what it comes to at these `prices` of money by period.
    pub fn by_life(&self, prices: &[f64]) -> Vec<f64> {
        let total = |life: usize| (0..life).map(|period| prices[period] * self.paid(life, period)).sum();
        (0..=prices.len()).map(total).collect()
    }

    /// Whether putting off the closure gains more than staying open costs, for some life, at these `discounts`.
    pub fn rewards_lingering(&self, discounts: &[f64]) -> bool {
        self.closure > 0.0 && self.by_life(discounts).windows(2).any(|costs| costs[1] < costs[0])
    }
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
    /// The limits that it raises.
    pub raises: Vec<Shift>,
    /// A schedule names no purchase of a pit or of a lift of a dump. That is bought by its first flow of this quantity.
    pub opened_by: Option<usize>,
    /// The lift that it opens, if it is one. It then also raises a minimum on the lift below, to all that that holds.
    pub lift: Option<UpperLift>,
}

/// A lift of a dump, other than the lowest.
#[derive(Debug, Clone, PartialEq)]
pub struct UpperLift {
    /// Its destination. That of the lift below comes just before.
    pub destination: usize,
    /// The destinations of all the lifts of its dump.
    pub dump: std::ops::Range<usize>,
    /// Whether every block does at least as well on the lift below, in the objective and in every limit but their capacities.
    pub is_dearer: bool,
}

impl Choices {
    /// The expansions whose purchases a schedule names.
    pub fn named_expansions(&self) -> &[Expansion] {
        &self.expansions[..self.expansions.partition_point(|expansion| expansion.opened_by.is_none())]
    }

    /// Whether the blocks are all that there is to decide.
    pub fn is_empty(&self) -> bool {
        self.piles.is_empty() && self.expansions.is_empty() && self.upkeep.is_free() && self.tax.is_none()
    }
}

impl Expansion {
    /// What it raises if it is bought in `period`.
    pub fn raises_if_bought(&self, period: u16) -> impl Iterator<Item = &Shift> {
        self.raises.iter().filter(move |raise| period <= raise.latest)
    }
}
