//! How a run is steered and watched.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use orebound_bz::{Halt, TimeSource};
use serde::{Deserialize, Serialize};

use crate::{Error, Schedule};

/// The usual time between checkpoints: little work to lose, and long next to the time that a save takes.
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(60);

/// How a run ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// It ran to its end.
    Solved,
    /// The time ran out. What it returns is valid, and the best so far.
    TimeLimit,
    /// It was cancelled. What it returns is valid, and the best so far.
    Cancelled,
    /// It proved that not even fractions of blocks can meet the limits.
    Infeasible,
    /// It found no schedule, though there may be one.
    NoSchedule,
    /// Rounding errors kept the relaxation from coming within the tolerance of the bound. What it returns is valid.
    Stalled,
}

impl Status {
    /// The word for it in JSON and in tables, such as `time_limit`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Solved => "solved",
            Self::TimeLimit => "time_limit",
            Self::Cancelled => "cancelled",
            Self::Infeasible => "infeasible",
            Self::NoSchedule => "no_schedule",
            Self::Stalled => "stalled",
        }
    }
}

/// What a run is working on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Stage {
    /// The relaxation and its bound.
    Bound,
    /// Schedules of whole blocks.
    Search,
}

/// The state of a run, as told to an observer.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Progress {
    /// What it is working on.
    pub stage: Stage,
    /// The time since it began.
    pub elapsed: Duration,
    /// The rounds of the decomposition so far.
    pub rounds: usize,
    /// The best upper bound so far.
    pub bound: f64,
    /// The value of the best fractional plan so far.
    pub relaxation: Option<f64>,
    /// The value of the best verified schedule so far.
    pub objective: Option<f64>,
}

/// Stops runs from another thread. Clones share one flag.
#[derive(Debug, Clone, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Asks every run that holds this flag to return what it has.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The settings of a run.
///
/// Unless a time limit or cancellation ends it, the same settings give the same result on any number of threads, for
/// the same version on the same kind of machine.
#[derive(Clone)]
pub struct Settings {
    pub(crate) tolerance: f64,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) began: Option<Instant>,
    pub(crate) seed: u64,
    pub(crate) split: bool,
    pub(crate) start: Option<Arc<Schedule>>,
    pub(crate) threads: Option<usize>,
    pub(crate) cancel: Cancel,
    pub(crate) observer: Arc<dyn Fn(&Progress) + Send + Sync>,
    /// Told of each better verified schedule, as users get it.
    pub(crate) keeper: Arc<dyn Fn(&Schedule) + Send + Sync>,
    pub(crate) checkpoint: Option<PathBuf>,
    pub(crate) checkpoint_interval: Duration,
    pub(crate) time_source: Option<TimeSource>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            tolerance: 1e-6,
            time_limit: None,
            began: None,
            seed: 0,
            split: true,
            start: None,
            threads: None,
            cancel: Cancel::default(),
            observer: Arc::new(|_| ()),
            keeper: Arc::new(|_| ()),
            checkpoint: None,
            checkpoint_interval: CHECKPOINT_INTERVAL,
            time_source: None,
        }
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { tolerance, time_limit, seed, split, threads, .. } = self;
        write!(formatter, "Settings {{ tolerance: {tolerance}, time_limit: {time_limit:?}, seed: {seed}, ")?;
        write!(formatter, "split: {split}, threads: {threads:?}, .. }}")
    }
}

impl Settings {
    /// The most threads that a run may be given.
    #[doc(hidden)]
    pub const MOST_THREADS: usize = 1024;

    /// The relative gap between the bound and the relaxation at which to stop, above 0 and below 1. Default: 1e-6.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The time allowed, which the search uses to the end. Default: a fixed effort, whatever time that takes.
    #[must_use]
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// The moment from which the time limit and the time taken count, so that they can include reading. Default: the
    /// start of the run.
    #[doc(hidden)]
    #[must_use]
    pub fn began(self, began: Instant) -> Self {
        Self { began: Some(began), ..self }
    }

    /// The seed of the search. Default: 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Whether a block may be divided among destinations. Default: it may.
    #[must_use]
    pub fn split(self, split: bool) -> Self {
        Self { split, ..self }
    }

    /// A schedule for the search to continue from, and to repair if need be. The result is no worse than a feasible one.
    #[must_use]
    pub fn start(self, schedule: Schedule) -> Self {
        Self { start: Some(Arc::new(schedule)), ..self }
    }

