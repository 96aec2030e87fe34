//! A schedule's tonnes, grades, metal and cash in each period, and the scenario's limits on them.

use std::collections::BTreeMap;

use orebound_model::Sense;

use super::sum::Sum;
use super::tally::Tally;
use super::terms::{Ore, Terms, in_period};
use crate::ByPeriod;

/// What one period produces.
#[derive(Clone)]
pub(super) struct Account {
    pub mined: Sum,
    /// By destination.
    pub feeds: Vec<Feed>,
    /// By metal.
    pub recovered: Vec<Sum>,
    /// Before discounting.
    pub cash: Sum,
    /// What each of the planner's own limits counts.
    pub counted: Vec<Sum>,
    /// By pile, the tonnes that are added less those that are reclaimed.
    pub growth: Vec<Sum>,
}

/// What one destination is sent.
#[derive(Clone)]
pub(super) struct Feed {
    pub tonnes: Sum,
    /// Each metal whose head grade is limited there, and its grade times tonnes.
    held: Vec<(usize, Sum)>,
}

/// What a limit is on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Subject {
    pub period: usize,
    /// `None` for all that is mined.
    pub destination: Option<usize>,
    /// `None` for tonnes, or else the metal of a head grade.
    pub metal: Option<usize>,
    pub is_maximum: bool,
}

impl Subject {
    pub fn new(period: usize, destination: Option<usize>, metal: Option<usize>, sense: Sense) -> Self {
        Self { period, destination, metal, is_maximum: sense == Sense::AtMost }
    }
}

impl Account {
    pub fn empty(terms: &Terms) -> Self {
        let mut feeds = Vec::new();
        for plant in terms.scenario.destinations.values() {
            let mut held = Vec::new();
            for (metal, name) in terms.scenario.metals.keys().enumerate() {
                if plant.min_grade.contains_key(name) || plant.max_grade.contains_key(name) {
                    held.push((metal, Sum::default()));
                }
            }
            feeds.push(Feed { tonnes: Sum::default(), held });
        }
        let zeros = |count: usize| vec![Sum::default(); count];
        Self {
            mined: Sum::default(),
            feeds,
            recovered: zeros(terms.metals.len()),
            cash: Sum::default(),
            counted: zeros(terms.scenario.limits.len()),
            growth: zeros(terms.scenario.stockpiles.len()),
        }
    }

    /// Enters a `fraction` of a row that is mined, for a destination or for a pile after those.
    pub fn mine(&mut self, tally: &Tally, ore: Ore, place: usize, period: usize, fraction: f64) {
        let terms = tally.terms;
        self.mined.add(fraction * terms.tonnes(ore));
        if let Some(dump) = terms.dump {
            self.feeds[dump].tonnes.add(fraction * (terms.tonnes(ore) - terms.sent(ore, place)));
        }
        tally.count_mined(&mut self.counted, ore, place, fraction);
        match place.checked_sub(terms.plants.len()) {
            Some(pile) => {
                self.growth[pile].add(fraction * terms.graded(ore));
                self.cash.add_times(-fraction, terms.digging(ore, place, period));
            }
            None => self.feed(tally, ore, (place, None), period, fraction),
        }
    }

    /// Enters a `fraction` of some ore that reaches a destination, from the pit or from a pile.
    pub fn feed(
        &mut self,
        tally: &Tally,
        ore: Ore,
        (destination, pile): (usize, Option<usize>),
        period: usize,
        fraction: f64,
    ) {
        let terms = tally.terms;
        let tonnes = fraction * terms.sent(ore, destination);
        let feed = &mut self.feeds[destination];
        feed.tonnes.add(tonnes);
        for (metal, held) in &mut feed.held {
            held.add(fraction * terms.graded(ore) * terms.grade(ore, *metal));
        }
        for (metal, amount) in terms.recovered(ore, destination, pile) {
            self.recovered[metal].add(fraction * amount);
        }
        if let Some(pile) = pile {
            self.growth[pile].add(-tonnes);
        }
        tally.count_fed(&mut self.counted, ore, (destination, pile), fraction);
        self.cash.add_times(fraction, terms.cash(ore, destination, pile, period));
    }

    /// How far this period lies above each limit that the scenario sets for it.
    ///
    /// That is in tonnes, or for a head grade in grade times tonnes, which an empty plant has too.
    pub fn excesses(&self, terms: &Terms, period: usize) -> BTreeMap<Subject, Sum> {
        let scenario = terms.scenario;
        let mut excesses = BTreeMap::new();
        let mut limit_tonnes = |destination, tonnes: Sum, min: &Option<ByPeriod>, max: &Option<ByPeriod>| {
            for (sense, limit) in ends(min.as_ref(), max.as_ref(), period) {
                // Every schedule meets a minimum of no tonnes.
                if sense == Sense::AtMost || limit > 0.0 {
                    let mut excess = tonnes;
                    excess.add(-limit);
                    excesses.insert(Subject::new(period, destination, None, sense), excess);
                }
            }
        };
        limit_tonnes(None, self.mined, &scenario.mining.min_tonnes, &scenario.mining.max_tonnes);
        for (destination, (plant, feed)) in scenario.destinations.values().zip(&self.feeds).enumerate() {
            limit_tonnes(Some(destination), feed.tonnes, &plant.min_tonnes, &plant.max_tonnes);
        }

        let names: Vec<&String> = scenario.metals.keys().collect();
        for (destination, (plant, feed)) in scenario.destinations.values().zip(&self.feeds).enumerate() {
            for &(metal, held) in &feed.held {
                for (sense, grade) in ends(plant.min_grade.get(names[metal]), plant.max_grade.get(names[metal]), period)
                {
                    let mut excess = held;
                    excess.add_times(-grade, feed.tonnes);
                    excesses.insert(Subject::new(period, Some(destination), Some(metal), sense), excess);
                }
            }
        }
        excesses
    }
}

/// The minimum and the maximum of a period, where they are given and finite.
fn ends(min: Option<&ByPeriod>, max: Option<&ByPeriod>, period: usize) -> Vec<(Sense, f64)> {
    let mut ends = Vec::new();
    for (sense, list) in [(Sense::AtLeast, min), (Sense::AtMost, max)] {
        if let Some(list) = list
            && in_period(list, period).is_finite()
        {
            ends.push((sense, in_period(list, period)));
        }
    }
    ends
}
