//! Each result's JSON and tables.

use orebound_formats::{Cell, Sheet, schedule};
use orebound_report::Page;
use serde_json::{Value, json};

use crate::outcome::sealed::{Blocks, Contents};
use crate::{Distribution, Evaluation, Findings, Pit, Problem, Relaxation, Schedule, Solution, Status, Study};

type Sheets = Vec<(&'static str, Sheet)>;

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
    let lists =
        prices.columns().iter().skip(1).map(|(metal, cells)| (metal.clone(), cells.iter().map(value).collect()));
    Value::Object(lists.collect())
}

/// One object per row, with the columns' names in snake case as keys.
fn objects(sheet: &Sheet) -> Value {
    let row =
        |at: usize| sheet.columns().iter().map(|(name, cells)| (name.replace(' ', "_"), value(&cells[at]))).collect();
    Value::Array((0..sheet.rows()).map(|at| Value::Object(row(at))).collect())
}

/// A row for each path, and a column for each sample.
fn by_path(samples: &[(&str, &Distribution)]) -> Sheet {
    let mut sheet = Sheet::default();
    sheet.push("path", (0..samples[0].1.npvs.len()).map(|path| path as f64));
    samples.iter().for_each(|(name, sample)| sheet.push(*name, sample.npvs.iter().copied()));
    sheet
}

fn of_plan(problem: &Problem, plan: &Schedule, relaxation: &Relaxation) -> Sheets {
    vec![("schedule", schedule::sheet(&problem.model, plan)), ("periods", problem.by_period(plan, Some(relaxation)))]
}

impl Findings {
    fn add_to(&self, summary: &mut Value) {
        self.figures().into_iter().for_each(|(key, figure)| summary[key] = json!(figure));
        self.worst_prices.iter().for_each(|prices| summary["worst_prices"] = by_metal(prices));
        self.info_gap.iter().for_each(|gap| summary["critical_prices"] = json!(gap.prices.as_ref().map(by_metal)));
    }

    fn sheets(&self, problem: &Problem) -> Sheets {
        let (gap, gain) = (self.info_gap.as_ref(), self.gain.as_ref());
        let sheets = [
            ("worst_prices", self.worst_prices.clone()),
            ("critical_prices", gap.and_then(|gap| gap.prices.clone())),
            ("cutoffs", self.cutoffs.clone()),
            (
                "fresh_paths",
                gain.map(|gain| {
                    by_path(&[("this schedule", &gain.own), ("schedule for the expected path", &gain.expected_path)])
                }),
            ),
        ];
        let phases = gap.iter().flat_map(|gap| &gap.phases).flat_map(|phases| phases.sheets(problem));
        sheets.into_iter().filter_map(|(name, sheet)| Some((name, sheet?))).chain(phases).collect()
    }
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

    fn sheets(&self, problem: &Problem) -> Sheets {
        let mut blocks = schedule::places(&problem.model, self.blocks.iter().copied());
        blocks.push("shell", self.shells.iter().copied().map(f64::from));
        if self.status == Status::Solved { vec![("pit", blocks), ("shells", self.table.clone())] } else { Vec::new() }
    }

    fn report(&self, problem: &Problem) -> Page {
        self.page(problem)
    }

    fn blocks(&self) -> Option<Blocks<'_>> {
        (self.status == Status::Solved).then_some(Blocks::Pit(self))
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

    fn sheets(&self, problem: &Problem) -> Sheets {
        if self.value.is_none() {
            return Vec::new();
        }
        let mut duals = Sheet::default();
        duals.push("limit", self.duals.iter().map(|dual| &dual.limit[..]));
        duals.push("dual", self.duals.iter().map(|dual| dual.value));
        of_plan(problem, &self.plan, self)
            .into_iter()
            .chain([("duals", duals)])
            .chain(self.findings.sheets(problem))
            .collect()
    }

    fn report(&self, problem: &Problem) -> Page {
        self.page(problem)
    }

    fn blocks(&self) -> Option<Blocks<'_>> {
        self.value.map(|_| Blocks::Scheduled(&self.plan))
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

    fn sheets(&self, problem: &Problem) -> Sheets {
        let own = self.best.iter().flat_map(|best| of_plan(problem, &best.schedule, &self.relaxation));
        own.chain(self.findings.sheets(problem)).collect()
    }

    fn report(&self, problem: &Problem) -> Page {
        self.page(problem)
    }

    fn blocks(&self) -> Option<Blocks<'_>> {
        self.best.as_ref().map(|best| Blocks::Scheduled(&best.schedule))
    }
}

impl Contents for Study {
    fn summary(&self) -> Value {
        json!({"status": self.status, "seconds": self.elapsed.as_secs_f64(), "points": objects(&self.table)})
    }

    fn sheets(&self, _: &Problem) -> Sheets {
        vec![("study", self.table.clone())]
    }

    fn report(&self, problem: &Problem) -> Page {
        self.page(problem)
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

    fn sheets(&self, _: &Problem) -> Sheets {
        vec![("npvs", by_path(&[("npv", &self.distribution)])), ("paths", self.paths.clone())]
    }

    fn report(&self, problem: &Problem) -> Page {
        self.page(problem)
    }
}
