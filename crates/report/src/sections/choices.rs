//! Stockpiles, expansions and the planner's own limits, as tables and charts.

use orebound_formats::choices::{PURCHASE_COLUMNS, RECLAIM_COLUMNS};
use orebound_mine::stock::Stock;
use orebound_mine::{Mine, Model, Topic};
use orebound_model::outlays::{as_bought, purchase_periods};
use orebound_model::{Schedule, flows};
use orebound_planner::results::Sheet;
use orebound_planner::results::totals::running;

use crate::contents::Sheets;
use crate::html::chart::{Chart, MONEY, Mark, plotted};
use crate::html::page::Section;
use crate::sections::periods::of_rule;
use crate::sections::prices::Prices;
use crate::words::text;

/// Those of `stockpiles.csv` and `expansions.csv` that the scenario calls for.
pub(crate) fn sheets(model: &Model, plan: &Schedule) -> Sheets {
    let Some(mine) = model.mine() else { return Vec::new() };
    let mut sheets = Vec::new();
    if !mine.scenario.stockpiles.is_empty() {
        sheets.push(("stockpiles", stock_sheet(mine, &Stock::of(&model.problem, mine, plan))));
    }
    if !mine.scenario.expansions.is_empty() {
        sheets.push(("expansions", purchase_sheet(model, mine, plan)));
    }
    sheets
}

/// A line on each expansion, for a terminal.
pub(crate) fn brief(model: &Model, plan: &Schedule) -> String {
    let line = |(name, period): (&String, Option<u16>)| match period {
        Some(period) => text::fact("Expansion", &format!("{name} is bought in period {period}")),
        None => text::fact("Expansion", &format!("{name} is not bought")),
    };
    let names = model.problem.choices.expansions.iter().map(|expansion| &expansion.name);
    names.zip(purchase_periods(&model.problem, plan)).map(line).collect()
}

/// A section on each of the three that the scenario has.
pub(crate) fn sections(model: &Model, plan: &Schedule, prices: &Prices) -> Vec<Section> {
    let Some(mine) = model.mine() else { return Vec::new() };
    let mut sections = Vec::new();
    if !mine.scenario.stockpiles.is_empty() {
        let stocks = Stock::of(&model.problem, mine, plan);
        let note = "What is reclaimed in a period has the grades that its pile had at the end of the period before.";
        let note = if plan.unmixed().is_some() {
            "In this fractional plan each block leaves its pile on its own."
        } else {
            note
        };
        sections.push(Section::new(
            "Stockpiles",
            note,
            stock_charts(mine, &stocks),
            vec![("Each pile", stock_sheet(mine, &stocks))],
        ));
    }
    if !mine.scenario.expansions.is_empty() {
        let bought = purchase_sheet(model, mine, plan);
        let note = if bought.rows() == 0 {
            "None is bought."
        } else {
            "The maximums in the charts are those after these purchases."
        };
        sections.push(Section::new("Expansions", note, Vec::new(), vec![("Bought", bought)]));
    }
    let note =
        "A shadow price is what loosening the limit by one unit would add to the fractional plan, in present value.";
    let note = note.to_owned() + &prices.caveats();
    sections.push(Section::new("Own limits", &note, limit_charts(model, mine, plan, &prices.values), Vec::new()));
    sections
}

fn chart(mine: &Mine, title: &str, unit: &str) -> Chart {
    Chart::new(title, ["Period", unit], (0..mine.scenario.schedule.periods).map(|t| t as f64))
}

