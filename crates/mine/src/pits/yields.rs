//! What a shell holds, and what it is worth if it is mined in the best and in the worst order.

use orebound_model::{Block, Timeline, limits};
use serde::{Deserialize, Serialize};

use crate::mine::Mine;
use crate::scenario::values::ByPeriod;

/// The figures of one shell, with those inside it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Yield {
    /// For each metal, the tonnes of the ore times its grade.
    pub held: Vec<f64>,
    /// The NPV before tax if each shell is mined out, bench by bench, before the next is begun.
    pub best_case: f64,
    /// The same if each bench is mined out, across all shells, before the next is begun.
    pub worst_case: f64,
}

/// Rock that is mined at an even rate.
#[derive(Clone)]
struct Parcel {
    value: f64,
    /// What each destination is sent, and then all the tonnes.
    tonnes: Vec<f64>,
}

/// Mines parcels one after another, as fast as the maximum tonnes allow.
#[derive(Clone)]
struct Pace<'a> {
    mine: &'a Mine,
    /// The mine's periods, and as many more as any mine may have.
    timeline: &'a Timeline,
    period: u16,
    /// What the period has taken so far, as a parcel counts it.
    used: Vec<f64>,
    present_value: f64,
}

impl Yield {
    /// `members` are the blocks with their shells, which count from 1, in the order of those. Ore goes to its one of `plants`.
    pub(crate) fn of_shells(
        mine: &Mine,
        timeline: &Timeline,
        members: &[(Block, u16)],
        shells: usize,
        values: &[f64],
        plants: &[Option<u16>],
    ) -> Vec<Self> {
        let scenario = &mine.scenario;
        let rock = scenario.destinations.len();
        let benches =
            mine.deposit.models().filter_map(|model| Some(model.geometry()?.shape[2] as usize)).max().unwrap_or(1);
        let empty = vec![Parcel { value: 0.0, tonnes: vec![0.0; rock + 1] }; benches];
        let timeline = &timeline.extended_to(limits::PERIODS as u16);
        let start = Pace { mine, timeline, period: 0, used: vec![0.0; rock + 1], present_value: 0.0 };
        let grades: Vec<_> = scenario.metals.values().map(|metal| mine.grades(metal)).collect();
        let (mut best, mut whole, mut held) = (start.clone(), empty.clone(), vec![0.0; grades.len()]);
        let mut members = members.iter().peekable();
        let next = |shell: usize| {
            let mut ring = empty.clone();
            while let Some((block, _)) = members.next_if(|(_, own)| usize::from(*own) == shell) {
                let block = block.index();
                let bench = mine.deposit.model_of(block).depth(block) as usize;
                let ore = if plants[block].is_some() { mine.delivered[block] } else { 0.0 };
                for parcel in [&mut ring[bench], &mut whole[bench]] {
                    parcel.value += values[block];
                    parcel.tonnes[rock] += mine.deposit.tonnes[block];
                    parcel.tonnes[plants[block].map_or(rock, usize::from)] += ore;
                }
                for (held, grades) in held.iter_mut().zip(&grades) {
                    *held += ore * mine.dilution.grade() * grades[block];
                }
            }
            let mut worst = start.clone();
            for parcel in &whole {
                worst.take(parcel);
            }
            for parcel in &ring {
                best.take(parcel);
            }
            Self { held: held.clone(), best_case: best.net_value(), worst_case: worst.net_value() }
        };
        (1..=shells).map(next).collect()
    }
}

impl Pace<'_> {
    /// The present value of what has been taken, less the capital, the upkeep and the closure. It is before tax.
    fn net_value(&self) -> f64 {
        let Self { mine, timeline, .. } = self;
        let finance = mine.scenario.finance.clone().unwrap_or_default();
        let has_begun = self.used.iter().any(|&tonnes| tonnes > 0.0);
        let life = (self.period + u16::from(has_begun)).min(timeline.periods());
        let yearly = [&mine.scenario.schedule.fixed_cost, &finance.sustaining];
        let paid = |period: u16| {
            let rate: f64 = yearly.into_iter().flatten().map(|rates| rates.at(period)).sum();
            let upkeep = if period < life { rate * timeline.length(period) } else { 0.0 };
            let closure = if period + 1 == life { finance.closure } else { 0.0 };
            timeline.discount(period) * (finance.capital_in(period) + upkeep + closure)
        };
        self.present_value - (0..timeline.periods()).map(paid).sum::<f64>()
    }

    fn take(&mut self, parcel: &Parcel) {
        let scenario = &self.mine.scenario;
        let maximums =
            || scenario.destinations.values().map(|plant| &plant.max_tonnes).chain([&scenario.mining.max_tonnes]);
        let mut left = 1.0;
        // Whatever is left after the most periods that a mine may have is worth nothing.
        while self.period < self.timeline.periods() {
            let room = |(most, used): (&Option<ByPeriod>, &f64)| {
                most.as_ref()
                    .map_or(f64::INFINITY, |most| most.at(self.period) * self.timeline.length(self.period) - used)
            };
            let shares = maximums().zip(&self.used).map(room).zip(&parcel.tonnes).filter(|(_, tonnes)| **tonnes > 0.0);
            let share = shares.map(|(room, tonnes)| (room / tonnes).max(0.0)).fold(left, f64::min);
            self.present_value += share * parcel.value * self.timeline.discount(self.period);
            if share == left {
                for (used, tonnes) in self.used.iter_mut().zip(&parcel.tonnes) {
                    *used += share * tonnes;
                }
                return;
            }
            left -= share;
            self.period += 1;
            self.used.fill(0.0);
        }
    }
}
