//! What needs no problem.

use std::ffi::OsString;
use std::path::PathBuf;

use orebound::{Deposit, Error, Shape};
use orebound_closure::Precedence;
use pyo3::prelude::*;

use crate::calls::{call, collecting, floats, on_all_cores};
use crate::errors::exception;
use crate::frame::{Given, columns_of};

/// The nodes of the smallest closure of greatest weight.
#[pyfunction]
pub fn max_closure(py: Python, weights: &[u8], predecessors: Vec<Vec<u32>>) -> PyResult<Vec<u32>> {
    call(py, || {
        let graph = Precedence::from_lists(predecessors).map_err(|error| Error::Model(error.to_string()))?;
        Ok(orebound_closure::max_closure(&graph, &floats(weights)))
    })
}

/// The kind of the fitted process, then its start, mean, reversion and volatility, and any warnings.
#[pyfunction]
pub fn fit(
    py: Python,
    path: PathBuf,
    log: bool,
    period_months: f64,
    spacing_months: Option<f64>,
    column: Option<String>,
    comma: Option<bool>,
) -> PyResult<(&'static str, [f64; 4], Vec<String>)> {
    let mut options = orebound::FitOptions::default().log(log).period_months(period_months);
    if let Some(months) = spacing_months {
        options = options.spacing_months(months);
    }
    if let Some(name) = column {
        options = options.column(name);
    }
    if let Some(is_comma) = comma {
        options = options.decimal_comma(is_comma);
    }
    let (fit, warnings) = collecting(py, || on_all_cores(|| orebound::Fit::of(path, &options)));
    let fit = fit.map_err(|error| exception(py, error))?;
    Ok((fit.kind(), [fit.start, fit.mean, fit.reversion, fit.volatility], warnings))
}

#[pyfunction]
pub fn starter_for(py: Python, columns: Vec<(String, Given)>) -> PyResult<String> {
    let columns = columns_of(columns);
    call(py, || orebound::starter_for(&columns))
}

/// The starter for a file. With `out` it is written there, and names the table from there.
#[pyfunction]
pub fn starter_of(py: Python, blocks: PathBuf, out: Option<PathBuf>) -> PyResult<String> {
    call(py, || match out {
        Some(out) => {
            orebound::write_starter(blocks, &out)?;
            std::fs::read_to_string(&out).map_err(|error| Error::Setting(format!("{}: {error}", out.display())))
        }
        None => orebound::starter_text(&blocks),
    })
}

#[pyfunction]
pub fn generate(
    py: Python,
    folder: PathBuf,
    size: Vec<usize>,
    shape: &str,
    seed: u64,
    risks: (bool, usize),
    site: (bool, bool),
) -> PyResult<PathBuf> {
    let ((variances, realisations), (pits, haulage)) = (risks, site);
    call(py, || {
        let shape = match shape {
            "porphyry" => Shape::Porphyry,
            "deep" => Shape::Deep,
            "flat" => Shape::Flat,
            "pods" => Shape::Pods,
            "even" => Shape::Even,
            _ => {
                return Err(Error::Setting(format!(
                    "unknown shape '{shape}'; the choices are porphyry, deep, flat, pods, even"
                )));
            }
        };
        let deposit = match size[..] {
            [blocks] => Deposit::with_blocks(blocks, shape, seed),
            [x, y, z] => Deposit::with_cells([x, y, z], shape, seed),
            _ => return Err(Error::Setting("size is a number of blocks, or three for x, y and z".into())),
        };
        deposit.variances(variances).realisations(realisations).pits(pits).haulage(haulage).write(folder)
    })
}

/// Runs the command, and returns its exit code.
#[pyfunction]
pub fn command(py: Python, words: Vec<OsString>) -> u8 {
    py.detach(|| orebound::command::run(words))
}
