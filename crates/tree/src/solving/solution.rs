//! The bound, then the search and the tree, with every schedule verified.

use std::time::Duration;

use orebound_bz::Plan;
use orebound_model::{Problem, Schedule};
use orebound_rounding::{self as rounding, Pool, Ticks, effort};

use crate::branching::certificate::Certificate;
use crate::control::clock::Clock;
use crate::control::options::Options;
use crate::control::status::{Progress, Stage, Status};
use crate::error::Error;
use crate::root::relaxation::{Relaxation, Root, relax};
use crate::solving::ending::earlier_endings;
use crate::solving::incumbent::{Incumbent, feasible_start, verified};
use crate::solving::rough_root;
use crate::solving::search_loop::{LoopSettings, SearchLoop};

/// The share of the time after which the relaxation turns to its last pricing, so that the search has time too.
const WRAP_UP: f64 = 0.5;
/// Reports are at least this share of the effort apart, so that they stay few in a long run.
const REPORT_SPACING: f64 = 0.02;

/// The result of [`solve`](crate::solve).
#[derive(Debug, Clone, PartialEq)]
pub struct Solution {
    /// How the run ended.
    pub status: Status,
    /// The time taken.
    pub elapsed: Duration,
    /// The best schedule. There is one unless the status is `Infeasible` or `NoSchedule`.
    pub best: Option<Incumbent>,
    /// No schedule is worth more. It is the tree's bound, and at most the relaxation's.
    pub bound: Option<f64>,
    /// The relaxations that the tree solved.
    pub nodes: usize,
    /// Whether the tree showed that there is no schedule of whole blocks.
    pub is_refuted: bool,
    /// The proof of the bound, if it was asked for.
    pub certificate: Option<Certificate>,
    /// The root's bound, and the fractional plan behind it.
    pub relaxation: Relaxation,
}

impl Solution {
    /// One with the relaxation's bound. Without a schedule, any `status` but infeasibility becomes `NoSchedule`.
    pub fn new(status: Status, best: Option<Incumbent>, relaxation: Relaxation, clock: &Clock) -> Self {
        let status = if best.is_some() || status == Status::Infeasible { status } else { Status::NoSchedule };
        let (elapsed, bound) = (clock.elapsed(), relaxation.bound);
        Self { status, elapsed, best, bound, nodes: 0, is_refuted: false, certificate: None, relaxation }
    }

    /// Takes a `bound` on the fractional plans of a wider problem than `problem`, wherever it is lower.
    pub fn hold_under(&mut self, problem: &Problem, bound: f64) -> Result<(), Error> {
        self.tighten(problem, bound, &self.relaxation.proof.clone())?;
        // A schedule that uses the rows' tolerance may have kept the solution's bound a little higher.
        let bound = self.bound.map_or(bound, |own| own.max(bound));
        let Relaxation { bound: root, value, .. } = &mut self.relaxation;
        for figure in [root, value].into_iter().flatten() {
            *figure = figure.min(bound);
        }
        Ok(())
    }

    /// Takes a `bound` on the schedules of `problem` that was proved elsewhere, if it is lower.
    pub fn tighten(&mut self, problem: &Problem, bound: f64, proof: &[f64]) -> Result<(), Error> {
        let Some(root) = self.bound.filter(|&root| bound < root) else { return Ok(()) };
        self.bound = Some(match &mut self.best {
            Some(best) => best.hold_to_tree(problem, bound, root, proof)?,
            None => bound,
        });
        Ok(())
    }
}

