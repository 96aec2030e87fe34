//! The search: a first schedule, then large moves on windows of periods for as long as the effort lasts.

use std::cmp::Reverse;

use orebound_bz::{Halt, Plan, Relaxation, Submine};
use orebound_model::Goal;
use rayon::prelude::*;

use crate::anneal::Balance;
use crate::assignment::Assignment;
use crate::exhaustive::{self, exhaust};
use crate::idle::{best_merger, without_idle_period};
use crate::pool::Pool;
use crate::start::first_plans;
use crate::strategy::{Focus, Strategy, TINY};
use crate::terrain::{Score, Terrain};
use crate::window::{Attempt, Proposal};

/// The attempts that run side by side. Without a deadline this is fixed, so that threads do not change the result.
const BATCH: usize = 6;
/// Even the smallest problem gets this many batches.
const LEAST_BATCHES: usize = 6;
/// Refilling an idle period costs a rounding of the whole mine, so it is tried once in this many batches.
const REFILL_EVERY: usize = 16;
/// A gap from this share on is wide.
const WIDE: f64 = 0.02;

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
}

/// The default effort, in annealing moves. It grows quickly with small mines and slowly with large ones.
///
/// Where the first rounding `is_broken`, the relaxation is a poor guide to the limits, and large mines get more.
fn budget(blocks: usize, gap: f64, is_broken: bool) -> u64 {
    let size = blocks as f64;
    let small = if is_lumpy(blocks, gap) { if gap < WIDE { 1e8 } else { 2e8 } } else { 3e7 };
    let large = 2.7e8 * f64::min((size / 8e3).powi(2), (size / 8e3).powf(0.1));
    let large = if is_broken { 3.0 * large } else { large };
    large.max(small * (size / 150.0).powi(3).min(1.0)) as u64
}

/// Whether the mine is so small, or its `gap` stays so wide, that single blocks matter and only many fresh starts find
/// the best.
fn is_lumpy(blocks: usize, gap: f64) -> bool {
    blocks < TINY || gap >= WIDE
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
    let mine = &pool.mine;
    let terrain = Terrain::new(pool, goal, relaxation);
    let split = options.split && mine.destinations > 1;
    let mut reporter = Reporter { found, best: f64::NEG_INFINITY };
    reporter.offer(&Plan::default(), terrain.score(&mine.base))?;
    let mut state = State {
        mine,
        terrain: &terrain,
        plan: Plan::default(),
        score: Score::WORST,
        multipliers: relaxation.duals.clone(),
        peaks: relaxation.duals.clone(),
        gains: [0.0; 2],
    };
    for plan in first_plans(mine, &terrain, &relaxation.plan, options.start, split, options.halt) {
        state.consider(plan);
        reporter.offer(&state.plan, state.score)?;
    }
    if mine.blocks() <= exhaustive::MOST_BLOCKS {
        let is_best = exhaust(mine, goal, split, options.halt, |plan| {
            state.consider(plan);
            if state.score.is_feasible() { state.score.value } else { f64::NEG_INFINITY }
        });
        reporter.offer(&state.plan, state.score)?;
        if is_best && options.halt.deadline.is_none() {
            return Ok(());
        }
    }
    let (first, mut best) = (state.clone(), state.clone());

    let mut strategy = Strategy::new(mine, &terrain, &relaxation.plan, split, options.seed);
    let is_broken = !first.score.is_feasible();
    let is_timed = options.halt.deadline.is_some();
    let last_fifth = options.halt.deadline.map(|end| end - end.saturating_duration_since(options.halt.now()) / 5);
    let batch = if is_timed { BATCH.max(2 * rayon::current_num_threads()) } else { BATCH };
    let (mut work, mut reported, mut climb) = (0, 0, Climb::on(&terrain));
    for batches in 0.. {
        let gap = if best.score.is_feasible() {
            (relaxation.bound - best.score.value) / relaxation.bound.abs().max(1e-300)
        } else {
            1.0
        };
        let budget = budget(terrain.size, gap, is_broken);
        let is_spent = !is_timed && work >= budget && batches >= LEAST_BATCHES;
        if is_spent || gap <= 1e-6 || options.halt.is_due() || mine.blocks() == 0 {
            break;
        }
        let assignment = Assignment::of(mine, &state.plan);
        let is_tidying = work >= budget / 4 * 3 && (!is_timed || batches % 3 == 0);
        let focus = if is_tidying { Focus::Everywhere } else { Focus::LargestLosses };
        work += state.try_all(strategy.draw(batch, &state.plan, &assignment, work, focus), assignment, options.halt);
        state.close_up(false);
        if batches % REFILL_EVERY == REFILL_EVERY - 1 {
            state.refill(split, options.halt);
        }
        if state.score > best.score {
            best = state.clone();
        }
        // Verifying takes a pass over the whole mine, so it is kept to a small share of the effort.
        if work > reported + reported / 50 + 20 * mine.blocks() as u64 {
            reporter.offer(&best.plan, best.score)?;
            reported = work;
        }
        // Fresh starts are short and leave their plans rough, so the last of the effort goes to the best of them.
        let is_late = match last_fifth {
            Some(from) => options.halt.now() >= from,
            None => (is_broken || is_lumpy(terrain.size, gap)) && work >= budget / 5 * 4,
        };
        // With time to spare, another start is worth more than the last small gains of this one.
        let little = if work < budget { 0.003 } else { 0.02 };
        if is_late {
            state = best.clone();
        } else if climb.has_stalled(state.score, best.score, relaxation.bound, little) {
            tracing::debug!(work, reached = state.score.value, "starting again");
            (state, climb) = (first.clone(), Climb::on(&terrain));
            strategy.start_again();
        }
    }
    best.refill(split, options.halt);
    best.close_up(!options.halt.is_due());
    reporter.offer(&best.plan, best.score)?;
    tracing::debug!(work, first = first.score.value, annealing = best.gains[0], recutting = best.gains[1], "search");
    Ok(())
}

