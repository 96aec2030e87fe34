//! Anneals the positions of the fronts in phases that are settled, and turns them into a schedule of blocks.

use std::collections::BTreeMap;

use orebound_mine::phases::{NO_PHASE, PhaseKeys};
use orebound_mine::{Model, Random};
use orebound_model::{Block, Destination, Extraction, Period, Schedule};
use orebound_tree::{Halt, Relaxation};
use rand::{Rng, SeedableRng};
use rayon::prelude::*;

use super::forecast::{Cut, Depths, Forecast, Terms};
use super::pits::PitTerms;
use super::worth::Valuation;

/// A bench is cut into this many slices along its front, for its ore is seldom even.
const SLICES: usize = 8;
/// Runs from different seeds. Which phase waits for which is a choice between far-apart optima.
const RUNS: u64 = 4;
/// The stages of a run, and the moves in each for every block of the phases, up to the most.
const STAGES: usize = 200;
const MOVES_PER_BLOCK: f64 = 0.15;
const MOST_MOVES: f64 = 2000.0;
/// The first and the last temperature, as shares of the NPV.
const HEAT: f64 = 1e-3;
const COLD: f64 = 1e-6;
/// The first temperature for depths that are good already.
const GENTLE_HEAT: f64 = 2e-5;

/// A good schedule for the phases of `model`, which may overstep limits and slopes a little. A `guide` gives the prices.
///
/// The first run starts from the `known` depths in benches, unless there are none.
pub(crate) fn rough_schedule(
    model: &Model,
    guide: &Relaxation,
    known: &[f64],
    seed: u64,
    halt: &Halt,
) -> Option<Schedule> {
    let mine = model.mine()?;
    let phases = mine.phases.as_ref()?;
    // The graph's order is that of the work within each phase.
    let blocks = model.problem.graph.order().iter().map(|&node| node as usize);
    let blocks: Vec<usize> =
        blocks.filter(|&node| phases.of_block.get(node).is_some_and(|&phase| phase != NO_PHASE)).collect();
    let mut benches: BTreeMap<(usize, usize), Vec<usize>> = BTreeMap::new();
    for &block in &blocks {
        let phase = phases.all.partition_point(|&phase| Some(phase) < mine.phase_of(&phases.of_block, block));
        benches.entry((phase, mine.deposit.model_of(block).depth(block) as usize)).or_default().push(block);
    }
    let deepest = benches.keys().map(|&(_, depth)| depth).max()?;
    // Each block with its phase and its depth in slices.
    let placed = benches.iter().flat_map(|(&(phase, depth), bench)| {
        let slices = move |rank: usize| SLICES as f64 * (depth as f64 + (rank as f64 + 0.5) / bench.len() as f64);
        bench.iter().enumerate().map(move |(rank, &block)| (block, phase, slices(rank)))
    });

    let valuation = Valuation::new(&model.problem, mine, guide, blocks.iter().copied());
    let earliest = model.problem.open_periods(&model.problem.graph, |node| node).first;
    let mut cuts = vec![vec![Cut::default(); (deepest + 1) * SLICES]; phases.all.len()];
    for (block, phase, depth) in placed.clone() {
        let cut = &mut cuts[phase][depth as usize];
        cut.opens = cut.opens.max(earliest[block]);
        for (total, part) in cut.worth.iter_mut().zip(valuation.of(block)) {
            *total += f64::from(part);
        }
    }
    let rules: Vec<PhaseKeys> =
        (0..mine.scenario.pit_count()).map(|pit| mine.scenario.phases_of(pit)).collect::<Option<_>>()?;
    let pits = phases.all.chunk_by(|a, b| a.pit == b.pit).map(|own| (&rules[own[0].pit], own.len()));
    let mut terms = Terms::new(&valuation, &Vec::from_iter(pits), guide, SLICES);
    for pit in 0..rules.len() {
        let first_of = |pit: usize| phases.all.partition_point(|phase| phase.pit < pit);
        terms.pits.extend(PitTerms::new(&valuation, pit, first_of(pit)..first_of(pit + 1), terms.scale));
    }
    let moves = (MOVES_PER_BLOCK * blocks.len() as f64).min(MOST_MOVES) as usize;
    let run = |run: u64| {
        let forecast = Forecast::new(&terms, &cuts);
        let (depths, heat) = match known {
            [_, ..] if run == 0 => (known.iter().map(|depth| depth * SLICES as f64).collect(), GENTLE_HEAT),
            _ => (forecast.in_turn(), HEAT),
        };
        anneal(forecast, depths, [heat, COLD].map(|share| share * terms.scale), moves, seed.wrapping_add(run), halt)
    };
    let runs: Vec<_> = (0..RUNS).into_par_iter().map(run).collect();
    tracing::debug!(forecasts = ?Vec::from_iter(runs.iter().map(|run| (run.0 * terms.money).round())), "rough schedules");
    let (_, depths, charges) = runs.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;

    let extraction = |(block, phase, depth): (usize, usize, f64)| {
        let period = depths.iter().skip(phase).step_by(cuts.len()).position(|&reached| reached >= depth)?;
        let destination = Destination(valuation.best(block, charges[period]).0 as u16);
        Some(Extraction::new(Block(block as u32), destination, Period(period as u16), 1.0))
    };
    Some(placed.filter_map(extraction).collect())
}

/// The value, the depths and the charges that one run ends with.
fn anneal(
    mut forecast: Forecast,
    mut depths: Depths,
    [heat, cold]: [f64; 2],
    moves: usize,
    seed: u64,
    halt: &Halt,
) -> (f64, Depths, Vec<usize>) {
    let random = &mut Random::seed_from_u64(seed);
    let mut trial = depths.clone();
    for stage in (0..STAGES).take_while(|_| !halt.is_due()) {
        let temperature = heat * (cold / heat).powf(stage as f64 / STAGES as f64);
        let mut value = forecast.follow_prices(&mut depths);
        for _ in 0..moves {
            trial.copy_from_slice(&depths);
            forecast.vary(&mut trial, random);
            let new = forecast.value(&mut trial);
            if new >= value + temperature * (1.0 - random.random::<f64>()).ln() {
                value = new;
                std::mem::swap(&mut depths, &mut trial);
            }
        }
    }
    (forecast.value(&mut depths), depths, forecast.charges)
}
