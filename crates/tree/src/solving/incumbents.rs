//! The one best schedule of a run. Only verified schedules count, and the observer is told of them and of the bound.

use orebound_model::{Period, Problem, Purchase, Schedule};

use crate::control::clock::Clock;
use crate::control::options::Options;
use crate::control::status::{Progress, Stage};
use crate::error::Error;
use crate::root::relaxation::Relaxation;
use crate::solving::ending::earlier_endings;
use crate::solving::incumbent::{Incumbent, verified};

pub(crate) struct Incumbents<'a> {
    problem: &'a Problem,
    options: Options<'a>,
    clock: &'a Clock,
    pub relaxation: Relaxation,
    pub best: Option<Incumbent>,
    pub bound: f64,
}

impl<'a> Incumbents<'a> {
    /// None so far, under the `bound` of `relaxation`.
    pub fn new(
        problem: &'a Problem,
        options: Options<'a>,
        clock: &'a Clock,
        relaxation: Relaxation,
        bound: f64,
    ) -> Self {
        Self { problem, options, clock, relaxation, best: None, bound }
    }

    pub fn objective(&self) -> Option<f64> {
        self.best.as_ref().map(|best| best.objective)
    }

    /// Whether the best schedule takes anything from a pile.
    pub fn has_reclaims(&self) -> bool {
        self.best.as_ref().is_some_and(|best| !best.schedule.reclaims().is_empty())
    }

    /// Keeps `schedule` if it is feasible and the best, and says whether it is feasible. One above the root's bound is an
    /// error.
    pub fn consider(&mut self, schedule: Schedule) -> Result<bool, Error> {
        let root = self.relaxation.bound.unwrap_or(self.bound);
        let Some(new) = verified(self.problem, schedule, root, &self.relaxation.proof)? else { return Ok(false) };
        if self.objective().is_none_or(|old| new.objective > old) {
            (self.options.keeper)(&new.schedule);
            self.best = Some(new);
        }
        Ok(true)
    }

    /// Takes the tree's `bound`, and tells the observer of anything new.
    pub fn report(&mut self, mut bound: f64) -> Result<(), Error> {
        if let Some(best) = &mut self.best {
            let root = self.relaxation.bound.unwrap_or(bound);
            bound = best.hold_to_tree(self.problem, bound, root, &self.relaxation.proof)?;
        }
        if bound.is_finite() {
            self.bound = bound;
        }
        let progress = Progress {
            stage: Stage::Search,
            elapsed: self.clock.elapsed(),
            rounds: self.relaxation.rounds,
            bound: self.bound,
            relaxation: self.relaxation.value,
            objective: self.objective(),
        };
        let is_same = |last: &Progress| (last.bound, last.objective) == (progress.bound, progress.objective);
        if !self.relaxation.history.last().is_some_and(is_same) {
            self.relaxation.history.push(progress);
            (self.options.observer)(&progress);
        }
        Ok(())
    }

    /// Drops the last periods and the purchases of the best schedule that do not pay, and puts off those that can wait.
    pub fn trim(&mut self) -> Result<(), Error> {
        let Some(best) = self.best.clone() else { return Ok(()) };
        for shorter in earlier_endings(self.problem, &best.schedule) {
            let before = self.objective();
            self.consider(shorter)?;
            if self.objective() > before && self.clock.halt.is_due() {
                break;
            }
        }
        for expansion in (0..self.problem.choices.expansions.len()).rev() {
            self.move_purchase(expansion, None)?;
            let mut delay = self.problem.periods().next_power_of_two();
            while delay > 0 && !self.clock.halt.is_due() {
                self.move_purchase(expansion, Some(delay))?;
                delay /= 2;
            }
        }
        Ok(())
    }

    /// Tries the best schedule with `expansion` bought later by `delay` periods, or else never.
    fn move_purchase(&mut self, expansion: usize, delay: Option<u16>) -> Result<(), Error> {
        let Some(Incumbent { schedule, .. }) = &self.best else { return Ok(()) };
        let (own, mut others): (Vec<Purchase>, Vec<Purchase>) =
            schedule.purchases().iter().partition(|purchase| purchase.expansion == expansion);
        let Some(own) = own.first() else { return Ok(()) };
        match delay.map(|delay| own.period.0 + delay) {
            Some(period) if period >= self.problem.periods() => return Ok(()),
            Some(period) => others.push(Purchase::new(expansion, Period(period))),
            None => {}
        }
        self.consider(schedule.clone().with_purchases(others))?;
        Ok(())
    }
}
