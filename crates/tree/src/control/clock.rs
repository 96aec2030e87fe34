//! The time that a run has, and how it is shared among the run's steps.

use std::time::{Duration, Instant};

use orebound_bz::Halt;

use crate::control::status::Status;

/// When a run began and when it must end.
pub struct Clock {
    /// The moment from which time counts.
    pub start: Instant,
    /// The reasons to stop.
    pub halt: Halt,
}

impl Clock {
    /// The time since the run began.
    pub fn elapsed(&self) -> Duration {
        self.halt.now().saturating_duration_since(self.start)
    }

    /// The time until the deadline, if there is one.
    pub(crate) fn left(&self) -> Option<Duration> {
        self.halt.deadline.map(|deadline| deadline.saturating_duration_since(self.halt.now()))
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
        if self.halt.is_cancelled() { Status::Cancelled } else { Status::TimeLimit }
    }
}
