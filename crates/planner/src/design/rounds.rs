//! Many designs compete. Annealing hardly changes a phase's size or the side that it takes, so those are found by trying
//! many starts briefly, and giving ever more effort to ever fewer.

use orebound_mine::Random;
use orebound_tree::Halt;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;

use super::anneal::{Budget, Cooling, Design};
use super::pits::{Narrow, Pits};
use super::site::Site;
use super::start::Starter;
use crate::rough::{TONNES, Terms};

/// The effort for a pit of [`KNEE_BLOCKS`], in words: about 100 seconds of one core.
const KNEE_EFFORT: f64 = 1.1e11;
const KNEE_BLOCKS: f64 = 8000.0;
/// The effort grows as these powers of the pit's blocks, below the knee and above it.
const GROWTH: [f64; 2] = [1.8, 0.2];
/// Enough for some thousands of changes to the smallest pit.
const LEAST_EFFORT: f64 = 1e8;
/// A design spends this share of its first round on choosing its start, besides the round itself.
const START_SHARE: f64 = 0.15;
/// The effort for each block below which a round leaves a design so unfinished that fewer designs are better.
const LEAST_POLISH: f64 = 1e5;
/// The effort for each block and each cell of a mining width's square that it takes to widen narrow cuts one by one. With
/// less they would be given up whole, so a design then has none from its start.
const LENIENT_FROM: f64 = 6e5;
/// A phase with less than this share of the mean tonnes of a phase is a scrap.
const SCRAP: f64 = 0.1;

struct Round {
    /// The most designs that take part.
    designs: usize,
    /// The round's share of the effort and of any time limit.
    share: f64,
    cooling: Cooling,
}

const ROUNDS: [Round; 4] = [
    Round {
        designs: 28,
        share: 0.4,
        cooling: Cooling { temperatures: [0.2, 0.05], narrowness: Some([0.015, 0.15]), boldness: 0.1 },
    },
    Round {
        designs: 8,
        share: 0.27,
        cooling: Cooling { temperatures: [0.15, 0.05], narrowness: Some([0.04, 0.8]), boldness: 0.1 },
    },
    Round {
        designs: 2,
        share: 0.26,
        cooling: Cooling { temperatures: [0.15, 0.03], narrowness: Some([0.1, 20.0]), boldness: 0.05 },
    },
    Round {
        designs: 2,
        share: 0.07,
        cooling: Cooling { temperatures: [0.04, 0.005], narrowness: None, boldness: 0.05 },
    },
];

/// The effort for a pit of this many `blocks`.
fn default_effort(blocks: usize) -> f64 {
    let knees = blocks as f64 / KNEE_BLOCKS;
    (KNEE_EFFORT * knees.powf(GROWTH[0]).min(knees.powf(GROWTH[1]))).max(LEAST_EFFORT)
}

/// The share of its default effort that a pit of this many `blocks` gets, so that pits of so many in `all` take no more than
/// one of that size would.
pub(super) fn share_among(blocks: usize, all: usize) -> f64 {
    let fair = (default_effort(all) * (blocks as f64 / all as f64)).max(LEAST_EFFORT);
    (fair / default_effort(blocks)).min(1.0)
}