    /// A file in which [`Problem::solve`](crate::Problem::solve) saves its best schedule so far, whole, at
    /// [intervals](Self::checkpoint_interval) and at its end. Default: none. A study saves none either.
    ///
    /// [`Problem::read_start`](crate::Problem::read_start) reads it. A better feasible schedule that is in the file
    /// stays until the run passes it, and anything that the run cannot rank is given a numbered name. Either gives a
    /// warning, as does a save that fails.
    #[must_use]
    pub fn checkpoint(self, path: impl Into<PathBuf>) -> Self {
        Self { checkpoint: Some(path.into()), ..self }
    }

    /// The time between saves of the [checkpoint](Self::checkpoint), above 0. Default: a minute.
    #[must_use]
    pub fn checkpoint_interval(self, interval: Duration) -> Self {
        Self { checkpoint_interval: interval, ..self }
    }

    /// The number of threads. Default: those of the current rayon pool.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// The flag that cancels the run.
    #[must_use]
    pub fn cancel(self, cancel: &Cancel) -> Self {
        Self { cancel: cancel.clone(), ..self }
    }

    /// Called after each round and each better schedule, on any thread.
    #[must_use]
    pub fn observer(self, observer: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { observer: Arc::new(observer), ..self }
    }

    /// Tells the time by `source`, so that a test can stop a run at any step.
    #[cfg(feature = "test-clock")]
    #[must_use]
    pub fn time_source(self, source: impl Fn() -> Instant + Send + Sync + 'static) -> Self {
        Self { time_source: Some(Arc::new(source)), ..self }
    }

    /// The command's flags for these settings, with or without those of the search.
    pub(crate) fn flags(&self, is_search: bool) -> String {
        let flags = [
            (self.tolerance != Self::default().tolerance).then(|| format!(" --tolerance {:e}", self.tolerance)),
            self.time_limit.map(|limit| format!(" --time-limit {}", limit.as_secs_f64())),
            is_search.then(|| format!(" --seed {}", self.seed)),
            (is_search && !self.split).then(|| " --no-split".into()),
            (is_search && self.start.is_some()).then(|| " --start SCHEDULE".into()),
        ];
        flags.into_iter().flatten().collect()
    }

    /// Checks the settings, starts the clock and runs `work` on the right threads.
    pub(crate) fn run<T: Send>(&self, work: impl FnOnce(&Clock) -> Result<T, Error> + Send) -> Result<T, Error> {
        if !(self.tolerance > 0.0 && self.tolerance < 1.0) {
            return Err(Error::Setting(format!(
                "the tolerance is {}, and must be above 0 and below 1",
                self.tolerance
            )));
        }
        let halt = Halt { cancelled: self.cancel.0.clone(), deadline: None, time_source: self.time_source.clone() };
        let start = self.began.unwrap_or_else(|| halt.now());
        let deadline = self.time_limit.and_then(|limit| start.checked_add(limit));
        let clock = Clock { start, halt: Halt { deadline, ..halt } };
        match self.threads {
            None => work(&clock),
            Some(threads @ 1..=Self::MOST_THREADS) => {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
                pool.map_err(|error| Error::Setting(error.to_string()))?.install(|| work(&clock))
            }
            Some(threads) => Err(Error::Setting(format!("{threads} threads is not from 1 to {}", Self::MOST_THREADS))),
        }
    }
}

/// When a run began and when it must end.
pub(crate) struct Clock {
    pub start: Instant,
    pub halt: Halt,
}

impl Clock {
    /// The time since the run began.
    pub fn elapsed(&self) -> Duration {
        self.halt.now().saturating_duration_since(self.start)
    }

    /// The moment at which `share` of the time that is left will have passed.
    pub fn after(&self, share: f64) -> Option<Instant> {
        let now = self.halt.now();
        self.halt.deadline.map(|deadline| now + deadline.saturating_duration_since(now).mul_f64(share))
    }

    /// A clock that runs out at that moment.
    pub fn part(&self, share: f64) -> Self {
        self.until(self.after(share))
    }

    /// A clock that runs out sooner by `reserve`.
    pub fn less(&self, reserve: Duration) -> Self {
        self.until(self.halt.deadline.map(|deadline| deadline.checked_sub(reserve).unwrap_or(self.start)))
    }

    /// A clock with another deadline, or none.
    pub fn until(&self, deadline: Option<Instant>) -> Self {
        Self { start: self.start, halt: Halt { deadline, ..self.halt.clone() } }
    }

    /// The status of a run that did not reach its end.
    pub fn interruption(&self) -> Status {
        if self.halt.cancelled.load(Ordering::Relaxed) { Status::Cancelled } else { Status::TimeLimit }
    }
}
