//! Problems, and what is passed to them.

use std::path::PathBuf;
use std::time::Duration;

use orebound::{Column, Error, ReadOptions, Sampling, Uncertainty};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::calls::{Settings, call, damaged, floats};
use crate::outcome::{Any, Outcome};

#[pyclass(frozen, module = "orebound._native")]
pub struct Problem(pub orebound::Problem);

#[pyclass(frozen, module = "orebound._native")]
pub struct Schedule(pub orebound::Schedule);

#[pyclass(frozen, module = "orebound._native")]
pub struct Sweep(orebound::Sweep);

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
        let options = blocks.into_iter().fold(ReadOptions::default(), ReadOptions::blocks);
        let options =
            periods.into_iter().fold(prec.into_iter().fold(options, ReadOptions::precedence), ReadOptions::periods);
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
        call(py, || if is_start { self.0.read_start(path) } else { self.0.read_schedule(path) }.map(Schedule))
    }

    fn pit(&self, py: Python, shells: usize, settings: &Settings) -> PyResult<Outcome> {
        settings.run(py, |settings| self.0.nested_pits(shells, settings).map(Any::Pit)).map(Outcome)
    }

    fn bound(&self, py: Python, settings: &Settings) -> PyResult<Outcome> {
        settings.run(py, |settings| self.0.bound(settings).map(|found| Any::Relaxation(found.into()))).map(Outcome)
    }

    fn solve(&self, py: Python, settings: &Settings) -> PyResult<Outcome> {
        settings.run(py, |settings| self.0.solve(settings).map(|found| Any::Solution(found.into()))).map(Outcome)
    }

    /// The NPV, the objective and the violations.
    fn verify(&self, py: Python, schedule: &Schedule) -> (f64, f64, Vec<String>) {
        let check = py.detach(|| self.0.verify(&schedule.0));
        (check.npv, check.objective, check.violations.iter().map(|violation| self.0.explain(violation)).collect())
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
        settings
            .run(py, |settings| serde_json::to_string(&self.0.study_point(&sweep.0, run, settings)?).map_err(damaged))
    }
}

#[pymethods]
impl Sweep {
    #[new]
    fn new(py: Python, key: String, values: Vec<f64>, bound_only: bool) -> PyResult<Self> {
        call(py, || Ok(Self(orebound::Sweep::new(key, values)?.bound_only(bound_only))))
    }

    fn gather(&self, py: Python, points: Vec<String>, settings: &Settings, seconds: f64) -> PyResult<Outcome> {
        call(py, || {
            let points: Vec<_> =
                points.iter().map(|point| serde_json::from_str(point).map_err(damaged)).collect::<Result<_, _>>()?;
            let mut study = self.0.gather(&points, &settings.settings)?;
            study.elapsed = Duration::try_from_secs_f64(seconds).unwrap_or_default();
            Ok(Outcome(Any::Study(study)))
        })
    }
}
