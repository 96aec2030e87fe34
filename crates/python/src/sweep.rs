//! The points of a study, and the gathering of runs that were made elsewhere.

use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;

use crate::calls::call;
use crate::errors::damaged;
use crate::outcome::{Any, Outcome};

#[pyclass(frozen, module = "orebound._native")]
pub struct Sweep(pub orebound::Sweep);

#[pymethods]
impl Sweep {
    #[new]
    fn new(
        py: Python,
        axes: Vec<(String, Vec<f64>, bool)>,
        bound_only: bool,
        schedules: bool,
        folder: Option<PathBuf>,
    ) -> PyResult<Self> {
        call(py, || {
            let mut axes = axes.into_iter();
            let (key, values, is_relative) =
                axes.next().ok_or(orebound::Error::Setting("a study needs a key to sweep".into()))?;
            let mut sweep =
                if is_relative { orebound::Sweep::relative(&key, values)? } else { orebound::Sweep::new(key, values)? };
            for (key, values, is_relative) in axes {
                sweep = if is_relative { sweep.and_relative(&key, values)? } else { sweep.and(key, values)? };
            }
            Ok(Self(
                folder.into_iter().fold(sweep, orebound::Sweep::folder).bound_only(bound_only).schedules(schedules),
            ))
        })
    }
}

#[pyclass(module = "orebound._native")]
pub struct Journal(pub orebound::Journal);

#[pymethods]
impl Journal {
    fn pending(&self) -> Vec<(usize, Vec<(String, f64)>)> {
        self.0.pending()
    }

    fn record(&mut self, py: Python, run: usize, point: &str) -> PyResult<()> {
        call(py, || serde_json::from_str(point).map(|point| self.0.record(run, point)).map_err(damaged))
    }

    fn outcome(&self, py: Python, seconds: f64) -> PyResult<Outcome> {
        let mut study = call(py, || Ok(self.0.study()))?;
        study.elapsed = Duration::try_from_secs_f64(seconds).unwrap_or_default();
        Ok(Outcome(Any::Study(study)))
    }
}
