//! What is bought when, and when the mine closes.

use orebound_model::outlays::{life, purchase_periods};
use orebound_model::{Mixing, Period, Problem, Purchase, Schedule};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Strategy {
    /// Nothing is mined or reclaimed from this period on.
    pub end: u16,
    /// For each expansion, the period of its purchase.
    pub purchases: Vec<Option<u16>>,
}

/// How switches that are on by fractions are made whole.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rounding {
    Nearest,
    /// Whatever is bought at all is bought whole, and the mine stays open while it is open at all. The plan still fits.
    Generous,
}

impl Strategy {
    /// The one that buys nothing and never closes.
    pub fn plain(problem: &Problem) -> Self {
        Self { end: problem.periods(), purchases: vec![None; problem.choices.expansions.len()] }
    }

    /// That of `schedule`. Without any upkeep there is no reason to close.
    pub fn of_schedule(problem: &Problem, schedule: &Schedule) -> Self {
        let life = life(problem, schedule, &Mixing::of(problem, schedule)) as u16;
        Self {
            end: if may_close(problem) { life } else { problem.periods() },
            purchases: purchase_periods(problem, schedule),
        }
    }

    /// That of the `levels` of the switches: one for each expansion, and then any for closing.
    pub fn of_levels(problem: &Problem, levels: &[Vec<f64>], rounding: Rounding) -> Self {
        let (is_bought, is_closed) = match rounding {
            Rounding::Nearest => (0.5, 0.5),
            Rounding::Generous => (f64::MIN_POSITIVE, 1.0),
        };
        let from =
            |switch: usize, least: f64| Some(levels.get(switch)?.iter().position(|&level| level >= least)? as u16);
        let expansions = &problem.choices.expansions;
        let mut purchases: Vec<Option<u16>> = (0..expansions.len()).map(|at| from(at, is_bought)).collect();
        // The master's rounding may leave an expansion a trace ahead of one that it requires.
        for at in 0..expansions.len() {
            let Some(period) = purchases[at] else { continue };
            for required in std::iter::successors(expansions[at].requires, |&other| expansions[other].requires) {
                purchases[required] = Some(purchases[required].map_or(period, |own| own.min(period)));
            }
        }
        Self { end: from(expansions.len(), is_closed).unwrap_or(problem.periods()), purchases }
    }

    /// The period in which it turns on each of those switches.
    pub fn switch_periods(&self, problem: &Problem) -> Vec<u16> {
        let purchases = self.purchases.iter().map(|period| period.unwrap_or(problem.periods()));
        purchases.chain(may_close(problem).then_some(self.end)).collect()
    }

    /// The level of each of those switches in each period.
    pub fn levels(&self, problem: &Problem) -> Vec<Vec<f64>> {
        let levels = |from: u16| (0..problem.periods()).map(|period| f64::from(period >= from)).collect();
        self.switch_periods(problem).into_iter().map(levels).collect()
    }

    /// `schedule` with these purchases.
    pub fn applied_to(&self, problem: &Problem, schedule: Schedule) -> Schedule {
        let bought = self.purchases.iter().enumerate().take(problem.choices.named_expansions().len());
        schedule.with_purchases(bought.filter_map(|(at, period)| Some(Purchase::new(at, Period((*period)?)))))
    }
}

/// Whether the time of closing makes any difference.
pub(super) fn may_close(problem: &Problem) -> bool {
    !problem.choices.upkeep.is_free()
}