/// The best design of `count` phases that can be found. It depends on the `seed`, and not on the threads.
pub(super) fn best_design<'a>(
    site: &'a Site,
    terms: &'a Terms,
    times: &'a [Option<f32>],
    count: usize,
    seed: u64,
    effort_share: f64,
    halt: &Halt,
) -> Design<'a> {
    let default_effort = default_effort(site.size);
    let effort = effort_share * default_effort;
    // A run with less effort still takes the method of a full one.
    let is_lenient = default_effort >= LENIENT_FROM * (site.size * site.width[0] * site.width[1]) as f64;
    let narrow = if is_lenient { Narrow::Counted } else { Narrow::Dropped };
    let starter = Starter::new(site, times);
    let mut seeds = Random::seed_from_u64(seed);
    let mut designs: Vec<Design> = Vec::new();
    let mut left = 1.0;
    for Round { designs: most, share, cooling } in &ROUNDS {
        let cooling = &Cooling { narrowness: cooling.narrowness.filter(|_| is_lenient), ..*cooling };
        let pairs = (effort * share / (2.0 * LEAST_POLISH * site.size as f64)) as usize;
        let mut players = if halt.is_due() { 1 } else { (2 * pairs).clamp(2, *most) };
        if !designs.is_empty() {
            players = players.min(designs.len());
        }
        // Under a time limit, designs that share a thread share the round's time.
        let turns = players.div_ceil(rayon::current_num_threads()) as f64;
        let time = halt.deadline.map(|end| end.saturating_duration_since(halt.now()).mul_f64(share / left / turns));
        left -= share;
        let play = |(player, seed): (usize, u64)| {
            let began = halt.now();
            let budget =
                Budget { effort: effort * share / players as f64, began, end: time.map(|time| began + time), halt };
            let random = &mut Random::seed_from_u64(seed);
            let draw =
                |random: &mut Random| Design::new(starter.draw(count, narrow, random), terms, cooling, halt, random);
            let mut design = designs.get(player).cloned().unwrap_or_else(|| best_start(draw, &budget, random));
            design.anneal(cooling, &budget, random);
            design
        };
        let seeds: Vec<u64> = (0..players).map(|_| seeds.random()).collect();
        designs = seeds.into_par_iter().enumerate().with_max_len(1).map(play).collect();
        designs.sort_by(|a, b| b.value.total_cmp(&a.value));
        tracing::debug!(forecasts = ?Vec::from_iter(designs.iter().map(|design| (design.value * terms.money).round())), "designs");
    }
    let [.., last] = &ROUNDS;
    let budget = Budget { effort: effort * last.share / 2.0, began: halt.now(), end: None, halt };
    without_scraps(designs.swap_remove(0), terms, &last.cooling, &budget, &mut seeds)
}

/// Merges each phase that is too small to be worth setting up with the one before or after it, and anneals again.
fn without_scraps<'a>(
    mut design: Design<'a>,
    terms: &'a Terms,
    cooling: &Cooling,
    budget: &Budget,
    random: &mut Random,
) -> Design<'a> {
    loop {
        let pits = &design.pits;
        let sizes: Vec<f64> = pits.cuts.iter().map(|cuts| cuts.iter().map(|cut| cut.worth[TONNES]).sum()).collect();
        let used: Vec<usize> = (1..=sizes.len()).filter(|&pit| sizes[pit - 1] > 0.0).collect();
        let least = SCRAP * sizes.iter().sum::<f64>() / used.len() as f64;
        let Some(scrap) = used.iter().position(|&pit| sizes[pit - 1] < least) else { return design };
        // Leaving out a pit joins its phase to the next. Two wide phases together are wide too.
        let merged = (scrap.saturating_sub(1)..=scrap.min(used.len() - 2)).map(|left_out| {
            let kept = used.iter().filter(|&&pit| pit != used[left_out]).map(|&pit| pits.cells(pit));
            let pits = Pits::within(pits.site, &Vec::from_iter(kept), Narrow::Dropped);
            (pits, random.random())
        });
        let anneal = |(pits, seed): (Pits<'a>, u64)| {
            let random = &mut Random::seed_from_u64(seed);
            let mut design = Design::new(pits, terms, cooling, budget.halt, random);
            design.anneal(cooling, budget, random);
            design
        };
        let annealed: Vec<Design> = Vec::from_iter(merged).into_par_iter().map(anneal).collect();
        match annealed.into_iter().max_by(|a, b| a.value.total_cmp(&b.value)) {
            Some(best) => design = best,
            None => return design,
        }
    }
}

/// The best of as many first designs as the budget allows.
fn best_start<'a>(draw: impl Fn(&mut Random) -> Design<'a>, budget: &Budget, random: &mut Random) -> Design<'a> {
    let mut best = draw(random);
    let mut spent = best.spent();
    while budget.used(spent) < START_SHARE {
        let design = draw(random);
        spent += design.spent();
        if design.value > best.value {
            best = design;
        }
    }
    best
}
