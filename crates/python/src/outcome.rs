//! Results of any kind.

use orebound::{Adaptation, Comparison, Design, Evaluation, Overview, Pit, Relaxation, Sensitivity, Solution, Study};
use pyo3::prelude::*;
use serde::{Deserialize, Serialize};

use crate::calls::call;
use crate::errors::damaged;
use crate::schedule::Schedule;

#[derive(Serialize, Deserialize)]
pub enum Any {
    Pit(Pit),
    Design(Design),
    Relaxation(Box<Relaxation>),
    Solution(Box<Solution>),
    Evaluation(Box<Evaluation>),
    Study(Study),
    Overview(Overview),
    Comparison(Comparison),
    Sensitivity(Sensitivity),
    Adaptation(Box<Adaptation>),
}

#[pyclass(frozen, module = "orebound._native")]
pub struct Outcome(pub Any);

impl Outcome {
    pub fn any(&self) -> &(dyn orebound::Outcome + Sync) {
        match &self.0 {
            Any::Pit(pit) => pit,
            Any::Design(design) => design,
            Any::Relaxation(relaxation) => &**relaxation,
            Any::Solution(solution) => &**solution,
            Any::Evaluation(evaluation) => &**evaluation,
            Any::Study(study) => study,
            Any::Overview(overview) => overview,
            Any::Comparison(comparison) => comparison,
            Any::Sensitivity(sensitivity) => sensitivity,
            Any::Adaptation(adaptation) => &**adaptation,
        }
    }
}

#[pymethods]
impl Outcome {
    #[new]
    fn new(py: Python, bytes: &[u8]) -> PyResult<Self> {
        call(py, || serde_json::from_slice(bytes).map(Self).map_err(damaged))
    }

    fn __getnewargs__(&self, py: Python) -> PyResult<(Vec<u8>,)> {
        call(py, || serde_json::to_vec(&self.0).map(|bytes| (bytes,)).map_err(damaged))
    }

    fn to_json(&self) -> String {
        self.any().to_json()
    }

    fn schedule(&self) -> Option<Schedule> {
        match &self.0 {
            Any::Relaxation(relaxation) => relaxation.value.map(|_| Schedule(relaxation.plan.clone())),
            Any::Solution(solution) => solution.best.as_ref().map(|best| Schedule(best.schedule.clone())),
            _ => None,
        }
    }
}
