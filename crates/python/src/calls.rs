//! How calls run: without the GIL, and with Python's exceptions and warnings.

use std::ffi::CString;
use std::io;
use std::sync::Mutex;

use orebound::Error;
use pyo3::exceptions::PyUserWarning;
use pyo3::prelude::*;

use crate::errors::exception;

/// A warning points past the Python half, at the user's own line.
const STACK_LEVEL: i32 = 2;

/// What the library has warned of, from any thread, and Python has not yet been told.
static WARNINGS: Mutex<Vec<u8>> = Mutex::new(Vec::new());

struct Warnings;

impl io::Write for Warnings {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Ok(mut text) = WARNINGS.lock() {
            text.extend(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn collect_warnings() {
    let logs = tracing_subscriber::fmt().with_max_level(tracing::Level::WARN).with_target(false).with_level(false);
    // It fails only if the module has been loaded before.
    let _ = logs.without_time().with_writer(|| Warnings).try_init();
}

pub fn floats(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect()
}

/// Runs `work` without the GIL.
pub fn call<T: Send>(py: Python, work: impl FnOnce() -> Result<T, Error> + Send) -> PyResult<T> {
    let result = py.detach(work);
    let warnings = WARNINGS.lock().map(|mut text| std::mem::take(&mut *text)).unwrap_or_default();
    for line in String::from_utf8_lossy(&warnings).lines() {
        let message = CString::new(line.trim()).unwrap_or_default();
        PyErr::warn(py, &py.get_type::<PyUserWarning>(), &message, STACK_LEVEL)?;
    }
    result.map_err(|error| exception(py, error))
}
