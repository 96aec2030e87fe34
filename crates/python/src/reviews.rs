//! The reviews of a plan, and the gathering of paths that were followed elsewhere.

use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;

use crate::calls::call;
use crate::errors::damaged;
use crate::outcome::{Any, Outcome};
use crate::settings::duration;

#[pyclass(frozen, module = "orebound._native")]
pub struct Reviews(pub orebound::Reviews);

#[pymethods]
impl Reviews {
    #[new]
    fn new(
        paths: usize,
        count: Option<usize>,
        every: usize,
        seconds: Option<f64>,
        folder: Option<PathBuf>,
    ) -> PyResult<Self> {
        let mut reviews = orebound::Reviews::default().paths(paths).every(every);
        if let Some(seconds) = seconds {
            reviews = reviews.time_limit(duration(seconds, "the time for a review is in seconds, from 0 up")?);
        }
        reviews = count.into_iter().fold(reviews, orebound::Reviews::count);
        Ok(Self(folder.into_iter().fold(reviews, orebound::Reviews::folder)))
    }
}

#[pyclass(module = "orebound._native")]
pub struct PathJournal(pub orebound::PathJournal);

#[pymethods]
impl PathJournal {
    /// The first plan, as `Problem.follow_path` takes it.
    fn first(&self, py: Python) -> PyResult<String> {
        call(py, || serde_json::to_string(self.0.first()).map_err(damaged))
    }

    fn pending(&self) -> Vec<(usize,)> {
        self.0.pending().into_iter().map(|number| (number,)).collect()
    }

    fn record(&mut self, py: Python, number: usize, path: &str) -> PyResult<()> {
        call(py, || serde_json::from_str(path).map(|path| self.0.record(number, path)).map_err(damaged))
    }

    fn outcome(&self, seconds: f64) -> Outcome {
        let mut adaptation = self.0.adaptation();
        adaptation.elapsed = Duration::try_from_secs_f64(seconds).unwrap_or_default();
        Outcome(Any::Adaptation(adaptation.into()))
    }
}
