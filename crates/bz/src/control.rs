//! How callers watch and stop a run.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// Tells the time in place of the system's clock, so that a test can stop a run at any step.
pub type TimeSource = Arc<dyn Fn() -> Instant + Send + Sync>;

/// The reasons to stop at once.
#[derive(Clone, Default)]
pub struct Halt {
    /// Set from any thread.
    pub cancelled: Arc<AtomicBool>,
    /// The end of the time allowed.
    pub deadline: Option<Instant>,
    /// The clock, if it is not the system's.
    pub time_source: Option<TimeSource>,
}

impl Halt {
    /// The time. Every decision that depends on it asks here.
    pub fn now(&self) -> Instant {
        match &self.time_source {
            Some(source) => source(),
            None => Instant::now(),
        }
    }

    /// Whether the run has been cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// Whether the run should stop.
    pub fn is_due(&self) -> bool {
        let now = self.now();
        self.is_cancelled() || self.deadline.is_some_and(|deadline| now >= deadline)
    }
}

/// The state after one round.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Round {
    /// The rounds so far.
    pub count: usize,
    /// The value of the best feasible plan, once there is one.
    pub value: Option<f64>,
    /// The best upper bound.
    pub bound: f64,
}

/// What governs one run of the decomposition.
#[derive(Clone, Copy)]
pub struct Control<'a> {
    /// The relative gap at which to stop.
    pub tolerance: f64,
    /// When to stop at once.
    pub halt: &'a Halt,
    /// When to stop after one last full pricing, which turns the current duals into a bound.
    pub wrap_up: Option<Instant>,
    /// A bound at or under this ends the run, for the caller then has no use for its plan.
    pub cutoff: f64,
    /// Told of every round.
    pub observer: &'a (dyn Fn(Round) + Sync),
}

impl<'a> Control<'a> {
    /// A run that nobody watches.
    pub fn quiet(tolerance: f64, halt: &'a Halt) -> Self {
        Self { tolerance, halt, wrap_up: None, cutoff: f64::NEG_INFINITY, observer: &|_| () }
    }
}
