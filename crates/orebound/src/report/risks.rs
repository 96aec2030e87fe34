//! The report's pictures of each model of uncertainty.

use orebound_mine::Mine;
use orebound_report::{Chart, Mark, Section};

use super::periods::cutoff_column;
use super::{MONEY, figure, numbers, percent, plotted};
use crate::tables::plants;
use crate::{Distribution, Findings, Problem, Sampling, Schedule, Sheet};

/// The slots of a picture of a distribution.
const BINS: usize = 30;

pub(super) fn section(problem: &Problem, plan: &Schedule, findings: &Findings) -> Section {
    let (Some(mine), mut charts, mut note) = (problem.model.mine(), Vec::new(), String::new()) else {
        return Section::default();
    };
    if let Some(prices) = &findings.worst_prices {
        note += "The worst path is the one in each metal's ellipsoid at which this result earns least.";
        charts.extend(against_forecast(mine, prices, "worst"));
        let sampled = problem.evaluate(plan, &Sampling::default());
        charts.extend(sampled.map(|sampled| histogram("NPV", &[("this result", &sampled.distribution)])));
    }
    if let Some(gap) = &findings.info_gap {
        let (target, most) = (figure("", gap.target).1, percent(gap.horizon_bound));
        note += &format!(
            "At the critical prices this result earns the target of {target}. No schedule withstands a fall of over {most}. The shells are the phases at those prices."
        );
        charts.extend(gap.prices.iter().flat_map(|prices| against_forecast(mine, prices, "critical")));
        charts.extend(gap.phases.iter().flat_map(|phases| phases.charts()));
    }
    if let Some(deviation) = findings.standard_deviation.filter(|&deviation| deviation > 0.0) {
        note += &format!(
            "Under the model's normal grades the NPV has a standard deviation of {}.",
            figure("", deviation).1
        );
        let (mean, scores) = (problem.npv(plan), || (0..=2 * BINS).map(|at| 3.5 * (at as f64 / BINS as f64 - 1.0)));
        let chart = Chart::new(
            "Distribution of the NPV",
            [MONEY, "Density, against the peak's"],
            scores().map(|z| mean + z * deviation),
        );
        charts.push(chart.to_scale().with("this result", Mark::Line, 1, scores().map(|z| (-z * z / 2.0).exp())));
    }
    if let Some(gain) = &findings.gain {
        let (mean, error) = (figure("", gain.mean).1, figure("", gain.standard_error).1);
        note += &format!(
            "On fresh paths this schedule gains {mean} over the one made for the expected path, with a standard error of {error}."
        );
        charts.push(histogram(
            "NPV less penalties",
            &[("this schedule", &gain.own), ("for the expected path", &gain.expected_path)],
        ));
    }
    charts.extend(findings.cutoffs.iter().flat_map(|cutoffs| ranges(mine, cutoffs)));
    super::section("Uncertainty", &note, charts, Vec::new())
}

fn price_axis(name: &str, mine: &Mine) -> String {
    format!("Price per {}", mine.scenario.metals[name].mass().symbol())
}

/// For each metal in `prices`, its path beside the forecast.
fn against_forecast(mine: &Mine, prices: &Sheet, kind: &str) -> Vec<Chart> {
    let chart = |(name, cells): (&String, _)| {
        let forecast = (0..prices.rows()).map(|t| mine.scenario.metals[name].price(t as u16));
        Chart::new(
            format!("The {kind} price of {name}"),
            ["Period", &price_axis(name, mine)],
            (0..prices.rows()).map(|t| t as f64),
        )
        .with("expected", Mark::Line, 1, forecast)
        .with(kind, Mark::Line, 6, plotted(cells))
    };
    prices.columns_as_given().skip(1).map(chart).collect()
}

/// The share of each sample in even slots. One sample gets bars, and several get lines.
pub(super) fn histogram(what: &str, samples: &[(&str, &Distribution)]) -> Chart {
    let all = || samples.iter().flat_map(|(_, sample)| sample.npvs.iter().copied());
    let least = all().fold(f64::INFINITY, f64::min);
    let width = (all().fold(least, f64::max) - least) / BINS as f64;
    let middles = (0..BINS).map(|bin| least + (bin as f64 + 0.5) * width);
    let chart =
        Chart::new(format!("{what} on {} sampled paths", samples[0].1.npvs.len()), [MONEY, "Paths (%)"], middles);
    let mark = if samples.len() == 1 { Mark::Bars } else { Mark::Line };
    (1..).zip(samples).fold(chart.to_scale(), |chart, (colour, (name, sample))| {
        let mut shares = [0.0; BINS];
        sample.npvs.iter().for_each(|npv| {
            shares[(((npv - least) / width) as usize).min(BINS - 1)] += 100.0 / sample.npvs.len() as f64
        });
        chart.with(name, mark, colour, shares)
    })
}

/// How far prices, cut-offs and feeds vary over the paths, period by period.
fn ranges(mine: &Mine, cutoffs: &Sheet) -> Vec<Chart> {
    let periods = mine.scenario.schedule.periods;
    let range = |title: String, unit: &str, column: &str, colour: usize| {
        let all = numbers(cutoffs, column);
        let sorted = |t: usize| {
            let mut values: Vec<f64> =
                all.iter().skip(t).step_by(periods).copied().filter(|value| value.is_finite()).collect();
            values.sort_by(f64::total_cmp);
            values
        };
        let by_period: Vec<Vec<f64>> = (0..periods).map(sorted).collect();
        let quantile = |share: f64| {
            by_period.iter().map(move |values| {
                values.get((share * (values.len() as f64 - 1.0)) as usize).copied().unwrap_or(f64::NAN)
            })
        };
        Chart::new(title, ["Period", unit], (0..periods).map(|t| t as f64))
            .with("least", Mark::BandFrom, colour, quantile(0.0))
            .with("range of the paths", Mark::BandTo, colour, quantile(1.0))
            .with("median", Mark::Line, colour, quantile(0.5))
    };
    let uncertain = mine.scenario.metals.iter().filter(|(_, metal)| metal.process.is_some());
    let prices = uncertain
        .map(|(name, _)| range(format!("Price of {name}"), &price_axis(name, mine), &format!("{name} price"), 6));
    let plants = plants(mine).flat_map(|(at, place)| {
        let cutoff =
            cutoff_column(cutoffs, place).map(|(column, unit)| range(format!("Cut-off at {place}"), &unit, column, at));
        cutoff.into_iter().chain([range(format!("Tonnes to {place}"), "Tonnes", &format!("{place} tonnes"), at)])
    });
    prices.chain(plants).collect()
}
