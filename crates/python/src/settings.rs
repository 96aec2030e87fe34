//! Long runs: their settings, their progress and Ctrl-C.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use orebound::{Cancel, Error, Progress, Stage, with_logs};
use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;

use crate::calls::{collecting, on_all_cores};
use crate::errors::exception;
use crate::schedule::Schedule;

/// How long Ctrl-C may go unnoticed.
const PATIENCE: Duration = Duration::from_millis(50);

/// The settings of a run, and who is told of its progress.
#[pyclass(frozen, module = "orebound._native")]
#[derive(Clone)]
pub struct Settings {
    pub settings: orebound::Settings,
    observer: Option<Arc<Py<PyAny>>>,
    /// A file that cancels the run by being there.
    stop: Option<PathBuf>,
}

/// What a run has to show, even if it was stopped by the exception that comes with it, and its warnings.
pub type Ended<T> = (Option<T>, Option<Py<PyBaseException>>, Vec<String>);

#[pymethods]
impl Settings {
    #[new]
    fn new(
        tolerance: Option<f64>,
        time_limit: Option<f64>,
        threads: Option<usize>,
        seed: u64,
        split: bool,
        start: Option<&Schedule>,
        observer: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let mut settings = orebound::Settings::default().seed(seed).split(split);
        if let Some(tolerance) = tolerance {
            settings = settings.tolerance(tolerance);
        }
        if let Some(seconds) = time_limit {
            settings = settings.time_limit(duration(seconds, "the time limit is in seconds, from 0 up")?);
        }
        if let Some(threads) = threads {
            settings = settings.threads(threads);
        }
        if let Some(start) = start {
            settings = settings.start(start.0.clone());
        }
        Ok(Self { settings, observer: observer.map(Arc::new), stop: None })
    }

    /// The same settings, with a gap to prove, whether to keep the proof, and the periods of the start to keep.
    fn with_search(&self, gap: Option<f64>, certificate: bool, keep: usize) -> Self {
        let settings = self.settings.clone().certificate(certificate).keep(keep);
        Self { settings: gap.into_iter().fold(settings, orebound::Settings::gap), ..self.clone() }
    }

    /// The same settings, with a file for the best schedule and the seconds between saves.
    fn with_checkpoint(&self, path: PathBuf, seconds: f64) -> PyResult<Self> {
        let interval = duration(seconds, "the time between checkpoints is in seconds, above 0")?;
        Ok(Self { settings: self.settings.clone().checkpoint(path).checkpoint_interval(interval), ..self.clone() })
    }

    /// The same settings, with a file that cancels the run by being there.
    fn with_stop(&self, path: PathBuf) -> Self {
        Self { stop: Some(path), ..self.clone() }
    }
}

pub fn duration(seconds: f64, refusal: &str) -> PyResult<Duration> {
    Duration::try_from_secs_f64(seconds).map_err(|_| Python::attach(|py| exception(py, Error::Setting(refusal.into()))))
}

impl Settings {
    /// Runs `work` on another thread, while this one passes on its progress and watches for signals.
    ///
    /// An exception from either cancels the work, and is returned with what that had found.
    pub fn run<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&orebound::Settings) -> Result<T, Error> + Send,
    ) -> Ended<T> {
        let cancel = Cancel::default();
        let (sender, events) = mpsc::channel();
        let settings = self.settings.clone().cancel(&cancel).observer(move |progress| _ = sender.send(*progress));
        let ((result, watched), warnings) = collecting(py, move || {
            self.heed_stop(&cancel);
            std::thread::scope(|scope| {
                // The channel closes when the worker drops the settings.
                let worker = scope.spawn(with_logs(move || on_all_cores(|| work(&settings))));
                let watched = self.watch(&events, &cancel);
                if watched.is_err() {
                    cancel.cancel();
                }
                (worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), watched)
            })
        });
        // A signal that came late, or came again, would otherwise be raised before the result has a place.
        let raised = watched.and(py.check_signals()).err();
        match result {
            Ok(found) => (Some(found), raised.map(|raised| raised.into_value(py)), warnings),
            Err(error) => (None, Some(raised.unwrap_or_else(|| exception(py, error)).into_value(py)), warnings),
        }
    }

    fn heed_stop(&self, cancel: &Cancel) {
        if self.stop.as_ref().is_some_and(|stop| stop.exists()) {
            cancel.cancel();
        }
    }

    /// Returns when the events end, or when a signal or the observer raises an exception.
    fn watch(&self, events: &Receiver<Progress>, cancel: &Cancel) -> PyResult<()> {
        loop {
            match events.recv_timeout(PATIENCE) {
                Ok(progress) => Python::attach(|py| self.tell(py, progress))?,
                Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())?,
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
            self.heed_stop(cancel);
        }
    }

    fn tell(&self, py: Python, progress: Progress) -> PyResult<()> {
        py.check_signals()?;
        if let Some(observer) = &self.observer {
            let Progress { stage, elapsed, rounds, bound, relaxation, objective, .. } = progress;
            let stage = if stage == Stage::Bound { "bound" } else { "search" };
            observer.call1(py, (stage, elapsed.as_secs_f64(), rounds, bound, relaxation, objective))?;
        }
        Ok(())
    }
}
