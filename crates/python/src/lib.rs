//! `orebound._native`: a thin layer over the library. `python/orebound` gives it a Python face.
//!
//! Arrays cross as bytes in the machine's own order, and small records as JSON.

mod calls;
mod errors;
mod frame;
mod outcome;
mod problem;
mod schedule;
mod settings;
mod sweep;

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
    let fit = call(py, || orebound::Fit::of(path, &options))?;
    Ok((fit.kind(), [fit.start, fit.mean, fit.reversion, fit.volatility]))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    calls::collect_warnings();
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<problem::Problem>()?;
    module.add_class::<schedule::Schedule>()?;
    module.add_class::<sweep::Sweep>()?;
    module.add_class::<settings::Settings>()?;
    module.add_class::<outcome::Outcome>()?;
    module.add_function(wrap_pyfunction!(errors::set_exceptions, module)?)?;
    module.add_function(wrap_pyfunction!(max_closure, module)?)?;
    module.add_function(wrap_pyfunction!(fit, module)?)
}
