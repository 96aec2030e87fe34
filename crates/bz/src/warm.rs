//! What one run of the decomposition hands to the next.

use orebound_closure::Ranges;

use crate::duals::RowDual;
use crate::partition::Partition;
use crate::units::Units;

/// The state in which a run ended. Another run on the same blocks and rows, within other ranges, is quicker from here.
///
/// It can only save time: every bound still comes from a full pricing.
#[derive(Debug, Clone)]
pub struct WarmStart {
    /// The coarsest that holds the run's plan.
    pub(crate) partition: Partition,
    pub(crate) duals: Vec<RowDual>,
    pub(crate) steepness: f64,
    pub(crate) units: Units,
}

impl WarmStart {
    /// The periods over which the run's plan spreads each block.
    pub fn ranges(&self) -> &Ranges {
        self.partition.ranges()
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        self.partition.bytes()
    }
}