/// Solves a problem that has nothing but its blocks to decide.
pub(crate) fn solve_blocks(problem: &Problem, options: Options, clock: &Clock) -> Result<Solution, Error> {
    let tolerance = rough_root::tolerance(problem, options);
    let Root { mine, found, relaxation } = relax(problem, Options { tolerance, ..options }, clock, WRAP_UP)?;
    if relaxation.bound.is_none() {
        let certificate = options.certify.then(|| Certificate::of_root(f64::NEG_INFINITY, &found.proof));
        return Ok(Solution { certificate, ..Solution::new(relaxation.status, None, relaxation, clock) });
    }
    let mut incumbents = Incumbents { problem, options, clock, relaxation, best: None, bound: found.bound, seen: None };
    if let Some(start) = feasible_start(problem, options) {
        incumbents.consider(start)?;
    }
    incumbents.consider(Schedule::default())?;

    let pool = Pool::new(problem, mine, &found, options.start, &clock.halt);
    let start = options.start.map(|start| Plan::from_schedule(start, &pool.mine));
    let Options { seed, split, tuning, gap, certify, .. } = options;
    let search = rounding::Options { seed, split, start: start.as_ref(), halt: &clock.halt, tuning };
    let known = incumbents.best.as_ref().map(|best| best.objective);
    let settings = LoopSettings { search, gap, certified: certify.then_some(problem.blocks), known, is_real: true };
    let mut search_loop = SearchLoop::new(&pool, &problem.goal, &found, settings);
    incumbents.review(&search_loop, &pool)?;
    let mut reported: Ticks = 0;
    // Without all its blocks, the pool's bounds would not be the mine's.
    while pool.is_complete && !search_loop.is_over() {
        search_loop.step();
        // A report is verified by a pass over the whole mine, so reports are kept to a small share of the effort.
        let spacing = (reported as f64 * REPORT_SPACING) as Ticks + effort::VERIFICATION * pool.mine.blocks() as u64;
        if search_loop.spent() > reported + spacing {
            reported = search_loop.spent();
            incumbents.review(&search_loop, &pool)?;
        }
    }
    search_loop.search.finish();
    incumbents.review(&search_loop, &pool)?;
    if let Some(best) = incumbents.best.clone() {
        for shorter in earlier_endings(problem, &best.schedule, 0) {
            incumbents.consider(shorter)?;
        }
        incumbents.review(&search_loop, &pool)?;
    }
    tracing::debug!(search_loop.tree.spent, nodes = search_loop.tree.size(), "tree");

    let Incumbents { relaxation, best, bound, .. } = incumbents;
    let status = final_status(relaxation.status, best.as_ref(), gap, clock);
    let mut solution = Solution {
        bound: if best.is_some() || search_loop.tree.bound().is_finite() { Some(bound) } else { relaxation.bound },
        nodes: search_loop.tree.size(),
        is_refuted: best.is_none() && !search_loop.tree.bound().is_finite(),
        certificate: certify.then(|| search_loop.tree.certificate()),
        ..Solution::new(status, best, relaxation, clock)
    };
    rough_root::refine(&mut solution, problem, options, clock)?;
    Ok(solution)
}

/// Lets only verified schedules count, and tells the observer of them and of the bound.
struct Incumbents<'a> {
    problem: &'a Problem,
    options: Options<'a>,
    clock: &'a Clock,
    relaxation: Relaxation,
    best: Option<Incumbent>,
    bound: f64,
    /// The search's value for the latest plan that was looked at.
    seen: Option<f64>,
}

impl Incumbents<'_> {
    /// Keeps `schedule` if it is feasible and the best. One above the root's bound is an error.
    fn consider(&mut self, schedule: Schedule) -> Result<(), Error> {
        let root = self.relaxation.bound.unwrap_or(self.bound);
        if let Some(new) = verified(self.problem, schedule, root, &self.relaxation.proof)?
            && self.best.as_ref().is_none_or(|old| new.objective > old.objective)
        {
            (self.options.keeper)(&new.schedule);
            self.best = Some(new);
        }
        Ok(())
    }

    /// Takes what is new from `search_loop`.
    fn review(&mut self, search_loop: &SearchLoop, pool: &Pool) -> Result<(), Error> {
        if search_loop.search.value() > self.seen {
            self.seen = search_loop.search.value();
            self.consider(search_loop.search.best().to_schedule(&pool.mine, self.problem))?;
        }
        let mut bound = search_loop.tree.bound();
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
            objective: self.best.as_ref().map(|best| best.objective),
        };
        let is_same = |last: &Progress| (last.bound, last.objective) == (progress.bound, progress.objective);
        if !self.relaxation.history.last().is_some_and(is_same) {
            self.relaxation.history.push(progress);
            (self.options.observer)(&progress);
        }
        Ok(())
    }
}

pub(crate) fn final_status(relaxation: Status, best: Option<&Incumbent>, asked: Option<f64>, clock: &Clock) -> Status {
    let is_proved = best.zip(asked).map(|(best, asked)| best.gap <= asked);
    match relaxation {
        _ if is_proved == Some(true) => Status::Solved,
        Status::TimeLimit | Status::Cancelled => clock.interruption(),
        _ if clock.halt.is_due() => clock.interruption(),
        Status::Stalled | Status::NoSchedule => Status::Stalled,
        _ if is_proved == Some(false) => Status::Stalled,
        _ => Status::Solved,
    }
}
