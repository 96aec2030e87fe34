//! How calls run: without the GIL, on threads of their own, and with Python's exceptions and warnings.

use std::io;
use std::sync::{Arc, Mutex, PoisonError};

use orebound::{Error, in_own_pool};
use pyo3::prelude::*;

use crate::errors::{exception, warn};

/// What the library has warned of during one call, from any of its threads.
#[derive(Clone, Default)]
struct Warnings(Arc<Mutex<Vec<u8>>>);

impl io::Write for Warnings {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).extend(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn floats(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect()
}

/// Runs `work` without the GIL, and returns its warnings too.
pub fn collecting<T: Send>(py: Python, work: impl FnOnce() -> T + Send) -> (T, Vec<String>) {
    let warnings = Warnings::default();
    let writer = warnings.clone();
    let logs = tracing_subscriber::fmt().with_max_level(tracing::Level::WARN).with_target(false).with_level(false);
    let logs = logs.without_time().with_writer(move || writer.clone()).finish();
    let result = py.detach(|| tracing::subscriber::with_default(logs, work));
    let text = warnings.0.lock().unwrap_or_else(PoisonError::into_inner);
    (result, String::from_utf8_lossy(&text).lines().map(|line| line.trim().to_owned()).collect())
}

/// Runs `work` on every core. No threads are kept between calls, for they would not survive a fork.
pub fn on_all_cores<T: Send>(work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    in_own_pool(0, work)?
}

/// Runs `work` without the GIL, and passes on its warnings.
pub fn call<T: Send>(py: Python, work: impl FnOnce() -> Result<T, Error> + Send) -> PyResult<T> {
    let (result, warnings) = collecting(py, || on_all_cores(work));
    warn(py, warnings)?;
    result.map_err(|error| exception(py, error))
}
