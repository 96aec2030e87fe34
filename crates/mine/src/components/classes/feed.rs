//! What a plan mines of each class in each phase, and what becomes of it.

use std::collections::BTreeMap;

use orebound_model::Extraction;

use crate::components::Plan;
use crate::figures::{Figures, Listing, Topic};
use crate::{Labels, Mine};

/// Rock under this share of all that is mined is a solver's rounding.
const TRACE: f64 = 1e-9;

/// What becomes of mined rock.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    /// A plant is fed it, from the pit or from a pile.
    Fed,
    /// It stays on a pile.
    Piled,
    /// It would pay at a plant, but none takes it.
    Barred,
    Waste,
}

impl Fate {
    fn name(self) -> &'static str {
        match self {
            Self::Fed => "fed",
            Self::Piled => "left on a pile",
            Self::Barred => "dumped for its class",
            Self::Waste => "dumped",
        }
    }
}

/// A fate, a class, a pit and a phase.
type Line<'a> = (Fate, &'a str, Option<usize>, Option<u16>);

/// For each line: the tonnes, and then for each metal those times its grade.
struct Tally<'a> {
    mine: &'a Mine,
    classes: &'a Labels,
    totals: BTreeMap<Line<'a>, Vec<f64>>,
}

impl Tally<'_> {
    /// Adds `times` a share of a block, row by row.
    fn add(&mut self, fate: Fate, share: &Extraction, times: f64) {
        let (mine, block) = (self.mine, share.block.index());
        let records = &mine.deposit.records;
        let phase = mine.phases.as_ref().map(|phases| phases.of_block[block]);
        for row in records.rows_of(block) {
            let (tonnes, graded) = match fate {
                Fate::Fed | Fate::Piled => {
                    (records.ore[row] * mine.dilution.tonnes, records.ore[row] * mine.dilution.metal)
                }
                Fate::Barred => (records.ore[row], records.ore[row]),
                Fate::Waste => (records.tonnes[row], records.ore[row]),
            };
            let held = mine.scenario.metals.values().map(|metal| graded * records.table.numbers(&metal.grade)[row]);
            let class = &self.classes.names[usize::from(self.classes.codes[row])][..];
            let totals = self
                .totals
                .entry((fate, class, mine.pit_of(block), phase))
                .or_insert_with(|| vec![0.0; 1 + held.len()]);
            for (total, amount) in totals.iter_mut().zip(std::iter::once(tonnes).chain(held)) {
                *total += times * share.fraction * amount;
            }
        }
    }
}

pub(super) fn show(plan: &Plan, figures: &mut Figures) {
    let mine = plan.mine;
    let Some(column) = &mine.scenario.blocks.class else { return };
    let mut tally = Tally { mine, classes: &mine.deposit.records.table.labels[column], totals: BTreeMap::new() };
    let (is_waste, plants) = (mine.scenario.waste(), mine.scenario.destinations.len());
    let pays = mine.pays_at_a_plant().unwrap_or_default();
    let is_barred = |block: usize| pays.get(block) == Some(&true) && mine.plants().all(|at| !mine.admits(block, at));
    for share in plan.schedule.extractions().iter().filter(|share| plan.model.problem.has_place_for(share)) {
        let fate = match mine.route_of(share) {
            place if place >= plants => Fate::Piled,
            place if !is_waste[place] => Fate::Fed,
            _ if is_barred(share.block.index()) => Fate::Barred,
            _ => Fate::Waste,
        };
        tally.add(fate, share, 1.0);
    }
    for share in plan.tonnes.stocks.iter().flat_map(|stock| &stock.returns) {
        tally.add(Fate::Piled, share, -1.0);
        tally.add(Fate::Fed, share, 1.0);
    }
    let mined: f64 = plan.tonnes.mined.amounts.iter().sum();
    tally.totals.retain(|_, totals| totals[0] > TRACE * mined);

    let listing = listing(&tally);
    figures.topics.push(Topic {
        title: "By class",
        note: "What is fed or piled has its tonnes and grades after ore loss and dilution, and the rest as in the ground. \
               What is dumped for its class would pay at a plant. Opening stocks are left out. This is no statement of reserves.",
        tables: vec![("What is mined", listing.clone())],
        ..Topic::default()
    });
    figures.files.push(("classes", listing));
}

fn listing(Tally { mine, totals, .. }: &Tally) -> Listing {
    let mut listing = Listing::default();
    listing.add_names("fate", totals.keys().map(|(fate, ..)| fate.name()));
    listing.add_names("class", totals.keys().map(|&(_, class, ..)| class));
    if !mine.scenario.pits.is_empty() {
        listing.add_names(
            "pit",
            totals.keys().map(|&(_, _, pit, _)| pit.and_then(|pit| mine.scenario.pit_name(pit)).unwrap_or_default()),
        );
    }
    if mine.phases.is_some() {
        listing.add_numbers("phase", totals.keys().map(|(.., phase)| phase.map_or(f64::NAN, f64::from)));
    }
    listing.add_numbers("tonnes", totals.values().map(|totals| totals[0]));
    for (at, (name, metal)) in (1..).zip(&mine.scenario.metals) {
        let (grade, mass) = (metal.unit.symbol(), metal.mass().symbol());
        listing.add_numbers(format!("{name} grade ({grade})"), totals.values().map(|totals| totals[at] / totals[0]));
        let contained = totals.values().map(|totals| totals[at] * metal.content());
        listing.add_numbers(format!("{name} contained ({mass})"), contained);
    }
    listing
}
