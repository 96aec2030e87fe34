//! The figures of the mine's components as tables, charts and text. Nothing here knows which components there are.

use orebound_mine::Model;
use orebound_mine::figures::{Axis, Cells, Fact, Figures, Listing, Plot, Style, Topic, Unit};

use crate::contents::{Sheets, places};
use crate::html::chart::{Chart, MONEY, Mark, plotted};
use crate::html::page::{Page, Section};
use crate::sections::prices::Prices;
use crate::words::text;
use orebound_planner::results::Sheet;

/// The tables that are files of their own.
pub(crate) fn sheets(model: &Model, figures: &Figures) -> Sheets {
    figures.files.iter().map(|(name, listing)| (*name, sheet(model, listing))).collect()
}

/// The tables for a terminal.
pub(crate) fn summaries(model: &Model, figures: &Figures) -> String {
    figures.summaries.iter().map(|listing| text::table(&sheet(model, listing))).collect()
}

/// The lines for a terminal.
pub(crate) fn facts(figures: &Figures) -> String {
    figures.facts.iter().map(|(label, words)| text::fact(label, words)).collect()
}

/// The part of the report on one `topic`.
pub(crate) fn section(page: &Page, model: &Model, topic: &Topic, prices: &Prices) -> Section {
    let caveats = if topic.has_prices { prices.caveats() } else { String::new() };
    let charts = topic.plots.iter().map(|plot| chart(model, plot)).collect();
    let tables = topic.tables.iter().map(|(caption, listing)| (*caption, sheet(model, listing))).collect();
    let fact = |(name, fact): &(String, Fact)| match fact {
        Fact::Money(amount) => page.money(name, Some(*amount)),
        Fact::Words(words) => (name.clone(), words.clone()),
    };
    Section {
        facts: topic.facts.iter().map(fact).collect(),
        ..Section::new(topic.title, &format!("{}{caveats}", topic.note), charts, tables)
    }
}

pub(crate) fn chart(model: &Model, plot: &Plot) -> Chart {
    let unit = match &plot.unit {
        Unit::Money => MONEY,
        Unit::Named(name) => name,
    };
    let mut chart = match &plot.axis {
        Axis::Periods => Chart::new(&plot.title, ["Period", unit], (0..model.problem.periods()).map(f64::from)),
        Axis::Numbered(name, numbers) => Chart::new(&plot.title, [name, unit], numbers.iter().copied()),
    };
    for trace in &plot.traces {
        let mark = match trace.style {
            Style::Bars => Mark::Bars,
            Style::Line => Mark::Line,
            Style::Maximum => Mark::Maximum,
            Style::Minimum => Mark::Minimum,
        };
        chart = chart.with(&trace.name, mark, trace.colour, plotted(&trace.values));
    }
    if plot.is_flow { chart.of_flows() } else { chart }
}

fn sheet(model: &Model, listing: &Listing) -> Sheet {
    let mut sheet = match &listing.blocks {
        Some(blocks) => {
            let names = listing.columns.iter().map(|(name, _)| &name[..]);
            places(model, &Vec::from_iter(["block"].into_iter().chain(names)), blocks.iter().copied())
        }
        None => Sheet::default(),
    };
    for (name, cells) in &listing.columns {
        match cells {
            Cells::Numbers(numbers) => sheet.push(name, numbers.iter().copied()),
            Cells::Names(names) => sheet.push(name, names.iter().map(String::as_str)),
        }
    }
    sheet
}
