//! A problem, and all that needs one.

use std::path::PathBuf;

use orebound::{Column, Error, ReadOptions, Sampling, Uncertainty, WriteOptions};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::calls::{call, floats};
use crate::errors::damaged;
use crate::frame::{Frame, frame};
use crate::outcome::{Any, Outcome};
use crate::schedule::Schedule;
use crate::settings::Settings;
use crate::sweep::Sweep;

#[pyclass(frozen, module = "orebound._native")]
pub struct Problem(orebound::Problem);

#[derive(FromPyObject)]
enum Cells {
    Numbers(PyBackedBytes),
    Text(Vec<String>),
}

#[pymethods]
impl Problem {
    #[staticmethod]
    fn read(
        py: Python,
        path: PathBuf,
        blocks: Option<PathBuf>,
        prec: Option<PathBuf>,
        periods: Option<usize>,
    ) -> PyResult<Self> {
        let mut options = ReadOptions::default();
        if let Some(blocks) = blocks {
            options = options.blocks(blocks);
        }
        if let Some(prec) = prec {
            options = options.precedence(prec);
        }
        if let Some(periods) = periods {
            options = options.periods(periods);
        }
        call(py, || orebound::Problem::read_with(path, &options).map(Self))
    }

    #[staticmethod]
    fn from_table(py: Python, scenario: &str, columns: Vec<(String, Cells)>) -> PyResult<Self> {
        let column = |(name, cells): (String, Cells)| match cells {
            Cells::Numbers(bytes) => (name, Column::Numbers(floats(&bytes))),
            Cells::Text(texts) => (name, Column::Text(texts)),
        };
        let columns: Vec<(String, Column)> = columns.into_iter().map(column).collect();
        call(py, || orebound::Problem::from_table(scenario, &columns).map(Self))
    }

    #[staticmethod]
    fn from_bytes(py: Python, bytes: &[u8]) -> PyResult<Self> {
        call(py, || orebound::Problem::from_bytes(bytes).map(Self))
    }

    fn to_bytes(&self, py: Python) -> PyResult<Vec<u8>> {
        call(py, || self.0.to_bytes())
    }

    fn write(&self, py: Python, path: PathBuf) -> PyResult<()> {
        call(py, || self.0.write(path))
    }

    /// The name, and the numbers of blocks and periods.
    fn about(&self) -> (&str, usize, usize) {
        (self.0.name(), self.0.blocks(), self.0.periods())
    }

    fn uncertainty(&self) -> Option<(&'static str, f64)> {
        self.0.uncertainty().map(|model| (model.name(), model.level()))
    }

    fn under(&self, py: Python, name: &str, level: f64) -> PyResult<Self> {
        let unknown = || Error::Setting(format!("there is no model of uncertainty called {name}"));
        call(py, || self.0.under(Uncertainty::named(name, level)?.ok_or_else(unknown)?).map(Self))
    }

    fn with_key(&self, py: Python, key: &str, value: f64) -> PyResult<Self> {
        call(py, || self.0.with_key(key, value).map(Self))
    }

    fn read_schedule(&self, py: Python, path: PathBuf, is_start: bool) -> PyResult<Schedule> {
        let schedule = call(py, || if is_start { self.0.read_start(path) } else { self.0.read_schedule(path) })?;
        Ok(Schedule(schedule))
    }

    fn pit(&self, py: Python, shells: usize, settings: &Settings) -> PyResult<Outcome> {
        settings.run(py, |settings| self.0.nested_pits(shells, settings).map(Any::Pit)).map(Outcome)
    }

    fn phases(&self, py: Python, settings: &Settings) -> PyResult<Outcome> {
        settings.run(py, |settings| self.0.phases(settings).map(Any::Design)).map(Outcome)
    }

    fn bound(&self, py: Python, settings: &Settings) -> PyResult<Outcome> {
        settings.run(py, |settings| self.0.bound(settings).map(|found| Any::Relaxation(found.into()))).map(Outcome)
    }

    fn solve(&self, py: Python, settings: &Settings) -> PyResult<Outcome> {
        settings.run(py, |settings| self.0.solve(settings).map(|found| Any::Solution(found.into()))).map(Outcome)
    }

    /// The NPV, the objective and the violations.
    fn verify(&self, py: Python, schedule: &Schedule) -> PyResult<(f64, f64, Vec<String>)> {
        let check = call(py, || self.0.try_verify(&schedule.0))?;
        let violations = check.violations.iter().map(|violation| self.0.explain(violation)).collect();
        Ok((check.npv, check.objective, violations))
    }

    fn evaluate(
        &self,
        py: Python,
        schedule: &Schedule,
        confidences: Vec<f64>,
        paths: usize,
        seed: u64,
    ) -> PyResult<Outcome> {
        let sampling = Sampling::default().confidences(confidences).paths(paths).seed(seed);
        call(py, || self.0.evaluate(&schedule.0, &sampling).map(Any::Evaluation)).map(Outcome)
    }

    fn study(&self, py: Python, sweep: &Sweep, settings: &Settings) -> PyResult<Outcome> {
        settings.run(py, |settings| self.0.study(&sweep.0, settings).map(Any::Study)).map(Outcome)
    }

    /// The number of runs, once the sweep is known to fit.
    fn check_sweep(&self, py: Python, sweep: &Sweep) -> PyResult<usize> {
        call(py, || self.0.check_sweep(&sweep.0).map(|()| sweep.0.runs()))
    }

    fn study_point(&self, py: Python, sweep: &Sweep, run: usize, settings: &Settings) -> PyResult<String> {
        settings.run(py, |settings| {
            let point = self.0.study_point(&sweep.0, run, settings)?;
            serde_json::to_string(&point).map_err(damaged)
        })
    }

    fn tables(&self, py: Python, outcome: &Outcome) -> Vec<(&'static str, Frame)> {
        py.detach(|| outcome.any().tables(&self.0).iter().map(|(name, sheet)| (*name, frame(sheet))).collect())
    }

    fn report(&self, py: Python, outcome: &Outcome) -> String {
        py.detach(|| outcome.any().to_html(&self.0))
    }

    fn write_certificate(&self, py: Python, outcome: &Outcome, path: PathBuf) -> PyResult<()> {
        call(py, || match &outcome.0 {
            Any::Solution(solution) => self.0.write_certificate(solution, path),
            _ => Err(Error::Setting("only a solution has a certificate".into())),
        })
    }

    fn write_outcome(&self, py: Python, outcome: &Outcome, folder: PathBuf, vtk: bool) -> PyResult<()> {
        call(py, || outcome.any().write_with(&self.0, &folder, &WriteOptions::default().vtk(vtk)))
    }
}
