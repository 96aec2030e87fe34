//! Which phases a run tries, where the scenario has them designed.

use std::sync::Arc;

use orebound_mine::phases::NO_PHASE;
use orebound_mine::{Model, broken_phase_rules};
use orebound_model::Schedule;
use orebound_robust::{Error, Findings, UncertaintyModel};
use orebound_tree::{self as tree, Clock, Options, Relaxation, Solution, Status};

use super::{Attempt, Run, Task, as_guided, effort_share, quiet};
use crate::design::{Designed, design, mine_and_rules, single_phases};
use crate::warnings;

/// The share of the time left for the design, if anything is to follow it.
const DESIGN_TIME: f64 = 0.45;
/// The same where a schedule may take long to find at all.
const SHORT_DESIGN_TIME: f64 = 0.2;
/// After a design that misses the limits, the share of the time left for the mine without phases. Other designs follow it.
const SECOND_OPINION_TIME: f64 = 1.0 / 3.0;
/// The share of the time left for a design of fewer phases. Its schedule gets twice this share of the rest.
const FEWER_PHASES_TIME: f64 = 0.25;

impl Run<'_> {
    /// Tries the phases of the start, then a design, and then simpler designs, until some meet the limits.
    pub(super) fn in_designed_phases(&mut self) -> Result<Attempt, Error> {
        if let Some(posed) = self.phases_of_start()? {
            let attempt = self.attempt(posed, self.options.start, self.clock)?;
            if !self.has_failed(&attempt) {
                return Ok(attempt);
            }
            if self.options.keep > 0 || self.clock.halt.is_due() {
                return self.after_failure(attempt);
            }
            tracing::warn!("new phases are designed, for no schedule in those of the start meets the limits");
        }
        let share = if is_hard_to_meet(self.model()) { SHORT_DESIGN_TIME } else { DESIGN_TIME };
        let Some(designed) = self.first_design(share)? else { return self.without_design() };
        let attempt = self.in_design(&designed, self.clock)?;
        if self.has_failed(&attempt) { self.after_failure(attempt) } else { Ok(attempt) }
    }

    /// Does the task in the phases that were `designed`.
    fn in_design(&self, designed: &Designed, clock: &Clock) -> Result<Attempt, Error> {
        let posed = self.case.in_phases(Some(&designed.phases))?;
        // A start that was made for other phases, or for none, is seldom of any use in these.
        let fits = |start: &&Schedule| !start.extractions().is_empty() && posed.check(start).violations.is_empty();
        let start = self.options.start.filter(fits);
        let rough = if start.is_none() { self.rough_start(&*posed, &designed.depths) } else { None };
        self.attempt(posed.clone(), start.or(rough.as_ref()), clock)
    }

    /// Whether `attempt` lacks what the task is after, other than for want of time.
    fn has_failed(&self, attempt: &Attempt) -> bool {
        match self.task {
            Task::Bound => attempt.is_impossible(),
            Task::Solve => attempt.found.best.is_none(),
        }
    }

    /// Finds out whether the scenario or the phases are to blame for a `failure`, and in the second case tries others.
    fn after_failure(&mut self, failure: Attempt) -> Result<Attempt, Error> {
        if self.clock.halt.is_due() {
            return Ok(failure.without_claims());
        }
        let start = self.options.start.filter(|_| self.options.keep > 0);
        let options = Options { start, keep: self.options.keep, ..quiet(self.options) };
        let free = self.solve(self.case.posed.clone(), options, &self.clock.part(SECOND_OPINION_TIME))?;
        if free.is_impossible() {
            return Ok(Attempt { posed: self.in_no_phase()?, ..free });
        }
        if self.options.keep == 0 {
            if let Some(attempt) = self.in_fewer_phases()? {
                tracing::warn!(
                    "the design has fewer phases, for no schedule in the one that paid best meets the limits"
                );
                return Ok(attempt);
            }
            if let Some(attempt) = self.in_one_phase(free.plan())? {
                tracing::warn!("the design has one phase, for no schedule in the one that paid best meets the limits");
                return Ok(attempt);
            }
        }
        tracing::warn!(
            "no schedule in these phases meets the limits, though others may allow one; try a smaller width, more benches \
             or another seed"
        );
        Ok(failure.without_claims())
    }

    /// Halves the number of phases until a design meets the limits, down to two.
    fn in_fewer_phases(&mut self) -> Result<Option<Attempt>, Error> {
        let mut count = self.phases_asked()?;
        while count > 2 {
            count = count.div_ceil(2);
            let Some(designed) = self.design(count, FEWER_PHASES_TIME)? else { break };
            let attempt = self.in_design(&designed, &self.clock.part(2.0 * FEWER_PHASES_TIME))?;
            if !self.has_failed(&attempt) {
                return Ok(Some(attempt));
            }
        }
        Ok(None)
    }

    /// The best that a single phase around a `plan` without phases gives, if any meets the limits.
    fn in_one_phase(&mut self, plan: &Schedule) -> Result<Option<Attempt>, Error> {
        let model = self.model();
        let designs = single_phases(&model.within_final_pit(), self.guide()?, plan)?;
        let mut best: Option<Attempt> = None;
        for (done, phases) in designs.iter().enumerate() {
            let clock = self.clock.part(1.0 / (designs.len() - done) as f64);
            // The keeper is told only of schedules that are better than all before them.
            let options = Options { start: Some(plan), ..quiet(self.options) };
            let attempt = self.solve(self.case.in_phases(Some(phases))?, options, &clock)?;
            if !self.has_failed(&attempt) && best.as_ref().is_none_or(|best| attempt.value() > best.value()) {
                best = Some(attempt);
            }
        }
        Ok(best)
    }

    /// The result of a run that was stopped before it had a design: nothing is mined, under the bound for all phases.
    fn without_design(&mut self) -> Result<Attempt, Error> {
        let (posed, findings) = (self.in_no_phase()?, Findings::default());
        let free = self.free_relaxation(&findings)?;
        let status = if free.status == Status::Infeasible { free.status } else { self.clock.interruption() };
        let mut best = None;
        // A model that ranks schedules in its own way also has its own test for them.
        if let Some(bound) = free.bound.filter(|_| self.task == Task::Solve && posed.ranks_by_objective()) {
            best =
                tree::verified(posed.problem(), self.with_phases_of(&*posed, Schedule::default()), bound, &free.proof)?;
        }
        let relaxation = Relaxation { status, value: None, plan: Schedule::default(), duals: Vec::new(), ..free };
        let found = match self.task {
            Task::Bound => self.as_solution(relaxation),
            Task::Solve => Solution::new(status, best, relaxation, self.clock),
        };
        Ok(Attempt { posed, found, findings, baseline: None })
    }

    /// The mine with no block in any phase.
    pub(super) fn in_no_phase(&self) -> Result<Arc<dyn UncertaintyModel>, Error> {
        self.case.in_phases(Some(&vec![NO_PHASE; self.model().problem.blocks]))
    }

    /// The most that any pit asks for.
    fn phases_asked(&self) -> Result<usize, Error> {
        Ok(mine_and_rules(self.model())?.1.iter().filter_map(|keys| keys.count).max().unwrap_or(1))
    }

    /// The design of as many phases as the scenario asks for.
    pub(super) fn first_design(&mut self, share: f64) -> Result<Option<Designed>, Error> {
        warnings::of_charged_limits(self.model());
        self.design(self.phases_asked()?, share)
    }

    /// Designs up to `count` phases in this `share` of the time, unless the run is stopped.
    fn design(&mut self, count: usize, share: f64) -> Result<Option<Designed>, Error> {
        let (model, seed, clock) = (self.model(), self.options.seed, self.clock);
        let effort_share = effort_share(self.options.tuning);
        let guide = self.guide()?;
        design(&as_guided(&model.within_final_pit(), guide), guide, count, seed, effort_share, &clock.part(share).halt)
    }

    /// The mine in the phases of the start, if it has any that keep the scenario's rules.
    pub(super) fn phases_of_start(&self) -> Result<Option<Arc<dyn UncertaintyModel>>, Error> {
        let phases = self.options.start.and_then(Schedule::phases);
        if let Some(phases) = phases.filter(|phases| phases.iter().any(|&phase| phase != NO_PHASE)) {
            let fault = match self.case.in_phases(Some(phases)) {
                Ok(posed) => match broken_phase_rules(posed.nominal(), &Schedule::default()).first() {
                    Some(violation) => violation.to_string(),
                    None => return Ok(Some(posed)),
                },
                Err(error) => error.to_string(),
            };
            tracing::warn!("new phases are designed, for those of the start do not fit: {fault}");
        }
        if self.options.keep > 0 {
            let cause = "periods can be kept only with their phases, and the start has none that fit";
            return Err(Error::Setting(cause.into()));
        }
        Ok(None)
    }
}

/// Whether `model` has a hard minimum above 0, which no schedule meets by leaving blocks in the ground.
fn is_hard_to_meet(model: &Model) -> bool {
    model.problem.goal.rows.iter().any(|row| row.penalty.is_none() && row.sense.sign() * row.limit < 0.0)
}
