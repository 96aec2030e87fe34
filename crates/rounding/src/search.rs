//! The search: a first schedule, then large moves on windows of periods for as long as the effort lasts.

use std::time::Instant;

use orebound_bz::{Halt, Plan, Relaxation, Submine};
use orebound_model::Goal;

use crate::assignment::Assignment;
use crate::effort::{self, Ticks};
use crate::exhaustive::{self, exhaust};
use crate::pool::Pool;
use crate::start::first_plans;
use crate::state::State;
use crate::strategy::{Focus, Strategy};
use crate::terrain::{Score, Terrain};
use crate::tuning::Tuning;

/// A schedule within this share of the bound leaves nothing to look for.
const CLOSED: f64 = 1e-6;
/// Reports are at least this share of the effort apart, so that they stay few in a long run.
const REPORT_SPACING: f64 = 0.02;
/// With time to spare, one batch in this many tidies.
const TIDY_EVERY: usize = 3;

/// What governs a search.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// Fixes every random choice.
    pub seed: u64,
    /// Whether a block may be divided among destinations.
    pub split: bool,
    /// A schedule to continue from. It need not be feasible.
    pub start: Option<&'a Plan>,
    /// When to stop. With a deadline, the search goes on until then.
    pub halt: &'a Halt,
    /// The constants.
    pub tuning: &'a Tuning,
}

/// Looks for good schedules of whole blocks. Now and then, and at the end, it passes the best so far to `found`, which
/// says whether it accepts it.
pub fn search<E>(
    pool: &Pool,
    goal: &Goal,
    relaxation: &Relaxation,
    options: Options,
    found: &mut dyn FnMut(&Plan) -> Result<bool, E>,
) -> Result<(), E> {
    let terrain = Terrain::new(pool, goal, relaxation, *options.tuning);
    let mut reporter = Reporter { found, best: f64::NEG_INFINITY };
    reporter.offer(&Plan::default(), terrain.score(&pool.mine.base))?;
    let split = options.split && pool.mine.destinations > 1 && terrain.tuning.divides;
    let mut first = State::new(&pool.mine, &terrain);
    for plan in first_plans(&pool.mine, &terrain, &relaxation.plan, options.start, split, options.halt) {
        first.consider(plan);
        reporter.offer(&first.plan, first.score)?;
    }
    if pool.mine.blocks() <= exhaustive::MOST_BLOCKS {
        let is_best = exhaust(&pool.mine, goal, split, options.halt, |plan| {
            first.consider(plan);
            if first.score.is_feasible() { first.score.value } else { f64::NEG_INFINITY }
        });
        reporter.offer(&first.plan, first.score)?;
        if is_best && options.halt.deadline.is_none() {
            return Ok(());
        }
    }

    let mut search = Search::new(&pool.mine, &terrain, relaxation, first, Options { split, ..options });
    while !search.is_over() {
        search.run_batch();
        if search.is_report_due() {
            reporter.offer(&search.best.plan, search.best.score)?;
        }
        search.choose_start();
    }
    search.finish();
    reporter.offer(&search.best.plan, search.best.score)
}

/// A search under way.
struct Search<'a> {
    mine: &'a Submine,
    terrain: &'a Terrain,
    options: Options<'a>,
    bound: f64,
    strategy: Strategy<'a>,
    /// Where each start begins.
    first: State<'a>,
    current: State<'a>,
    best: State<'a>,
    /// The score after each batch of the current start.
    climb: Vec<Score>,
    batches: usize,
    spent: Ticks,
    /// What was spent at the latest report.
    reported: Ticks,
    /// Under a deadline, when its last share begins.
    late_from: Option<Instant>,
}

impl<'a> Search<'a> {
    fn new(
        mine: &'a Submine,
        terrain: &'a Terrain,
        relaxation: &'a Relaxation,
        first: State<'a>,
        options: Options<'a>,
    ) -> Self {
        let last_share =
            |end: Instant| end.saturating_duration_since(options.halt.now()).mul_f64(terrain.tuning.last_share);
        Self {
            mine,
            terrain,
            options,
            bound: relaxation.bound,
            strategy: Strategy::new(mine, terrain, &relaxation.plan, options.split, options.seed),
            current: first.clone(),
            best: first.clone(),
            first,
            climb: Vec::new(),
            batches: 0,
            spent: 0,
            reported: 0,
            late_from: options.halt.deadline.map(|end| end - last_share(end)),
        }
    }

