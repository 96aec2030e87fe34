//! Results as JSON and as files.

use std::io::{self, Write};
use std::path::Path;

use orebound_formats::{Cell, Outputs, Sheet, minelib, schedule};
use serde_json::{Value, json};

use crate::{Distribution, Error, Evaluation, Findings, Pit, Problem, Relaxation, Schedule, Solution, Study};

/// Creates `folder` if need be and checks that it takes files. Worth calling before a long run.
pub fn prepare_folder(folder: impl AsRef<Path>) -> Result<(), Error> {
    Ok(Outputs::check_folder(folder.as_ref())?)
}

/// A result that can be summed up and saved.
pub trait Outcome: sealed::Contents {
    /// The main figures, as one JSON object.
    fn to_json(&self) -> String {
        self.summary().to_string()
    }

    /// Writes `summary.json` and the result's other files into `folder`, all of them or none.
    ///
    /// The summary's `files` lists those that belong to this result.
    fn write(&self, problem: &Problem, folder: &Path) -> Result<(), Error> {
        let mut files = sealed::Files { folder, outputs: Outputs::default(), names: Vec::new() };
        self.files(problem, &mut files)?;
        let mut summary = self.summary();
        summary["files"] = json!(files.names);
        files.add("summary.json", |out| writeln!(out, "{summary:#}"))?;
        Ok(files.outputs.commit()?)
    }
}

impl<T: sealed::Contents> Outcome for T {}

pub(crate) mod sealed {
    use super::*;

    pub trait Contents {
        fn summary(&self) -> Value;
        fn files(&self, problem: &Problem, files: &mut Files) -> Result<(), Error>;
    }

    pub struct Files<'a> {
        pub(super) folder: &'a Path,
        pub(super) outputs: Outputs,
        pub(super) names: Vec<&'static str>,
    }

    impl Files<'_> {
        pub(crate) fn add(
            &mut self,
            name: &'static str,
            write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
        ) -> Result<(), Error> {
            self.names.push(name);
            Ok(self.outputs.add(&self.folder.join(name), write)?)
        }
    }
}

use sealed::{Contents, Files};

impl Files<'_> {
    fn add_schedule(&mut self, problem: &Problem, plan: &Schedule, relaxation: &Relaxation) -> Result<(), Error> {
        self.add("schedule.sol", |out| minelib::write_schedule(out, plan))?;
        self.add("schedule.csv", |out| schedule::write_csv(out, &problem.model, plan))?;
        self.add_sheet("periods.csv", Some(&problem.by_period(plan, Some(relaxation))))
    }

    fn add_sheet(&mut self, name: &'static str, sheet: Option<&Sheet>) -> Result<(), Error> {
        sheet.map_or(Ok(()), |sheet| self.add(name, |out| sheet.write_csv(out)))
    }

    fn add_shells(&mut self, problem: &Problem, pit: &Pit) -> Result<(), Error> {
        let rows = pit.blocks.iter().zip(&pit.shells).map(|(&block, shell)| (block, shell.to_string()));
        self.add("pit.csv", |out| schedule::write_blocks(out, &problem.model, "shell", rows))?;
        self.add_sheet("shells.csv", Some(&pit.table))
    }
}

impl Findings {
    fn add_to(&self, summary: &mut Value) {
        self.figures().into_iter().for_each(|(key, figure)| summary[key] = json!(figure));
        self.worst_prices.iter().for_each(|prices| summary["worst_prices"] = by_metal(prices));
        self.info_gap.iter().for_each(|gap| summary["critical_prices"] = json!(gap.prices.as_ref().map(by_metal)));
    }

    fn files(&self, problem: &Problem, files: &mut Files) -> Result<(), Error> {
        files.add_sheet("worst_prices.csv", self.worst_prices.as_ref())?;
        files.add_sheet("cutoffs.csv", self.cutoffs.as_ref())?;
        if let Some(gain) = &self.gain {
            let mut values = Sheet::default();
            values.push("path", (0..gain.own.npvs.len()).map(|path| path as f64));
            values.push("this schedule", gain.own.npvs.iter().copied());
            values.push("schedule for the expected path", gain.expected_path.npvs.iter().copied());
            files.add_sheet("fresh_paths.csv", Some(&values))?;
        }
        let Some(gap) = &self.info_gap else { return Ok(()) };
        files.add_sheet("critical_prices.csv", gap.prices.as_ref())?;
        gap.phases.iter().try_for_each(|phases| files.add_shells(problem, phases))
    }
}

