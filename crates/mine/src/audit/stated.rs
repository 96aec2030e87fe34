//! A limit as the scenario states it, to compare with its row.

use orebound_model::{Key, Row, Sense, limits};

use super::sum::Sum;
use super::terms::in_period;
use crate::ByPeriod;

/// One limit in one period.
pub(crate) struct Stated {
    pub key: Key,
    pub period: u16,
    pub sense: Sense,
    /// How far the schedule lies above it, before any purchase raises it.
    pub excess: Sum,
    /// The present cost of a unit beyond it, if it is soft.
    pub penalty: Option<f64>,
}

impl Stated {
    /// A hard limit on these `totals`, in each period for which its `figures` are finite.
    pub fn by_period(key: &Key, sense: Sense, figures: Option<&ByPeriod>, totals: &[Sum]) -> Vec<Self> {
        let Some(figures) = figures else { return Vec::new() };
        let mut stated = Vec::new();
        for (period, mut excess) in totals.iter().copied().enumerate() {
            if in_period(figures, period).abs() <= limits::MAGNITUDE {
                excess.add(-in_period(figures, period));
                stated.push(Self { key: key.clone(), period: period as u16, sense, excess, penalty: None });
            }
        }
        stated
    }

    /// Whether `row` is on the same side, and as hard.
    pub(super) fn fits(&self, row: &Row) -> bool {
        let is_priced_alike = match (self.penalty, row.penalty) {
            (Some(own), Some(other)) => !Sum { total: own, size: own }.contradicts(other),
            (own, other) => own == other,
        };
        row.sense == self.sense && row.spread.is_empty() && is_priced_alike
    }
}

/// Turns each period's total into the total up to and with that period.
pub(crate) fn accumulate(totals: &mut [Sum]) {
    for period in 1..totals.len() {
        let before = totals[period - 1];
        totals[period].add_times(1.0, before);
    }
}
