//! `orebound._native`: a thin layer over the library. `python/orebound` gives it a Python face.
//!
//! Arrays cross as bytes in the machine's own order, and small records as JSON.

mod calls;
mod outcome;
mod problem;

use orebound_closure::Precedence;
use pyo3::prelude::*;

use calls::{call, floats};

/// The nodes of the smallest closure of greatest weight.
#[pyfunction]
fn max_closure(py: Python, weights: &[u8], predecessors: Vec<Vec<u32>>) -> PyResult<Vec<u32>> {
    call(py, || {
        let graph = Precedence::from_lists(predecessors).map_err(|error| orebound::Error::Model(error.to_string()))?;
        Ok(orebound_closure::max_closure(&graph, &floats(weights)))
    })
}

/// The kind of the fitted process, then its start, mean, reversion and volatility.
#[pyfunction]
fn fit(
    py: Python,
    path: std::path::PathBuf,
    log: bool,
    period_months: f64,
    spacing_months: Option<f64>,
    column: Option<String>,
    comma: Option<bool>,
) -> PyResult<(&'static str, [f64; 4])> {
    let options = orebound::FitOptions::default().log(log).period_months(period_months);
    let options = spacing_months.into_iter().fold(options, orebound::FitOptions::spacing_months);
    let options = comma.into_iter().fold(options, orebound::FitOptions::decimal_comma);
    let fit = call(py, || orebound::Fit::of(path, &column.into_iter().fold(options, orebound::FitOptions::column)))?;
    Ok((fit.kind(), [fit.start, fit.mean, fit.reversion, fit.volatility]))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    calls::collect_warnings();
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<problem::Problem>()?;
    module.add_class::<problem::Schedule>()?;
    module.add_class::<problem::Sweep>()?;
    module.add_class::<calls::Settings>()?;
    module.add_class::<outcome::Outcome>()?;
    module.add_function(wrap_pyfunction!(max_closure, module)?)?;
    module.add_function(wrap_pyfunction!(fit, module)?)
}
