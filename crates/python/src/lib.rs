//! `orebound._native`: a thin layer over the library. `python/orebound` gives it a Python face.
//!
//! Arrays cross as bytes in the machine's own order, and small records as JSON.

mod calls;
mod errors;
mod frame;
mod functions;
mod outcome;
mod problem;
mod reviews;
mod schedule;
mod settings;
mod sweep;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<problem::Problem>()?;
    module.add_class::<schedule::Schedule>()?;
    module.add_class::<sweep::Sweep>()?;
    module.add_class::<sweep::Journal>()?;
    module.add_class::<reviews::Reviews>()?;
    module.add_class::<reviews::PathJournal>()?;
    module.add_class::<settings::Settings>()?;
    module.add_class::<outcome::Outcome>()?;
    module.add_function(wrap_pyfunction!(errors::set_exceptions, module)?)?;
    module.add_function(wrap_pyfunction!(functions::max_closure, module)?)?;
    module.add_function(wrap_pyfunction!(functions::fit, module)?)?;
    module.add_function(wrap_pyfunction!(functions::starter_for, module)?)?;
    module.add_function(wrap_pyfunction!(functions::starter_of, module)?)?;
    module.add_function(wrap_pyfunction!(functions::generate, module)?)?;
    module.add_function(wrap_pyfunction!(functions::command, module)?)
}