fn value(cell: &Cell) -> Value {
    match cell {
        Cell::Number(number) if number.fract() == 0.0 && number.abs() < 1e15 => json!(*number as i64),
        Cell::Number(number) => json!(number),
        Cell::Text(text) => json!(text),
        _ => Value::Null,
    }
}

/// Each metal's prices as a list, from a table whose first column is the period.
fn by_metal(prices: &Sheet) -> Value {
    Value::Object(
        prices
            .columns
            .iter()
            .skip(1)
            .map(|(metal, cells)| (metal.clone(), cells.iter().map(value).collect()))
            .collect(),
    )
}

/// One object per row, with the columns' names in snake case as keys.
fn objects(sheet: &Sheet) -> Value {
    let row =
        |at: usize| sheet.columns.iter().map(|(name, cells)| (name.replace(' ', "_"), value(&cells[at]))).collect();
    Value::Array((0..sheet.rows()).map(|at| Value::Object(row(at))).collect())
}

impl Contents for Pit {
    fn summary(&self) -> Value {
        json!({
            "status": self.status,
            "seconds": self.elapsed.as_secs_f64(),
            "value": self.value,
            "blocks": self.blocks.len(),
            "shells": objects(&self.table),
        })
    }

    fn files(&self, problem: &Problem, files: &mut Files) -> Result<(), Error> {
        if self.status == crate::Status::Solved {
            files.add("schedule.sol", |out| minelib::write_blocks(out, &self.blocks))?;
            files.add_shells(problem, self)?;
        }
        Ok(())
    }
}

impl Contents for Relaxation {
    fn summary(&self) -> Value {
        let mut summary = json!({
            "status": self.status,
            "seconds": self.elapsed.as_secs_f64(),
            "bound": self.bound,
            "relaxation": self.value,
            "rounds": self.rounds,
        });
        self.findings.add_to(&mut summary);
        if !self.conflict.is_empty() {
            summary["conflict"] = json!(self.conflict);
        }
        summary
    }

    fn files(&self, problem: &Problem, files: &mut Files) -> Result<(), Error> {
        if self.value.is_some() {
            let mut duals = Sheet::default();
            duals.push("limit", self.duals.iter().map(|dual| &dual.limit[..]));
            duals.push("dual", self.duals.iter().map(|dual| dual.value));
            files.add_schedule(problem, &self.plan, self)?;
            files.add("duals.csv", |out| duals.write_csv(out))?;
        }
        self.findings.files(problem, files)
    }
}

impl Contents for Solution {
    fn summary(&self) -> Value {
        let mut summary = self.relaxation.summary();
        summary["status"] = json!(self.status);
        summary["seconds"] = json!(self.elapsed.as_secs_f64());
        summary["npv"] = json!(self.best.as_ref().map(|best| best.npv));
        summary["objective"] = json!(self.best.as_ref().map(|best| best.objective));
        summary["gap"] = json!(self.best.as_ref().map(|best| best.gap));
        self.findings.add_to(&mut summary);
        summary
    }

    fn files(&self, problem: &Problem, files: &mut Files) -> Result<(), Error> {
        if let Some(best) = &self.best {
            files.add_schedule(problem, &best.schedule, &self.relaxation)?;
        }
        self.findings.files(problem, files)
    }
}

impl Contents for Study {
    fn summary(&self) -> Value {
        json!({"status": self.status, "seconds": self.elapsed.as_secs_f64(), "points": objects(&self.table)})
    }

    fn files(&self, _: &Problem, files: &mut Files) -> Result<(), Error> {
        files.add_sheet("study.csv", Some(&self.table))
    }
}

impl Contents for Evaluation {
    fn summary(&self) -> Value {
        let Distribution { mean, standard_deviation, p10, p50, p90, cvar, npvs } = &self.distribution;
        let worst = self
            .worst
            .iter()
            .map(|case| json!({"confidence": case.confidence, "radius": case.radius, "npv": case.npv}));
        json!({
            "status": crate::Status::Solved,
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

    fn files(&self, _: &Problem, files: &mut Files) -> Result<(), Error> {
        let mut npvs = Sheet::default();
        npvs.push("path", (0..self.distribution.npvs.len()).map(|path| path as f64));
        npvs.push("npv", self.distribution.npvs.iter().copied());
        files.add("npvs.csv", |out| npvs.write_csv(out))?;
        files.add("paths.csv", |out| self.paths.write_csv(out))
    }
}
