//! The bound, then the search and the tree, with every schedule verified.

use std::borrow::Cow;
use std::sync::Arc;
use std::time::Duration;

use orebound_bz::{self as bz, Plan};
use orebound_model::{Problem, Schedule};
use orebound_rounding::{self as rounding, Pool, Search, Ticks, effort};

use crate::branching::certificate::Certificate;
use crate::branching::node::Solver;
use crate::branching::tree::Tree;
use crate::choices::bounded::{Bounded, Piles};
use crate::choices::closing::rewards_lingering;
use crate::choices::starts::{Start, Starts};
use crate::control::clock::Clock;
use crate::control::options::Options;
use crate::control::status::Status;
use crate::error::Error;
use crate::root::relaxation::{Relaxation, Root, relax};
use crate::root::whole_switches;
use crate::solving::folding::{Folding, first_start};
use crate::solving::incumbent::{Incumbent, feasible_start};
use crate::solving::incumbents::Incumbents;
use crate::solving::search_loop::{LoopSettings, SearchLoop, Searched};
use crate::solving::{floor, rough_root};

/// The share of the time after which the relaxation turns to its last pricing, so that the search has time too.
const WRAP_UP: f64 = 0.5;
/// The share of the time then left for branching on the switches alone.
const SWITCHES_TIME: f64 = 0.25;
/// The share of that time that a node with piles or switches may take in one turn. One that can only just meet its limits
/// takes ten times as long as the others, and would leave the search no time.
const NODE_TIME: f64 = 0.12;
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

/// Solves a problem that has no periods to keep.
pub(crate) fn solve(problem: &Problem, options: Options, clock: &Clock) -> Result<Solution, Error> {
    let Options { seed, split, tuning, gap, certify, .. } = options;
    let floor = floor::schedule(problem, options, clock)?;
    let hint = floor.as_ref().or(options.start);
    let bounded = Bounded::new(problem, if certify { Piles::All } else { Piles::OneOfEachKind });
    let at_root = Options { tolerance: rough_root::tolerance(problem, options, clock), ..options };
    let Root { mine, found, mut relaxation } = relax(&bounded, at_root, clock, WRAP_UP)?;
    if relaxation.bound.is_none() {
        let certificate = certify.then(|| Certificate::of_root(f64::NEG_INFINITY, &found.proof));
        return Ok(Solution { certificate, ..Solution::new(relaxation.status, None, relaxation, clock) });
    }

    let pool = Arc::new(Pool::new(&bounded.problem, mine, &found, options.start, &clock.halt));
    let search = rounding::Options { seed, split, halt: &clock.halt, tuning };
    let mut solver = Solver::new(&pool, &bounded.problem.goal, search, certify.then_some(problem.blocks));
    if !problem.choices.is_empty() {
        solver.longest_turn = clock.left().map(|left| left.mul_f64(NODE_TIME));
    }
    let mut tree = Tree::new(solver, &found, certify);
    let mut leader = Cow::Borrowed(&found);
    if bounded.has_switches() && found.value.is_some() {
        leader =
            Cow::Owned(whole_switches::settle(&mut tree, &bounded, &mut relaxation, at_root, clock, SWITCHES_TIME));
        // Like the relaxation of a mine without switches, that comes on top of the default effort.
        tree.spent = 0;
    }
    let bound = relaxation.bound.unwrap_or(found.bound);
    let mut incumbents = Incumbents::new(problem, options, clock, relaxation, bound);
    for schedule in feasible_start(problem, options).into_iter().chain([Schedule::default()]).chain(floor.clone()) {
        incumbents.consider(schedule)?;
    }

    let mut run = if problem.choices.is_empty() {
        let start = hint.map(|start| Plan::from_schedule(start, &pool.mine));
        let search = Search::new(pool.clone(), &problem.goal, &found, start.as_ref(), search);
        Run::new(problem, search, tree, Searched::Bounded, None, incumbents, options)
    } else {
        let starts = Starts { bounded: &bounded, pool: &pool, options: search, clock };
        let best = incumbents.best.as_ref().map(|best| &best.schedule);
        let Start { folded, search, value } = first_start(&starts, &leader, best, hint)?;
        let mixing = if folded.has_piles() { cost_of_mixing(&leader, value) } else { 0.0 };
        tracing::debug!(unmixed = leader.value, mixed = value, "first fold");
        Run::new(
            problem,
            search,
            tree,
            Searched::Folds { mixing },
            Some(Folding { starts, folded }),
            incumbents,
            options,
        )
    };
    run.take_turns()?;

    let Run { search_loop: SearchLoop { tree, .. }, incumbents: Incumbents { relaxation, best, bound, .. }, .. } = run;
    tracing::debug!(tree.spent, nodes = tree.size(), "tree");
    let status = final_status(relaxation.status, best.as_ref(), gap, clock);
    let mut solution = Solution {
        bound: if best.is_some() || tree.bound().is_finite() { Some(bound) } else { relaxation.bound },
        nodes: tree.size(),
        is_refuted: best.is_none() && !tree.bound().is_finite(),
        certificate: certify.then(|| tree.certificate()),
        ..Solution::new(status, best, relaxation, clock)
    };
    rough_root::refine(&mut solution, problem, options, clock)?;
    Ok(solution)
}

