//! The search: a first schedule, then large moves on windows of periods, one batch at a time.

pub(crate) mod losses;
pub(crate) mod state;
pub(crate) mod strategy;

use std::sync::Arc;

use orebound_bz::{Halt, Plan, Relaxation};
use orebound_closure::Ranges;
use orebound_model::{Goal, Table};

use crate::bookkeeping::assignment::Assignment;
use crate::bookkeeping::calibration::{Calibration, Score};
use crate::bookkeeping::pool::Pool;
use crate::effort::{self, Ticks};
use crate::moves::destinations::{self, Margin};
use crate::moves::ore_order::Orebody;
use crate::search::state::State;
use crate::search::strategy::{Focus, Strategy};
use crate::starts::cubes::cut_within;
use crate::starts::start::repaired;
use crate::tuning::Tuning;

/// With time to spare, one batch in this many tidies.
const TIDY_EVERY: usize = 3;
/// Shares below this are the master's rounding.
const TRACE: f64 = 1e-6;

/// What governs a search.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// Fixes every random choice.
    pub seed: u64,
    /// Whether a block may be divided among destinations.
    pub split: bool,
    /// When to stop.
    pub halt: &'a Halt,
    /// The constants.
    pub tuning: &'a Tuning,
}

/// How far a run has come.
#[derive(Debug, Clone, Copy)]
pub struct Pace {
    /// The share of the default effort that is spent. It passes 1 in a run that goes on for longer.
    pub progress: f64,
    /// Whether the run may go on for longer.
    pub is_open_ended: bool,
}

/// A search for good schedules of whole blocks. Its caller says when it moves, and where it starts again.
pub struct Search<'a> {
    pool: Arc<Pool>,
    options: Options<'a>,
    strategy: Strategy,
    /// That of the first relaxation.
    bound: f64,
    /// The rounding of the first relaxation.
    first: State,
    current: State,
    best: State,
    /// Whether the run's first rounding broke a limit.
    is_broken: bool,
    /// The mine as an order of its ore, if that suits it.
    orebody: Option<Orebody>,
    /// The batches until that order is annealed again, and those that it last had to wait.
    cone_wait: [usize; 2],
    /// The score after each batch of the current start.
    climb: Vec<Score>,
    /// The batches so far.
    pub batches: usize,
    /// The effort so far.
    pub spent: Ticks,
}

impl<'a> Search<'a> {
    /// Rounds the plan of `relaxation`, and repairs any `start`, which need not be feasible.
    pub fn new(
        pool: Arc<Pool>,
        goal: &Goal,
        relaxation: &Relaxation,
        start: Option<&Plan>,
        mut options: Options<'a>,
    ) -> Self {
        options.split &= pool.mine.destinations > 1 && options.tuning.divides;
        let calibration = Arc::new(Calibration::new(&pool, goal, relaxation, *options.tuning));
        let mut first = State::new(pool.clone(), calibration.clone());
        first.round(&relaxation.plan, start, options.split, options.halt);
        Self {
            orebody: Orebody::new(&pool.mine, pool.core, &calibration),
            cone_wait: [0; 2],
            strategy: Strategy::new(pool.clone(), calibration, options.split, options.seed),
            pool,
            options,
            bound: relaxation.bound,
            current: first.clone(),
            best: first.clone(),
            is_broken: !first.score.is_feasible(),
            first,
            climb: Vec::new(),
            batches: 0,
            spent: 0,
        }
    }

    /// Goes on at the pace of an `earlier` search of the same run, whose place it takes.
    pub fn succeed(&mut self, earlier: &Self) {
        self.spent += earlier.spent;
        self.batches += earlier.batches;
        self.is_broken = earlier.is_broken;
    }

    /// The blocks that it may use.
    pub fn pool(&self) -> &Arc<Pool> {
        &self.pool
    }

