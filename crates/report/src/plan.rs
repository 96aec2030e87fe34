//! What schedules and fractional plans both show. `duals` are those of the nominal limits.

use orebound_formats::schedule::SCHEDULE_COLUMNS;
use orebound_mine::Model;
use orebound_mine::phases::Work;
use orebound_mine::production::Production;
use orebound_model::Schedule;
use orebound_robust::{Limits, Posed};

use crate::contents::{Blocks, Sheets, places};
use crate::figures::percent;
use crate::findings::{Findings, InfoGap};
use crate::limits::binding;
use crate::page::{Page, Section};
use crate::view::PitView;
use crate::{periods, phases, risks};

/// The tables by block and by period.
pub(crate) fn sheets(model: &Model, plan: &Schedule, duals: Vec<f64>) -> Sheets {
    let shares = plan.extractions();
    let mut blocks = places(model, &SCHEDULE_COLUMNS, shares.iter().map(|share| share.block));
    blocks.push("period", shares.iter().map(|share| f64::from(share.period.0)));
    blocks.push("destination", shares.iter().map(|share| model.destination_of(share)));
    blocks.push("fraction", shares.iter().map(|share| share.fraction));
    if let Some(phases) = model.mine().and_then(|mine| mine.phases.as_ref()) {
        blocks.push("phase", shares.iter().map(|share| f64::from(phases.of_block[share.block.index()])));
    }
    let mut sheets =
        vec![("schedule", blocks), ("periods", periods::sheet(model, &Production::of(model, plan), duals))];
    sheets.extend(phases::sheets(model, Work::scheduled(model, plan)));
    sheets
}

/// The tables for a terminal.
pub(crate) fn brief(model: &Model, plan: &Schedule) -> String {
    phases::brief(model, Work::scheduled(model, plan)) + &periods::brief(model, plan)
}

/// Adds the pit, the periods and the model's own pictures.
pub(crate) fn show(page: &mut Page, posed: &dyn Posed, plan: &Schedule, duals: &[f64], findings: &Findings) {
    let model = posed.nominal();
    let production = Production::of(model, plan);
    let note = match posed.limits() {
        Limits::AsStated => "Periods count from 0.",
        Limits::Protected => {
            "Figures and limits are nominal, so the margin that protects a limit shows as room to spare."
        }
        Limits::Targets => {
            "Destinations are those at expected prices. Their limits are targets, which may be missed at a price."
        }
    };
    let tables =
        vec![("Limits that bind", binding(posed, plan, duals)), ("Figures", periods::sheet(model, &production, []))];
    page.pit = Blocks::Scheduled(plan).placed(model).as_ref().and_then(PitView::new);
    page.sections.extend(phases::section(model, Work::scheduled(model, plan)));
    page.sections.push(Section::new("By period", note, periods::charts(model, &production), tables));
    page.sections.push(risks::section(model, plan, &findings.found));
    if let Some(InfoGap { horizon: Some(horizon), .. }) = findings.info_gap {
        page.figures.push(("Prices may fall by".into(), percent(horizon)));
    }
}
