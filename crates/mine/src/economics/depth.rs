//! The benches that `mining.cost_per_bench` is paid for.

use crate::{BlockModel, Deposit, Direction, Mine};

/// An elevation within this share of a bench above a crest is on that crest, for exports round coordinates.
const CREST_SLACK: f64 = 0.02;

impl Mine {
    /// For each block, the benches by which it lies below the one that holds `mining.reference_elevation`, or else below
    /// the highest of its block model that has rock. A block above that bench has none.
    pub(crate) fn paid_benches(&self) -> impl Fn(usize) -> f64 + Sync {
        let reference = self.scenario.mining.reference_elevation;
        let to_top = |model: BlockModel| benches_to_top(model.deposit, reference?);
        let models: Vec<_> = self.deposit.models().map(|model| (model, to_top(model).unwrap_or(0.0))).collect();
        move |block| {
            let own = models.iter().rfind(|(model, _)| model.first_block <= block);
            own.map_or(0.0, |(model, to_top)| (to_top + f64::from(model.below_top(block))).max(0.0))
        }
    }
}

/// From the bench of a `reference` elevation down to the highest rock, or negative if that lies above it. A crest belongs to
/// the bench under it.
fn benches_to_top(deposit: &Deposit, reference: f64) -> Option<f64> {
    let geometry = deposit.geometry.as_ref()?;
    let upward = if deposit.keys.z_counts == Direction::Up { 1.0 } else { -1.0 };
    let rock = (0..deposit.table.rows).filter(|&block| !geometry.is_air(block));
    let highest = rock.map(|block| upward * deposit.level(block)).reduce(f64::max)?;
    let height = deposit.keys.in_steps(geometry.size)[2];
    Some(((upward * reference - highest) / height - 0.5 - CREST_SLACK).ceil())
}
