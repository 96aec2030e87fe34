//! The search: TopoSort, then large moves on windows of periods for as long as the effort lasts.

use orebound_bz::{Halt, Plan, Relaxation, Submine, tune};
use orebound_model::Goal;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;

use crate::anneal::Cooling;
use crate::assignment::Assignment;
use crate::terrain::{Score, Terrain, advance};
use crate::toposort::toposort;
use crate::window::{Attempt, Proposal};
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
    let terrain = Terrain::new(mine, goal, relaxation);
    let split = options.split && mine.destinations > 1;
    let rounded = toposort(mine, &terrain, &relaxation.plan, false);
    let mut plan = rounded.plan(mine);
    let mut score = terrain.score(&plan.flows(mine));
    let mut best = f64::NEG_INFINITY;
    let mut offer = |plan: &Plan, score: Score| {
        if score.is_feasible() && score.value > best && found(plan) {
            best = score.value;
        }
    };
    offer(&Plan::default(), terrain.score(&mine.base));
    offer(&plan, score);
    if split {
        for rounded in [rounded, toposort(mine, &terrain, &relaxation.plan, true)] {
            let Some(divided) = destinations::split(mine, goal, &rounded, options.halt) else { continue };
            let divided_score = terrain.score(&divided.flows(mine));
            if divided_score > score {
                (plan, score) = (divided, divided_score);
                offer(&plan, score);
            }
        }
    }

    let mut random = Random::seed_from_u64(options.seed);
    let blocks = mine.blocks() as f64;
    let budget = (tune("BUDGET", 1.0) * 2e8 * (blocks / 1e4).powf(if blocks < 1e4 { 1.0 } else { 0.25 })) as u64;
    let mut work = 0;
    let mut round = 0;
    while (work < budget || round < 8) && !options.halt.is_due() && mine.blocks() > 0 {
        let assignment = Assignment::of(mine, &plan);
        let losses = losses(mine, &terrain, &relaxation.plan, &plan, &assignment);
        let draw = |random: &mut Random| {
            let last = assignment.0.iter().map(|slot| slot.period).max().unwrap_or(0);
            let last = (last + 1).min(mine.periods);
            let log_uniform =
                |random: &mut Random, low: f64, high: f64| low * (high / low).powf(random.random::<f64>());
            let weights: Vec<f64> = losses.iter().map(|loss| loss.max(0.0).powf(tune("LOSSPOW", 1.0))).collect();
            let floor = weights.iter().sum::<f64>() * 0.01 + f64::MIN_POSITIVE;
            let mut at = random.random::<f64>() * weights[..usize::from(last)].iter().map(|w| w + floor).sum::<f64>();
            let centre = (0..last)
                .find(|&t| {
                    at -= weights[usize::from(t)] + floor;
                    at <= 0.0
                })
                .unwrap_or(0);
            let width = (log_uniform(random, 1.0, tune("WIDTH", 6.0)) as u16).min(last);
            let first = centre.saturating_sub(random.random_range(0..width)).min(last - width);
            let periods = if round == 0 { 0..=last } else { first..=first + width };
            let is_recut = round == 0 && tune("CUT0", 1.0) > 0.0 || random.random::<f64>() < tune("CUT", 0.4);
            let size = assignment.0.iter().filter(|slot| periods.contains(&slot.period)).count() as f64;
            let heat = log_uniform(random, tune("H0", 0.2), tune("H1", 5.0));
            let moves = if round == 0 {
                budget / tune("FIRST", 24.0) as u64 + 1000
            } else {
                (log_uniform(random, 0.3, 3.0) * tune("MOVES", 300.0) * size.min(30.0 * size.sqrt())) as u64 + 1000
            };
            Attempt {
                breadth: if is_recut { 1 << random.random_range(0..3) } else { 0 },
                cooling: Cooling {
                    heat,
                    cold: log_uniform(random, 0.01, 0.1).min(heat),
                    stiffness: log_uniform(random, 0.02, 1.0),
                    elastic: random.random_range(0.2..0.8),
                    leave_flexible: split && random.random::<bool>(),
                    moves,
                },
                periods,
                split,
                seed: random.random(),
            }
        };
        let attempts: Vec<Attempt> = (0..4).map(|_| draw(&mut random)).collect();
        let run = |attempt: &Attempt| {
            let t0 = std::time::Instant::now();
            let proposal = attempt.run(mine, &terrain, &plan, &assignment, options.halt);
            let new = terrain.score(&proposal.applied_to(&plan).flows(mine));
            if tune("TRACE", 0.0) > 0.0 {
                let c = attempt.cooling;
                eprintln!(
                    "A {round} {} {} {} {:.3} {:.3} {:.3} {:.2} {} {} {} {:.4} {:.3e} {:.2} {:.3e}",
                    attempt.periods.start(),
                    attempt.periods.len() - 1,
                    attempt.breadth,
                    c.heat,
                    c.cold,
                    c.stiffness,
                    c.elastic,
                    c.leave_flexible as u8,
                    c.moves,
                    proposal.work,
                    t0.elapsed().as_secs_f64(),
                    (new.value - score.value) / relaxation.bound,
                    new.compliance - score.compliance,
                    1.0 - score.value / relaxation.bound
                );
            }
            (new, proposal)
        };
        let mut proposals: Vec<(Score, Proposal)> = attempts.par_iter().with_max_len(1).map(run).collect();
        proposals.sort_by(|a, b| b.0.partial_cmp(&a.0).unwrap_or(std::cmp::Ordering::Equal));
        let mut changed = vec![false; usize::from(mine.periods) + 1];
        for (_, proposal) in proposals {
            work += proposal.work;
            if proposal.periods.clone().all(|t| !changed[usize::from(t)]) {
                let next = proposal.applied_to(&plan);
                let next_score = terrain.score(&next.flows(mine));
                if next_score > score {
                    (plan, score) = (next, next_score);
                    proposal.periods.for_each(|t| changed[usize::from(t)] = true);
                }
            }
        }
        tracing::debug!(round, work, score.value, score.compliance, "search");
        offer(&plan, score);
        round += 1;
        if score.is_feasible() && relaxation.bound - score.value <= 1e-6 * relaxation.bound.abs() {
            break;
        }
    }
}

