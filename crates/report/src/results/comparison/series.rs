//! Plans side by side, period by period.

use orebound_planner::results::Sheet;
use orebound_planner::results::comparison::{CUMULATIVE, Series};

use crate::html::chart::{Chart, Mark};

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
        let chart = Chart::new(title, ["Period", unit], (0..mean.len()).map(|t| t as f64));
        if unit.starts_with("Tonnes") || unit.starts_with("Metal") { chart.of_flows() } else { chart }
    };
    let mut charts = Vec::new();
    for (at, first) in plans[0].1.iter().enumerate() {
        let title = if first.unit.starts_with("Metal") {
            first.name.clone()
        } else {
            crate::words::figures::capitalised(&first.name)
        };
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
