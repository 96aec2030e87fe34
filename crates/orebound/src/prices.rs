//! Judging schedules under uncertain prices.

use std::time::{Duration, Instant};

use orebound_formats::Sheet;
use orebound_model::{flows, limits};
use orebound_robust::{Market, radius};
use serde::{Deserialize, Serialize};

use crate::{Distribution, Error, Problem, Schedule, Uncertainty, Violation};

/// How to judge a schedule under the scenario's price processes.
#[derive(Debug, Clone)]
#[must_use]
pub struct Sampling {
    confidences: Vec<f64>,
    paths: usize,
    seed: u64,
}

impl Default for Sampling {
    fn default() -> Self {
        Self { confidences: vec![0.01, 0.5, 0.9], paths: 10_000, seed: 0 }
    }
}

impl Sampling {
    /// The confidences at which to find the worst case. Default: 0.01, 0.5 and 0.9.
    pub fn confidences(self, confidences: impl IntoIterator<Item = f64>) -> Self {
        Self { confidences: confidences.into_iter().collect(), ..self }
    }

    /// The number of price paths, from 2 to a million. Default: 10,000.
    pub fn paths(self, paths: usize) -> Self {
        Self { paths, ..self }
    }

    /// The seed of the paths. Default: 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

/// The least that a schedule earns at one confidence.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WorstCase {
    /// The confidence.
    pub confidence: f64,
    /// The radius of each metal's ellipsoid, in standard deviations.
    pub radius: f64,
    /// The least NPV over prices in the ellipsoids.
    pub npv: f64,
}

/// What a schedule earns under uncertain prices.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Evaluation {
    /// The time taken.
    pub elapsed: Duration,
    /// The NPV at expected prices, which is the expected NPV.
    pub npv: f64,
    /// The worst case at each confidence. There is none if a price process is log.
    pub worst: Vec<WorstCase>,
    /// The NPVs on sampled paths.
    pub distribution: Distribution,
    /// The first hundred of those paths: a row for each metal of each, with its radius and its price in every period.
    pub paths: Sheet,
    /// What keeps the schedule from being feasible. A fractional plan has such violations, and is valued all the same.
    pub violations: Vec<Violation>,
    /// The arguments that repeat the run.
    pub(crate) flags: String,
}

impl Problem {
    /// Values any schedule or fractional plan at expected, worst and sampled prices.
    pub fn evaluate(&self, schedule: &Schedule, sampling: &Sampling) -> Result<Evaluation, Error> {
        let (start, market, model) = (Instant::now(), self.market()?, &self.model.problem);
        if !(2..=limits::PATHS).contains(&sampling.paths) {
            return Err(Error::Setting(format!("{} paths is not from 2 to {}", sampling.paths, limits::PATHS)));
        }
        sampling.confidences.iter().try_for_each(|&confidence| Uncertainty::named("robust", confidence).map(drop))?;
        let flows = flows(model, schedule);
        let worst_case = |&confidence: &f64| {
            let radius = radius(confidence, model.periods)?;
            Ok(WorstCase { confidence, radius, npv: market.npv(&flows, &market.worst(&flows, radius)) })
        };
        let worst =
            sampling.confidences.iter().filter(|_| market.is_normal()).map(worst_case).collect::<Result<_, Error>>()?;
        let samples = || market.samples(sampling.seed).take(sampling.paths);
        let distribution = Distribution::new(samples().map(|paths| market.npv(&flows, &paths)).collect());

        let mut rows = Vec::new();
        for (number, paths) in (0..100).zip(samples()) {
            rows.extend(market.metals().zip(paths).map(|(metal, path)| (number, metal, path)));
        }
        let mut paths = Sheet::default();
        paths.push("path", rows.iter().map(|row| f64::from(row.0)));
        paths.push("metal", rows.iter().map(|row| row.1));
        paths.push("radius", rows.iter().map(|row| row.2.radius));
        (0..self.periods()).for_each(|t| paths.push(format!("period {t}"), rows.iter().map(|row| row.2.prices[t])));
        let confidences: Vec<String> = sampling.confidences.iter().map(f64::to_string).collect();
        let check = orebound_model::verify(model, schedule);
        Ok(Evaluation {
            elapsed: start.elapsed(),
            npv: check.npv,
            worst,
            distribution,
            paths,
            violations: check.violations,
            flags: format!(
                " SCHEDULE --confidence {} --paths {} --seed {}",
                confidences.join(","),
                sampling.paths,
                sampling.seed
            ),
        })
    }

    /// The prices at which `schedule` earns least: a row per period and a column per metal.
    pub(crate) fn worst_prices(&self, schedule: &Schedule, confidence: f64) -> Result<Sheet, Error> {
        let (radius, market) = (radius(confidence, self.model.problem.periods)?, self.market()?);
        let mut sheet = Sheet::default();
        sheet.push("period", (0..self.model.problem.periods).map(f64::from));
        let paths = market.worst(&flows(&self.model.problem, schedule), radius);
        market.metals().zip(paths).for_each(|(metal, path)| sheet.push(metal, path.prices));
        Ok(sheet)
    }

    pub(crate) fn market(&self) -> Result<Market<'_>, Error> {
        Ok(Market::new(&self.model.problem, self.model.mine())?)
    }
}
