//! Plans side by side, period by period.

use orebound_mine::Model;
use orebound_robust::{Distribution, PathOutcome};
use serde::{Deserialize, Serialize};

use crate::chart::{Chart, MONEY, Mark};
use crate::periods::running;
use crate::sheet::Sheet;

/// One figure of one plan in each period.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Series {
    name: String,
    unit: String,
    mean: Vec<f64>,
    /// Its P10 and P90 over the paths, where the charts show those.
    range: Option<[Vec<f64>; 2]>,
}

const CUMULATIVE: &str = "cumulative cash flow";

/// The mean of `outcomes`, of which there is at least one.
pub(super) fn mean(outcomes: &[PathOutcome]) -> PathOutcome {
    let of = |figures: &dyn Fn(&PathOutcome) -> &Vec<f64>| -> Vec<f64> {
        (0..figures(&outcomes[0]).len())
            .map(|t| outcomes.iter().map(|outcome| figures(outcome)[t]).sum::<f64>() / outcomes.len() as f64)
            .collect()
    };
    let plants = || 0..outcomes[0].fed.len();
    PathOutcome {
        cash: of(&|outcome| &outcome.cash),
        mined: of(&|outcome| &outcome.mined),
        waste: of(&|outcome| &outcome.waste),
        fed: plants().map(|plant| of(&|outcome| &outcome.fed[plant])).collect(),
        metal: plants()
            .map(|plant| {
                (0..outcomes[0].metal[plant].len()).map(|metal| of(&|outcome| &outcome.metal[plant][metal])).collect()
            })
            .collect(),
    }
}

/// The figures of a plan with these `outcomes`.
pub(super) fn series(model: &Model, outcomes: &[PathOutcome]) -> Vec<Series> {
    let mean = mean(outcomes);
    let plain = |name: &str, unit: &str, mean: &[f64]| Series {
        name: name.into(),
        unit: unit.into(),
        mean: mean.into(),
        range: None,
    };
    let mut all = Vec::new();
    if let Some(mine) = model.mine() {
        all.extend([plain("mined tonnes", "Tonnes", &mean.mined), plain("waste tonnes", "Tonnes", &mean.waste)]);
        for (rank, plant) in mine.plants().enumerate() {
            let (place, recovery) = (mine.destination_name(plant), &mine.scenario.destinations[plant].recovery);
            all.push(plain(&format!("tonnes to {place}"), "Tonnes", &mean.fed[rank]));
            for (at, (name, metal)) in
                mine.scenario.metals.iter().enumerate().filter(|(_, (name, _))| recovery.contains_key(*name))
            {
                let spread =
                    |t: usize| Distribution::new(outcomes.iter().map(|outcome| outcome.metal[rank][at][t]).collect());
                let range = (outcomes.len() > 1)
                    .then(|| (0..mean.cash.len()).map(spread).map(|own| (own.p10, own.p90)).unzip().into());
                let unit = metal.mass().symbol();
                all.push(Series {
                    range,
                    ..plain(
                        &format!("{name} sent to {place} ({unit})"),
                        &format!("Metal ({unit})"),
                        &mean.metal[rank][at],
                    )
                });
            }
        }
    } else {
        all.push(plain("blocks mined", "Blocks", &mean.mined));
    }
    all.extend([plain("cash flow", MONEY, &mean.cash), plain(CUMULATIVE, MONEY, &running(&mean.cash))]);
    all
}

/// A row for each plan and period.
pub(super) fn sheet(plans: &[(&str, &[Series])]) -> Sheet {
    let periods = plans[0].1[0].mean.len();
    let mut sheet = Sheet::default();
    sheet.push("plan", plans.iter().flat_map(|(name, _)| std::iter::repeat_n(*name, periods)));
    sheet.push("period", plans.iter().flat_map(|_| (0..periods).map(|t| t as f64)));
    for (at, Series { name, range, .. }) in plans[0].1.iter().enumerate() {
        sheet.push(name, plans.iter().flat_map(|(_, series)| &series[at].mean).copied());
        for (end, quantile) in ["p10", "p90"].into_iter().enumerate().filter(|_| range.is_some()) {
            sheet.push(
                format!("{name} {quantile}"),
                plans
                    .iter()
                    .flat_map(|(_, series)| series[at].range.iter().flat_map(move |range| &range[end]))
                    .copied(),
            );
        }
    }
    sheet
}

/// A chart for each figure, with a line for each plan.
pub(super) fn charts(plans: &[(&str, &[Series])]) -> Vec<Chart> {
    let empty = |title: &str, Series { unit, mean, .. }: &Series| {
        Chart::new(title, ["Period", unit], (0..mean.len()).map(|t| t as f64))
    };
    let mut charts = Vec::new();
    for (at, first) in plans[0].1.iter().enumerate() {
        let title =
            if first.unit.starts_with("Metal") { first.name.clone() } else { crate::figures::capitalised(&first.name) };
        let mut chart = empty(&title, first);
        for (colour, (name, series)) in (1..).zip(plans) {
            chart = chart.with(name, Mark::Line, colour, series[at].mean.clone());
            if let Some([low, high]) = series[at].range.clone() {
                chart = chart.with("P10", Mark::BandFrom, colour, low).with("P10 to P90", Mark::BandTo, colour, high);
            }
        }
        charts.push(chart);
        if first.name == CUMULATIVE {
            let lead = |series: &[Series]| {
                series[at].mean.iter().zip(&first.mean).map(|(own, first)| own - first).collect::<Vec<_>>()
            };
            let chart = empty(&format!("Cumulative cash flow, less that of {}", plans[0].0), first);
            charts.push(
                (1..)
                    .zip(plans)
                    .skip(1)
                    .fold(chart, |chart, (colour, (name, series))| chart.with(name, Mark::Line, colour, lead(series))),
            );
        }
    }
    charts
}
