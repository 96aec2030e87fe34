//! How a run is steered and watched.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use orebound_model::Schedule;
use orebound_planner::Baseline;
use orebound_tree::{Clock, Halt, Options, Progress, TimeSource, Tuning};

use crate::error::Error;
use crate::runs::threads::in_own_pool;

/// Divided blocks keep a margin of 5e-9 from each limit, so a smaller gap than this is rounding, and counts as none.
const LEAST_GAP: f64 = 2e-8;

/// The usual time between checkpoints: little work to lose, and long next to the time that a save takes.
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(60);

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
    pub(crate) is_tolerance_given: bool,
    pub(crate) gap: Option<f64>,
    pub(crate) certify: bool,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) began: Option<Instant>,
    pub(crate) seed: u64,
    pub(crate) split: bool,
    pub(crate) start: Option<Arc<Schedule>>,
    pub(crate) keep: usize,
    /// Whether to warn of a pit that is empty or too large for its model, which a study does for one run only.
    pub(crate) doubts_pit: bool,
    /// Whether to solve the nominal relaxation for the report, which most points of a study do not have.
    pub(crate) baseline: Baseline,
    pub(crate) threads: Option<usize>,
    pub(crate) cancel: Cancel,
    pub(crate) observer: Arc<dyn Fn(&Progress) + Send + Sync>,
    pub(crate) checkpoint: Option<PathBuf>,
    pub(crate) checkpoint_interval: Duration,
    pub(crate) time_source: Option<TimeSource>,
    pub(crate) tuning: Tuning,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            tolerance: Options::default().tolerance,
            is_tolerance_given: false,
            gap: None,
            certify: false,
            time_limit: None,
            began: None,
            seed: 0,
            split: true,
            start: None,
            keep: 0,
            doubts_pit: true,
            baseline: Baseline::Wanted,
            threads: None,
            cancel: Cancel::default(),
            observer: Arc::new(|_| ()),
            checkpoint: None,
            checkpoint_interval: CHECKPOINT_INTERVAL,
            time_source: None,
            tuning: default_tuning(),
        }
    }
}

/// The usual tuning. In a build for tests, `OREBOUND_TEST_EFFORT` may give a share of its effort.
fn default_tuning() -> Tuning {
    if cfg!(feature = "test-clock")
        && let Ok(text) = std::env::var("OREBOUND_TEST_EFFORT")
        && let Ok(share) = text.parse()
    {
        return Tuning::DEFAULT.scaled(share);
    }
    Tuning::DEFAULT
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
    ///
    /// Unless this is called, the search of a model of four million blocks or more may stop it at a twentieth of its gap.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, is_tolerance_given: true, ..self }
    }

    /// The relative gap between the bound and the schedule to prove, from 0 to below 1. A `solve` then runs until that is
    /// proved or the time limit is reached. Default: a fixed effort, whatever gap that leaves.
    #[must_use]
    pub fn gap(self, gap: f64) -> Self {
        Self { gap: Some(gap), ..self }
    }

    /// Whether `solve` keeps the proof of its bound, for [`Problem::write_certificate`](crate::Problem::write_certificate).
    /// Default: no.
    #[must_use]
    pub fn certificate(self, certify: bool) -> Self {
        Self { certify, ..self }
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

    /// The seed of the search, and of a design of phases. Default: 0.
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

    /// The number of periods of the [start](Self::start) that stay as they are. Bounds then hold for the plans that share
    /// those periods, their value included. Default: 0.
    #[must_use]
    pub fn keep(self, periods: usize) -> Self {
        Self { keep: periods, ..self }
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

    /// Called after each round, and for each better schedule or bound, on any thread.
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

    /// Gives the search and a design this `share` of their default effort, for a test that asserts no quality.
    #[cfg(feature = "test-clock")]
    #[doc(hidden)]
    #[must_use]
    pub fn effort(self, share: f64) -> Self {
        Self { tuning: Tuning::DEFAULT.scaled(share), ..self }
    }

    /// What the solver is told.
    pub(crate) fn options(&self) -> Options<'_> {
        Options {
            tolerance: self.tolerance,
            may_loosen: !self.is_tolerance_given,
            gap: self.gap.map(|gap| gap.max(LEAST_GAP)),
            certify: self.certify,
            seed: self.seed,
            split: self.split,
            start: self.start.as_deref(),
            keep: self.keep,
            observer: &*self.observer,
            tuning: &self.tuning,
            ..Options::default()
        }
    }

    /// The command's flags for those of these settings that a bound uses.
    pub(crate) fn bound_flags(&self) -> String {
        let mut flags = String::new();
        if self.tolerance != Self::default().tolerance {
            flags += &format!(" --tolerance {:e}", self.tolerance);
        }
        if let Some(limit) = self.time_limit {
            flags += &format!(" --time-limit {}", limit.as_secs_f64());
        }
        flags
    }

    /// The same with the seed, which a design uses.
    pub(crate) fn design_flags(&self) -> String {
        let limit = self.time_limit.map(|limit| format!(" --time-limit {}", limit.as_secs_f64()));
        format!("{} --seed {}", limit.unwrap_or_default(), self.seed)
    }

    /// The same with those of the search.
    pub(crate) fn solve_flags(&self) -> String {
        let mut flags = format!("{} --seed {}", self.bound_flags(), self.seed);
        if let Some(gap) = self.gap {
            flags += &format!(" --gap {gap:e}");
        }
        if !self.split {
            flags += " --no-split";
        }
        if self.start.is_some() {
            flags += " --start SCHEDULE";
        }
        if self.keep > 0 {
            flags += &format!(" --keep {}", self.keep);
        }
        flags
    }

    /// Checks the settings, starts the clock and runs `work` on the right threads.
    pub(crate) fn run<T: Send>(&self, work: impl FnOnce(&Clock) -> Result<T, Error> + Send) -> Result<T, Error> {
        if !(self.tolerance > 0.0 && self.tolerance < 1.0) {
            return Err(Error::Setting(format!(
                "the tolerance is {}, and must be above 0 and below 1",
                self.tolerance
            )));
        }
        if let Some(gap) = self.gap.filter(|gap| !(0.0..1.0).contains(gap)) {
            return Err(Error::Setting(format!("the gap is {gap}, and must be from 0 to below 1 (0.001 is 0.1 %)")));
        }
        let halt = Halt { cancelled: self.cancel.0.clone(), deadline: None, time_source: self.time_source.clone() };
        let start = self.began.unwrap_or_else(|| halt.now());
        let deadline = self.time_limit.and_then(|limit| start.checked_add(limit));
        let clock = Clock { start, halt: Halt { deadline, ..halt } };
        match self.threads {
            None => work(&clock),
            Some(threads @ 1..=Self::MOST_THREADS) => in_own_pool(threads, || work(&clock))?,
            Some(threads) => Err(Error::Setting(format!("{threads} threads is not from 1 to {}", Self::MOST_THREADS))),
        }
    }
}
