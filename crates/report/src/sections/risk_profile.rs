//! One or several schedules in simulations of the grades.

use std::collections::BTreeMap;

use orebound_planner::results::{RiskProfile, Sheet, Spread};
use serde_json::{Value, json};

use crate::contents::Sheets;
use crate::html::chart::{Chart, Mark};
use crate::html::map::{Map, shaded};
use crate::html::page::Section;
use crate::sections::risks::histogram;
use crate::words::figures::capitalised;
use crate::words::text::{fact, number};

/// Profiles over one sample, each with the name of its plan.
type Named<'a> = [(&'a str, &'a RiskProfile)];

/// The chances of missing each limit that is ever missed, by period.
fn missed(profile: &RiskProfile) -> BTreeMap<&str, Vec<Option<f64>>> {
    let periods = profile.spreads[0].quantiles.len();
    let mut limits = BTreeMap::new();
    for miss in &profile.misses {
        limits.entry(&miss.limit[..]).or_insert_with(|| vec![None; periods])[usize::from(miss.period)] =
            Some(100.0 * miss.chance);
    }
    limits.retain(|_, chances| chances.iter().flatten().any(|&chance| chance > 0.0));
    limits
}

pub(crate) fn summary(profile: &RiskProfile) -> Value {
    let npvs = &profile.npvs;
    let missed = profile.misses.iter().filter(|miss| miss.chance > 0.0);
    json!({
        "count": profile.simulations,
        "sample": npvs.npvs.len(),
        "mean": npvs.mean,
        "standard_deviation": npvs.standard_deviation,
        "p10": npvs.p10,
        "p50": npvs.p50,
        "p90": npvs.p90,
        "cvar": npvs.cvar,
        "missed_limits": missed.collect::<Vec<_>>(),
    })
}

pub(crate) fn text(profile: &RiskProfile) -> String {
    let [mean, p10, p50, p90] = [profile.npvs.mean, profile.npvs.p10, profile.npvs.p50, profile.npvs.p90].map(number);
    let paths = if profile.has_paths { ", each with its own price paths" } else { "" };
    let mut text = fact("Simulations", &format!("{}{paths}", profile.simulations));
    text += &fact("Their NPV", &format!("{mean} on average; P10 {p10}, P50 {p50}, P90 {p90}"));
    for (limit, chances) in missed(profile) {
        let highest = chances.iter().flatten().copied().fold(0.0, f64::max);
        text += &fact("May miss", &format!("{limit}, with a chance of up to {highest:.0} % in a period"));
    }
    text
}

/// A table that starts with each plan's name for as many `rows` as it has, unless there is only one plan.
fn of_plans(profiles: &Named, rows: impl Fn(&RiskProfile) -> usize) -> Sheet {
    let mut sheet = Sheet::default();
    if profiles.len() > 1 {
        sheet.push("plan", profiles.iter().flat_map(|(name, profile)| std::iter::repeat_n(*name, rows(profile))));
    }
    sheet
}

pub(crate) fn sheets(profiles: &Named) -> Sheets {
    let Some((_, first)) = profiles.first() else { return Vec::new() };
    let periods = first.spreads[0].quantiles.len();
    let mut by_period = of_plans(profiles, |_| periods);
    by_period.push("period", profiles.iter().flat_map(|_| (0..periods).map(|t| t as f64)));
    for (at, spread) in first.spreads.iter().enumerate() {
        for (rank, quantile) in ["p10", "p50", "p90"].into_iter().enumerate() {
            let figures = profiles.iter().flat_map(|(_, profile)| quantiles(&profile.spreads[at], rank));
            by_period.push(format!("{} {quantile}", spread.name), figures);
        }
    }

    let misses = || profiles.iter().flat_map(|(_, profile)| &profile.misses);
    let mut limits = of_plans(profiles, |profile| profile.misses.len());
    limits.push("limit", misses().map(|miss| &miss.limit[..]));
    limits.push("period", misses().map(|miss| f64::from(miss.period)));
    limits.push("chance", misses().map(|miss| miss.chance));

    let mut npvs = Sheet::default();
    npvs.push("simulation", first.members.iter().map(|&simulation| (simulation + 1) as f64));
    for (name, profile) in profiles {
        npvs.push(if profiles.len() > 1 { name } else { "npv" }, profile.npvs.npvs.iter().copied());
    }
    vec![("risk_profile", by_period), ("missed_limits", limits), ("simulated_npvs", npvs)]
}

/// The P10, the P50 or the P90 in each period, by its `rank`.
fn quantiles(spread: &Spread, rank: usize) -> impl Iterator<Item = f64> {
    spread.quantiles.iter().map(move |quantiles| quantiles.map_or(f64::NAN, |quantiles| quantiles[rank]))
}

fn chart(profiles: &Named, at: usize) -> Chart {
    let Spread { name, unit, is_flow, quantiles: periods, .. } = &profiles[0].1.spreads[at];
    let mut chart = Chart::new(capitalised(name), ["Period", unit], (0..periods.len()).map(|t| t as f64));
    for (colour, (plan, profile)) in (1..).zip(profiles) {
        let spread = &profile.spreads[at];
        chart = chart
            .with(&format!("P50 of {plan}"), Mark::Line, colour, quantiles(spread, 1))
            .with("P10", Mark::BandFrom, colour, quantiles(spread, 0))
            .with("P10 to P90", Mark::BandTo, colour, quantiles(spread, 2));
    }
    if *is_flow { chart.of_flows() } else { chart }
}

pub(crate) fn section(profiles: &Named) -> Option<Section> {
    let (_, first) = profiles.first()?;
    let members = if first.has_paths { "pairs of a simulation and a price path" } else { "simulations" };
    let samples: Vec<_> = profiles.iter().map(|(name, profile)| (*name, &profile.npvs)).collect();
    let mut charts = vec![histogram("NPV", members, &samples)];
    charts.extend((0..first.spreads.len()).map(|at| chart(profiles, at)));

    let map = |(name, profile): &(&str, &RiskProfile)| Map {
        caption: format!("The chance that {name} misses a limit (%)"),
        corner: "limit".into(),
        columns: Vec::new(),
        rows: missed(profile).into_iter().map(|(limit, chances)| (limit.into(), shaded(&chances, Some(0.0)))).collect(),
    };
    let maps: Vec<Map> = profiles.iter().map(map).collect();
    let mut note = format!(
        "In each of {} simulations of the grades, blocks keep their periods and go where they pay best within the limits. \
         A tenth of the sample lies under P10, and a tenth over P90.",
        first.simulations
    );
    if maps.iter().all(|map| map.rows.is_empty()) {
        note += " No limit is missed in any of them.";
    }
    Some(Section { maps, ..Section::new("Risk profile", &note, charts, Vec::new()) })
}
