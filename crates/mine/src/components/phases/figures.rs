//! The phases as tables and charts: by block, by phase and by bench.

use orebound_model::Block;

use super::key;
use super::work::{Rock, Work};
use crate::components::Plan;
use crate::figures::{Axis, Figures, Group, Listing, Plot, Style, Topic};
use crate::phase_set::{NO_PHASE, Phase};
use crate::{Direction, Mine, Model};

/// The columns of `phases.csv` besides the coordinates, which stand after the first.
pub const PHASE_COLUMNS: [&str; 2] = ["block", "phase"];

pub(super) fn show(plan: &Plan, figures: &mut Figures) {
    let Some(work) = Work::scheduled(plan.model, plan.schedule) else { return };
    for &phase in work.totals.keys() {
        if let Some(prices) = plan.price(&key(plan.mine, phase)) {
            figures.add_column(
                Group::Worth,
                format!("worth of more benches of {}", plan.mine.phase_name(phase)),
                prices,
            );
        }
    }
    show_work(plan.mine, &work, figures);
}

/// What there is to show of the phases of `model` before they have a schedule.
pub fn figures_of_design(model: &Model) -> Figures {
    let mut figures = Figures::default();
    if let Some((mine, work)) = model.mine().zip(Work::whole(model)) {
        show_work(mine, &work, &mut figures);
    }
    figures
}

fn show_work(mine: &Mine, work: &Work, figures: &mut Figures) {
    let totals = by_phase(mine, work);
    figures.files.extend([
        ("phases", by_block(mine)),
        ("phase_totals", totals.clone()),
        ("benches", by_bench(mine, work)),
    ]);
    figures.summaries.push(totals.clone());

    let mut plots = Vec::new();
    if is_scheduled(work) {
        plots.push(tonnes_over_time(mine, work));
    }
    for pit in (0..mine.scenario.pit_count()).filter(|&pit| work.totals.keys().any(|phase| phase.pit == pit)) {
        plots.extend(is_scheduled(work).then(|| depths_over_time(mine, work, pit)));
        plots.push(sizes(mine, work, pit));
    }
    let note = "A narrow block lies in a cut that is less than the scenario's width. A split bench is one on which the \
                phase is in more than one piece; benches.csv lists them.";
    let tables = vec![("Phases", totals)];
    figures.topics.push(Topic { title: "By phase", note, is_leading: true, plots, tables, ..Topic::default() });
}

fn is_scheduled(work: &Work) -> bool {
    work.benches.iter().all(|bench| bench.period.is_some())
}

/// Adds the numbers of some `phases`, after their pits if the mine names any.
fn add_phases(listing: &mut Listing, mine: &Mine, phases: impl Iterator<Item = Phase> + Clone) {
    if !mine.scenario.pits.is_empty() {
        listing.add_names("pit", phases.clone().filter_map(|phase| mine.scenario.pit_name(phase.pit)));
    }
    listing.add_numbers("phase", phases.map(|phase| f64::from(phase.number)));
}

fn add_rock<'a>(listing: &mut Listing, mine: &Mine, rocks: impl Iterator<Item = &'a Rock> + Clone) {
    listing.add_numbers("ore tonnes", rocks.clone().map(|rock| rock.ore));
    listing.add_numbers("waste tonnes", rocks.clone().map(|rock| rock.waste));
    listing.add_numbers("strip ratio", rocks.clone().map(|rock| rock.waste / rock.ore));
    for (at, (name, metal)) in mine.scenario.metals.iter().enumerate() {
        listing.add_numbers(format!("ore {name} ({})", metal.unit.symbol()), rocks.clone().map(|rock| rock.grade(at)));
    }
}

fn by_block(mine: &Mine) -> Listing {
    let of_block = mine.phases.as_ref().map_or(&[][..], |phases| &phases.of_block);
    let members = (0..).zip(of_block).filter(|(_, phase)| **phase != NO_PHASE);
    let mut listing =
        Listing { blocks: Some(members.clone().map(|(block, _)| Block(block)).collect()), columns: Vec::new() };
    let [_, phase_title] = PHASE_COLUMNS;
    listing.add_numbers(phase_title, members.map(|(_, &phase)| f64::from(phase)));
    listing
}

