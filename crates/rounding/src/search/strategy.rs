//! Chooses what to try next: where the schedule loses most, with settings drawn at random.

use std::ops::Range;
use std::sync::Arc;

use orebound_bz::Plan;
use rand::{Rng, SeedableRng};

use crate::bookkeeping::assignment::Assignment;
use crate::bookkeeping::calibration::Calibration;
use crate::bookkeeping::pool::Pool;
use crate::effort::Ticks;
use crate::moves::anneal::Cooling;
use crate::moves::recut::Diving;
use crate::moves::window::{Attempt, Recut};
use crate::search::losses::losses;
use crate::tuning::{Random, Span};

/// The cones that a step of a dive chooses from. Few are quick, and more are choosy.
const BREADTHS: [usize; 3] = [1, 2, 4];
/// However cool, an attempt is as long as one at this temperature.
const SHORTEST_HEAT: f64 = 0.3;
/// A temperature at which no loss is accepted.
const FROZEN: f64 = 1e-12;

/// Where attempts go.
#[derive(Clone, Copy)]
pub(crate) enum Focus {
    /// Mostly to the boundaries that lose most, where a new shape of pit may win much.
    LargestLosses,
    /// Also to the many small losses, which are easier to win back but return whenever an earlier pit changes.
    Everywhere,
}

pub(crate) struct Strategy {
    pool: Arc<Pool>,
    /// That of the plan to improve.
    pub calibration: Arc<Calibration>,
    split: bool,
    random: Random,
    /// For each boundary, whether an attempt has cut it afresh.
    is_cut: Vec<bool>,
}

impl Strategy {
    pub fn new(pool: Arc<Pool>, calibration: Arc<Calibration>, split: bool, seed: u64) -> Self {
        let is_cut = vec![false; pool.mine.periods.into()];
        Self { pool, calibration, split, random: Random::seed_from_u64(seed), is_cut }
    }

    /// Draws `count` attempts on `plan`, after some effort has been `spent`.
    pub fn draw(
        &mut self,
        count: usize,
        plan: &Plan,
        assignment: &Assignment,
        spent: Ticks,
        focus: Focus,
    ) -> Vec<Attempt> {
        let tuning = self.calibration.tuning;
        let sizes = self.sizes(assignment);
        let mut weights = self.weights(
            losses(&self.pool.mine, &self.calibration, &self.calibration.ideal, plan, assignment),
            &sizes,
            focus,
        );
        let patience =
            (spent as f64 / tuning.patience_effort).max(1.0).powf(tuning.patience_power).min(tuning.most_patience);
        (0..count).map(|_| self.attempt(&mut weights, &sizes, patience)).collect()
    }

    /// Says whether the boundaries of a new start have had their shape chosen. If not, each is cut at its first visit.
    pub fn start_again(&mut self, is_cut: bool) {
        self.is_cut.fill(is_cut);
    }

    /// The blocks in each period, and those of the relaxation that are left in the ground.
    fn sizes(&self, assignment: &Assignment) -> Vec<usize> {
        let mut sizes = vec![0; usize::from(self.pool.mine.periods) + 1];
        for (block, slot) in assignment.0.iter().enumerate() {
            if block < self.calibration.size || slot.period < self.pool.mine.periods {
                sizes[usize::from(slot.period)] += 1;
            }
        }
        sizes
    }

    /// How often each boundary is to be visited. Those past the mine's end are left out, unless it should end later.
    fn weights(&self, losses: Vec<f64>, sizes: &[usize], focus: Focus) -> Vec<f64> {
        let tuning = self.calibration.tuning;
        let total: f64 = losses.iter().map(|loss| loss.max(0.0)).sum();
        let is_alive = |t: usize| sizes[t] > 0 || losses[t] > tuning.alive_share * total || sizes[t + 1] > 0;
        let alive = (0..losses.len()).rposition(is_alive).map_or(1, |last| last + 2);
        let weight = |loss: f64| match focus {
            Focus::LargestLosses => loss.powi(2) / total.max(f64::MIN_POSITIVE),
            Focus::Everywhere => (loss * total).sqrt() * tuning.tidying_weight,
        };
        let least = tuning.least_weight * total + f64::MIN_POSITIVE;
        losses.iter().take(alive).map(|loss| weight(loss.max(0.0)) + least).collect()
    }

    /// How many of the pool's blocks an attempt may take from the ground. Any number can come up, the larger the rarer.
    fn reach(&mut self) -> usize {
        let (size, all) = (self.calibration.size, self.pool.mine.blocks());
        if size == all {
            return all;
        }
        // The chance of reaching k times as far as usual is 1 / k, which keeps the mean cost within a few times the usual.
        let usual = (size as f64 * self.calibration.tuning.usual_reach).max(1.0);
        size.saturating_add((usual / self.random.random::<f64>()) as usize).min(all)
    }