/// What the `unmixed` plan loses once its piles are mixed, which leaves it this `value`.
fn cost_of_mixing(unmixed: &bz::Relaxation, value: Option<f64>) -> f64 {
    unmixed.value.zip(value).map_or(0.0, |(unmixed, mixed)| (unmixed - mixed).max(0.0))
}

/// The loop of the search and the tree, and what it has found.
struct Run<'a> {
    problem: &'a Problem,
    search_loop: SearchLoop<'a>,
    /// Unless the search works on the tree's own problem.
    folding: Option<Folding<'a>>,
    incumbents: Incumbents<'a>,
    /// The search's value for the latest plan that was looked at.
    seen: Option<f64>,
}

impl<'a> Run<'a> {
    fn new(
        problem: &'a Problem,
        search: Search<'a>,
        tree: Tree<'a>,
        searched: Searched,
        folding: Option<Folding<'a>>,
        incumbents: Incumbents<'a>,
        options: Options,
    ) -> Self {
        let is_estimated = problem.choices.tax.is_some() || rewards_lingering(problem);
        let settings = LoopSettings { gap: options.gap, known: incumbents.objective(), searched, is_estimated };
        Self { problem, search_loop: SearchLoop::new(search, tree, settings), folding, incumbents, seen: None }
    }

    fn take_turns(&mut self) -> Result<(), Error> {
        let pool = self.search_loop.tree.pool();
        self.serve()?;
        self.review()?;
        let mut reported: Ticks = 0;
        // Without all its blocks, the pool's bounds would not be the mine's.
        while pool.is_complete && !self.search_loop.is_over() {
            self.search_loop.step();
            self.serve()?;
            // A report is verified by a pass over the whole mine, so reports are kept to a small share of the effort.
            let spacing =
                (reported as f64 * REPORT_SPACING) as Ticks + effort::VERIFICATION * pool.mine.blocks() as u64;
            if self.search_loop.spent() > reported + spacing {
                reported = self.search_loop.spent();
                self.review()?;
            }
        }
        // The fractions of the best schedule's piles may not have been tuned for its mining yet.
        if !self.search_loop.search.options().halt.is_due() && self.incumbents.has_reclaims() {
            self.search_loop.return_to_best();
            self.serve()?;
        }
        self.search_loop.search.finish();
        self.review()?;
        self.incumbents.trim()?;
        self.review()
    }

    fn serve(&mut self) -> Result<(), Error> {
        if let Some(folding) = &mut self.folding
            && folding.serve(&mut self.search_loop, &mut self.incumbents)?
        {
            self.seen = None;
        }
        Ok(())
    }

    /// Takes what is new from the search and the tree.
    fn review(&mut self) -> Result<(), Error> {
        let search = &self.search_loop.search;
        if search.value() > self.seen {
            self.seen = search.value();
            self.incumbents.consider(match &self.folding {
                Some(folding) => folding.folded.best_of(search),
                None => search.best().to_schedule(&search.pool().mine, self.problem),
            })?;
            if self.folding.is_some() {
                self.search_loop.know(self.incumbents.objective());
            }
        }
        self.incumbents.report(self.search_loop.tree.bound())
    }
}

fn final_status(relaxation: Status, best: Option<&Incumbent>, asked: Option<f64>, clock: &Clock) -> Status {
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
