//! The order of the search's steps.

use orebound_bz::{Halt, Plan, Relaxation, Submine, tune};
use orebound_model::Goal;
use rand::SeedableRng;
use rayon::prelude::*;

use crate::anneal::{Cooling, Terrain, anneal};
use crate::assignment::{Assignment, Score};
use crate::ledger::Ledger;
use crate::toposort::toposort;
use crate::{Random, destinations};

/// What governs a search.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// Fixes every random choice.
    pub seed: u64,
    /// Whether a block may be divided among destinations.
    pub split: bool,
    /// When to stop.
    pub halt: &'a Halt,
}

/// Looks for good schedules of whole blocks, and passes each feasible one that beats those before it to `found`,
/// which says whether it accepts it.
pub fn search(
    mine: &Submine,
    goal: &Goal,
    relaxation: &Relaxation,
    options: Options,
    found: &mut dyn FnMut(&Plan) -> bool,
) {
    let sizes = Ledger::new(mine, goal, &relaxation.plan.flows(mine)).block_sizes();
    let terrain = Terrain { mine, goal, duals: &relaxation.duals, sizes: &sizes };
    let mut best = f64::NEG_INFINITY;
    let mut offer = |plan: &Plan| {
        let score = Score::new(goal, &plan.flows(mine), &sizes, 5e-8);
        tracing::debug!(?score, "schedule");
        if score.is_feasible() && score.value > best && found(plan) {
            best = score.value;
        }
    };
    let mut consider = |assignment: &Assignment| {
        offer(&assignment.plan(mine));
        if options.split && mine.destinations > 1 {
            destinations::split(mine, goal, assignment, options.halt).inspect(&mut offer);
        }
    };
    consider(&Assignment::empty(mine));
    let start = toposort(mine, goal, &relaxation.plan);
    consider(&start);

    let moves = (tune("MOVES", 3000.0) as u64 * mine.blocks() as u64).clamp(20_000, 60_000_000);
    let cooling = Cooling { boundaries: 0..mine.periods, heat: tune("HEAT", 1.0), moves };
    let chain = |index: u64| {
        let mut random = Random::seed_from_u64(options.seed.wrapping_mul(2).wrapping_add(index));
        anneal(terrain, start.clone(), &cooling, &mut random, options.halt)
    };
    let results: Vec<Assignment> = (0..2).into_par_iter().map(chain).collect();
    results.iter().for_each(consider);
}
