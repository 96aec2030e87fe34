//! What goes onto each pile and off it, as columns, a table and charts.

use crate::Mine;
use crate::components::Plan;
use crate::figures::{Figures, Group, Listing, Plot, Style, Topic};
use crate::production::stock::Stock;

/// The columns of `stockpiles.csv` that are read back.
pub const RECLAIM_COLUMNS: [&str; 3] = ["stockpile", "period", "reclaimed tonnes"];

pub(super) fn show(Plan { mine, tonnes, schedule, .. }: &Plan, figures: &mut Figures) {
    let stocks = &tonnes.stocks;
    if stocks.is_empty() {
        return;
    }
    for (name, stock) in mine.scenario.stockpiles.keys().zip(stocks) {
        figures.add_column(Group::Tonnes, format!("{name} tonnes"), stock.added.tonnes.clone());
    }
    for plant in mine.plants().filter(|&plant| (0..stocks.len()).any(|pile| mine.scenario.fed_by(pile) == plant)) {
        let place = mine.destination_name(plant);
        figures.add_column(Group::TonnesInDetail, format!("{place} direct tonnes"), tonnes.direct(plant));
        figures.add_column(Group::Tonnes, format!("{place} reclaimed tonnes"), tonnes.reclaimed[plant].clone());
    }
    let note = match schedule.unmixed() {
        Some(_) => "In this fractional plan each block leaves its pile on its own.",
        None => "What is reclaimed in a period has the grades that its pile had at the end of the period before.",
    };
    let listing = listing(mine, stocks);
    let tables = vec![("Each pile", listing.clone())];
    figures.topics.push(Topic { title: "Stockpiles", note, plots: plots(mine, stocks), tables, ..Topic::default() });
    figures.files.push(("stockpiles", listing));
}

/// A row for each period and pile.
fn listing(mine: &Mine, stocks: &[Stock]) -> Listing {
    let [pile_title, period_title, reclaimed_title] = RECLAIM_COLUMNS;
    let rows =
        || (0..mine.scenario.schedule.periods).flat_map(|period| (0..stocks.len()).map(move |pile| (period, pile)));
    let mut listing = Listing::default();
    listing.add_numbers(period_title, rows().map(|(period, _)| period as f64));
    listing
        .add_names(pile_title, rows().map(|(_, pile)| mine.destination_name(mine.scenario.destinations.len() + pile)));
    let mut add = |title: String, figures: &dyn Fn(&Stock) -> Vec<f64>| {
        let figures: Vec<Vec<f64>> = stocks.iter().map(figures).collect();
        listing.add_numbers(title, rows().map(|(period, pile)| figures[pile][period]));
    };
    add("added tonnes".into(), &|stock| stock.added.tonnes.clone());
    add(reclaimed_title.into(), &|stock| stock.reclaimed.tonnes.clone());
    add("closing tonnes".into(), &|stock| stock.closing.tonnes.clone());
    for (at, (name, metal)) in mine.scenario.metals.iter().enumerate() {
        let unit = metal.unit.symbol();
        add(format!("added {name} grade ({unit})"), &|stock| stock.added.grades(at));
        add(format!("reclaimed {name} grade ({unit})"), &|stock| stock.reclaimed.grades(at));
        add(format!("closing {name} grade ({unit})"), &|stock| stock.closing.grades(at));
    }
    listing
}

fn plots(mine: &Mine, stocks: &[Stock]) -> Vec<Plot> {
    let with_piles = |mut plot: Plot, style: Style, figures: &dyn Fn(&Stock) -> Vec<f64>| {
        for (place, stock) in (mine.scenario.destinations.len()..).zip(stocks) {
            plot = plot.with(mine.destination_name(place), style, place, figures(stock));
        }
        plot
    };
    let held = Plot::new("Tonnes on the piles at each period's end", "Tonnes");
    let mut plots = vec![with_piles(held, Style::Bars, &|stock| stock.closing.tonnes.clone())];
    for (at, (name, metal)) in mine.scenario.metals.iter().enumerate() {
        let grades = Plot::new(format!("Grade of {name} on the piles"), format!("Grade ({})", metal.unit.symbol()));
        plots.push(with_piles(grades, Style::Line, &|stock| stock.closing.grades(at)));
    }
    plots
}
