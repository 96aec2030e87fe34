//! What schedules and fractional plans both show.

use orebound_formats::schedule::SCHEDULE_COLUMNS;
use orebound_mine::{Model, Placed, Region};
use orebound_model::Schedule;
use orebound_planner::results::{Findings, InfoGap, totals};
use orebound_robust::{Limits, PathOutcome, Tradeoff, UncertaintyModel};

use crate::contents::{Blocks, Sheets, places};
use crate::html::page::{Page, Section};
use crate::html::view::PitView;
use crate::sections::limits::{binding, price_map, price_sheet};
use crate::sections::periods::ByPeriod;
use crate::sections::prices::Prices;
use crate::sections::{components, risks};
use crate::words::figures::{percent, rounded};

/// A plan that passes the nominal relaxation by less than this share does so by the solver's tolerance.
const ROUNDING: f64 = 1e-5;

/// The tables by block and by period.
pub(crate) fn sheets(model: &Model, plan: &Schedule, duals: Prices) -> Sheets {
    let shares = plan.extractions();
    let mut blocks = places(model, &SCHEDULE_COLUMNS, shares.iter().map(|share| share.block));
    blocks.push("period", shares.iter().map(|share| f64::from(share.period.0)));
    blocks.push("destination", shares.iter().map(|share| model.destination_of(share)));
    blocks.push("fraction", shares.iter().map(|share| share.fraction));
    if let Some(phases) = model.mine().and_then(|mine| mine.phases.as_ref()) {
        blocks.push("phase", shares.iter().map(|share| f64::from(phases.of_block[share.block.index()])));
    }
    let by_period = ByPeriod::new(model, plan, &duals);
    let whole = totals::sheet(model, plan);
    let prices = price_sheet(model, &duals);
    let mut sheets =
        vec![("schedule", blocks), ("periods", by_period.sheet()), ("totals", whole), ("shadow_prices", prices)];
    sheets.extend(components::sheets(model, &by_period.figures));
    sheets
}

/// The tables for a terminal.
pub(crate) fn brief(model: &Model, plan: &Schedule) -> String {
    let unpriced = Prices::default();
    let by_period = ByPeriod::new(model, plan, &unpriced);
    components::summaries(model, &by_period.figures) + &by_period.brief() + &components::facts(&by_period.figures)
}

/// Adds the pit, the periods and the model's own pictures.
pub(crate) fn show(
    page: &mut Page,
    posed: &dyn UncertaintyModel,
    plan: &Schedule,
    duals: &Prices,
    findings: &Findings,
) {
    let model = posed.nominal();
    let note = match posed.limits() {
        Limits::AsStated if page.calendar.names.is_some() => "",
        Limits::AsStated => "Periods count from 0.",
        Limits::Protected => {
            "Figures and limits are nominal, so the margin that protects a limit shows as room to spare."
        }
        Limits::Targets => {
            "Destinations are those at expected prices. Their limits are targets, which may be missed at a price."
        }
        Limits::OnTheMean => {
            "Destinations are the best for these periods at the mean grades and the expected prices. The plan keeps the limits on average over what may come true."
        }
    };
    page.calendar.shown = Some(totals::life(&PathOutcome::expected(model, plan)));
    page.pits = in_calendar(page, model, |region| Blocks::Scheduled(plan).placed(region));
    let facts =
        totals::sheet(model, plan).texts().into_iter().map(|texts| (texts[0].clone(), texts[1].clone())).collect();
    page.sections.push(Section {
        facts,
        ..Section::new(
            "Life of mine",
            if model.mine().is_some() { "Ore is what the plants are fed." } else { "" },
            Vec::new(),
            Vec::new(),
        )
    });
    let by_period = ByPeriod::new(model, plan, duals);
    let (leading, following): (Vec<_>, Vec<_>) = by_period.figures.topics.iter().partition(|topic| topic.is_leading);
    for topic in leading {
        page.sections.push(components::section(page, model, topic, duals));
    }
    let tables = vec![("Figures", by_period.sheet())];
    let maps = vec![binding(posed, plan, &duals.values), price_map(model, duals)];
    let of_prices = "A limit that is used up holds the plan back. The shadow prices are those of the relaxation, in which blocks may be mined in \
 fractions, so they can differ from what this plan would gain.";
    page.sections.push(Section::new("By period", note, by_period.charts(), tables));
    page.sections.push(Section { maps, ..Section::new("What limits production", of_prices, Vec::new(), Vec::new()) });
    for topic in following {
        page.sections.push(components::section(page, model, topic, duals));
    }
    page.sections.push(risks::section(model, plan, &findings.found));
    if let Some(InfoGap { horizon: Some(horizon), .. }) = findings.info_gap {
        page.figures.push(("Prices may fall by".into(), percent(horizon)));
    }
}

/// The views of the blocks that `place` stages by period, in the page's own calendar.
pub(crate) fn in_calendar<'a>(
    page: &Page,
    model: &'a Model,
    place: impl Fn(Region<'a>) -> Option<Placed<'a>>,
) -> Vec<PitView> {
    let views = PitView::all(model, |region| Some(Placed { stage_name: page.calendar.noun(), ..place(region)? }));
    views.into_iter().map(|view| view.with_stage_names(page.calendar.names.as_deref())).collect()
}

/// Whether a plan mines whole blocks or fractions of them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum PlanKind {
    Whole,
    Fractional,
}

/// Says what a plan under uncertainty gives up and gains in its `objective`.
pub(crate) fn show_tradeoff(page: &mut Page, tradeoff: Tradeoff, objective: &str, kind: PlanKind) {
    let Tradeoff { nominal_npv, given_up, gained, broken_limits } = tradeoff;
    let money = |amount: f64| page.money("", Some(amount)).1;
    // A plan that may miss its targets can earn more than any that keeps them.
    let is_ahead = given_up < -ROUNDING * nominal_npv.abs();
    let change = if is_ahead { -given_up } else { given_up.max(0.0) };
    let mut note = format!(
        "The nominal relaxation is the best fractional plan if nothing is uncertain, and its NPV is {}. Against it, this plan {} {} of NPV \
         at nominal figures, and {} {} of {objective}.",
        money(nominal_npv),
        if is_ahead { "adds" } else { "gives up" },
        money(change),
        if gained < 0.0 { "loses" } else { "gains" },
        money(gained.abs()),
    );
    if broken_limits > 0 {
        note += &format!(
            " It also keeps limits that the nominal relaxation could break: {}.",
            rounded(broken_limits as f64)
        );
    }
    if kind == PlanKind::Whole {
        note += " Part of each difference is the cost of whole blocks, which no fractional plan pays.";
    }
    let facts = vec![
        page.money(if is_ahead { "NPV added" } else { "NPV given up" }, Some(change)),
        page.money(&format!("Gain in {objective}"), Some(gained)),
    ];
    page.sections.insert(0, Section { facts, ..Section::new("The price of safety", &note, Vec::new(), Vec::new()) });
}
