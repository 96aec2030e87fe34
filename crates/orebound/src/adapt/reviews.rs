//! On how many paths a plan is made again, and when.

use std::path::PathBuf;
use std::time::Duration;

use orebound_model::limits;
use orebound_planner::Replanning;
use orebound_planner::results::adaptation::LEAST_PATHS;

use crate::Error;

/// Enough paths to tell a gain of a few per cent from none.
const PATHS: usize = 40;

/// How [`Problem::adapt`](crate::Problem::adapt) samples prices and reviews the plan.
#[derive(Debug, Clone, PartialEq, Eq)]
#[must_use]
pub struct Reviews {
    pub(super) paths: usize,
    count: Option<usize>,
    every: usize,
    time_limit: Option<Duration>,
    pub(super) folder: Option<PathBuf>,
}

impl Default for Reviews {
    fn default() -> Self {
        Self { paths: PATHS, count: None, every: 1, time_limit: None, folder: None }
    }
}

impl Reviews {
    /// The number of price paths. They come in mirrored pairs, so it is even, from 4 to 10,000. Default: 40.
    pub fn paths(self, paths: usize) -> Self {
        Self { paths, ..self }
    }

    /// The number of reviews on each path. Default: as many as the periods allow.
    pub fn count(self, count: usize) -> Self {
        Self { count: Some(count), ..self }
    }

    /// The periods from the start to the first review, and from each to the next. Default: 1.
    pub fn every(self, periods: usize) -> Self {
        Self { every: periods, ..self }
    }

    /// The time for each review. Default: a small fixed effort, so that results repeat.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// A folder in which the first plan and each path are saved as they end. The same run then resumes from there. Default: none.
    pub fn folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    /// The reviews in a mine of so many `periods`.
    pub(super) fn checked(&self, periods: usize) -> Result<Replanning, Error> {
        let Self { paths, count, every, time_limit, .. } = *self;
        if !(LEAST_PATHS..=limits::ADAPTED_PATHS).contains(&paths) || paths % 2 == 1 {
            let most = limits::ADAPTED_PATHS;
            return Err(Error::Setting(format!(
                "paths come in mirrored pairs, and {paths} is no even number from {LEAST_PATHS} to {most}"
            )));
        }
        let room = (periods - 1).checked_div(every).unwrap_or(0);
        let count = count.unwrap_or(room);
        if !(1..=room).contains(&count) {
            return Err(Error::Setting(format!(
                "adapt needs from 1 review to as many as fit, and with one every {every} of {periods} periods that is {room}, not {count}"
            )));
        }
        Ok(Replanning { periods: (1..=count).map(|review| (review * every) as u16).collect(), time_limit })
    }

    /// The command's flags for these.
    pub(super) fn flags(&self) -> String {
        let mut flags = format!(" --paths {} --every {}", self.paths, self.every);
        flags.extend(self.count.map(|count| format!(" --reviews {count}")));
        flags.extend(self.time_limit.map(|limit| format!(" --review-time {}", limit.as_secs_f64())));
        flags
    }
}
