//! Results of any kind.

use std::path::PathBuf;

use orebound::{Cell, Evaluation, Pit, Relaxation, Solution, Study, WriteOptions};
use pyo3::prelude::*;
use serde::{Deserialize, Serialize};

use crate::calls::{call, damaged};
use crate::problem::{Problem, Schedule};

#[derive(Serialize, Deserialize)]
pub enum Any {
    Pit(Pit),
    Relaxation(Box<Relaxation>),
    Solution(Box<Solution>),
    Evaluation(Evaluation),
    Study(Study),
}

#[pyclass(frozen, module = "orebound._native")]
pub struct Outcome(pub Any);

/// Numbers as bytes, with NaN for an empty cell, or else text.
#[derive(IntoPyObject)]
enum Cells {
    Numbers(Vec<u8>),
    Text(Vec<Option<String>>),
}

impl From<&[Cell]> for Cells {
    fn from(cells: &[Cell]) -> Self {
        let text = |cell: &Cell| if let Cell::Text(text) = cell { Some(text.clone()) } else { None };
        match cells.iter().any(|cell| matches!(cell, Cell::Text(_))) {
            true => Self::Text(cells.iter().map(text).collect()),
            false => {
                Self::Numbers(cells.iter().flat_map(|cell| cell.number().unwrap_or(f64::NAN).to_ne_bytes()).collect())
            }
        }
    }
}

impl Outcome {
    fn any(&self) -> &(dyn orebound::Outcome + Sync) {
        match &self.0 {
            Any::Pit(pit) => pit,
            Any::Relaxation(relaxation) => &**relaxation,
            Any::Solution(solution) => &**solution,
            Any::Evaluation(evaluation) => evaluation,
            Any::Study(study) => study,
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

    fn tables(&self, py: Python, problem: &Problem) -> Vec<(&'static str, Vec<(String, Cells)>)> {
        let columns = |sheet: orebound::Sheet| {
            sheet.columns().iter().map(|(name, cells)| (name.clone(), cells[..].into())).collect()
        };
        py.detach(|| self.any().tables(&problem.0).into_iter().map(|(name, sheet)| (name, columns(sheet))).collect())
    }

    fn to_html(&self, py: Python, problem: &Problem) -> String {
        py.detach(|| self.any().to_html(&problem.0))
    }

    fn write(&self, py: Python, problem: &Problem, folder: PathBuf, vtk: bool) -> PyResult<()> {
        call(py, || self.any().write_with(&problem.0, &folder, &WriteOptions::default().vtk(vtk)))
    }

    fn schedule(&self) -> Option<Schedule> {
        match &self.0 {
            Any::Relaxation(relaxation) => relaxation.value.map(|_| Schedule(relaxation.plan.clone())),
            Any::Solution(solution) => solution.best.as_ref().map(|best| Schedule(best.schedule.clone())),
            _ => None,
        }
    }
}
