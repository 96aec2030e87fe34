//! What is bought when, and when the mine closes.

use orebound_model::outlays::outlays;
use orebound_model::{Period, Purchase, Schedule, Table};

use super::past::Past;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Strategy {
    /// Nothing is mined or reclaimed from this period on.
    pub end: u16,
    /// For each expansion, the period of its purchase.
    pub purchases: Vec<Option<u16>>,
}

impl Strategy {
    /// The one that allows every schedule: all is bought at once, and the mine stays open.
    pub fn most_generous(past: &Past) -> Self {
        let purchases = past.purchases.iter().map(|period| period.or(Some(past.first))).collect();
        Self { end: past.problem.periods(), purchases }
    }

    /// The ends that save a fixed cost, and the last. Any other is no better than the next of those.
    pub fn ends(past: &Past) -> Vec<u16> {
        let periods = past.problem.periods();
        let paid = |end: u16| past.problem.choices.fixed_costs.iter().take(Self::life(past, end)).sum::<f64>();
        (past.first..=periods).filter(|&end| end == periods || paid(end) < paid(end + 1)).collect()
    }

    /// The periods that pay fixed costs if the mine works until `end`.
    pub fn life(past: &Past, end: u16) -> usize {
        usize::from(if end == past.first { past.life } else { end })
    }

    /// The flows that there are whatever is mined from now on, if nothing more is reclaimed.
    pub fn flows(&self, past: &Past) -> Table {
        let mut flows = past.flows.clone();
        if let Some(quantity) = past.problem.choices.outlay {
            for (period, outlay) in (0..).zip(outlays(past.problem, &self.purchases, Self::life(past, self.end))) {
                flows.period_mut(period)[quantity] = outlay;
            }
        }
        flows
    }

    /// `schedule` with these purchases.
    pub fn applied_to(&self, schedule: Schedule) -> Schedule {
        let bought = self.purchases.iter().enumerate();
        schedule.with_purchases(bought.filter_map(|(at, period)| Some(Purchase::new(at, Period((*period)?)))))
    }
}
