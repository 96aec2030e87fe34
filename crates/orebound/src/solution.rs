//! The schedule.

use std::time::Duration;

use orebound_bz::{Halt, Plan, Submine};
use orebound_rounding::{Options, search};
use serde::{Deserialize, Serialize};

use crate::settings::Clock;
use crate::{Error, Findings, Problem, Progress, Relaxation, Schedule, Settings, Stage, Status, Uncertainty};

/// A verified schedule of whole blocks.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Best {
    /// The schedule.
    pub schedule: Schedule,
    /// Its net present value at nominal figures.
    pub npv: f64,
    /// Its value in the objective that was maximised.
    pub objective: f64,
    /// (bound - objective) / |bound|, or 0 where they are equal.
    pub gap: f64,
}

/// The result of [`Problem::solve`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// How the run ended.
    pub status: Status,
    /// The time taken.
    pub elapsed: Duration,
    /// The best schedule. There is one unless the status is `Infeasible` or `NoSchedule`.
    pub best: Option<Best>,
    /// The bound, and the fractional plan behind it.
    pub relaxation: Relaxation,
    /// What a model of uncertainty says of the best schedule.
    pub findings: Findings,
    /// The flags that repeat the run.
    pub(crate) flags: String,
}

impl Solution {
    /// Without a schedule, any `status` but infeasibility becomes `NoSchedule`.
    pub(crate) fn new(status: Status, best: Option<Best>, relaxation: Relaxation, clock: &Clock) -> Self {
        let status = if best.is_some() || status == Status::Infeasible { status } else { Status::NoSchedule };
        Self {
            status,
            elapsed: clock.start.elapsed(),
            best,
            relaxation,
            findings: Findings::default(),
            flags: String::new(),
        }
    }
}

impl Problem {
    /// Finds a schedule, verifies it, and bounds how far it can be from the best.
    pub fn solve(&self, settings: &Settings) -> Result<Solution, Error> {
        let solution = settings.run(|clock| match self.uncertainty() {
            Some(Uncertainty::InfoGap(loss)) => self.solve_info_gap(loss, settings, clock),
            Some(Uncertainty::Scenarios(_)) => self.solve_two_stage(settings, clock),
            _ => {
                let solution = self.search(settings, clock);
                let findings = solution.best.as_ref().map(|best| self.findings(&best.schedule)).transpose()?;
                Ok(Solution { findings: findings.unwrap_or_default(), ..solution })
            }
        })?;
        Ok(Solution { flags: settings.flags(true), ..solution })
    }

    /// Bounds the posed problem and searches it.
    pub(crate) fn search(&self, settings: &Settings, clock: &Clock) -> Solution {
        let (mine, found, mut relaxation) = self.relax(settings, clock, clock.after(0.5));
        let Some(bound) = relaxation.bound else { return Solution::new(relaxation.status, None, relaxation, clock) };
        let mut best = self.feasible_start(settings).and_then(|start| self.verified(start, bound));
        let mut search_in = |mine: &Submine| {
            let start = settings.start.as_ref().map(|start| Plan::from_schedule(&self.as_posed(start), mine));
            let options =
                Options { seed: settings.seed, split: settings.split, start: start.as_ref(), halt: &clock.halt };
            search(mine, &self.posed().goal, &found, options, &mut |plan: &Plan| {
                let schedule = self.as_shown(plan.to_schedule(mine, self.posed()));
                let Some(new) = self.verified(schedule, bound) else { return false };
                best = Some(best.take().filter(|old| old.objective >= new.objective).unwrap_or(new));
                let progress = Progress {
                    stage: Stage::Search,
                    elapsed: clock.start.elapsed(),
                    rounds: relaxation.rounds,
                    bound,
                    relaxation: relaxation.value,
                    objective: best.as_ref().map(|best| best.objective),
                };
                relaxation.history.push(progress);
                (settings.observer)(&progress);
                true
            });
            best.is_some()
        };
        let mut started = vec![false; self.blocks()];
        for share in settings.start.iter().flat_map(|start| start.extractions()) {
            started.get_mut(share.block.index()).into_iter().for_each(|started| *started = true);
        }
        let is_started = |node: usize| started.get(node) == Some(&true);
        let mine = settings
            .start
            .as_ref()
            .and_then(|_| mine.widened(self.posed(), is_started, &Halt::default()))
            .unwrap_or(mine);
        // To meet a minimum, whole blocks may need some that fractions could do without.
        if !search_in(&mine)
            && let Some(all) = mine.widened(self.posed(), |_| true, &clock.halt)
        {
            search_in(&all);
        }
        let status = match relaxation.status {
            Status::TimeLimit | Status::Cancelled => clock.interruption(),
            _ if clock.halt.is_due() => clock.interruption(),
            _ => Status::Solved,
        };
        Solution::new(status, best, relaxation, clock)
    }

    /// The user's start, if it may be returned as it is.
    pub(crate) fn feasible_start(&self, settings: &Settings) -> Option<Schedule> {
        let start = settings.start.as_ref().filter(|start| settings.split || !is_split(start))?;
        self.verify(start).violations.is_empty().then(|| self.as_shown(self.as_posed(start).into_owned()))
    }

    pub(crate) fn verified(&self, schedule: Schedule, bound: f64) -> Option<Best> {
        let check = self.verify(&schedule);
        if let Some(violation) = check.violations.first() {
            tracing::debug!(%violation, "a schedule failed verification");
            return None;
        }
        // Rows hold to a tolerance, so a schedule can pass the bound by as little.
        let gap = if check.objective >= bound { 0.0 } else { ((bound - check.objective) / bound.abs()).min(f64::MAX) };
        Some(Best { schedule, npv: check.npv, objective: check.objective, gap })
    }
}

fn is_split(schedule: &Schedule) -> bool {
    schedule.extractions().windows(2).any(|pair| pair[0].block == pair[1].block)
}
