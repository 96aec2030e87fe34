//! A schedule under uncertain prices or grades.

use std::time::Duration;

use orebound_model::Violation;
use orebound_robust::{self as robust, Distribution, SampledPath, Sampling, WorstCase};
use serde::{Deserialize, Serialize};

use super::risk_profile::RiskProfile;
use super::sheet::Sheet;

/// What a schedule earns under uncertain prices or grades.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Evaluation {
    /// The time taken.
    pub elapsed: Duration,
    /// The NPV at expected prices, which is the expected NPV.
    pub npv: f64,
    /// The worst case at each confidence. There is none if a price process is log.
    pub worst: Vec<WorstCase>,
    /// The NPVs on sampled paths, at the mean grades. Without a price process, those of the risk profile.
    pub distribution: Distribution,
    /// The first hundred of those paths: a row for each metal of each, with its radius and its price in every period.
    pub paths: Sheet,
    /// What keeps the schedule from being feasible. A fractional plan has such violations, and is valued all the same.
    pub violations: Vec<Violation>,
    /// What it does in simulations of the grades, if the scenario has any.
    #[serde(default)]
    pub risk_profile: Option<RiskProfile>,
    /// The schedule's file, if it came from one.
    #[doc(hidden)]
    #[serde(default)]
    pub schedule_file: Option<String>,
    /// The flags that repeat the run.
    #[doc(hidden)]
    pub flags: String,
}

/// The result of judging a schedule by `sampling`.
pub fn result(
    found: robust::Evaluation,
    risk_profile: Option<RiskProfile>,
    sampling: &Sampling,
    elapsed: Duration,
) -> Evaluation {
    let confidences: Vec<String> = sampling.confidences.iter().map(f64::to_string).collect();
    let skipped =
        Some(sampling.skipped_simulations).filter(|&count| count > 0).map(|count| format!(" --simulations {count}"));
    Evaluation {
        elapsed,
        npv: found.npv,
        worst: found.worst,
        distribution: found.distribution,
        paths: path_sheet(&found.paths),
        violations: found.violations,
        risk_profile,
        schedule_file: None,
        flags: format!(
            " --confidence {} --paths {} --seed {}{}",
            confidences.join(","),
            sampling.paths,
            sampling.seed,
            skipped.unwrap_or_default()
        ),
    }
}

fn path_sheet(paths: &[SampledPath]) -> Sheet {
    let mut sheet = Sheet::default();
    sheet.push("path", paths.iter().map(|path| path.number as f64));
    sheet.push("metal", paths.iter().map(|path| &path.metal[..]));
    sheet.push("radius", paths.iter().map(|path| path.radius));
    for t in 0..paths.first().map_or(0, |path| path.prices.len()) {
        sheet.push(format!("period {t}"), paths.iter().map(|path| path.prices[t]));
    }
    sheet
}