/// For each boundary, what the schedule loses there against the fractional plan, at the relaxation's prices.
fn losses(mine: &Submine, terrain: &Terrain, ideal: &Plan, plan: &Plan, assignment: &Assignment) -> Vec<f64> {
    let mut losses = vec![0.0; mine.periods.into()];
    let mut unmined = vec![1.0; mine.blocks()];
    let mut compare = |block: u32, period: u16, fraction: f64| {
        let actual = assignment.0[block as usize].period;
        for t in period.min(actual)..period.max(actual) {
            let sign = if period < actual { 1.0 } else { -1.0 };
            losses[usize::from(t)] += sign * fraction * advance(mine, block, t, &terrain.prices);
        }
    };
    for share in &ideal.0 {
        compare(share.block, share.period, share.fraction);
        unmined[share.block as usize] -= share.fraction;
    }
    (0..).zip(unmined).filter(|&(_, left)| left > 1e-6).for_each(|(block, left)| compare(block, mine.periods, left));
    let (flows, total) = (plan.flows(mine), losses.iter().map(|loss| loss.abs()).sum::<f64>());
    for (row, scale) in terrain.goal.rows.iter().zip(&terrain.rows).filter(|(row, _)| row.penalty.is_none()) {
        let excess = row.excess(&flows);
        let loss = if excess > 1e-6 * scale.block { total + 1.0 } else { -excess * scale.dual };
        let count = row.periods().count() as f64;
        row.periods().for_each(|t| losses[usize::from(t)] += loss / count);
    }
    losses
}
