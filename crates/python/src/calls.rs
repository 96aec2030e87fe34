//! How calls run: without the GIL, answering Ctrl-C, and with Python's exceptions and warnings.

use std::ffi::CString;
use std::io;
use std::path::PathBuf;
use std::sync::{Mutex, mpsc};
use std::time::Duration;

use orebound::{Cancel, Error, Progress, Stage};
use pyo3::exceptions::PyUserWarning;
use pyo3::import_exception;
use pyo3::prelude::*;

use crate::problem::Schedule;

import_exception!(orebound, FileError);
import_exception!(orebound, InternalError);
import_exception!(orebound, ModelError);
import_exception!(orebound, OutOfMemoryError);
import_exception!(orebound, SettingError);

/// How long Ctrl-C may go unnoticed.
const PATIENCE: Duration = Duration::from_millis(50);

/// What the library has warned of, from any thread, and Python has not yet been told.
static WARNINGS: Mutex<Vec<u8>> = Mutex::new(Vec::new());

struct Warnings;

impl io::Write for Warnings {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        WARNINGS.lock().iter_mut().for_each(|text| text.extend(bytes));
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

pub fn damaged(error: serde_json::Error) -> Error {
    Error::Model(format!("this was pickled by another version of Orebound, or is damaged: {error}"))
}

/// Runs `work` without the GIL.
pub fn call<T: Send>(py: Python, work: impl FnOnce() -> Result<T, Error> + Send) -> PyResult<T> {
    let result = py.detach(work);
    let warnings = WARNINGS.lock().map(|mut text| std::mem::take(&mut *text)).unwrap_or_default();
    for line in String::from_utf8_lossy(&warnings).lines() {
        PyErr::warn(py, &py.get_type::<PyUserWarning>(), &CString::new(line.trim()).unwrap_or_default(), 2)?;
    }
    result.map_err(|error| match error {
        Error::File(error) => FileError::new_err((error.path.into_os_string(), error.line, error.cause)),
        Error::Setting(cause) => SettingError::new_err(cause),
        Error::Memory(cause) => OutOfMemoryError::new_err(cause),
        Error::Internal(_) => InternalError::new_err(error.to_string()),
        error => ModelError::new_err(error.to_string()),
    })
}

/// The settings of a run, and who is told of its progress.
#[pyclass(frozen, module = "orebound._native")]
pub struct Settings {
    pub settings: orebound::Settings,
    observer: Option<Py<PyAny>>,
}

#[pymethods]
impl Settings {
    #[new]
    fn new(
        tolerance: f64,
        time_limit: Option<f64>,
        threads: Option<usize>,
        seed: u64,
        split: bool,
        start: Option<&Schedule>,
        observer: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let limit = time_limit.map(Duration::try_from_secs_f64).transpose();
        let limit = limit.map_err(|_| SettingError::new_err("the time limit is in seconds, from 0 up"))?;
        let settings = orebound::Settings::default().tolerance(tolerance).seed(seed).split(split);
        let settings = limit.into_iter().fold(settings, orebound::Settings::time_limit);
        let settings = threads.into_iter().fold(settings, orebound::Settings::threads);
        Ok(Self {
            settings: start.map(|start| start.0.clone()).into_iter().fold(settings, orebound::Settings::start),
            observer,
        })
    }

    /// The same settings, with a file for the best schedule and the seconds between saves.
    fn with_checkpoint(&self, py: Python, path: PathBuf, seconds: f64) -> PyResult<Self> {
        let interval = Duration::try_from_secs_f64(seconds)
            .map_err(|_| SettingError::new_err("the time between checkpoints is in seconds, above 0"))?;
        Ok(Self {
            settings: self.settings.clone().checkpoint(path).checkpoint_interval(interval),
            observer: self.observer.as_ref().map(|observer| observer.clone_ref(py)),
        })
    }
}

impl Settings {
    /// Runs `work` on another thread, while this one passes on its progress and watches for signals.
    ///
    /// An exception from either cancels the work, and is raised once that has stopped.
    pub fn run<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&orebound::Settings) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let (cancel, (sender, events)) = (Cancel::default(), mpsc::channel());
        let settings = self.settings.clone().cancel(&cancel).observer(move |progress| _ = sender.send(*progress));
        call(py, move || {
            std::thread::scope(|scope| {
                // The channel closes when the worker drops the settings.
                let worker = scope.spawn(move || work(&settings));
                let mut raised = Ok(());
                while raised.is_ok() {
                    match events.recv_timeout(PATIENCE) {
                        Err(mpsc::RecvTimeoutError::Disconnected) => break,
                        event => raised = Python::attach(|py| self.tell(py, event.ok())),
                    }
                }
                if raised.is_err() {
                    cancel.cancel();
                }
                let result = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                raised.map_or_else(|raised| Ok(Err(raised)), |()| result.map(Ok))
            })
        })?
    }

    fn tell(&self, py: Python, event: Option<Progress>) -> PyResult<()> {
        py.check_signals()?;
        let Some((observer, Progress { stage, elapsed, rounds, bound, relaxation, objective, .. })) =
            self.observer.as_ref().zip(event)
        else {
            return Ok(());
        };
        let stage = if stage == Stage::Bound { "bound" } else { "search" };
        observer.call1(py, (stage, elapsed.as_secs_f64(), rounds, bound, relaxation, objective)).map(drop)
    }
}
