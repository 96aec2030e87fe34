//! The relaxations of the most promising strategies, and the bound that they give for all.

use std::collections::BTreeMap;

use orebound_model::{Schedule, verify};

use super::cuts::Cuts;
use super::past::Past;
use super::strategy::Strategy;
use super::unmixed::relax_strategy;
use crate::control::clock::Clock;
use crate::control::options::Options;
use crate::control::status::{Progress, Stage, Status};
use crate::error::Error;
use crate::root::relaxation::Relaxation;

/// Most strategies only need to be ruled out, and this relative gap takes about half the rounds of the usual one.
const ROUGH: f64 = 1e-4;
/// The most relaxations: this many, and as many again for each expansion.
const RELAXATIONS: usize = 40;
/// The bound on all strategies may lie this many tolerances above the best plan, for each cut has a tolerance of its own.
const SLACK: f64 = 2.0;
/// The share of the time left that one relaxation of several may take.
const TIME_EACH: f64 = 0.5;

pub(super) struct Survey<'a> {
    past: &'a Past<'a>,
    options: Options<'a>,
    pub cuts: Cuts<'a>,
    /// Each strategy that was relaxed, with the tolerance.
    relaxed: BTreeMap<Strategy, (Relaxation, f64)>,
    rounds: usize,
    history: Vec<Progress>,
}

impl<'a> Survey<'a> {
    /// Relaxes strategies until the best one's relaxation reaches the bound on all.
    pub fn new(past: &'a Past<'a>, options: Options<'a>, clock: &Clock) -> Result<Self, Error> {
        let mut survey =
            Self { past, options, cuts: Cuts::new(past), relaxed: BTreeMap::new(), rounds: 0, history: Vec::new() };
        let generous = Strategy::most_generous(past);
        if !survey.cuts.has_choice() {
            let mut only = relax_strategy(past, &generous, options, clock)?;
            survey.history = std::mem::take(&mut only.history);
            survey.note(generous, only, options.tolerance);
            return Ok(survey);
        }
        survey.relax(&generous, ROUGH, &clock.part(TIME_EACH))?;
        for _ in 0..RELAXATIONS * (1 + past.purchases.len()) {
            let Some((bound, strategy)) = survey.cuts.best(|_| true) else { break };
            let is_reached = survey.value().is_some_and(|value| bound - value <= options.tolerance * value.abs());
            let tried = survey.relaxed.get(&strategy).map(|&(_, tolerance)| tolerance);
            if is_reached || clock.halt.is_due() || tried.is_some_and(|tried| tried <= options.tolerance) {
                break;
            }
            // The cut of a mine that stays open holds for every end, and so may spare trying each.
            let open = Strategy { end: generous.end, ..strategy.clone() };
            let strategy = if tried.is_none() && survey.of(&open).is_none() { open } else { strategy };
            survey.relax(&strategy, if tried.is_some() { options.tolerance } else { ROUGH }, &clock.part(TIME_EACH))?;
        }
        Ok(survey)
    }

    /// The relaxation of `strategy`, if it has been solved.
    pub fn of(&self, strategy: &Strategy) -> Option<&Relaxation> {
        self.relaxed.get(strategy).map(|(relaxation, _)| relaxation)
    }

    /// The strategy with the best fractional plan, and its relaxation.
    pub fn leader(&self) -> Option<(&Strategy, &Relaxation)> {
        let planned = self.relaxed.iter().filter_map(|(strategy, (found, _))| Some((found.value?, strategy, found)));
        planned.rev().max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, strategy, found)| (strategy, found))
    }

    fn value(&self) -> Option<f64> {
        self.leader()?.1.value
    }

    /// Relaxes a strategy roughly, as one of several.
    pub fn explore(&mut self, strategy: &Strategy, clock: &Clock) -> Result<(), Error> {
        let found = self.solve(strategy, ROUGH, clock)?;
        self.note(strategy.clone(), found, ROUGH.max(self.options.tolerance));
        Ok(())
    }

    fn relax(&mut self, strategy: &Strategy, tolerance: f64, clock: &Clock) -> Result<(), Error> {
        let found = self.solve(strategy, tolerance, clock)?;
        self.note(strategy.clone(), found, tolerance.max(self.options.tolerance));
        let bound = self.cuts.bound();
        tracing::debug!(?strategy, value = self.of(strategy).and_then(|found| found.value), bound, "strategy");
        if bound.is_finite() {
            let (elapsed, relaxation) = (clock.elapsed(), self.value().map(|value| value.min(bound)));
            let progress =
                Progress { stage: Stage::Bound, elapsed, rounds: self.rounds, bound, relaxation, objective: None };
            self.history.push(progress);
            (self.options.observer)(&progress);
        }
        Ok(())
    }

    fn solve(&self, strategy: &Strategy, tolerance: f64, clock: &Clock) -> Result<Relaxation, Error> {
        if strategy.end > self.past.first {
            let tolerance = tolerance.max(self.options.tolerance);
            return relax_strategy(
                self.past,
                strategy,
                Options { tolerance, observer: &|_| (), ..self.options },
                clock,
            );
        }
        // A mine that closes at once has one schedule.
        let plan = strategy.applied_to(self.past.schedule.clone());
        let check = verify(self.past.problem, &plan);
        let value = check.violations.is_empty().then_some(check.objective);
        let duals = vec![0.0; self.past.problem.goal.rows.len()];
        Ok(Relaxation { bound: value, value, plan, proof: duals.clone(), duals, ..Relaxation::none(Status::Solved) })
    }

    fn note(&mut self, strategy: Strategy, found: Relaxation, tolerance: f64) {
        if strategy.end > self.past.first {
            self.cuts.add(&strategy, found.bound, &found.proof);
        } else {
            self.cuts.lower(&strategy, found.bound.unwrap_or(f64::NEG_INFINITY));
        }
        self.rounds += found.rounds;
        // One that was cut short must not take the place of an earlier plan.
        match self.relaxed.get_mut(&strategy) {
            Some((old, tried)) if old.value > found.value => *tried = tolerance,
            _ => drop(self.relaxed.insert(strategy, (found, tolerance))),
        }
    }

    /// The best fractional plan, under the bound on all strategies.
    pub fn relaxation(&self, clock: &Clock) -> Relaxation {
        let bound = Some(self.cuts.bound()).filter(|&bound| bound > f64::NEG_INFINITY);
        let generous = self.of(&Strategy::most_generous(self.past));
        let found = self.leader().map(|(_, found)| found).or(generous);
        let mut found = found.cloned().unwrap_or_else(|| Relaxation::none(Status::NoSchedule));
        if let Some((value, bound)) = found.value.zip(bound) {
            found.value = Some(value.min(bound));
            if self.cuts.has_choice() {
                let is_leader_open = found.bound.is_some_and(|own| own >= bound) && found.status != Status::Solved;
                let is_reached =
                    bound - value <= SLACK * self.options.tolerance * value.abs() || found.bound >= Some(bound);
                found.status = match (is_reached && !is_leader_open, clock.halt.deadline) {
                    (true, _) => Status::Solved,
                    (false, None) if !clock.halt.is_due() => Status::Stalled,
                    (false, _) => clock.interruption(),
                };
            }
        } else if bound.is_none() {
            found = Relaxation { status: Status::Infeasible, value: None, plan: Schedule::default(), ..found };
        }
        Relaxation { bound, elapsed: clock.elapsed(), rounds: self.rounds, history: self.history.clone(), ..found }
    }
}
