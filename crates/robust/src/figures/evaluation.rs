//! Judging a schedule under uncertain prices.

use orebound_mine::Model;
use orebound_model::{Schedule, Violation, flows, limits, verify};
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::figures::distribution::Distribution;
use crate::models::ellipsoid;
use crate::prices::market::{Market, radius};

/// Enough paths to show what the process does, and few enough to read.
const KEPT_PATHS: usize = 100;

/// How to judge.
#[derive(Debug, Clone)]
pub struct Sampling {
    /// The confidences at which to find the worst case.
    pub confidences: Vec<f64>,
    /// The number of price paths.
    pub paths: usize,
    /// Their seed.
    pub seed: u64,
    /// The first simulations of the grades, which a risk profile leaves out.
    pub skipped_simulations: usize,
}

impl Default for Sampling {
    fn default() -> Self {
        Self { confidences: vec![0.01, 0.5, 0.9], paths: 10_000, seed: 0, skipped_simulations: 0 }
    }
}

impl Sampling {
    /// Refuses a number of paths that is out of range.
    pub fn check(&self) -> Result<(), Error> {
        if !(2..=limits::PATHS).contains(&self.paths) {
            return Err(Error::Setting(format!("{} paths is not from 2 to {}", self.paths, limits::PATHS)));
        }
        Ok(())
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

/// One metal's prices along one sampled path.
#[derive(Debug, Clone, PartialEq)]
pub struct SampledPath {
    /// The path's place in the sample.
    pub number: usize,
    /// The metal's name.
    pub metal: String,
    /// The radius of the smallest ellipsoid that holds the prices.
    pub radius: f64,
    /// The price in each period.
    pub prices: Vec<f64>,
}

/// What a schedule earns under uncertain prices.
#[derive(Debug, Clone, PartialEq)]
pub struct Evaluation {
    /// The NPV at expected prices.
    pub npv: f64,
    /// The worst case at each confidence. There is none if a price process is log, or under a tax.
    pub worst: Vec<WorstCase>,
    /// The NPVs on sampled paths.
    pub distribution: Distribution,
    /// The first of those paths.
    pub paths: Vec<SampledPath>,
    /// What keeps the schedule from being feasible.
    pub violations: Vec<Violation>,
}

/// Values any schedule or fractional plan at expected, worst and sampled prices.
pub fn evaluate(model: &Model, schedule: &Schedule, sampling: &Sampling) -> Result<Evaluation, Error> {
    let market = Market::new(model)?;
    sampling.check()?;
    let flows = flows(&model.problem, schedule);
    let npv_along = market.valuer(schedule, &flows);
    let mut worst = Vec::new();
    for &confidence in &sampling.confidences {
        ellipsoid::KIND.check(confidence)?;
        if market.is_normal() && model.problem.choices.tax.is_none() {
            let radius = radius(confidence, model.problem.periods())?;
            worst.push(WorstCase { confidence, radius, npv: npv_along(&market.worst(&flows, radius)) });
        }
    }
    let mut npvs = Vec::new();
    let mut paths = Vec::new();
    for (number, sample) in market.samples(sampling.seed).take(sampling.paths).enumerate() {
        npvs.push(npv_along(&sample));
        if number < KEPT_PATHS {
            for (metal, path) in market.metals().zip(sample) {
                paths.push(SampledPath { number, metal: metal.into(), radius: path.radius, prices: path.prices });
            }
        }
    }
    let check = verify(&model.problem, schedule);
    Ok(Evaluation { npv: check.npv, worst, distribution: Distribution::new(npvs), paths, violations: check.violations })
}