fn by_phase(mine: &Mine, work: &Work) -> Listing {
    let totals = work.totals.values();
    let mut listing = Listing::default();
    add_phases(&mut listing, mine, work.totals.keys().copied());
    add_rock(&mut listing, mine, totals.clone().map(|total| &total.rock));
    if is_scheduled(work) {
        listing.add_numbers("tonnes left", totals.clone().map(|total| total.left));
    }
    listing.add_numbers("narrow blocks", totals.clone().map(|total| total.narrow_blocks as f64));
    listing.add_numbers("split benches", totals.map(|total| total.split_benches as f64));
    listing
}

fn by_bench(mine: &Mine, work: &Work) -> Listing {
    let benches = work.benches.iter();
    let mut listing = Listing::default();
    add_phases(&mut listing, mine, benches.clone().map(|bench| bench.phase));
    listing.add_numbers("bench", benches.clone().map(|bench| bench.level));
    if is_scheduled(work) {
        listing.add_numbers("period", benches.clone().map(|bench| bench.period.map_or(f64::NAN, f64::from)));
    }
    add_rock(&mut listing, mine, benches.clone().map(|bench| &bench.rock));
    listing.add_numbers("pieces", benches.map(|bench| bench.pieces as f64));
    listing
}

/// A `title`, after the name of a pit if the mine names any.
fn of_pit(mine: &Mine, pit: usize, title: &str) -> String {
    mine.scenario.pit_name(pit).map_or(title.to_owned(), |name| format!("{title}: {name}"))
}

fn sizes(mine: &Mine, work: &Work, pit: usize) -> Plot {
    let own = || work.totals.iter().filter(|(phase, _)| phase.pit == pit);
    let axis = Axis::Numbered("Phase", own().map(|(phase, _)| f64::from(phase.number)).collect());
    Plot { axis, ..Plot::new(of_pit(mine, pit, "Ore and waste in each phase"), "Tonnes") }
        .with("ore", Style::Bars, 1, own().map(|(_, total)| total.rock.ore).collect())
        .with("waste", Style::Bars, 0, own().map(|(_, total)| total.rock.waste).collect())
}

fn tonnes_over_time(mine: &Mine, work: &Work) -> Plot {
    let mut plot = Plot::of_flow("Tonnes mined, by phase", "Tonnes");
    for (colour, &phase) in (1..).zip(work.totals.keys()) {
        let mut mined = vec![0.0; mine.scenario.schedule.periods];
        for bench in work.benches.iter().filter(|bench| bench.phase == phase) {
            mined[usize::from(bench.period.unwrap_or(0))] += bench.rock.tonnes();
        }
        plot = plot.with(&mine.phase_name(phase), Style::Bars, colour, mined);
    }
    plot
}

/// The lowest bench that each phase of a pit works in each period.
fn depths_over_time(mine: &Mine, work: &Work, pit: usize) -> Plot {
    let keys = &mine.region(pit).model.deposit.keys;
    let axis = keys.coordinates().last().map_or("", String::as_str);
    let way = if keys.z_counts == Direction::Down { ", counted down" } else { "" };
    let mut plot = Plot::new(of_pit(mine, pit, "The lowest bench worked, by phase"), format!("Bench ({axis}{way})"));
    for (colour, &phase) in (1..).zip(work.totals.keys()).filter(|(_, phase)| phase.pit == pit) {
        let mut lowest = vec![f64::NAN; mine.scenario.schedule.periods];
        for bench in work.benches.iter().filter(|bench| bench.phase == phase) {
            lowest[usize::from(bench.period.unwrap_or(0))] = bench.level;
        }
        plot = plot.with(&format!("phase {}", phase.number), Style::Line, colour, lowest);
    }
    plot
}
