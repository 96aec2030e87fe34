//! The schedule.

use std::time::Duration;

use orebound_bz::Plan;
use orebound_model::{leeway, made_whole};
use orebound_rounding::{Options, Pool, search};
use serde::{Deserialize, Serialize};

use crate::relaxation::above_bound;
use crate::settings::Clock;
use crate::{Error, Findings, Problem, Progress, Relaxation, Schedule, Settings, Stage, Status, Uncertainty};

/// A schedule's value is a sum of millions of terms, and is trusted to this share of their sizes.
const ROUNDING: f64 = 1e-9;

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
    /// (bound - objective) / |bound|, or 0 where the schedule reaches the bound.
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
        Self { status, elapsed: clock.elapsed(), best, relaxation, findings: Findings::default(), flags: String::new() }
    }
}

impl Problem {
    /// Finds a schedule, verifies it, and bounds how far it can be from the best.
    pub fn solve(&self, settings: &Settings) -> Result<Solution, Error> {
        self.checkpointed(settings, |settings| self.solve_unsaved(settings))
    }

    fn solve_unsaved(&self, settings: &Settings) -> Result<Solution, Error> {
        let solution = settings.run(|clock| match self.uncertainty() {
            Some(Uncertainty::InfoGap(loss)) => self.solve_info_gap(loss, settings, clock),
            Some(Uncertainty::Scenarios(_)) => self.solve_two_stage(settings, clock),
            _ => {
                let solution = self.search(settings, clock)?;
                let findings = solution.best.as_ref().map(|best| self.findings(&best.schedule)).transpose()?;
                Ok(Solution { findings: findings.unwrap_or_default(), ..solution })
            }
        })?;
        if let Some(best) = &solution.best {
            self.audit(&best.schedule)?;
        }
        Ok(Solution { flags: settings.flags(true), ..solution })
    }

    /// Bounds the posed problem and searches it.
    pub(crate) fn search(&self, settings: &Settings, clock: &Clock) -> Result<Solution, Error> {
        let (mine, found, mut relaxation) = self.relax(settings, clock, clock.after(0.5))?;
        let Some(bound) = relaxation.bound else {
            return Ok(Solution::new(relaxation.status, None, relaxation, clock));
        };
        let mut best = match self.feasible_start(settings) {
            Some(start) => self.verified(start, bound, &found.proof)?,
            None => None,
        };
        if let Some(best) = &best {
            (settings.keeper)(&best.schedule);
        }
        let start = settings.start.as_ref().map(|start| self.as_posed(start));
        let pool = Pool::new(self.posed(), mine, &found, start.as_deref(), &clock.halt);
        let start = start.map(|start| Plan::from_schedule(&start, &pool.mine));
        let options = Options { seed: settings.seed, split: settings.split, start: start.as_ref(), halt: &clock.halt };
        search(&pool, &self.posed().goal, &found, options, &mut |plan: &Plan| {
            let schedule = self.as_shown(plan.to_schedule(&pool.mine, self.posed()));
            let Some(new) = self.verified(schedule, bound, &found.proof)? else { return Ok(false) };
            if best.as_ref().is_none_or(|old| new.objective > old.objective) {
                (settings.keeper)(&new.schedule);
                best = Some(new);
            }
            let progress = Progress {
                stage: Stage::Search,
                elapsed: clock.elapsed(),
                rounds: relaxation.rounds,
                bound,
                relaxation: relaxation.value,
                objective: best.as_ref().map(|best| best.objective),
            };
            relaxation.history.push(progress);
            (settings.observer)(&progress);
            Ok::<_, Error>(true)
        })?;
        let status = match relaxation.status {
            Status::TimeLimit | Status::Cancelled => clock.interruption(),
            _ if clock.halt.is_due() => clock.interruption(),
            Status::Stalled | Status::NoSchedule => Status::Stalled,
            _ => Status::Solved,
        };
        Ok(Solution::new(status, best, relaxation, clock))
    }

    /// The user's start with whole blocks, if it may be returned as it is.
    pub(crate) fn feasible_start(&self, settings: &Settings) -> Option<Schedule> {
        let start = made_whole(settings.start.as_ref()?);
        let is_feasible = (settings.split || !is_split(&start)) && self.check(&start).violations.is_empty();
        is_feasible.then(|| self.as_shown(self.as_posed(&start).into_owned()))
    }

    /// Checks a schedule against the problem, and against the `bound` that was proved at the duals `proof`.
    pub(crate) fn verified(&self, schedule: Schedule, bound: f64, proof: &[f64]) -> Result<Option<Best>, Error> {
        let check = self.check(&schedule);
        if let Some(violation) = check.violations.first() {
            tracing::debug!(%violation, "a schedule failed verification");
            return Ok(None);
        }
        let gap = if check.objective < bound {
            ((bound - check.objective) / bound.abs()).min(f64::MAX)
        } else if check.objective <= bound + leeway(self.posed(), &self.as_posed(&schedule), proof, ROUNDING) {
            0.0
        } else {
            return Err(above_bound("a feasible schedule", check.objective, bound));
        };
        Ok(Some(Best { schedule, npv: check.npv, objective: check.objective, gap }))
    }
}

fn is_split(schedule: &Schedule) -> bool {
    schedule.extractions().windows(2).any(|pair| pair[0].block == pair[1].block)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Block, Destination, Extraction, Period};

    #[test]
    fn a_schedule_may_pass_the_bound_by_what_its_overstep_is_worth_and_no_more() {
        // The block oversteps the limit by 1e-8, which verification allows.
        let builder = Problem::builder(1).destination("mill", vec![10.0]);
        let problem = builder.resource("rock", [vec![1.0 + 1e-8]], [(f64::NEG_INFINITY, 1.0)]).build().unwrap();
        let schedule = Schedule::from(vec![Extraction::new(Block(0), Destination(0), Period(0), 1.0)]);
        let judge = |bound: f64, dual: f64| problem.verified(schedule.clone(), bound, &[dual]);
        assert_eq!(judge(10.0 - 1e-7, 10.0).unwrap().unwrap().gap, 0.0);
        assert!(matches!(judge(10.0 - 1e-7, 0.0), Err(Error::Internal(_))));
        assert!(matches!(judge(10.0 - 1e-6, 10.0), Err(Error::Internal(_))));
        assert!(judge(0.0, 10.0).unwrap_err().to_string().contains("more than the upper bound of 0"));
    }
}
