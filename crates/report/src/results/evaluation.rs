//! A schedule under uncertain prices.

use orebound_planner::results::{Evaluation, Sheet};
use orebound_robust::Distribution;
use orebound_tree::Status;
use serde_json::{Value, json};

use crate::contents::{Contents, Sheets, Subject};
use crate::html::page::{Page, Section};
use crate::results::findings::by_path;
use crate::sections::risks;
use crate::words::text;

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
