//! The report's pictures of each model of uncertainty.

use orebound_mine::{Mine, Model};
use orebound_model::{Schedule, npv};
use orebound_planner::results::Sheet;
use orebound_robust::{Charges, Distribution, Findings, MetalPrices, PathProduction, Sampling, evaluate};

use crate::html::chart::{Chart, MONEY, Mark, plotted};
use crate::html::page::Section;
use crate::results::pit;
use crate::words::figures::{percent, rounded};

/// A normal distribution is drawn to this many standard deviations from its mean.
const TAILS: f64 = 3.5;
/// The slots of a picture of a distribution.
const BINS: usize = 30;

/// What a sample of prices is called.
pub(crate) const SAMPLED_PATHS: &str = "sampled paths";

/// The words for the paths or the simulations that judge a schedule.
pub(crate) struct Fresh {
    /// The name of their table.
    pub table: &'static str,
    /// One of them.
    pub member: &'static str,
    /// All of them.
    pub sample: &'static str,
    /// What the other schedule was made for.
    pub rival: &'static str,
}

impl Fresh {
    pub fn of(findings: &Findings) -> Self {
        if findings.charges.as_ref().is_some_and(|charges| charges.kept_back.is_some()) {
            Self {
                table: "fresh_simulations",
                member: "simulation",
                sample: "simulations that were kept back",
                rival: "the mean grades",
            }
        } else {
            Self { table: "fresh_paths", member: "path", sample: "fresh paths", rival: "the expected path" }
        }
    }
}

pub(crate) fn section(model: &Model, plan: &Schedule, findings: &Findings) -> Section {
    let Some(mine) = model.mine() else { return Section::default() };
    let mut charts = Vec::new();
    let mut note = String::new();
    if let Some(prices) = &findings.worst_prices {
        note += "The worst path is the one in each metal's ellipsoid at which this result earns least.";
        charts.extend(against_forecast(mine, prices, "worst"));
        if let Ok(sampled) = evaluate(model, plan, &Sampling::default()) {
            charts.push(histogram("NPV", SAMPLED_PATHS, &[("this result", &sampled.distribution)]));
        }
    }
    if let Some(gap) = &findings.horizon {
        let target = rounded(gap.target);
        let most = percent(gap.bound);
        note += &format!(
            "At the critical prices this result earns the target of {target}. No schedule withstands a fall of over {most}. The shells are those at the critical prices."
        );
        charts.extend(gap.prices.iter().flat_map(|prices| against_forecast(mine, prices, "critical")));
        charts.extend(gap.phases.iter().flat_map(|phases| pit::charts(model, &phases.pits)));
    }
    if let Some(deviation) = findings.standard_deviation.filter(|&deviation| deviation > 0.0) {
        note += &format!("Under the model's normal grades the NPV has a standard deviation of {}.", rounded(deviation));
        let mean = npv(&model.problem, plan);
        let scores = || (0..=2 * BINS).map(|at| TAILS * (at as f64 / BINS as f64 - 1.0));
        let chart = Chart::new(
            "Distribution of the NPV",
            [MONEY, "Density, against the peak's"],
            scores().map(|z| mean + z * deviation),
        );
        charts.push(chart.drawn_to_scale().with("this result", Mark::Line, 1, scores().map(|z| (-z * z / 2.0).exp())));
    }
    if let Some(gain) = &findings.gain {
        let mean = rounded(gain.mean);
        let error = rounded(gain.standard_error);
        let Fresh { sample, rival, .. } = Fresh::of(findings);
        note += &format!(
            "On the {sample} this schedule gains {mean} over the one made for {rival}, with a standard error of {error}."
        );
        charts.push(histogram(
            "NPV less penalties",
            sample,
            &[("this schedule", &gain.own), (&format!("for {rival}"), &gain.expected_path)],
        ));
    }
    charts.extend(findings.paths.iter().flat_map(|paths| ranges(mine, paths)));
    let mut tables = Vec::new();
    if let Some(charges) = &findings.charges {
        note += " Each block has a charge for each tonne that a plant is fed, and goes where it pays best after that charge.";
        if charges.kept_back.is_some_and(|count| count < 2) {
            note += " Fewer than two simulations were kept back, so nothing shows what the plan gains on others.";
        }
        tables.push(("Charges, for each tonne fed", charge_sheet(mine, charges)));
    }
    Section::new("Uncertainty", note.trim_start(), charts, tables)
}

/// A row for each charge, with what it is at each plant and the tonnes that have it.
pub(crate) fn charge_sheet(mine: &Mine, charges: &Charges) -> Sheet {
    let mut tonnes = vec![0.0; charges.per_tonne.len()];
    for share in &charges.shares {
        tonnes[share.destination.index()] += mine.tonnes_of(share);
    }
    let mut sheet = Sheet::default();
    sheet.push("charge", (0..tonnes.len()).map(|charge| charge as f64));
    for plant in mine.plants() {
        sheet
            .push(format!("at {}", mine.destination_name(plant)), charges.per_tonne.iter().map(|charge| charge[plant]));
    }
    sheet.push("tonnes", tonnes);
    sheet
}

