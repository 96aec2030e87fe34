//! A schedule under uncertain prices.

use std::time::Duration;

use orebound_model::Violation;
use orebound_robust::{self as robust, Distribution, SampledPath, Sampling, WorstCase};
use orebound_tree::Status;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::contents::{Contents, Sheets, Subject};
use crate::findings::by_path;
use crate::page::{Page, Section};
use crate::sheet::Sheet;
use crate::{risks, text};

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

/// The result of judging a schedule by `sampling`.
pub fn result(found: robust::Evaluation, sampling: &Sampling, elapsed: Duration) -> Evaluation {
    let confidences: Vec<String> = sampling.confidences.iter().map(f64::to_string).collect();
    Evaluation {
        elapsed,
        npv: found.npv,
        worst: found.worst,
        distribution: found.distribution,
        paths: path_sheet(&found.paths),
        violations: found.violations,
        flags: format!(
            " SCHEDULE --confidence {} --paths {} --seed {}",
            confidences.join(","),
            sampling.paths,
            sampling.seed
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

impl Contents for Evaluation {
    fn summary(&self) -> Value {
        let Distribution { mean, standard_deviation, p10, p50, p90, cvar, npvs, .. } = &self.distribution;
        let worst = self
            .worst
            .iter()
            .map(|case| json!({"confidence": case.confidence, "radius": case.radius, "npv": case.npv}));
        json!({
            "status": Status::Solved,
            "seconds": self.elapsed.as_secs_f64(),
            "npv": self.npv,
            "worst": worst.collect::<Value>(),
            "paths": npvs.len(),
            "mean": mean,
            "standard_deviation": standard_deviation,
            "p10": p10,
            "p50": p50,
            "p90": p90,
            "cvar": cvar,
            "feasible": self.violations.is_empty(),
        })
    }

    fn sheets(&self, _: Subject) -> Sheets {
        vec![("npvs", by_path(&[("npv", &self.distribution)])), ("paths", self.paths.clone())]
    }

    fn text(&self, _: Subject) -> String {
        let mut worst = Sheet::default();
        worst.push("confidence", self.worst.iter().map(|case| case.confidence));
        worst.push("worst NPV", self.worst.iter().map(|case| case.npv));
        let sample = &self.distribution;
        let lines = [
            ("Expected NPV", self.npv),
            ("Paths", sample.npvs.len() as f64),
            ("Mean", sample.mean),
            ("Std. dev.", sample.standard_deviation),
            ("P10", sample.p10),
            ("P50", sample.p50),
            ("P90", sample.p90),
            ("CVaR, 10 %", sample.cvar),
        ];
        let mut text = if self.worst.is_empty() { String::new() } else { text::table(&worst) };
        for (name, number) in lines {
            text += &text::amount(name, number);
        }
        text
    }

    fn page(&self, subject: Subject) -> Page {
        let sample = &self.distribution;
        let page = subject.without_uncertainty().page(
            "A schedule under uncertain prices",
            "evaluate",
            &self.flags,
            Status::Solved,
        );
        let worst = self.worst.iter().map(|case| {
            page.money(&format!("NPV at the worst prices, confidence {}", case.confidence), Some(case.npv))
        });
        let figures = [("Expected NPV", self.npv), ("P10 of the NPV", sample.p10), ("P90 of the NPV", sample.p90)]
            .map(|(name, npv)| page.money(name, Some(npv)));
        Page {
            figures: figures.into_iter().chain(worst).collect(),
            lead: "The schedule stays as it is, whatever the prices. A tenth of the sampled paths earn less than P10, \
                   and a tenth more than P90."
                .into(),
            sections: vec![Section::new(
                "Uncertainty",
                "",
                vec![risks::histogram("NPV", &[("this schedule", sample)])],
                vec![],
            )],
            ..page
        }
    }
}