    fn gap(&self) -> f64 {
        if !self.best.score.is_feasible() {
            return 1.0;
        }
        (self.bound - self.best.score.value) / self.bound.abs().max(f64::MIN_POSITIVE)
    }

    /// The share of the default effort that is spent.
    fn progress(&self) -> f64 {
        let budget =
            effort::budget(&self.terrain.tuning, self.terrain.size, self.gap(), !self.first.score.is_feasible());
        self.spent as f64 / budget.max(1) as f64
    }

    fn is_timed(&self) -> bool {
        self.late_from.is_some()
    }

    fn is_over(&self) -> bool {
        let is_spent = self.progress() >= 1.0 && self.batches >= self.terrain.tuning.least_batches;
        (is_spent && !self.is_timed()) || self.gap() <= CLOSED || self.options.halt.is_due() || self.mine.blocks() == 0
    }

    fn run_batch(&mut self) {
        let tuning = &self.terrain.tuning;
        let may_tidy = !self.is_timed() || self.batches.is_multiple_of(TIDY_EVERY);
        let is_tidying = may_tidy && self.progress() >= tuning.tidying_from;
        let focus = if is_tidying { Focus::Everywhere } else { Focus::LargestLosses };
        let count = if self.is_timed() { tuning.batch.max(2 * rayon::current_num_threads()) } else { tuning.batch };

        let assignment = Assignment::of(self.mine, &self.current.plan);
        let attempts = self.strategy.draw(count, &self.current.plan, &assignment, self.spent, focus);
        self.spent += self.current.try_all(attempts, assignment, self.options.halt);
        self.current.close_up(false);
        self.batches += 1;
        if self.batches.is_multiple_of(tuning.refill_every) {
            self.current.refill(self.options.split, self.options.halt);
        }
        if self.current.score > self.best.score {
            self.best = self.current.clone();
        }
    }

    /// A report is verified by a pass over the whole mine, so reports are kept to a small share of the effort.
    fn is_report_due(&mut self) -> bool {
        let spacing =
            (self.reported as f64 * REPORT_SPACING) as Ticks + effort::VERIFICATION * self.mine.blocks() as u64;
        let is_due = self.spent > self.reported + spacing;
        if is_due {
            self.reported = self.spent;
        }
        is_due
    }

    /// Goes on, starts again, or near the end returns to the best plan.
    ///
    /// The shape of the early pit decides much, and windows rarely change it once later periods have settled around it.
    fn choose_start(&mut self) {
        self.climb.push(self.current.score);
        if self.is_late() {
            self.current = self.best.clone();
        } else if self.has_stalled() {
            tracing::debug!(self.spent, reached = self.current.score.value, "starting again");
            self.current = self.first.clone();
            self.climb.clear();
            self.strategy.start_again();
        }
    }

    fn is_late(&self) -> bool {
        if let Some(from) = self.late_from {
            return self.options.halt.now() >= from;
        }
        let tuning = &self.terrain.tuning;
        let starts_often = !self.first.score.is_feasible() || effort::is_lumpy(tuning, self.terrain.size, self.gap());
        starts_often && self.progress() >= 1.0 - tuning.last_share
    }

    /// Whether the latter half of the climb gained little of the gap, or too little ever to catch up with the best.
    fn has_stalled(&self) -> bool {
        let tuning = &self.terrain.tuning;
        let least = if self.terrain.size < tuning.tiny_blocks { 2 * tuning.least_climb } else { tuning.least_climb };
        let little = if self.progress() < 1.0 { tuning.stall_share } else { tuning.spare_stall_share };
        let score = self.current.score;
        let lately = score.over(self.climb[self.climb.len() / 2]);
        let needed =
            f64::max(little * (self.bound - score.value), (self.best.score.value - score.value) / tuning.catch_up);
        self.climb.len() >= least && lately.compliance <= 0.0 && lately.value <= needed
    }

    fn finish(&mut self) {
        self.best.refill(self.options.split, self.options.halt);
        self.best.close_up(!self.options.halt.is_due());
        let State { gained_by_annealing: annealing, gained_by_recutting: recutting, .. } = self.best;
        tracing::debug!(self.spent, first = self.first.score.value, annealing, recutting, "search");
    }
}

struct Reporter<'a, E> {
    found: &'a mut dyn FnMut(&Plan) -> Result<bool, E>,
    best: f64,
}

impl<E> Reporter<'_, E> {
    fn offer(&mut self, plan: &Plan, score: Score) -> Result<(), E> {
        if score.is_feasible() && score.value > self.best && (self.found)(plan)? {
            self.best = score.value;
        }
        Ok(())
    }
}
