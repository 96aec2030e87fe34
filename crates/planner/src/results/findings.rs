//! What a model of uncertainty says of a result.

use orebound_mine::{Mine, Model};
use orebound_robust::{self as robust, Gain, Horizon, MetalPrices, PathProduction};
use orebound_tree::Status;
use serde::{Deserialize, Serialize};

use super::figure::Figure;
use super::pit::{self, Pit};
use super::sheet::Sheet;

/// What a model of uncertainty says of a schedule or a fractional plan, besides its objective.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Findings {
    /// Under robust prices, those at which it earns least: a row per period and a column per metal.
    pub worst_prices: Option<Sheet>,
    /// Under an information gap, the fall in prices that it withstands.
    pub info_gap: Option<InfoGap>,
    /// Under chance constraints, the standard deviation of its NPV.
    pub standard_deviation: Option<f64>,
    /// Under price paths, each path's prices, tonnes and cut-offs in each period.
    pub cutoffs: Option<Sheet>,
    /// Under price paths or simulations, what a schedule gains on fresh ones.
    pub gain: Option<Gain>,
    /// Under simulations, the number that were not planned on. A gain needs two.
    #[serde(default)]
    pub kept_back: Option<usize>,
    /// The figures that the tables were made from.
    #[doc(hidden)]
    pub found: robust::Findings,
}

/// How far prices may fall.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct InfoGap {
    /// The NPV to be earned.
    pub target: f64,
    /// The share by which all prices may fall while the returned schedule or plan still earns it, if it does at all.
    pub horizon: Option<f64>,
    /// No schedule withstands a larger fall.
    pub horizon_bound: f64,
    /// The critical prices, after that fall: a row per period and a column per metal.
    pub prices: Option<Sheet>,
    /// The nested pits at those prices.
    pub phases: Option<Pit>,
}

impl Findings {
    pub(crate) fn new(model: &Model, found: robust::Findings) -> Self {
        Self {
            worst_prices: found.worst_prices.as_deref().map(price_sheet),
            info_gap: found.horizon.as_ref().map(|horizon| InfoGap::new(model, horizon)),
            standard_deviation: found.standard_deviation,
            cutoffs: model.mine().zip(found.paths.as_ref()).map(|(mine, paths)| cutoff_sheet(mine, paths)),
            gain: found.gain.clone(),
            kept_back: found.charges.as_ref().and_then(|charges| charges.kept_back),
            found,
        }
    }

    /// The findings that are single figures.
    #[doc(hidden)]
    pub fn figures(&self) -> Vec<(Figure, Option<f64>)> {
        let mut figures = Vec::new();
        if self.standard_deviation.is_some() {
            figures.push((Figure::StandardDeviation, self.standard_deviation));
        }
        if let Some(gap) = &self.info_gap {
            figures.push((Figure::Target, Some(gap.target)));
            figures.push((Figure::Horizon, gap.horizon));
            figures.push((Figure::HorizonBound, Some(gap.horizon_bound)));
        }
        if let Some(gain) = &self.gain {
            figures.push((Figure::FreshMean, Some(gain.own.mean)));
            figures.push((Figure::Gain, Some(gain.mean)));
            figures.push((Figure::GainStandardError, Some(gain.standard_error)));
            let rival_gap = if self.kept_back.is_some() { Figure::MeanGradesGap } else { Figure::ExpectedPathGap };
            figures.push((rival_gap, Some(gain.expected_path_gap)));
        } else if self.kept_back.is_some() {
            figures.extend([Figure::FreshMean, Figure::Gain, Figure::GainStandardError].map(|figure| (figure, None)));
        }
        figures.extend(self.kept_back.map(|count| (Figure::KeptBack, Some(count as f64))));
        figures
    }
}

impl InfoGap {
    fn new(model: &Model, horizon: &Horizon) -> Self {
        Self {
            target: horizon.target,
            horizon: horizon.fall,
            horizon_bound: horizon.bound,
            prices: horizon.prices.as_deref().map(price_sheet),
            phases: horizon
                .phases
                .clone()
                .map(|phases| pit::result(model, phases.pits, Status::Solved, phases.elapsed)),
        }
    }
}

/// A row for each period, and a column for each metal.
fn price_sheet(metals: &[MetalPrices]) -> Sheet {
    let periods = metals.first().map_or(0, |metal| metal.prices.len());
    let mut sheet = Sheet::default();
    sheet.push("period", (0..periods).map(|t| t as f64));
    for metal in metals {
        sheet.push(&metal.metal, metal.prices.iter().copied());
    }
    sheet
}

/// A row for each period of each path: the prices, and each plant's tonnes and cut-off.
fn cutoff_sheet(mine: &Mine, paths: &[PathProduction]) -> Sheet {
    let periods = mine.scenario.schedule.periods;
    let rows = || 0..paths.len() * periods;
    let mut sheet = Sheet::default();
    sheet.push("path", rows().map(|row| (row / periods) as f64));
    sheet.push("period", rows().map(|row| (row % periods) as f64));
    for (at, (name, metal)) in mine.scenario.metals.iter().enumerate() {
        if metal.is_priced() {
            sheet.push(format!("{name} price"), paths.iter().flat_map(|path| &path.prices).map(|prices| prices[at]));
        }
    }
    for (rank, destination) in mine.plants().enumerate() {
        let place = mine.destination_name(destination);
        let plants = || paths.iter().map(|path| &path.plants[rank]);
        sheet.push(format!("{place} tonnes"), plants().flat_map(|plant| &plant.tonnes).copied());
        let cutoffs = || plants().filter_map(|plant| plant.cutoffs.as_ref());
        if let Some(first) = cutoffs().next() {
            let grades = cutoffs().flat_map(|cutoffs| &cutoffs.grades).copied();
            sheet.push(format!("{place} cut-off ({})", first.unit(mine)), grades);
        }
    }
    sheet
}
