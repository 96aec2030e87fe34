//! How the NPV answers to changes in prices, grades, costs and the like.

use std::time::Duration;

use orebound_tree::Status;
use serde::{Deserialize, Serialize};

use super::sheet::{Cell, Sheet};

/// The result of `Problem::sensitivity`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sensitivity {
    /// Whether it ran to its end or was cancelled.
    pub status: Status,
    /// The time taken.
    pub elapsed: Duration,
    /// The scenario as it stands.
    pub base: Response,
    /// Each driver at each step, with the steps in ascending order.
    pub responses: Vec<Response>,
    /// The arguments that repeat the run.
    #[doc(hidden)]
    pub flags: String,
}

/// The NPV with one driver changed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Response {
    /// What is changed, such as "cu price".
    pub driver: String,
    /// By how many per cent.
    pub change: f64,
    /// The NPV of the given plan, held as it is.
    pub held: f64,
    /// The number of limits and rules that the held plan breaks.
    pub violations: usize,
    /// The NPV of the plan that is made again, if one was sought and found.
    pub replanned: Option<f64>,
    /// The gap of that plan.
    pub gap: Option<f64>,
    /// How the run for it ended, if there was one.
    pub status: Option<Status>,
}

impl Response {
    /// One whose plan has not been made again.
    #[doc(hidden)]
    pub fn of_held(driver: &str, change: f64, held: f64, violations: usize) -> Self {
        Self { driver: driver.into(), change, held, violations, replanned: None, gap: None, status: None }
    }
}

/// The result of a run that `flags` repeat.
pub fn result(
    base: Response,
    responses: Vec<Response>,
    status: Status,
    elapsed: Duration,
    flags: String,
) -> Sensitivity {
    Sensitivity { status, elapsed, base, responses, flags }
}

impl Sensitivity {
    /// A row for the base, and one for each response.
    pub fn table(&self) -> Sheet {
        let rows = || std::iter::once(&self.base).chain(&self.responses);
        let mut table = Sheet::default();
        table.push("driver", rows().map(|row| &row.driver[..]));
        table.push("change (%)", rows().map(|row| row.change));
        table.push("npv held", rows().map(|row| row.held));
        table.push("violations", rows().map(|row| row.violations as f64));
        if rows().any(|row| row.status.is_some()) {
            table.push("npv replanned", rows().map(|row| row.replanned));
            table.push("gap", rows().map(|row| row.gap));
            table.push("status", rows().map(|row| row.status.map_or(Cell::Empty, |status| status.name().into())));
        }
        table
    }
}
