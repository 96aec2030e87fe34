//! What the planner's own limits count, read straight from their keys.

use orebound_model::Sense;

use super::key;
use crate::audit::{Books, Ore, Stated, Step, Sum, Terms, accumulate, is_same_name};
use crate::{OwnLimit, Source};

/// Each end of each limit, in each period.
pub(super) fn stated(books: &Books) -> Vec<Stated> {
    let limits = &books.mine.scenario.limits;
    if limits.is_empty() {
        return Vec::new();
    }
    let tally = Tally::new(books.terms);
    let mut counted = vec![vec![Sum::default(); limits.len()]; books.periods.len()];
    books.for_each_movement(|moved| {
        let totals = &mut counted[moved.period];
        match moved.step {
            Step::Mined { place } => tally.count_mined(totals, moved.ore, place, moved.fraction),
            Step::Fed { destination, pile } => tally.count_fed(totals, moved.ore, (destination, pile), moved.fraction),
        }
    });

    let discounts = books.discounts();
    let mut stated = Vec::new();
    for (at, (name, limit)) in limits.iter().enumerate() {
        let mut totals: Vec<Sum> = counted.iter().map(|totals| totals[at]).collect();
        if limit.cumulative {
            accumulate(&mut totals);
        }
        for (sense, figures) in [(Sense::AtLeast, &limit.min), (Sense::AtMost, &limit.max)] {
            let figures =
                figures.as_ref().map(|own| if limit.cumulative { own.clone() } else { books.in_each_period(own) });
            for hard in Stated::by_period(&key(name, sense), sense, figures.as_ref(), &totals) {
                let penalty = limit.penalty.map(|penalty| penalty * discounts[usize::from(hard.period)]);
                stated.push(Stated { penalty, ..hard });
            }
        }
    }
    stated
}

struct Tally<'a> {
    terms: &'a Terms<'a>,
    /// For each limit and each column of its `where`, the blocks' codes and which of those are wanted.
    areas: Vec<Vec<(&'a [u16], Vec<bool>)>>,
    /// The destinations, and then the piles.
    names: Vec<&'a String>,
}

impl<'a> Tally<'a> {
    fn new(terms: &'a Terms<'a>) -> Self {
        let scenario = terms.scenario;
        let mut areas = Vec::new();
        for limit in scenario.limits.values() {
            let mut area = Vec::new();
            for (column, wanted) in &limit.r#where {
                let labels = &terms.table.labels[column];
                let is_wanted = |name: &String| wanted.0.iter().any(|code| is_same_name(&code.0, name));
                area.push((&labels.codes[..], labels.names.iter().map(is_wanted).collect()));
            }
            areas.push(area);
        }
        Self { terms, areas, names: scenario.destinations.keys().chain(scenario.stockpiles.keys()).collect() }
    }

    /// Adds what counts as a row is mined for the destination or pile at `place`.
    fn count_mined(&self, totals: &mut [Sum], ore: Ore, place: usize, fraction: f64) {
        let terms = self.terms;
        for (at, limit) in terms.scenario.limits.values().enumerate().filter(|(_, limit)| limit.metal.is_none()) {
            if let Some(figures) = limit.by_destination() {
                let spoil = terms.spoil(ore, place);
                for (place, tonnes) in [(place, terms.tonnes(ore) - spoil), (terms.dump.unwrap_or(place), spoil)] {
                    let source = figures.get(self.names[place]).or(figures.get("default"));
                    let source = source.filter(|_| self.is_inside(at, limit, ore));
                    totals[at].add(fraction * tonnes * source.map_or(0.0, |source| self.figure(source, ore)));
                }
                continue;
            }
            let Some(names) = &limit.destinations else {
                totals[at].add(fraction * self.amount(at, limit, ore, terms.tonnes(ore)));
                continue;
            };
            if place >= terms.plants.len() && names.contains(self.names[place]) {
                totals[at].add(fraction * self.amount(at, limit, ore, terms.sent(ore, place)));
            }
            if limit.per_block.is_none() && terms.dump.is_some_and(|dump| names.contains(self.names[dump])) {
                totals[at].add(fraction * self.amount(at, limit, ore, terms.spoil(ore, place)));
            }
        }
    }

    /// Adds what counts as ore reaches a destination, from the pit or from a pile.
    fn count_fed(&self, totals: &mut [Sum], ore: Ore, (destination, pile): (usize, Option<usize>), fraction: f64) {
        let scenario = self.terms.scenario;
        for (at, limit) in scenario.limits.values().enumerate() {
            let is_named = limit.destinations.as_ref().map(|names| names.contains(self.names[destination]));
            match &limit.metal {
                Some(name) if is_named != Some(false) && self.is_inside(at, limit, ore) => {
                    let mut recovered = self.terms.recovered(ore, destination, pile);
                    let own = recovered.find(|&(metal, _)| Some(metal) == scenario.metals.get_index_of(name));
                    totals[at].add(fraction * own.map_or(0.0, |(_, amount)| amount));
                }
                None if is_named == Some(true) => {
                    totals[at].add(fraction * self.amount(at, limit, ore, self.terms.sent(ore, destination)))
                }
                _ => {}
            }
        }
    }

    fn figure(&self, source: &Source, ore: Ore) -> f64 {
        match (source, ore) {
            (Source::Constant(number), _) => *number,
            (Source::Column(name), Ore::Row(row, _)) => self.terms.table.numbers[name][row],
            (Source::Column(name), Ore::Stock(_)) => self.stated(ore, name).parse().unwrap_or(0.0),
        }
    }

    fn amount(&self, at: usize, limit: &OwnLimit, ore: Ore, tonnes: f64) -> f64 {
        let figure = |source: &Source| self.figure(source, ore);
        match (&limit.per_block, limit.figure()) {
            _ if !self.is_inside(at, limit, ore) => 0.0,
            (Some(source), _) => figure(source),
            (None, source) => tonnes * source.map_or(1.0, figure),
        }
    }

    fn is_inside(&self, at: usize, limit: &OwnLimit, ore: Ore) -> bool {
        match ore {
            Ore::Row(row, _) => self.areas[at].iter().all(|(codes, is_wanted)| is_wanted[usize::from(codes[row])]),
            Ore::Stock(_) => limit
                .r#where
                .iter()
                .all(|(column, wanted)| wanted.0.iter().any(|code| is_same_name(&code.0, &self.stated(ore, column)))),
        }
    }

    /// What an opening stock has in a column.
    fn stated(&self, ore: Ore, column: &String) -> String {
        let (Ore::Stock(stock), scenario) = (ore, self.terms.scenario) else { return String::new() };
        if let Some(metal) = scenario.metals.values().position(|metal| metal.grade == *column) {
            return self.terms.grade(ore, metal).to_string();
        }
        let cell =
            if scenario.blocks.rock.as_ref() == Some(column) { stock.rock.as_ref() } else { stock.columns.get(column) };
        cell.map_or(String::new(), |code| code.0.clone())
    }
}
