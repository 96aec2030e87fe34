//! The upper bound.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use orebound_bz::{self as bz, Control, Ending, Round, Submine};
use serde::{Deserialize, Serialize};

use crate::settings::Clock;
use crate::{Error, Findings, Problem, Progress, Schedule, Settings, Stage, Status, Uncertainty};

/// What loosening one limit is worth.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dual {
    /// The limit, such as "resource 1 in period 3: at most 2000000".
    pub limit: String,
    /// The rise in the relaxation's present value for each unit by which it is loosened.
    pub value: f64,
}

/// The best plan when blocks may be spread over periods, which no schedule can beat.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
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
    /// What a model of uncertainty says of that plan. A [`Solution`](crate::Solution) has its own instead.
    pub findings: Findings,
    /// The dual of each limit, if a plan was found.
    pub duals: Vec<Dual>,
    /// Of an infeasible problem, limits that cannot be met together.
    pub conflict: Vec<String>,
    /// The dual of each posed row at which the bound was proved.
    pub(crate) proof: Vec<f64>,
    /// What the observer was told of this problem, any search included.
    pub(crate) history: Vec<Progress>,
    /// The flags that repeat the run.
    pub(crate) flags: String,
}

impl Problem {
    /// Solves the relaxation, and so bounds the value of every schedule.
    pub fn bound(&self, settings: &Settings) -> Result<Relaxation, Error> {
        settings.run(|clock| {
            if let Some(Uncertainty::InfoGap(loss)) = self.uncertainty() {
                return self.bound_info_gap(loss, settings, clock);
            }
            let mut relaxation = self.relax(settings, clock, clock.after(0.7))?.2;
            if relaxation.value.is_some() {
                relaxation.findings = self.findings(&relaxation.plan)?;
            }
            Ok(relaxation)
        })
    }

    /// Runs the decomposition, which turns to its last pricing at `wrap_up`.
    pub(crate) fn relax(
        &self,
        settings: &Settings,
        clock: &Clock,
        wrap_up: Option<Instant>,
    ) -> Result<(Submine, bz::Relaxation, Relaxation), Error> {
        let history = Mutex::new(Vec::new());
        let observer = |Round { count: rounds, value: relaxation, bound }| {
            let elapsed = clock.elapsed();
            let progress = Progress { stage: Stage::Bound, elapsed, rounds, bound, relaxation, objective: None };
            history.lock().iter_mut().for_each(|history| history.push(progress));
            (settings.observer)(&progress);
        };
        let control = Control { tolerance: settings.tolerance, halt: &clock.halt, wrap_up, observer: &observer };
        let (mine, found) = bz::relax(self.posed(), control)?;
        if let Some(value) = found.value.filter(|&value| value > found.bound) {
            return Err(above_bound("a fractional plan", value, found.bound));
        }

        let rows = &self.posed().goal.rows;
        let mut relaxation = Relaxation {
            status: Status::Solved,
            elapsed: Duration::ZERO,
            rounds: found.rounds,
            bound: Some(found.bound),
            value: found.value,
            plan: Schedule::default(),
            findings: Findings::default(),
            duals: Vec::new(),
            conflict: Vec::new(),
            proof: found.proof.clone(),
            history: history.into_inner().unwrap_or_default(),
            flags: settings.flags(false),
        };
        match (&found.ending, found.value) {
            (Ending::Converged, _) => {}
            (Ending::Stopped, _) => relaxation.status = clock.interruption(),
            (Ending::Stalled, None) => relaxation.status = Status::NoSchedule,
            (Ending::Stalled, Some(value)) => {
                relaxation.status = Status::Stalled;
                tracing::warn!("rounding errors keep the relaxation {:.1e} below its bound", found.bound - value);
            }
            (Ending::Infeasible(conflict), _) => {
                (relaxation.status, relaxation.bound) = (Status::Infeasible, None);
                relaxation.conflict = conflict.iter().map(|&row| rows[row].describe()).collect();
            }
        }
        if found.value.is_some() {
            relaxation.plan = self.as_shown(found.plan.to_schedule(&mine, self.posed()));
            relaxation.duals = self.duals(&found.duals);
        }
        relaxation.elapsed = clock.elapsed();
        Ok((mine, found, relaxation))
    }

    /// For each nominal limit, the sum of the duals of the rows that stand for it.
    fn duals(&self, posed: &[f64]) -> Vec<Dual> {
        let rows = self.model.problem.goal.rows.iter();
        let mut duals: Vec<Dual> = rows.map(|row| Dual { limit: row.describe(), value: 0.0 }).collect();
        for (at, value) in posed.iter().enumerate() {
            let nominal = self.variant.as_ref().map_or(Some(&at), |variant| variant.stands_for.get(at));
            nominal.into_iter().for_each(|&row| duals[row].value += value);
        }
        duals
    }
}

/// The error for a result that disproves its own bound.
pub(crate) fn above_bound(what: &str, value: f64, bound: f64) -> Error {
    Error::Internal(format!("{what} is worth {value}, which is more than the upper bound of {bound}"))
}
