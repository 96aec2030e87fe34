//! Phases: their tables and charts, and the result of designing them alone.

use orebound_formats::phases::PHASE_COLUMNS;
use orebound_mine::phases::{NO_PHASE, Rock, Work};
use orebound_mine::{Direction, Mine, Model};
use orebound_model::Block;
use orebound_planner::results::{Design, PhaseSummary, Sheet};
use serde_json::{Value, json};

use crate::contents::{Blocks, Contents, Sheets, Subject, places};
use crate::html::chart::{Chart, Mark};
use crate::html::page::{Page, Section};
use crate::html::view::PitView;
use crate::words::figures::figure;
use crate::words::text;

/// Adds the number of `phases` and their flaws to a result's JSON.
pub(crate) fn add_to(phases: &PhaseSummary, summary: &mut Value) {
    summary["phases"] = json!(phases.count);
    summary["narrow_blocks"] = json!(phases.narrow_blocks);
    summary["split_benches"] = json!(phases.split_benches);
}

impl Contents for Design {
    fn summary(&self) -> Value {
        let mut summary = json!({"status": self.status, "seconds": self.elapsed.as_secs_f64()});
        add_to(&self.summary, &mut summary);
        summary
    }

    fn sheets(&self, subject: Subject) -> Sheets {
        sheets(subject.model(), Work::whole(subject.model()))
    }

    fn text(&self, subject: Subject) -> String {
        brief(subject.model(), Work::whole(subject.model())) + &text::ending(self.status, self.elapsed)
    }

    fn page(&self, subject: Subject) -> Page {
        let model = subject.model();
        Page {
            figures: vec![
                figure("Phases", self.summary.count as f64),
                figure("Narrow blocks", self.summary.narrow_blocks as f64),
                figure("Benches in pieces", self.summary.split_benches as f64),
            ],
            lead:
                "Each phase is worked down bench by bench. Ore is what is worth more at a plant than as waste, at the \
                   first period's prices."
                    .into(),
            pit: Blocks::Phases(&self.phases).placed(model).as_ref().and_then(PitView::new),
            sections: section(model, Work::whole(model)).into_iter().collect(),
            ..subject.without_uncertainty().page("Phases", "phases", &self.flags, self.status)
        }
    }

    fn blocks(&self) -> Option<Blocks<'_>> {
        Some(Blocks::Phases(&self.phases))
    }
}

/// The tables by block, by phase and by bench, if there is any `work`.
pub(crate) fn sheets(model: &Model, work: Option<Work>) -> Sheets {
    let (Some(mine), Some(work)) = (model.mine(), work) else { return Vec::new() };
    let of_block = mine.phases.as_ref().map_or(&[][..], |phases| &phases.of_block);
    let members = (0..).zip(of_block).filter(|(_, phase)| **phase != NO_PHASE);
    let mut blocks = places(model, &PHASE_COLUMNS, members.clone().map(|(block, _)| Block(block)));
    blocks.push("phase", members.map(|(_, &phase)| f64::from(phase)));
    vec![("phases", blocks), ("phase_totals", totals(mine, &work)), ("benches", benches(mine, &work))]
}

/// The table by phase, for a terminal.
pub(crate) fn brief(model: &Model, work: Option<Work>) -> String {
    model.mine().zip(work).map(|(mine, work)| text::table(&totals(mine, &work))).unwrap_or_default()
}

fn is_scheduled(work: &Work) -> bool {
    work.benches.iter().all(|bench| bench.period.is_some())
}

fn push_rock<'a>(sheet: &mut Sheet, mine: &Mine, rocks: impl Iterator<Item = &'a Rock> + Clone) {
    sheet.push("ore tonnes", rocks.clone().map(|rock| rock.ore));
    sheet.push("waste tonnes", rocks.clone().map(|rock| rock.waste));
    sheet.push("strip ratio", rocks.clone().map(|rock| rock.waste / rock.ore));
    for (at, (name, metal)) in mine.scenario.metals.iter().enumerate() {
        sheet.push(format!("ore {name} ({})", metal.unit.symbol()), rocks.clone().map(|rock| rock.grade(at)));
    }
}

fn totals(mine: &Mine, work: &Work) -> Sheet {
    let totals = work.totals.values();
    let mut sheet = Sheet::default();
    sheet.push("phase", work.totals.keys().map(|&phase| f64::from(phase)));
    push_rock(&mut sheet, mine, totals.clone().map(|total| &total.rock));
    if is_scheduled(work) {
        sheet.push("tonnes left", totals.clone().map(|total| total.left));
    }
    sheet.push("narrow blocks", totals.clone().map(|total| total.narrow_blocks as f64));
    sheet.push("split benches", totals.map(|total| total.split_benches as f64));
    sheet
}

fn benches(mine: &Mine, work: &Work) -> Sheet {
    let benches = work.benches.iter();
    let mut sheet = Sheet::default();
    sheet.push("phase", benches.clone().map(|bench| f64::from(bench.phase)));
    sheet.push("bench", benches.clone().map(|bench| bench.level));
    if is_scheduled(work) {
        sheet.push("period", benches.clone().map(|bench| bench.period.map(f64::from)));
    }
    push_rock(&mut sheet, mine, benches.clone().map(|bench| &bench.rock));
    sheet.push("pieces", benches.map(|bench| bench.pieces as f64));
    sheet
}

/// The report's part on phases.
pub(crate) fn section(model: &Model, work: Option<Work>) -> Option<Section> {
    let (mine, work) = (model.mine()?, work?);
    let phases = work.totals.keys().map(|&phase| f64::from(phase));
    let sizes = Chart::new("Ore and waste in each phase", ["Phase", "Tonnes"], phases)
        .with("ore", Mark::Bars, 1, work.totals.values().map(|total| total.rock.ore))
        .with("waste", Mark::Bars, 0, work.totals.values().map(|total| total.rock.waste));
    let mut charts = vec![sizes];
    if is_scheduled(&work) {
        charts.splice(0..0, over_time(mine, &work));
    }
    let note = "A narrow block lies in a cut that is less than the scenario's width. A split bench is one on which the \
                phase is in more than one piece; benches.csv lists them.";
    Some(Section::new("By phase", note, charts, vec![("Phases", totals(mine, &work))]))
}

/// Each phase's tonnes and lowest bench in each period.
fn over_time(mine: &Mine, work: &Work) -> [Chart; 2] {
    let periods = mine.scenario.schedule.periods;
    let chart = |title: &str, unit: &str| Chart::new(title, ["Period", unit], (0..periods).map(|t| t as f64));
    let axis = mine.scenario.blocks.coordinates().last().map_or("", String::as_str);
    let way = if mine.scenario.blocks.z_counts == Direction::Down { ", counted down" } else { "" };
    let mut tonnes = chart("Tonnes mined, by phase", "Tonnes");
    let mut depths = chart("The lowest bench worked, by phase", &format!("Bench ({axis}{way})"));
    for (colour, &phase) in (1..).zip(work.totals.keys()) {
        let mut mined = vec![0.0; periods];
        let mut lowest = vec![f64::NAN; periods];
        for bench in work.benches.iter().filter(|bench| bench.phase == phase) {
            let period = usize::from(bench.period.unwrap_or(0));
            mined[period] += bench.rock.tonnes();
            lowest[period] = bench.level;
        }
        let name = format!("phase {phase}");
        tonnes = tonnes.with(&name, Mark::Bars, colour, mined);
        depths = depths.with(&name, Mark::Line, colour, lowest);
    }
    [tonnes, depths]
}
