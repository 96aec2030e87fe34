//! The file that proves a bound. `docs/certificates.md` describes it.

use std::path::Path;

use orebound_formats::{Outputs, minelib};
use orebound_model::Sense;
use orebound_planner::results::solution::Solution;
use serde_json::json;

use crate::error::Error;
use crate::problem::Problem;

/// The version of the format.
const FORMAT: u32 = 1;

impl Problem {
    /// Writes the proof of the bound of `solution`, which this problem gave under [`Settings::certificate`](crate::Settings::certificate).
    pub fn write_certificate(&self, solution: &Solution, path: impl AsRef<Path>) -> Result<(), Error> {
        let Some(certificate) = &solution.certificate else {
            return Err(Error::Setting("this solution kept no proof; ask for a certificate when solving".into()));
        };
        let problem = &self.model().problem;
        let mut rows = Vec::new();
        for (name, row) in self.certified_row_names()?.iter().zip(&problem.goal.rows) {
            rows.push(format!("{name}: {}", if row.sense == Sense::AtMost { "at most" } else { "at least" }));
        }
        let proof = json!(certificate);
        let file = json!({
            "format": FORMAT,
            "blocks": problem.blocks,
            "periods": problem.periods(),
            "bound": proof["bound"],
            "rows": rows,
            "nodes": proof["nodes"],
        });
        Ok(Outputs::single(path.as_ref(), |out| writeln!(out, "{file}"))?)
    }

    /// What MineLib's files call each row. A problem that those files cannot hold as it is has no certificate.
    pub(crate) fn certified_row_names(&self) -> Result<Vec<String>, Error> {
        if let Some(model) = self.uncertainty() {
            let name = model.name();
            return Err(Error::Setting(format!("a certificate is for a nominal, linear model, and not for {name}")));
        }
        if let Some(feature) = self.beyond_minelib() {
            return Err(Error::Setting(format!("a certificate is for MineLib's files, which cannot hold {feature}")));
        }
        let problem = &self.model().problem;
        let names = problem.goal.rows.iter().map(|row| row.name.clone());
        if names.clone().all(|name| minelib::is_row_name(&name)) && self.model().origin.is_none() {
            return Ok(names.collect());
        }
        minelib::written_row_names(problem).ok_or_else(|| {
            let advice = "convert the model to a .pcpsp, and solve that";
            Error::Setting(format!("a certificate needs values that do not change by period; {advice}"))
        })
    }
}
