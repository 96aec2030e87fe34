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

/// A list of extractions, in order of block. Blocks that it does not name stay in the ground.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Schedule {
    extractions: Vec<Extraction>,
    phases: Option<Arc<Vec<u16>>>,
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
        Self { extractions, phases: None }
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