    fn attempt(&mut self, weights: &mut [f64], sizes: &[usize], patience: f64) -> Attempt {
        let tuning = self.calibration.tuning;
        let centre = self.centre(weights);
        let is_new = !self.is_cut[centre];
        let boundaries = self.window(centre, weights.len(), sizes[centre], is_new);
        let blocks = sizes[boundaries.start..=boundaries.end].iter().sum::<usize>().max(1) as f64;
        let heat = self.heat(blocks, boundaries.start == 0);
        let is_recut = is_new || self.random.random_bool(tuning.recut_chance / heat.clamp(1.0, tuning.strong_heat));
        if is_recut {
            self.is_cut[boundaries.clone()].fill(true);
        }
        // The rest of the batch had better look elsewhere.
        for weight in &mut weights[boundaries.clone()] {
            *weight /= 2.0;
        }
        Attempt {
            periods: boundaries.start as u16..=boundaries.end as u16,
            reach: self.reach(),
            recut: (is_recut && tuning.recuts).then(|| self.recut(boundaries.len(), patience)),
            cooling: self.cooling(blocks, heat, patience),
            near: tuning.near_share * weights[boundaries].iter().sum::<f64>(),
            split: self.split,
            seed: self.random.random(),
        }
    }

    /// A boundary, drawn by weight.
    fn centre(&mut self, weights: &[f64]) -> usize {
        let mut mark = self.random.random::<f64>() * weights.iter().sum::<f64>();
        for (boundary, weight) in weights.iter().enumerate() {
            mark -= weight;
            if mark <= 0.0 {
                return boundary;
            }
        }
        0
    }

    /// Some of `count` boundaries around `centre`, whose period has `size` blocks.
    fn window(&mut self, centre: usize, count: usize, size: usize, is_new: bool) -> Range<usize> {
        let widest = (self.calibration.tuning.window_blocks / size.max(1)).clamp(2, 2 * count);
        let width =
            if is_new { widest / 2 } else { Span(1.0, widest as f64 + 1.0).by_ratio(&mut self.random) as usize };
        let width = width.min(count);
        let first = centre.saturating_sub(self.random.random_range(0..width)).min(count - width);
        first..first + width
    }

    fn heat(&mut self, blocks: f64, has_first_pit: bool) -> f64 {
        let tuning = self.calibration.tuning;
        let mut hottest = (tuning.hottest / blocks.powf(tuning.hottest_power)).max(1.0);
        if has_first_pit {
            hottest *= tuning.first_pit_heat;
        }
        Span((hottest / tuning.heat_range).max(tuning.least_heat), hottest).by_ratio(&mut self.random)
    }

    fn recut(&mut self, boundaries: usize, patience: f64) -> Recut {
        let tuning = self.calibration.tuning;
        let dives = Span(tuning.dives.0, tuning.dives.1 * patience).by_ratio(&mut self.random);
        let breadth = BREADTHS[self.random.random_range(0..BREADTHS.len())];
        Recut {
            diving: Diving { dives: (dives / boundaries as f64).ceil() as usize, breadth },
            wariness: tuning.wariness.by_ratio(&mut self.random),
        }
    }

    fn cooling(&mut self, blocks: f64, heat: f64, patience: f64) -> Cooling {
        let tuning = self.calibration.tuning;
        let random = &mut self.random;
        let sweeps = (blocks + tuning.sweeps.0).min(tuning.sweeps.1);
        let movable = blocks.min(tuning.surface * blocks.sqrt());
        let length = tuning.length.by_ratio(random) * patience * heat.clamp(SHORTEST_HEAT, tuning.strong_heat).sqrt();
        let mut cooling = Cooling {
            heat,
            cold: tuning.cold.by_ratio(random) * (heat / tuning.cold_follows_from).max(1.0),
            stiffness: tuning.stiffness.by_ratio(random),
            elastic: tuning.elastic.evenly(random),
            hardening: 1.0,
            wall: tuning.wall.by_ratio(random),
            leave_flexible: self.split && random.random::<bool>(),
            moves: (length * sweeps * movable) as u64 + tuning.least_moves,
        };
        let is_firm = random.random_bool((tuning.firm_blocks / blocks).min(tuning.firm_chance));
        if is_firm {
            cooling.elastic = tuning.firm_elastic.evenly(random);
            cooling.hardening = tuning.firm_hardening.evenly(random);
        }
        if is_firm && self.calibration.size < tuning.tiny_blocks {
            cooling.wall *= tuning.tiny_wall;
        }
        if !tuning.heats {
            cooling.heat = FROZEN;
            cooling.cold = FROZEN;
        }
        cooling
    }
}
