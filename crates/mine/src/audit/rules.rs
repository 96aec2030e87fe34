//! The limits besides those of mining and the destinations: the planner's own, the piles' sizes and the sinking rate.

use std::collections::BTreeMap;

use orebound_model::{Row, Schedule, Sense, limits};

use super::accounts::Account;
use super::sum::Sum;
use super::terms::in_period;
use super::{choices, phases};
use crate::{ByPeriod, Mine, Topic};

/// One limit in one period, as the scenario states it.
pub(super) struct Stated {
    pub key: String,
    /// How far the schedule lies above it.
    pub excess: Sum,
    sense: Sense,
    /// The present cost of a unit beyond it, if it is soft.
    penalty: Option<f64>,
}

impl Stated {
    /// Whether `row` is on the same side, and as hard.
    pub fn fits(&self, row: &Row) -> bool {
        let is_priced_alike = match (self.penalty, row.penalty) {
            (Some(own), Some(other)) => !Sum { total: own, size: own }.contradicts(other),
            (own, other) => own == other,
        };
        row.sense == self.sense && row.spread.is_empty() && is_priced_alike
    }
}

/// Each of them, by its topic and period.
pub(super) fn stated(mine: &Mine, schedule: &Schedule, accounts: &[Account]) -> BTreeMap<(Topic, u16), Stated> {
    let scenario = &mine.scenario;
    let mut all = BTreeMap::new();
    let mut state = |topic: Topic, key: String, figures: &Option<ByPeriod>, totals: &[Sum], penalty: Option<f64>| {
        let Some(figures) = figures else { return };
        let sense = if matches!(topic, Topic::OwnMinimum(_)) { Sense::AtLeast } else { Sense::AtMost };
        let mut discount = 1.0;
        for (period, mut excess) in totals.iter().copied().enumerate() {
            if in_period(figures, period).abs() <= limits::MAGNITUDE {
                excess.add(-in_period(figures, period));
                let penalty = penalty.map(|penalty| penalty * discount);
                all.insert((topic, period as u16), Stated { key: key.clone(), excess, sense, penalty });
            }
            discount /= 1.0 + scenario.schedule.discount_rate;
        }
    };
    for (at, (name, limit)) in scenario.limits.iter().enumerate() {
        let mut totals: Vec<Sum> = accounts.iter().map(|account| account.counted[at]).collect();
        if limit.cumulative {
            accumulate(&mut totals);
        }
        state(Topic::OwnMinimum(at), format!("limits.{name}.min"), &limit.min, &totals, limit.penalty);
        for (period, total) in totals.iter_mut().enumerate() {
            total.add(-choices::added(scenario, schedule, name, period));
        }
        state(Topic::OwnMaximum(at), format!("limits.{name}.max"), &limit.max, &totals, limit.penalty);
    }
    for (at, (name, pile)) in scenario.stockpiles.iter().enumerate() {
        let mut held: Vec<Sum> = accounts.iter().map(|account| account.growth[at]).collect();
        held[0].add(pile.opening.as_ref().map_or(0.0, |opening| opening.tonnes));
        accumulate(&mut held);
        state(Topic::PileSize(at), format!("stockpiles.{name}.max_tonnes"), &pile.max_tonnes, &held, None);
    }
    if let Some(keys) = scenario.phases.as_ref().filter(|keys| keys.max_benches.is_some()) {
        for &phase in mine.phases.iter().flat_map(|phases| &phases.numbers) {
            let sunk = phases::benches_sunk(mine, schedule, phase).into_iter();
            let sunk: Vec<Sum> = sunk.map(|total| Sum { total, size: total.abs() }).collect();
            state(
                Topic::Sinking(phase),
                format!("phases.max_benches for phase {phase}"),
                &keys.max_benches,
                &sunk,
                None,
            );
        }
    }
    all
}

fn accumulate(totals: &mut [Sum]) {
    for period in 1..totals.len() {
        let before = totals[period - 1];
        totals[period].add_times(1.0, before);
    }
}
