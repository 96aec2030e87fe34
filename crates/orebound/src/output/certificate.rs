//! The file that proves a bound. `docs/certificates.md` describes it.

use std::path::Path;

use orebound_formats::{Outputs, minelib};
use orebound_model::Schedule;
use orebound_planner::results::solution::Solution;
use orebound_tree::Certified;
use serde_json::json;

use crate::error::Error;
use crate::output::stated_problem::{StatedProblem, side};
use crate::problem::Problem;

/// The format that is checked against MineLib's files, and the one that states its own problem.
const OF_MINELIB: u32 = 1;
const WITH_PROBLEM: u32 = 2;

impl Problem {
    /// Writes the proof of the bound of `solution`, which this problem gave under [`Settings::certificate`](crate::Settings::certificate).
    pub fn write_certificate(&self, solution: &Solution, path: impl AsRef<Path>) -> Result<(), Error> {
        let Some(certificate) = &solution.certificate else {
            return Err(Error::Setting("this solution kept no proof; ask for a certificate when solving".into()));
        };
        self.check_certifiable()?;
        let (problem, proof) = (&self.model().problem, json!(certificate));
        let mut file = json!({ "format": OF_MINELIB, "blocks": problem.blocks, "periods": problem.periods() });
        file["bound"] = proof["bound"].clone();
        if let Some(names) = self.minelib_row_names() {
            let rows = names.iter().zip(&problem.goal.rows).map(|(name, row)| format!("{name}: {}", side(row.sense)));
            file["rows"] = json!(Vec::from_iter(rows));
        } else {
            let plans = [solution.best.as_ref().map(|best| &best.schedule), Some(&solution.relaxation.plan)];
            let posed = self.case.in_phases(plans.into_iter().flatten().find_map(Schedule::phases))?;
            file["format"] = json!(WITH_PROBLEM);
            file["problem"] = json!(StatedProblem::new(&Certified::new(posed.problem())));
        }
        file["nodes"] = proof["nodes"].clone();
        Ok(Outputs::single(path.as_ref(), |out| writeln!(out, "{file}"))?)
    }

    /// Refuses a problem that has no certificate.
    pub(crate) fn check_certifiable(&self) -> Result<(), Error> {
        let Some(model) = self.uncertainty() else { return Ok(()) };
        Err(Error::Setting(format!("a certificate is for a nominal, linear model, and not for {}", model.name())))
    }

    /// What MineLib's files call each row, if they can hold the problem as it is.
    fn minelib_row_names(&self) -> Option<Vec<String>> {
        if self.beyond_minelib().is_some() {
            return None;
        }
        let problem = &self.model().problem;
        let names = problem.goal.rows.iter().map(|row| row.name.clone());
        if names.clone().all(|name| minelib::is_row_name(&name)) && self.model().origin.is_none() {
            return Some(names.collect());
        }
        minelib::written_row_names(problem)
    }
}