/// The score after each batch since the search last started from its first plan.
///
/// The shape of the early pit decides much, and windows rarely change it once the later periods have settled around it.
struct Climb {
    scores: Vec<Score>,
    /// The batches that it gets in any case.
    least: usize,
}

impl Climb {
    /// A tiny mine gains in rare steps, so a pause there says less.
    fn on(terrain: &Terrain) -> Self {
        Self { scores: Vec::new(), least: if terrain.size < TINY { 16 } else { 8 } }
    }

    /// Whether the latter half of the climb gained a `little` share of the gap, or too little ever to catch up with `best`.
    fn has_stalled(&mut self, score: Score, best: Score, bound: f64, little: f64) -> bool {
        self.scores.push(score);
        let lately = score.over(self.scores[self.scores.len() / 2]);
        let needed = f64::max(little * (bound - score.value), (best.value - score.value) / 3.0);
        self.scores.len() >= self.least && lately.compliance <= 0.0 && lately.value <= needed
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

/// The best plan so far, which until one is feasible is the one that breaks the rows least.
#[derive(Clone)]
struct State<'a> {
    mine: &'a Submine,
    terrain: &'a Terrain,
    plan: Plan,
    score: Score,
    /// The prices on the rows at which annealing found the plan.
    multipliers: Vec<f64>,
    /// The highest that each has been.
    peaks: Vec<f64>,
    /// What attempts have gained, without and with a fresh cut.
    gains: [f64; 2],
}

impl State<'_> {
    fn consider(&mut self, plan: Plan) -> bool {
        let score = self.terrain.score(&plan.flows(self.mine));
        let is_better = score > self.score;
        if is_better {
            (self.plan, self.score) = (plan, score);
        }
        is_better
    }

    /// Merges periods for as long as that pays.
    fn close_up(&mut self, is_thorough: bool) {
        while let Some(plan) = best_merger(self.mine, self.terrain, &self.plan, self.score, is_thorough) {
            if !self.consider(plan) {
                break;
            }
        }
    }

    /// Tries the plan without an idle period, letting what then does not fit wait.
    fn refill(&mut self, split: bool, halt: &Halt) {
        if !halt.is_due()
            && let Some(crowded) = without_idle_period(self.mine, &self.plan)
        {
            for plan in first_plans(self.mine, self.terrain, &crowded, None, split, halt) {
                self.consider(plan);
            }
        }
    }

    /// Runs the attempts side by side, and takes the best of their proposals whose windows do not overlap. Returns the
    /// effort spent.
    fn try_all(&mut self, mut attempts: Vec<Attempt>, assignment: Assignment, halt: &Halt) -> u64 {
        let balance = Balance { assignment, multipliers: self.multipliers.clone() };
        // Threads take the longest first, so that they finish together.
        attempts.sort_by_key(|attempt| Reverse(attempt.cooling.moves));
        let run = |(at, attempt): (usize, &Attempt)| {
            (at, attempt.run(self.mine, self.terrain, &self.plan, &balance, &self.peaks, halt))
        };
        let mut proposals: Vec<(usize, Proposal)> = attempts.iter().enumerate().par_bridge().map(run).collect();
        proposals.sort_by(|a, b| b.1.gain.total_cmp(&a.1.gain).then(a.0.cmp(&b.0)));
        let work = proposals.iter().map(|(_, proposal)| proposal.work).sum();
        let mut changed = vec![false; usize::from(self.mine.periods) + 1];
        for (at, proposal) in proposals.into_iter().filter(|(_, proposal)| proposal.gain > Score::default()) {
            let before = self.score.value;
            if proposal.periods.clone().all(|t| !changed[usize::from(t)])
                && self.consider(proposal.applied_to(&self.plan))
            {
                proposal.periods.for_each(|t| changed[usize::from(t)] = true);
                for (row, price) in proposal.multipliers {
                    (self.multipliers[row], self.peaks[row]) = (price, self.peaks[row].max(price));
                }
                self.gains[usize::from(attempts[at].dives > 0)] += self.score.value - before;
            }
        }
        work
    }
}
