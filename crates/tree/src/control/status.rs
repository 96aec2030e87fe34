//! How a run is going, and how it ended.

use std::time::Duration;

use serde::{Deserialize, Serialize};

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
    /// It found no schedule. There may be one, unless the result says that branching ruled all out.
    NoSchedule,
    /// Rounding errors kept the relaxation from coming within the tolerance of the bound, or the gap that was
    /// asked for could not be proved. What it returns is valid.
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
    /// Schedules of whole blocks, and the branching that tightens their bound.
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