/// A row for each period and pile.
fn stock_sheet(mine: &Mine, stocks: &[Stock]) -> Sheet {
    let [pile_title, period_title, reclaimed_title] = RECLAIM_COLUMNS;
    let rows =
        || (0..mine.scenario.schedule.periods).flat_map(|period| (0..stocks.len()).map(move |pile| (period, pile)));
    let mut sheet = Sheet::default();
    sheet.push(period_title, rows().map(|(period, _)| period as f64));
    sheet.push(pile_title, rows().map(|(_, pile)| mine.destination_name(mine.scenario.destinations.len() + pile)));
    let mut push = |title: String, figures: &dyn Fn(&Stock) -> Vec<f64>| {
        let figures: Vec<Vec<f64>> = stocks.iter().map(figures).collect();
        sheet.push(title, rows().map(|(period, pile)| figures[pile][period]));
    };
    push("added tonnes".into(), &|stock| stock.added.tonnes.clone());
    push(reclaimed_title.into(), &|stock| stock.reclaimed.tonnes.clone());
    push("closing tonnes".into(), &|stock| stock.closing.tonnes.clone());
    for (at, (name, metal)) in mine.scenario.metals.iter().enumerate() {
        let unit = metal.unit.symbol();
        push(format!("added {name} grade ({unit})"), &|stock| stock.added.grades(at));
        push(format!("reclaimed {name} grade ({unit})"), &|stock| stock.reclaimed.grades(at));
        push(format!("closing {name} grade ({unit})"), &|stock| stock.closing.grades(at));
    }
    sheet
}

fn stock_charts(mine: &Mine, stocks: &[Stock]) -> Vec<Chart> {
    let with_piles = |chart: Chart, mark: Mark, figures: &dyn Fn(&Stock) -> Vec<f64>| {
        let piles = (mine.scenario.destinations.len()..).zip(stocks);
        piles.fold(chart, |chart, (place, stock)| chart.with(mine.destination_name(place), mark, place, figures(stock)))
    };
    let held = chart(mine, "Tonnes on the piles at each period's end", "Tonnes");
    let mut charts = vec![with_piles(held, Mark::Bars, &|stock| stock.closing.tonnes.clone())];
    for (at, (name, metal)) in mine.scenario.metals.iter().enumerate() {
        let grades = chart(mine, &format!("Grade of {name} on the piles"), &format!("Grade ({})", metal.unit.symbol()));
        charts.push(with_piles(grades, Mark::Line, &|stock| stock.closing.grades(at)));
    }
    charts
}

/// A row for each expansion that is bought.
fn purchase_sheet(model: &Model, mine: &Mine, plan: &Schedule) -> Sheet {
    let all = mine.scenario.expansions.iter().zip(purchase_periods(&model.problem, plan));
    let bought: Vec<_> = all.filter_map(|((name, keys), period)| Some((name, keys, f64::from(period?)))).collect();
    let mut sheet = Sheet::default();
    sheet.push(PURCHASE_COLUMNS[0], bought.iter().map(|(name, _, _)| &name[..]));
    sheet.push(PURCHASE_COLUMNS[1], bought.iter().map(|&(_, _, period)| period));
    sheet.push("ready in period", bought.iter().map(|(_, keys, period)| period + keys.delay as f64));
    sheet.push("cost", bought.iter().map(|(_, keys, _)| keys.cost));
    sheet
}

fn limit_charts(model: &Model, mine: &Mine, plan: &Schedule, duals: &[f64]) -> Vec<Chart> {
    let rows = as_bought(&model.problem, plan).goal.rows;
    let flows = flows(&model.problem, plan);
    let mut charts = Vec::new();
    for (at, ((name, keys), &quantity)) in mine.scenario.limits.iter().zip(&mine.layout.counted).enumerate() {
        let used: Vec<f64> = (0..model.problem.periods).map(|t| flows.period(t)[quantity]).collect();
        let (title, used) = if keys.cumulative {
            (format!("Use of {name} so far"), running(&used))
        } else {
            (format!("Use of {name}"), used)
        };
        let mut use_of = chart(mine, &title, "Units of the limit").with("used", Mark::Bars, 1, used);
        let mut prices = chart(mine, &format!("Shadow price of {name}"), MONEY);
        for (topic, end, mark, colour) in
            [(Topic::OwnMaximum(at), "maximum", Mark::Maximum, 1), (Topic::OwnMinimum(at), "minimum", Mark::Minimum, 2)]
        {
            use_of = use_of.with(end, mark, 0, plotted(&of_rule(mine, topic, |row| Some(rows[row].limit))));
            prices =
                prices.with(end, Mark::Line, colour, plotted(&of_rule(mine, topic, |row| duals.get(row).copied())));
        }
        charts.extend([use_of, prices]);
    }
    charts
}
