//! The library's errors as Python's exceptions.
//!
//! The Python half defines the classes and hands them over when it is imported, so this half imports nothing from it.

use std::sync::OnceLock;

use orebound::Error;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyType;

static CLASSES: OnceLock<Classes> = OnceLock::new();

/// The class for each kind of [`Error`].
struct Classes {
    file: Py<PyType>,
    model: Py<PyType>,
    setting: Py<PyType>,
    memory: Py<PyType>,
    internal: Py<PyType>,
    /// Takes a list of warnings.
    warn: Py<PyAny>,
}

/// Names the classes to raise, and the function that warns. The first call counts.
#[pyfunction]
pub fn set_exceptions(
    file: Py<PyType>,
    model: Py<PyType>,
    setting: Py<PyType>,
    memory: Py<PyType>,
    internal: Py<PyType>,
    warn: Py<PyAny>,
) {
    CLASSES.get_or_init(|| Classes { file, model, setting, memory, internal, warn });
}

pub fn exception(py: Python, error: Error) -> PyErr {
    let message = error.to_string();
    let Some(classes) = CLASSES.get() else {
        return PyRuntimeError::new_err(message);
    };
    let class = match error {
        Error::File(error) => {
            let arguments = (error.path.into_os_string(), error.line, error.cause);
            return PyErr::from_type(classes.file.bind(py).clone(), arguments);
        }
        Error::Setting(_) => &classes.setting,
        Error::Memory(_) => &classes.memory,
        Error::Internal(_) => &classes.internal,
        _ => &classes.model,
    };
    PyErr::from_type(class.bind(py).clone(), message)
}

pub fn warn(py: Python, warnings: Vec<String>) -> PyResult<()> {
    CLASSES
        .get()
        .filter(|_| !warnings.is_empty())
        .map_or(Ok(()), |classes| classes.warn.call1(py, (warnings,)).map(drop))
}

pub fn damaged(error: serde_json::Error) -> Error {
    Error::Model(format!("this was pickled by another version of Orebound, or is damaged: {error}"))
}
