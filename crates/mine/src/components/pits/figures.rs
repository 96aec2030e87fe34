//! What each pit yields and earns, period by period. Ore from a pile counts for the pit that it came from.

use orebound_model::{Extraction, Mixing, Table, flows_of_shares};

use super::rate_key;
use crate::Place;
use crate::components::Plan;
use crate::figures::{Figures, Group, Listing, Plot, Style, Topic};
use crate::production::remainder;

/// A period that mines less than this share of all that a pit does is a solver's rounding.
const TRACE: f64 = 1e-7;

/// The figures of one pit, each by period.
struct Output {
    mined: Vec<f64>,
    /// What leaves it for a plant or a pile.
    ore: Vec<f64>,
    /// For each metal, the grade of that ore times its tonnes.
    held: Vec<Vec<f64>>,
    recovered: Vec<Vec<f64>>,
    hours: Option<Vec<f64>>,
    cash: Vec<f64>,
}

impl Output {
    fn new(Plan { mine, model, .. }: &Plan, shares: Vec<Extraction>) -> Self {
        let (problem, is_waste, places) = (&model.problem, mine.scenario.waste(), mine.places());
        let mut ore = vec![0.0; problem.periods().into()];
        let mut held = vec![ore.clone(); mine.scenario.metals.len()];
        let grades: Vec<_> = mine.scenario.metals.values().map(|metal| mine.grades(metal)).collect();
        let is_ore = |place: usize| Place::is_from_pit(places[place]) && !is_waste[place];
        for share in shares.iter().filter(|share| is_ore(mine.route_of(share))) {
            ore[share.period.index()] += mine.ore_of(share);
            for (held, grades) in held.iter_mut().zip(&grades) {
                held[share.period.index()] += mine.held_by(share, grades);
            }
        }
        let flows: Table = flows_of_shares(problem, shares);
        let flow = |quantity: usize| Vec::from_iter((0..problem.periods()).map(|t| flows.period(t)[quantity]));
        Self {
            mined: flow(mine.layout.rock),
            ore,
            held,
            recovered: mine.layout.recovered.iter().map(|&metal| flow(metal)).collect(),
            hours: mine.layout.hours.map(flow),
            cash: (0..problem.periods()).map(|t| problem.npv.only_in(t).at(&flows) / problem.discount(t)).collect(),
        }
    }

    /// The periods in which it mines.
    fn worked(&self) -> impl Iterator<Item = f64> {
        let least = TRACE * self.mined.iter().sum::<f64>();
        (0_u16..).zip(&self.mined).filter(move |(_, tonnes)| **tonnes > least).map(|(period, _)| f64::from(period))
    }
}

pub(super) fn show(plan: &Plan, figures: &mut Figures) {
    let (mine, problem) = (plan.mine, &plan.model.problem);
    let names: Vec<&str> = mine.scenario.pits.keys().map(String::as_str).collect();
    if names.is_empty() {
        return;
    }
    let mut shares = vec![Vec::new(); names.len()];
    let mined = plan.schedule.extractions().iter().filter(|share| problem.has_place_for(share));
    for share in mined.chain(&Mixing::of(problem, plan.schedule).shares) {
        if let Some(pit) = mine.pit_of(share.block.index()) {
            shares[pit].push(*share);
        }
    }
    let outputs: Vec<Output> = shares.into_iter().map(|shares| Output::new(plan, shares)).collect();
    for (name, output) in names.iter().zip(&outputs) {
        figures.add_column(Group::TonnesInDetail, format!("tonnes from {name}"), output.mined.clone());
        if let Some(prices) = plan.price(&rate_key(name)) {
            figures.add_column(Group::Worth, format!("worth of more tonnes from {name}"), prices);
        }
    }

    let periods = usize::from(problem.periods());
    let mut by_period = Listing::default();
    by_period.add_names("pit", names.iter().flat_map(|&name| std::iter::repeat_n(name, periods)));
    by_period.add_numbers("period", names.iter().flat_map(|_| (0..problem.periods()).map(f64::from)));
    add_figures(&mut by_period, plan, &outputs, |amounts| amounts.to_vec());

    let mut totals = Listing::default();
    totals.add_names("pit", names.iter().copied());
    totals.add_numbers("first period", outputs.iter().map(|output| output.worked().next().unwrap_or(f64::NAN)));
    totals.add_numbers("last period", outputs.iter().map(|output| output.worked().last().unwrap_or(f64::NAN)));
    add_figures(&mut totals, plan, &outputs, |amounts| vec![amounts.iter().sum()]);
    for (name, output) in names.iter().zip(&outputs) {
        let words = output.worked().next().map_or("is not mined".into(), |period| format!("starts in period {period}"));
        figures.facts.push(("Pit", format!("{name} {words}")));
    }

    figures.topics.push(Topic {
        title: "By pit",
        note: "Ore is what leaves a pit for a plant or a pile. Its metal and cash count when it is treated. Operating cash is before \
               fixed costs, capital and tax. pits.csv has each period.",
        is_leading: true,
        plots: plots(plan, &names, &outputs),
        tables: vec![("Pits", totals.clone())],
        ..Topic::default()
    });
    figures.files.extend([("pits", by_period), ("pit_totals", totals)]);
}

