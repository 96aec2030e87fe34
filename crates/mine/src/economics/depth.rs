//! The benches that `mining.cost_per_bench` is paid for.

use crate::{Direction, Mine};

/// An elevation within this share of a bench above a crest is on that crest, for exports round coordinates.
const CREST_SLACK: f64 = 0.02;

impl Mine {
    /// For each block, the benches by which it lies below the one that holds `mining.reference_elevation`, or else below
    /// the highest that has rock. A block above that bench has none.
    pub(crate) fn paid_benches(&self) -> impl Fn(usize) -> f64 + Sync {
        let to_top = self.benches_from_reference_to_top().unwrap_or(0.0);
        move |block| {
            self.deposit
                .geometry
                .as_ref()
                .map_or(0.0, |geometry| (to_top + f64::from(geometry.below_top(block))).max(0.0))
        }
    }

    /// Negative if the highest rock lies above the reference. A crest belongs to the bench under it.
    fn benches_from_reference_to_top(&self) -> Option<f64> {
        let reference = self.scenario.mining.reference_elevation?;
        let geometry = self.deposit.geometry.as_ref()?;
        let upward = if self.deposit.keys.z_counts == Direction::Up { 1.0 } else { -1.0 };
        let rock = (0..self.deposit.table.rows).filter(|&block| !geometry.is_air(block));
        let highest = rock.map(|block| upward * self.deposit.level(block)).reduce(f64::max)?;
        let height = self.deposit.keys.in_steps(geometry.size)[2];
        Some(((upward * reference - highest) / height - 0.5 - CREST_SLACK).ceil())
    }
}
