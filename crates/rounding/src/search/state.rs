//! The plan that the search is improving, and the ways to improve it.

use std::cmp::Reverse;
use std::sync::Arc;

use orebound_bz::{Halt, Plan};
use rayon::prelude::*;

use crate::bookkeeping::assignment::Assignment;
use crate::bookkeeping::calibration::{Calibration, Score};
use crate::bookkeeping::pool::Pool;
use crate::effort::Ticks;
use crate::moves::anneal::Balance;
use crate::moves::idle::{best_merger, without_idle_period};
use crate::moves::window::{Attempt, Proposal, WindowContext};
use crate::starts::start::first_plans;

/// The best plan so far, which until one is feasible is the one that breaks the rows least.
#[derive(Clone)]
pub(crate) struct State {
    pool: Arc<Pool>,
    pub calibration: Arc<Calibration>,
    pub plan: Plan,
    pub score: Score,
    /// The prices on the rows at which annealing found the plan.
    multipliers: Vec<f64>,
    /// The highest that each has been.
    peaks: Vec<f64>,
    /// What attempts have gained by annealing alone.
    pub gained_by_annealing: f64,
    /// What those with a fresh cut have.
    pub gained_by_recutting: f64,
}

impl State {
    /// One that any plan beats.
    pub fn new(pool: Arc<Pool>, calibration: Arc<Calibration>) -> Self {
        let duals: Vec<f64> = calibration.rows.iter().map(|row| row.dual).collect();
        Self {
            pool,
            calibration,
            plan: Plan::default(),
            score: Score::WORST,
            multipliers: duals.clone(),
            peaks: duals,
            gained_by_annealing: 0.0,
            gained_by_recutting: 0.0,
        }
    }

    /// Takes `plan` if it is better, and says so.
    pub fn consider(&mut self, plan: Plan) -> bool {
        let score = self.calibration.score(&plan.flows(&self.pool.mine));
        let is_better = score > self.score;
        if is_better {
            self.plan = plan;
            self.score = score;
        }
        is_better
    }

    /// Takes the best of the roundings of `plan` and of a user's `start`, if that is better.
    pub fn round(&mut self, plan: &Plan, start: Option<&Plan>, split: bool, halt: &Halt) {
        let (pool, calibration) = (self.pool.clone(), self.calibration.clone());
        for plan in first_plans(&pool.mine, &calibration, plan, start, split, halt) {
            self.consider(plan);
        }
    }

    /// Merges periods for as long as that pays.
    pub fn close_up(&mut self, is_thorough: bool, halt: &Halt) {
        while let Some(plan) =
            best_merger(&self.pool.mine, &self.calibration, &self.plan, self.score, is_thorough, halt)
        {
            if !self.consider(plan) {
                break;
            }
        }
    }

    /// Tries the plan without an idle period, letting what then does not fit wait.
    pub fn refill(&mut self, split: bool, halt: &Halt) {
        if !halt.is_due()
            && let Some(crowded) = without_idle_period(&self.pool.mine, &self.plan)
        {
            self.round(&crowded, None, split, halt);
        }
    }

    /// Runs the attempts side by side, and takes the best of their proposals whose windows do not overlap.
    pub fn try_all(&mut self, mut attempts: Vec<Attempt>, assignment: Assignment, halt: &Halt) -> Ticks {
        let balance = Balance { assignment, multipliers: self.multipliers.clone() };
        let context = WindowContext {
            mine: &self.pool.mine,
            calibration: &self.calibration,
            plan: &self.plan,
            balance: &balance,
            peaks: &self.peaks,
        };
        // Threads take the longest first, so that they finish together.
        attempts.sort_by_key(|attempt| Reverse(attempt.cooling.moves));
        let run = |(at, attempt): (usize, &Attempt)| (at, attempt.run(&context, halt));
        let mut proposals: Vec<(usize, Proposal)> = attempts.iter().enumerate().par_bridge().map(run).collect();
        proposals.sort_by(|a, b| b.1.gain.total_cmp(&a.1.gain).then(a.0.cmp(&b.0)));

        let mut changed = vec![false; usize::from(self.pool.mine.periods) + 1];
        for (at, proposal) in &proposals {
            let periods = usize::from(*proposal.periods.start())..=usize::from(*proposal.periods.end());
            let is_free = !changed[periods.clone()].contains(&true);
            if is_free && proposal.gain > Score::default() && self.adopt(&attempts[*at], proposal) {
                changed[periods].fill(true);
            }
        }
        proposals.iter().map(|(_, proposal)| proposal.effort).sum()
    }

    /// Takes a proposal with its prices, if it still improves the whole plan.
    fn adopt(&mut self, attempt: &Attempt, proposal: &Proposal) -> bool {
        let before = self.score.value;
        if !self.consider(proposal.applied_to(&self.plan)) {
            return false;
        }
        for &(row, price) in &proposal.multipliers {
            self.multipliers[row] = price;
            self.peaks[row] = self.peaks[row].max(price);
        }
        match attempt.recut {
            Some(_) => self.gained_by_recutting += self.score.value - before,
            None => self.gained_by_annealing += self.score.value - before,
        }
        true
    }
}