pub(crate) fn price_axis(name: &str, mine: &Mine) -> String {
    format!("Price per {}", mine.scenario.metals[name].mass().symbol())
}

/// For each metal in `prices`, its path beside the forecast.
fn against_forecast(mine: &Mine, prices: &[MetalPrices], kind: &str) -> Vec<Chart> {
    let chart = |MetalPrices { metal, prices }: &MetalPrices| {
        let periods = || 0..prices.len() as u16;
        Chart::new(
            format!("The {kind} price of {metal}"),
            ["Period", &price_axis(metal, mine)],
            periods().map(f64::from),
        )
        .with(
            "expected",
            Mark::Line,
            1,
            periods().map(|t| mine.scenario.metals[metal].price(t, &mine.scenario.schedule)),
        )
        .with(kind, Mark::Line, 6, plotted(prices))
    };
    prices.iter().map(chart).collect()
}

/// The share of each sample in even slots. One sample gets bars, and several get lines.
pub(crate) fn histogram(what: &str, members: &str, samples: &[(&str, &Distribution)]) -> Chart {
    let all = || samples.iter().flat_map(|(_, sample)| sample.npvs.iter().copied());
    let least = all().fold(f64::INFINITY, f64::min);
    let width = (all().fold(least, f64::max) - least) / BINS as f64;
    let middles = (0..BINS).map(|bin| least + (bin as f64 + 0.5) * width);
    let chart = Chart::new(
        format!("{what} on {} {members}", samples[0].1.npvs.len()),
        [MONEY, "Share of the sample (%)"],
        middles,
    );
    let mark = if samples.len() == 1 { Mark::Bars } else { Mark::Line };
    let mut chart = chart.drawn_to_scale();
    for (colour, (name, sample)) in (1..).zip(samples) {
        let mut shares = [0.0; BINS];
        for npv in &sample.npvs {
            let bin = ((npv - least) / width) as usize;
            shares[bin.min(BINS - 1)] += 100.0 / sample.npvs.len() as f64;
        }
        chart = chart.with(name, mark, colour, shares);
    }
    chart
}

/// How far prices, cut-offs and feeds vary over the paths, period by period.
fn ranges(mine: &Mine, paths: &[PathProduction]) -> Vec<Chart> {
    let mut charts = Vec::new();
    for (at, (name, metal)) in mine.scenario.metals.iter().enumerate() {
        if metal.process.is_some() {
            let prices: Vec<Vec<f64>> =
                paths.iter().map(|path| path.prices.iter().map(|prices| prices[at]).collect()).collect();
            charts.push(range(format!("Price of {name}"), &price_axis(name, mine), &prices, 6));
        }
    }
    for (rank, at) in mine.plants().enumerate() {
        let place = mine.destination_name(at);
        let plants = || paths.iter().map(|path| &path.plants[rank]);
        let cutoffs = || plants().filter_map(|plant| plant.cutoffs.as_ref());
        if let Some(first) = cutoffs().next() {
            let grades: Vec<Vec<f64>> = cutoffs().map(|cutoffs| plotted(&cutoffs.grades)).collect();
            charts.push(range(format!("Cut-off at {place}"), &format!("Grade ({})", first.unit(mine)), &grades, at));
        }
        let tonnes: Vec<Vec<f64>> = plants().map(|plant| plotted(&plant.tonnes)).collect();
        charts.push(range(format!("Tonnes to {place}"), "Tonnes", &tonnes, at).of_flows());
    }
    charts
}

/// The least, the median and the most in each period, given the figures of each path.
fn range(title: String, unit: &str, paths: &[Vec<f64>], colour: usize) -> Chart {
    let periods = paths.first().map_or(0, Vec::len);
    let mut by_period = Vec::new();
    for t in 0..periods {
        let mut values: Vec<f64> = paths.iter().map(|path| path[t]).filter(|value| value.is_finite()).collect();
        values.sort_by(f64::total_cmp);
        by_period.push(values);
    }
    let quantile = |share: f64| {
        let pick = move |values: &Vec<f64>| values.get((share * (values.len() as f64 - 1.0)) as usize).copied();
        by_period.iter().map(move |values| pick(values).unwrap_or(f64::NAN))
    };
    Chart::new(title, ["Period", unit], (0..periods).map(|t| t as f64))
        .with("least", Mark::BandFrom, colour, quantile(0.0))
        .with("range of the paths", Mark::BandTo, colour, quantile(1.0))
        .with("median", Mark::Line, colour, quantile(0.5))
}
