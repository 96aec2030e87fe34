//! The values of a study, and the gathering of runs that were made elsewhere.

use std::time::Duration;

use pyo3::prelude::*;

use crate::calls::call;
use crate::errors::damaged;
use crate::outcome::{Any, Outcome};
use crate::settings::Settings;

#[pyclass(frozen, module = "orebound._native")]
pub struct Sweep(pub orebound::Sweep);

#[pymethods]
impl Sweep {
    #[new]
    fn new(py: Python, key: String, values: Vec<f64>, bound_only: bool) -> PyResult<Self> {
        call(py, || Ok(Self(orebound::Sweep::new(key, values)?.bound_only(bound_only))))
    }

    fn gather(&self, py: Python, points: Vec<String>, settings: &Settings, seconds: f64) -> PyResult<Outcome> {
        call(py, || {
            let mut parsed = Vec::new();
            for point in &points {
                parsed.push(serde_json::from_str(point).map_err(damaged)?);
            }
            let mut study = self.0.gather(&parsed, &settings.settings)?;
            study.elapsed = Duration::try_from_secs_f64(seconds).unwrap_or_default();
            Ok(Outcome(Any::Study(study)))
        })
    }
}
