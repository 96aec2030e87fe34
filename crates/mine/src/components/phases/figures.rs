//! The phases as tables and charts: by block, by phase and by bench.

use orebound_model::Block;

use super::key;
use super::work::{Rock, Work};
use crate::components::Plan;
use crate::figures::{Axis, Figures, Group, Listing, Plot, Style, Topic};
use crate::phase_set::NO_PHASE;
use crate::{Direction, Mine, Model};

/// The columns of `phases.csv` besides the coordinates, which stand after the first.
pub const PHASE_COLUMNS: [&str; 2] = ["block", "phase"];

pub(super) fn show(plan: &Plan, figures: &mut Figures) {
    let Some(work) = Work::scheduled(plan.model, plan.schedule) else { return };
    for &phase in work.totals.keys() {
        if let Some(prices) = plan.price(&key(phase)) {
            figures.add_column(Group::Worth, format!("worth of more benches of phase {phase}"), prices);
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

    let mut plots = if is_scheduled(work) { over_time(mine, work).to_vec() } else { Vec::new() };
    let axis = Axis::Numbered("Phase", work.totals.keys().map(|&phase| f64::from(phase)).collect());
    let sizes = Plot { axis, ..Plot::new("Ore and waste in each phase", "Tonnes") }
        .with("ore", Style::Bars, 1, work.totals.values().map(|total| total.rock.ore).collect())
        .with("waste", Style::Bars, 0, work.totals.values().map(|total| total.rock.waste).collect());
    plots.push(sizes);
    let note = "A narrow block lies in a cut that is less than the scenario's width. A split bench is one on which the \
                phase is in more than one piece; benches.csv lists them.";
    let tables = vec![("Phases", totals)];
    figures.topics.push(Topic { title: "By phase", note, is_leading: true, plots, tables, ..Topic::default() });
}

fn is_scheduled(work: &Work) -> bool {
    work.benches.iter().all(|bench| bench.period.is_some())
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
    listing.add_numbers("phase", work.totals.keys().map(|&phase| f64::from(phase)));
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
    listing.add_numbers("phase", benches.clone().map(|bench| f64::from(bench.phase)));
    listing.add_numbers("bench", benches.clone().map(|bench| bench.level));
    if is_scheduled(work) {
        listing.add_numbers("period", benches.clone().map(|bench| bench.period.map_or(f64::NAN, f64::from)));
    }
    add_rock(&mut listing, mine, benches.clone().map(|bench| &bench.rock));
    listing.add_numbers("pieces", benches.map(|bench| bench.pieces as f64));
    listing
}

/// Each phase's tonnes and lowest bench in each period.
fn over_time(mine: &Mine, work: &Work) -> [Plot; 2] {
    let periods = mine.scenario.schedule.periods;
    let axis = mine.deposit.keys.coordinates().last().map_or("", String::as_str);
    let way = if mine.deposit.keys.z_counts == Direction::Down { ", counted down" } else { "" };
    let mut tonnes = Plot::of_flow("Tonnes mined, by phase", "Tonnes");
    let mut depths = Plot::new("The lowest bench worked, by phase", format!("Bench ({axis}{way})"));
    for (colour, &phase) in (1..).zip(work.totals.keys()) {
        let mut mined = vec![0.0; periods];
        let mut lowest = vec![f64::NAN; periods];
        for bench in work.benches.iter().filter(|bench| bench.phase == phase) {
            let period = usize::from(bench.period.unwrap_or(0));
            mined[period] += bench.rock.tonnes();
            lowest[period] = bench.level;
        }
        let name = format!("phase {phase}");
        tonnes = tonnes.with(&name, Style::Bars, colour, mined);
        depths = depths.with(&name, Style::Line, colour, lowest);
    }
    [tonnes, depths]
}