/// Adds the columns that both tables have. `rows` makes the rows of one pit from its amounts by period.
fn add_figures(listing: &mut Listing, plan: &Plan, outputs: &[Output], rows: impl Fn(&[f64]) -> Vec<f64>) {
    let column = |of: &dyn Fn(&Output) -> &[f64]| Vec::from_iter(outputs.iter().flat_map(|output| rows(of(output))));
    let (mined, ore) = (column(&|output| &output.mined), column(&|output| &output.ore));
    let per_ore = |amounts: &[f64]| Vec::from_iter(amounts.iter().zip(&ore).map(|(amount, ore)| amount / ore));
    let waste: Vec<f64> = mined.iter().zip(&ore).map(|(mined, ore)| remainder(*mined, *ore)).collect();
    listing.add_numbers("ore tonnes", ore.clone());
    listing.add_numbers("waste tonnes", waste.clone());
    listing.add_numbers("strip ratio", per_ore(&waste));
    for (at, (name, metal)) in plan.mine.scenario.metals.iter().enumerate() {
        listing
            .add_numbers(format!("ore {name} ({})", metal.unit.symbol()), per_ore(&column(&|output| &output.held[at])));
        listing.add_numbers(plan.name_of(plan.mine.layout.recovered[at]), column(&|output| &output.recovered[at]));
    }
    if let Some(hours) = plan.mine.layout.hours {
        listing.add_numbers(plan.name_of(hours), column(&|output| output.hours.as_deref().unwrap_or_default()));
    }
    listing.add_numbers("operating cash", column(&|output| &output.cash));
}

fn plots(plan: &Plan, names: &[&str], outputs: &[Output]) -> Vec<Plot> {
    let by_pit = |plot: Plot, style: Style, of: &dyn Fn(&Output) -> Vec<f64>| {
        let pits = (1..).zip(names.iter().zip(outputs));
        pits.fold(plot, |plot, (colour, (name, output))| plot.with(name, style, colour, of(output)))
    };
    let cash = Plot { is_flow: true, ..Plot::of_money("Operating cash, by pit") };
    let mut plots = vec![
        by_pit(Plot::of_flow("Tonnes mined, by pit", "Tonnes"), Style::Bars, &|output| output.mined.clone()),
        by_pit(Plot::of_flow("Ore mined, by pit", "Tonnes"), Style::Bars, &|output| output.ore.clone()),
        by_pit(cash, Style::Bars, &|output| output.cash.clone()),
    ];
    for (at, (name, metal)) in plan.mine.scenario.metals.iter().enumerate() {
        let grades = |output: &Output| output.held[at].iter().zip(&output.ore).map(|(held, ore)| held / ore).collect();
        plots.push(by_pit(
            Plot::new(format!("Grade of {name} in the ore, by pit"), metal.unit.symbol()),
            Style::Line,
            &grades,
        ));
    }
    if plan.mine.layout.hours.is_some() {
        let hours = |output: &Output| output.hours.clone().unwrap_or_default();
        plots.push(by_pit(Plot::of_flow("Truck hours, by pit", "Hours"), Style::Bars, &hours));
    }
    plots
}
