//! The upper bound.

use std::time::{Duration, Instant};

use orebound_bz::{self as bz, Control, Ending, Round, Submine};

use crate::settings::Clock;
use crate::{Error, Problem, Progress, Schedule, Settings, Sheet, Stage, Status};

/// What loosening one limit is worth.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Dual {
    /// The limit, such as "resource 1 in period 3: at most 2000000".
    pub limit: String,
    /// The rise in the relaxation's present value for each unit by which it is loosened.
    pub value: f64,
}

/// The best plan when blocks may be spread over periods, which no schedule can beat.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Relaxation {
    /// How the run ended.
    pub status: Status,
    /// The time taken.
    pub elapsed: Duration,
    /// The rounds of the decomposition.
    pub rounds: usize,
    /// No schedule is worth more, however the run ended. An infeasible problem has none.
    pub bound: Option<f64>,
    /// The value of the best fractional plan, if one was found.
    pub value: Option<f64>,
    /// That plan, or else an empty one.
    pub plan: Schedule,
    /// Of a robust problem, the prices at which that plan earns least: a row per period and a column per metal.
    pub worst_prices: Option<Sheet>,
    /// The dual of each limit, if a plan was found.
    pub duals: Vec<Dual>,
    /// Of an infeasible problem, limits that cannot be met together.
    pub conflict: Vec<String>,
}

impl Problem {
    /// Solves the relaxation, and so bounds the value of every schedule.
    pub fn bound(&self, settings: &Settings) -> Result<Relaxation, Error> {
        settings.run(|clock| Ok(self.relax(settings, clock, clock.after(0.7)).2))
    }

    /// Runs the decomposition, which turns to its last pricing at `wrap_up`.
    pub(crate) fn relax(
        &self,
        settings: &Settings,
        clock: &Clock,
        wrap_up: Option<Instant>,
    ) -> (Submine, bz::Relaxation, Relaxation) {
        let observer = |Round { count: rounds, value: relaxation, bound }| {
            let elapsed = clock.start.elapsed();
            (settings.observer)(&Progress { stage: Stage::Bound, elapsed, rounds, bound, relaxation, objective: None });
        };
        let control = Control { tolerance: settings.tolerance, halt: &clock.halt, wrap_up, observer: &observer };
        let (mine, found) = bz::relax(self.posed(), control);

        let rows = &self.posed().goal.rows;
        let mut relaxation = Relaxation {
            status: Status::Solved,
            elapsed: Duration::ZERO,
            rounds: found.rounds,
            bound: Some(found.bound),
            value: found.value,
            plan: Schedule::default(),
            worst_prices: None,
            duals: Vec::new(),
            conflict: Vec::new(),
        };
        match (&found.ending, found.value) {
            (Ending::Converged, _) => {}
            (Ending::Stopped, _) => relaxation.status = clock.interruption(),
            (Ending::Stalled, None) => relaxation.status = Status::NoSchedule,
            (Ending::Stalled, Some(value)) => {
                tracing::warn!("rounding errors keep the relaxation {:.1e} below its bound", found.bound - value);
            }
            (Ending::Infeasible(conflict), _) => {
                (relaxation.status, relaxation.bound) = (Status::Infeasible, None);
                relaxation.conflict = conflict.iter().map(|&row| rows[row].describe()).collect();
            }
        }
        if found.value.is_some() {
            relaxation.plan = found.plan.to_schedule(&mine, self.posed());
            relaxation.worst_prices = self.worst_prices(&relaxation.plan);
            relaxation.duals = rows
                .iter()
                .zip(&found.duals)
                .take(self.model.problem.goal.rows.len())
                .map(|(row, &value)| Dual { limit: row.describe(), value })
                .collect();
        }
        relaxation.elapsed = clock.start.elapsed();
        (mine, found, relaxation)
    }
}
