//! Long runs: their settings, their progress and Ctrl-C.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use orebound::{Cancel, Error, Progress, Stage};
use pyo3::prelude::*;

use crate::calls::call;
use crate::errors::exception;
use crate::schedule::Schedule;

/// How long Ctrl-C may go unnoticed.
const PATIENCE: Duration = Duration::from_millis(50);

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
        let mut settings = orebound::Settings::default().tolerance(tolerance).seed(seed).split(split);
        if let Some(seconds) = time_limit {
            settings = settings.time_limit(duration(seconds, "the time limit is in seconds, from 0 up")?);
        }
        if let Some(threads) = threads {
            settings = settings.threads(threads);
        }
        if let Some(start) = start {
            settings = settings.start(start.0.clone());
        }
        Ok(Self { settings, observer })
    }

    /// The same settings, with a gap to prove and whether to keep the proof.
    fn with_proof(&self, py: Python, gap: Option<f64>, certificate: bool) -> Self {
        let mut settings = self.settings.clone().certificate(certificate);
        if let Some(gap) = gap {
            settings = settings.gap(gap);
        }
        Self { settings, observer: self.observer.as_ref().map(|observer| observer.clone_ref(py)) }
    }

    /// The same settings, with a file for the best schedule and the seconds between saves.
    fn with_checkpoint(&self, py: Python, path: PathBuf, seconds: f64) -> PyResult<Self> {
        let interval = duration(seconds, "the time between checkpoints is in seconds, above 0")?;
        Ok(Self {
            settings: self.settings.clone().checkpoint(path).checkpoint_interval(interval),
            observer: self.observer.as_ref().map(|observer| observer.clone_ref(py)),
        })
    }
}

fn duration(seconds: f64, refusal: &str) -> PyResult<Duration> {
    Duration::try_from_secs_f64(seconds).map_err(|_| Python::attach(|py| exception(py, Error::Setting(refusal.into()))))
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
        let cancel = Cancel::default();
        let (sender, events) = mpsc::channel();
        let settings = self.settings.clone().cancel(&cancel).observer(move |progress| _ = sender.send(*progress));
        call(py, move || {
            std::thread::scope(|scope| {
                // The channel closes when the worker drops the settings.
                let worker = scope.spawn(move || work(&settings));
                let watched = self.watch(&events);
                if watched.is_err() {
                    cancel.cancel();
                }
                let result = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                // The outer result is the library's, and the inner one Python's.
                match watched {
                    Ok(()) => result.map(Ok),
                    Err(raised) => Ok(Err(raised)),
                }
            })
        })?
    }

    /// Returns when the events end, or when a signal or the observer raises an exception.
    fn watch(&self, events: &Receiver<Progress>) -> PyResult<()> {
        loop {
            match events.recv_timeout(PATIENCE) {
                Ok(progress) => Python::attach(|py| self.tell(py, progress))?,
                Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())?,
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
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
