//! Which blocks are mined when, and where they go.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{Block, Destination, Period};

/// A share of a block that is mined in one period and sent to one destination.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Extraction {
    /// The block.
    pub block: Block,
    /// Where the share goes.
    pub destination: Destination,
    /// When it is mined.
    pub period: Period,
    /// How much of the block it is, up to 1.
    pub fraction: f64,
}

impl Extraction {
    /// Takes its parts in the order of a MineLib schedule's columns.
    pub fn new(block: Block, destination: Destination, period: Period, fraction: f64) -> Self {
        Self { block, destination, period, fraction }
    }
}

/// Tonnes that are taken from a stockpile to its plant.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reclaim {
    /// The pile, as the destination that its blocks are sent to.
    pub stockpile: Destination,
    /// When they are taken.
    pub period: Period,
    /// How many.
    pub tonnes: f64,
}

impl Reclaim {
    /// Takes `tonnes` from `stockpile` in `period`.
    pub fn new(stockpile: Destination, period: Period, tonnes: f64) -> Self {
        Self { stockpile, period, tonnes }
    }
}

/// An expansion that is bought.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Purchase {
    /// Its position among the scenario's expansions, from 0.
    pub expansion: usize,
    /// When it is paid for.
    pub period: Period,
}

impl Purchase {
    /// Buys `expansion` in `period`.
    pub fn new(expansion: usize, period: Period) -> Self {
        Self { expansion, period }
    }
}

/// How the piles of a fractional plan are emptied. Each of its blocks comes back on its own.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Unmixed {
    /// The first period whose blocks do. Earlier ones are mixed with the opening stock.
    pub from: u16,
    /// What is taken of that mixture.
    pub of_stock: Vec<Reclaim>,
    /// The shares of the later blocks at the piles' exits and rests.
    pub returns: Vec<Extraction>,
}

/// A list of extractions, in order of block. Blocks that it does not name stay in the ground.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Schedule {
    extractions: Vec<Extraction>,
    phases: Option<Arc<Vec<u16>>>,
    reclaims: Vec<Reclaim>,
    purchases: Vec<Purchase>,
    unmixed: Option<Arc<Unmixed>>,
}

impl Schedule {
    /// Every extraction, by block, then period, then destination.
    pub fn extractions(&self) -> &[Extraction] {
        &self.extractions
    }

    /// The phase of each block of the mine, or 0 for none, if the phases were designed with this schedule.
    pub fn phases(&self) -> Option<&[u16]> {
        self.phases.as_ref().map(|phases| &phases[..])
    }

    /// The same schedule within these designed phases: one for each block of the mine, or 0 for none.
    #[must_use]
    pub fn with_phases(self, phases: impl Into<Arc<Vec<u16>>>) -> Self {
        Self { phases: Some(phases.into()), ..self }
    }

    /// What is taken from stockpiles, by pile and then by period.
    pub fn reclaims(&self) -> &[Reclaim] {
        &self.reclaims
    }

    /// The same schedule with these reclaims in place of its own.
    #[must_use]
    pub fn with_reclaims(self, reclaims: impl IntoIterator<Item = Reclaim>) -> Self {
        let mut reclaims = Vec::from_iter(reclaims.into_iter().filter(|reclaim| reclaim.tonnes != 0.0));
        reclaims.sort_by_key(|reclaim| (reclaim.stockpile, reclaim.period));
        Self { reclaims, unmixed: None, ..self }
    }

    /// The expansions that are bought, in the scenario's order.
    pub fn purchases(&self) -> &[Purchase] {
        &self.purchases
    }

    /// The same schedule with these purchases in place of its own.
    #[must_use]
    pub fn with_purchases(self, purchases: impl IntoIterator<Item = Purchase>) -> Self {
        let mut purchases = Vec::from_iter(purchases);
        purchases.sort_by_key(|purchase| (purchase.expansion, purchase.period));
        Self { purchases, ..self }
    }

    /// The same phases, reclaims and purchases, with these `extractions` in place of its own.
    #[doc(hidden)]
    #[must_use]
    pub fn with_extractions(&self, extractions: Vec<Extraction>) -> Self {
        Self { extractions: Self::from(extractions).extractions, ..self.clone() }
    }

    /// The same schedule where each destination and pile goes by another number, which `renumbered` gives.
    #[doc(hidden)]
    #[must_use]
    pub fn with_destinations(&self, renumbered: impl Fn(Destination) -> Destination) -> Self {
        let shares = |shares: &[Extraction]| -> Vec<Extraction> {
            shares.iter().map(|share| Extraction { destination: renumbered(share.destination), ..*share }).collect()
        };
        let reclaims = |reclaims: &[Reclaim]| -> Vec<Reclaim> {
            reclaims.iter().map(|reclaim| Reclaim { stockpile: renumbered(reclaim.stockpile), ..*reclaim }).collect()
        };
        let unmixed = self.unmixed().map(|Unmixed { from, of_stock, returns }| {
            Arc::new(Unmixed { from: *from, of_stock: reclaims(of_stock), returns: shares(returns) })
        });
        Self { reclaims: reclaims(&self.reclaims), unmixed, ..self.with_extractions(shares(&self.extractions)) }
    }

    /// What it mines, reclaims and buys before the period `end`.
    #[doc(hidden)]
    #[must_use]
    pub fn before(&self, end: u16) -> Self {
        Self::from_iter(self.extractions.iter().filter(|share| share.period.0 < end).copied())
            .with_reclaims(self.reclaims.iter().filter(|reclaim| reclaim.period.0 < end).copied())
            .with_purchases(self.purchases.iter().filter(|purchase| purchase.period.0 < end).copied())
    }

    /// How the piles are emptied, if this is a fractional plan with any.
    #[doc(hidden)]
    pub fn unmixed(&self) -> Option<&Unmixed> {
        self.unmixed.as_deref()
    }

    /// The same as a fractional plan whose piles are emptied so.
    #[doc(hidden)]
    #[must_use]
    pub fn with_unmixed(self, unmixed: Unmixed) -> Self {
        Self { unmixed: Some(unmixed.into()), ..self }
    }
}

/// `schedule` with each block's fractions scaled to add up to 1, if they add up to anything.
pub fn made_whole(schedule: &Schedule) -> Schedule {
    /// Fractions that miss 1 by less than this are as close as floating point gets, and stay as they are.
    const EXACT: f64 = 1e-14;
    let mut whole = schedule.clone();
    for shares in whole.extractions.chunk_by_mut(|a, b| a.block == b.block) {
        let total: f64 = shares.iter().map(|share| share.fraction).sum();
        if total > 0.0 && (total - 1.0).abs() > EXACT {
            for share in shares {
                share.fraction /= total;
            }
        }
    }
    whole
}

impl From<Vec<Extraction>> for Schedule {
    fn from(mut extractions: Vec<Extraction>) -> Self {
        extractions.sort_by_key(|share| (share.block, share.period, share.destination));
        Self { extractions, ..Self::default() }
    }
}

impl From<Schedule> for Vec<Extraction> {
    fn from(schedule: Schedule) -> Self {
        schedule.extractions
    }
}

impl FromIterator<Extraction> for Schedule {
    fn from_iter<I: IntoIterator<Item = Extraction>>(extractions: I) -> Self {
        Vec::from_iter(extractions).into()
    }
}
