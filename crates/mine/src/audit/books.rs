//! A schedule's tonnes, metal and cash in each period, from the movements of its rock.

use std::collections::BTreeMap;

use orebound_model::{Extraction, Key, Schedule, Stream};

use super::sum::Sum;
use super::terms::{Ore, Terms, in_period, years_of};
use crate::{ByPeriod, Discounting, Mine, Routing};

/// A fraction of some rock that takes one step in one period.
#[derive(Clone, Copy)]
pub(crate) struct Movement<'a> {
    pub ore: Ore<'a>,
    pub step: Step,
    pub period: usize,
    pub fraction: f64,
}

#[derive(Clone, Copy)]
pub(crate) enum Step {
    /// It is mined, for the destination at `place` or for a pile after those.
    Mined { place: usize },
    /// It reaches a destination, from the pit or from a pile.
    Fed { destination: usize, pile: Option<usize> },
}

/// Visits some movements, each time that it is called. They are too many to store.
type Movements<'a> = Box<dyn Fn(&mut dyn FnMut(Movement<'a>)) + 'a>;

/// What one period produces.
#[derive(Clone)]
pub(crate) struct PeriodTotals {
    pub mined: Sum,
    /// The tonnes, by destination.
    pub fed: Vec<Sum>,
    /// By metal.
    pub recovered: Vec<Sum>,
    /// Revenue less costs, before discounting.
    pub cash: Sum,
    /// The capital that is spent.
    pub capital: Sum,
}

/// What a schedule does, as the scenario's keys and the block table have it.
pub(crate) struct Books<'a> {
    pub mine: &'a Mine,
    pub terms: &'a Terms<'a>,
    pub schedule: &'a Schedule,
    pub periods: Vec<PeriodTotals>,
    /// The periods up to the last in which any rock moves.
    pub life: usize,
    /// What purchases add to a maximum in a period.
    pub raised: BTreeMap<(Key, u16), f64>,
    /// Whether each block is air; empty if none is.
    air: &'a [bool],
    entered: Vec<Movements<'a>>,
}

impl<'a> Books<'a> {
    /// Books in which nothing has moved yet.
    pub fn new(mine: &'a Mine, terms: &'a Terms<'a>, schedule: &'a Schedule, air: &'a [bool]) -> Self {
        let zeros = |count: usize| vec![Sum::default(); count];
        let (fed, recovered) = (zeros(terms.plants.len()), zeros(terms.metals.len()));
        let totals =
            PeriodTotals { mined: Sum::default(), fed, recovered, cash: Sum::default(), capital: Sum::default() };
        let periods = vec![totals; mine.scenario.schedule.periods];
        Self { mine, terms, schedule, periods, life: 0, raised: BTreeMap::new(), air, entered: Vec::new() }
    }

    /// The shares of the schedule. Verification reports those that the mine has no place for, and none of them counts.
    pub fn shares(&self) -> impl Iterator<Item = &'a Extraction> + Clone + use<'a> {
        let (scenario, blocks) = (&self.mine.scenario, self.mine.deposit.table.rows);
        let is_free = scenario.schedule.routing == Routing::Optimiser;
        let choices = if is_free { scenario.destinations.len() + scenario.stockpiles.len() } else { 1 };
        self.schedule.extractions().iter().filter(move |share| {
            share.block.index() < blocks
                && share.period.index() < scenario.schedule.periods
                && share.destination.index() < choices
        })
    }

    /// Those of them that are no air.
    pub fn rock_mined(&self) -> impl Iterator<Item = &'a Extraction> + use<'a> {
        let air = self.air;
        self.shares().filter(move |share| air.get(share.block.index()) != Some(&true))
    }

    /// Adds up some `movements`, and keeps them for whoever counts something else of them.
    pub fn enter(&mut self, movements: impl Fn(&mut dyn FnMut(Movement<'a>)) + 'a) {
        movements(&mut |movement| self.post(movement));
        self.entered.push(Box::new(movements));
    }

    /// Visits every movement that has been entered.
    pub fn for_each_movement(&self, mut visit: impl FnMut(Movement<'a>)) {
        for movements in &self.entered {
            movements(&mut visit);
        }
    }

    /// The tonnes of `stream`, by period.
    pub fn tonnes(&self, stream: Stream) -> Vec<Sum> {
        let tonnes = |totals: &PeriodTotals| match stream {
            Stream::Mined => totals.mined,
            Stream::Feed(destination) => totals.fed[destination],
        };
        self.periods.iter().map(tonnes).collect()
    }

    /// A zero for each period.
    pub fn zeros(&self) -> Vec<Sum> {
        vec![Sum::default(); self.periods.len()]
    }

    /// The years that `period` lasts.
    pub fn years(&self, period: usize) -> f64 {
        years_of(&self.mine.scenario, period)
    }

    /// What some yearly `rates` come to in each period.
    pub fn in_each_period(&self, rates: &ByPeriod) -> ByPeriod {
        ByPeriod((0..self.periods.len()).map(|period| in_period(rates, period) * self.years(period)).collect())
    }

    /// What the cash of each period is worth at the start of the first.
    pub fn discounts(&self) -> Vec<f64> {
        let schedule = &self.mine.scenario.schedule;
        let mut at_start = 1.0;
        let mut discounts = Vec::new();
        for period in 0..self.periods.len() {
            let at_end = at_start / (1.0 + schedule.discount_rate).powf(self.years(period));
            discounts.push(match schedule.discounting {
                Discounting::Start => at_start,
                Discounting::Middle => at_start.sqrt() * at_end.sqrt(),
                Discounting::End => at_end,
            });
            at_start = at_end;
        }
        discounts
    }

    fn post(&mut self, Movement { ore, step, period, fraction }: Movement) {
        let (terms, totals) = (self.terms, &mut self.periods[period]);
        match step {
            Step::Mined { place } => {
                totals.mined.add(fraction * terms.tonnes(ore));
                if let Some(dump) = terms.dump {
                    totals.fed[dump].add(fraction * terms.spoil(ore, place));
                }
                // What goes straight to a destination pays for its mining there.
                if place >= terms.plants.len() {
                    totals.cash.add_times(-fraction, terms.digging(ore, place, period));
                }
            }
            Step::Fed { destination, pile } => {
                totals.fed[destination].add(fraction * terms.sent(ore, destination));
                for (metal, amount) in terms.recovered(ore, destination, pile) {
                    totals.recovered[metal].add(fraction * amount);
                }
                totals.cash.add_times(fraction, terms.cash(ore, destination, pile, period));
            }
        }
        let is_air = matches!(ore, Ore::Row(_, block) if self.air.get(block) == Some(&true));
        if fraction > 0.0 && !is_air {
            self.life = self.life.max(period + 1);
        }
    }
}

/// The rows of a block.
pub(crate) fn rows_of(mine: &Mine, block: usize) -> impl Iterator<Item = Ore<'_>> {
    let members = mine.deposit.records.members.as_ref();
    let rows = members.into_iter().flat_map(move |members| members.of(block)).chain(members.is_none().then_some(block));
    rows.map(move |row| Ore::Row(row, block))
}