    /// What governs it.
    pub fn options(&self) -> Options<'a> {
        self.options
    }

    /// What it maximises.
    pub fn goal(&self) -> &Goal {
        &self.first.calibration.goal
    }

    /// The prices of its first relaxation.
    pub fn prices(&self) -> &Table {
        &self.first.calibration.prices
    }

    /// The best plan so far, which breaks the rows least if none is feasible.
    pub fn best(&self) -> &Plan {
        &self.best.plan
    }

    /// Its value, if it is feasible.
    pub fn value(&self) -> Option<f64> {
        self.best.score.is_feasible().then_some(self.best.score.value)
    }

    /// The default effort for this mine, while its schedule is a `gap` below the bound.
    pub fn budget(&self, gap: f64) -> Ticks {
        effort::budget(self.options.tuning, self.first.calibration.size, gap, self.is_broken)
    }

    /// The same without what is added if the first rounding breaks a limit.
    pub fn plain_budget(&self, gap: f64) -> Ticks {
        effort::budget(self.options.tuning, self.first.calibration.size, gap, false)
    }

    /// Tries one batch of moves.
    pub fn step(&mut self, pace: Pace) {
        let Options { tuning, halt, split, .. } = self.options;
        let may_tidy = !pace.is_open_ended || self.batches.is_multiple_of(TIDY_EVERY);
        let is_tidying = may_tidy && pace.progress >= tuning.tidying_from;
        let focus = if is_tidying { Focus::Everywhere } else { Focus::LargestLosses };
        let is_timed = halt.deadline.is_some();
        let count = if is_timed { tuning.batch.max(2 * rayon::current_num_threads()) } else { tuning.batch };

        let assignment = Assignment::of(&self.pool.mine, &self.current.plan);
        self.strategy.calibration = self.current.calibration.clone();
        let attempts = self.strategy.draw(count, &self.current.plan, &assignment, self.spent, focus);
        self.spent += self.current.try_all(attempts, assignment, halt);
        self.current.close_up(false, halt);
        self.reorder_ore();
        self.batches += 1;
        if self.batches.is_multiple_of(tuning.refill_every) {
            self.current.refill(split, halt);
        }
        self.climb.push(self.current.score);
        self.keep_if_best();
    }

    /// Whether the latter half of the climb gained little of the gap, or too little to catch up with the best, which may be
    /// a `rival` from elsewhere.
    ///
    /// The shape of the early pit decides much, and windows rarely change it once later periods have settled around it.
    pub fn has_stalled(&self, rival: Option<f64>, pace: Pace) -> bool {
        let tuning = self.options.tuning;
        let is_tiny = self.first.calibration.size < tuning.tiny_blocks;
        if self.climb.len() < if is_tiny { 2 * tuning.least_climb } else { tuning.least_climb } {
            return false;
        }
        let little = if pace.progress < 1.0 { tuning.stall_share } else { tuning.spare_stall_share };
        let score = self.current.score;
        let lately = score.over(self.climb[self.climb.len() / 2]);
        let best = rival.map_or(self.best.score.value, |rival| rival.max(self.best.score.value));
        let needed = f64::max(little * (self.bound - score.value), (best - score.value) / tuning.catch_up);
        lately.compliance <= 0.0 && lately.value <= needed
    }

    /// Starts again from the first rounding.
    pub fn start_again(&mut self) {
        self.start(self.first.clone(), false);
    }

    /// Starts again from the rounding of another relaxation, and judges moves at its prices.
    pub fn start_from(&mut self, relaxation: &Relaxation) {
        let Options { tuning, halt, split, .. } = self.options;
        let calibration = Calibration::new(&self.pool, &self.first.calibration.goal, relaxation, *tuning);
        let mut state = State::new(self.pool.clone(), Arc::new(calibration));
        state.round(&relaxation.plan, None, split, halt);
        self.start(state, false);
    }

    /// Cuts whole pits from the `relaxation` within a thin `band`. If that beats the first rounding, it takes its place.
    pub fn follow(&mut self, band: &Ranges, relaxation: &Relaxation) {
        let Options { tuning, seed, halt, split, .. } = self.options;
        let mine = &self.pool.mine;
        let calibration = Arc::new(Calibration::new(&self.pool, &self.first.calibration.goal, relaxation, *tuning));
        let Ok(assignment) = cut_within(band, mine, &calibration, split, seed, halt) else { return };
        let mut state = State::new(self.pool.clone(), calibration);
        let plan = assignment.plan(mine);
        state.round(&plan, Some(&plan), split, halt);
        if state.score > self.first.score {
            self.first = state.clone();
            self.start(state, true);
        }
    }

    /// Keeps a `plan` whose periods are whole if it is the best, and then goes on from it.
    ///
    /// Returns its value, if it can be made to meet the rows exactly.
    pub fn consider(&mut self, plan: &Plan) -> Option<f64> {
        let (mine, calibration) = (&self.pool.mine, &self.first.calibration);
        let large = plan.0.iter().filter(|share| share.fraction > TRACE);
        let assignment = repaired(mine, calibration, &Plan(large.copied().collect()));
        let mut exact = State::new(self.pool.clone(), calibration.clone());
        exact.consider(assignment.plan(mine));
        // The margin is safe from rounding, but limits that the plan meets only just may leave no room for it.
        for margin in [Margin::Kept, Margin::None].into_iter().filter(|_| self.options.split) {
            let divided = destinations::split_with(mine, &calibration.goal, &assignment, margin, self.options.halt);
            if divided.is_some_and(|divided| exact.consider(divided)) && exact.score.is_feasible() {
                break;
            }
        }
        if self.best.consider(exact.plan) {
            self.return_to_best();
        }
        exact.score.is_feasible().then_some(exact.score.value)
    }

    /// Goes on from the best plan.
    pub fn return_to_best(&mut self) {
        self.current = self.best.clone();
    }

    /// Leaves no period idle that need not be.
    pub fn finish(&mut self) {
        self.best.refill(self.options.split, self.options.halt);
        self.best.close_up(!self.options.halt.is_due(), self.options.halt);
        let State { gained_by_annealing: annealing, gained_by_recutting: recutting, .. } = self.best;
        tracing::debug!(self.spent, first = self.first.score.value, annealing, recutting, "search");
    }

    /// Anneals the order of the ore, while the gap is wide. Each time that this gains nothing, it waits twice as long.
    fn reorder_ore(&mut self) {
        let Options { tuning, halt, split, seed } = self.options;
        let is_wide = self.bound - self.best.score.value > tuning.wide_gap * self.bound.abs();
        let Some(orebody) = self.orebody.as_ref().filter(|_| is_wide) else { return };
        let [left, waited] = &mut self.cone_wait;
        if *left > 0 {
            *left -= 1;
            return;
        }
        let mine = &self.pool.mine;
        let (periods, effort) =
            orebody.anneal(mine, &Assignment::of(mine, &self.current.plan), seed.wrapping_add(self.spent), halt);
        self.spent += effort;
        let (plan, before) =
            (Assignment::at_best(mine, &periods, &self.current.calibration.prices).plan(mine), self.current.score);
        self.current.round(&plan, Some(&plan), split, halt);
        *waited = if self.current.score > before { 0 } else { 2 * *waited + 1 };
        *left = *waited;
    }

    fn start(&mut self, state: State, is_cut: bool) {
        tracing::debug!(self.spent, reached = self.current.score.value, from = state.score.value, "starting again");
        self.current = state;
        self.climb.clear();
        self.strategy.start_again(is_cut);
        self.keep_if_best();
    }

    fn keep_if_best(&mut self) {
        if self.current.score > self.best.score {
            self.best = self.current.clone();
        }
    }
}
