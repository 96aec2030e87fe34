//! A schedule under uncertain prices or grades.

use orebound_planner::results::{Evaluation, RiskProfile, Sheet};
use orebound_robust::Distribution;
use orebound_tree::Status;
use serde_json::{Value, json};

use crate::contents::{Contents, Sheets, Subject};
use crate::html::page::{Page, Section};
use crate::results::findings::by_path;
use crate::sections::{risk_profile, risks};
use crate::words::quoting::shell_word;
use crate::words::text;

/// The number of sampled price paths, which is 0 if only grades are uncertain.
fn paths(evaluation: &Evaluation) -> usize {
    if evaluation.paths.rows() == 0 { 0 } else { evaluation.distribution.npvs.len() }
}

fn named_profile(evaluation: &Evaluation) -> Vec<(&str, &RiskProfile)> {
    evaluation.risk_profile.iter().map(|profile| ("this schedule", profile)).collect()
}

impl Contents for Evaluation {
    fn summary(&self) -> Value {
        let Distribution { mean, standard_deviation, p10, p50, p90, cvar, .. } = &self.distribution;
        let worst = self
            .worst
            .iter()
            .map(|case| json!({"confidence": case.confidence, "radius": case.radius, "npv": case.npv}));
        json!({
            "status": Status::Solved,
            "seconds": self.elapsed.as_secs_f64(),
            "npv": self.npv,
            "worst": worst.collect::<Value>(),
            "paths": paths(self),
            "mean": mean,
            "standard_deviation": standard_deviation,
            "p10": p10,
            "p50": p50,
            "p90": p90,
            "cvar": cvar,
            "feasible": self.violations.is_empty(),
            "simulations": self.risk_profile.as_ref().map(risk_profile::summary),
        })
    }

    fn sheets(&self, _: Subject) -> Sheets {
        let mut sheets = risk_profile::sheets(&named_profile(self));
        if paths(self) > 0 {
            sheets.splice(0..0, [("npvs", by_path(&[("npv", &self.distribution)])), ("paths", self.paths.clone())]);
        }
        sheets
    }

    fn text(&self, _: Subject) -> String {
        let simulated = self.risk_profile.as_ref().map(risk_profile::text).unwrap_or_default();
        if paths(self) == 0 {
            return text::amount("NPV", self.npv) + &simulated;
        }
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
        text + &simulated
    }

    fn page(&self, subject: Subject) -> Page {
        let sample = &self.distribution;
        let has_paths = paths(self) > 0;
        let subtitle = if has_paths { "under uncertain prices" } else { "under uncertain grades" };
        let subtitle = format!(
            "{} {subtitle}",
            self.schedule_file.as_ref().map_or("A schedule".into(), |file| format!("The schedule {file}"))
        );
        let flags = format!(" {}{}", self.schedule_file.as_deref().map_or("SCHEDULE".into(), shell_word), self.flags);
        let mut page = subject.without_uncertainty().page(&subtitle, "evaluate", &flags, Status::Solved);
        let nominal = if has_paths { "Expected NPV" } else { "NPV at the mean grades" };
        page.figures = [(nominal, self.npv), ("P10 of the NPV", sample.p10), ("P90 of the NPV", sample.p90)]
            .map(|(name, npv)| page.money(name, Some(npv)))
            .into();
        for case in &self.worst {
            page.figures
                .push(page.money(&format!("NPV at the worst prices, confidence {}", case.confidence), Some(case.npv)));
        }
        if has_paths {
            page.lead =
                "The schedule stays as it is, whatever the prices. A tenth of the sampled paths earn less than P10, \
 and a tenth more than P90."
                    .into();
            let chart = risks::histogram("NPV", risks::SAMPLED_PATHS, &[("this schedule", sample)]);
            page.sections.push(Section::new("Uncertainty", "", vec![chart], Vec::new()));
        }
        if !self.worst.is_empty() {
            page.lead += " The worst prices are those that earn least within a region around the forecast. A confidence is the chance that a \
 metal's whole price path stays in that region, so the chance of earning more than its worst NPV is higher still.";
        }
        page.sections.extend(risk_profile::section(&named_profile(self)));
        page
    }
}
