//! Chooses what to try next: where the schedule loses most, with settings drawn at random.
//!
//! No one temperature or width suits all mines, or even all periods of one. Drawing them from wide ranges costs a
//! constant factor, and needs no tuning.

use orebound_bz::{Plan, Share, Submine};
use orebound_closure::Node;
use rand::{Rng, SeedableRng};

use crate::Random;
use crate::anneal::Cooling;
use crate::assignment::Assignment;
use crate::terrain::{Terrain, advance};
use crate::window::Attempt;

/// Windows are at most about this many blocks, or else two boundaries wide.
const WINDOW: usize = 12_000;
/// An attempt usually looks past the relaxation's blocks by about this share of their number.
const USUAL_REACH: f64 = 0.02;
/// In a mine of fewer blocks than this, single blocks decide.
pub(crate) const TINY: usize = 500;

/// Where attempts go.
#[derive(Clone, Copy)]
pub(crate) enum Focus {
    /// Mostly to the boundaries that lose most, where a new shape of pit may win much.
    LargestLosses,
    /// Also to the many small losses, which are easier to win back but return whenever an earlier pit changes.
    Everywhere,
}

pub(crate) struct Strategy<'a> {
    mine: &'a Submine,
    terrain: &'a Terrain,
    /// The relaxation's plan.
    ideal: &'a Plan,
    split: bool,
    random: Random,
    /// For each boundary, whether an attempt has cut it afresh.
    is_cut: Vec<bool>,
}

impl<'a> Strategy<'a> {
    pub fn new(mine: &'a Submine, terrain: &'a Terrain, ideal: &'a Plan, split: bool, seed: u64) -> Self {
        Self {
            mine,
            terrain,
            ideal,
            split,
            random: Random::seed_from_u64(seed),
            is_cut: vec![false; mine.periods.into()],
        }
    }

    /// Draws `count` attempts on `plan`, after `work` has been spent.
    pub fn draw(
        &mut self,
        count: usize,
        plan: &Plan,
        assignment: &Assignment,
        work: u64,
        focus: Focus,
    ) -> Vec<Attempt> {
        let mut sizes = vec![0; usize::from(self.mine.periods) + 1];
        for (block, slot) in assignment.0.iter().enumerate() {
            if block < self.terrain.size || slot.period < self.mine.periods {
                sizes[usize::from(slot.period)] += 1;
            }
        }
        let mut losses = self.losses(plan, assignment);
        // Boundaries past the mine's end can be left alone, unless it should end later.
        let total: f64 = losses.iter().map(|loss| loss.max(0.0)).sum();
        let is_alive = |t: usize| sizes[t] > 0 || losses[t] > 0.01 * total || sizes[t + 1] > 0;
        losses.truncate((0..losses.len()).rposition(is_alive).map_or(1, |last| last + 2));
        let weight = |loss: f64| match focus {
            Focus::LargestLosses => loss.powi(2) / total.max(1e-300),
            Focus::Everywhere => (loss * total).sqrt() / 8.0,
        };
        losses.iter_mut().for_each(|loss| *loss = weight(loss.max(0.0)) + 0.002 * total + f64::MIN_POSITIVE);
        // Slower cooling finds more, so attempts lengthen as the search goes on.
        let patience = (work as f64 / 2e8).max(1.0).powf(0.4).min(10.0);
        (0..count).map(|_| self.attempt(&mut losses, &sizes, patience)).collect()
    }

    /// Forgets which boundaries have been cut.
    pub fn start_again(&mut self) {
        self.is_cut.fill(false);
    }

    fn log_uniform(&mut self, low: f64, high: f64) -> f64 {
        low * (high / low).powf(self.random.random::<f64>())
    }

    /// How many of the pool's blocks an attempt may take from the ground. Any number can come up, the larger the rarer.
    fn reach(&mut self) -> usize {
        let (size, all) = (self.terrain.size, self.mine.blocks());
        if size == all {
            return all;
        }
        // The chance of reaching k times as far as usual is 1 / k, which keeps the mean cost within a few times the usual.
        let usual = (size as f64 * USUAL_REACH).max(1.0);
        size.saturating_add((usual / self.random.random::<f64>()) as usize).min(all)
    }

    fn attempt(&mut self, losses: &mut [f64], sizes: &[usize], patience: f64) -> Attempt {
        let mark = self.random.random::<f64>() * losses.iter().sum::<f64>();
        let centre = (0..losses.len()).position(|t| losses[..=t].iter().sum::<f64>() >= mark).unwrap_or(0);
        let widest = (WINDOW / sizes[centre].max(1)).clamp(2, 2 * losses.len());
        let is_new = !self.is_cut[centre];
        let width = if is_new { widest / 2 } else { self.log_uniform(1.0, widest as f64 + 1.0) as usize };
        let width = width.min(losses.len());
        let first = centre.saturating_sub(self.random.random_range(0..width)).min(losses.len() - width);
        let blocks = sizes[first..=first + width].iter().sum::<usize>().max(1) as f64;
        // Every later period settles around the first pit, so it is worth melting more thoroughly.
        let hottest = (5000.0 / blocks.powf(0.8)).max(1.0) * if first == 0 { 2.0 } else { 1.0 };
        let heat = self.log_uniform((hottest / 100.0).max(0.2), hottest);
        // Heat melts a fresh cut, so the two seldom go together.
        let is_recut = is_new || self.random.random_bool(0.4 / heat.clamp(1.0, 4.0));
        self.is_cut[first..first + width].iter_mut().for_each(|is_cut| *is_cut |= is_recut);
        // The rest of the batch had better look elsewhere.
        losses[first..first + width].iter_mut().for_each(|loss| *loss /= 2.0);

        let effort = self.log_uniform(0.4, 2.5)
            * patience
            * (blocks + 30.0).min(300.0)
            * blocks.min(50.0 * blocks.sqrt())
            * heat.clamp(0.3, 4.0).sqrt();
        // Where one block is a large share of a limit, rows do better to harden while the schedule is still hot.
        let is_firm = self.random.random_bool((100.0 / blocks).min(0.6));
        // In a tiny mine one rich block outweighs a low wall, and the attempt would end beyond a limit.
        let height = if is_firm && self.terrain.size < TINY { 8.0 } else { 1.0 };
        Attempt {
            reach: self.reach(),
            periods: first as u16..=(first + width) as u16,
            dives: if is_recut { (self.log_uniform(1.0, 8.0 * patience) / width as f64).ceil() as usize } else { 0 },
            breadth: 1 << self.random.random_range(0..3),
            wariness: self.log_uniform(0.05, 0.5),
            cooling: Cooling {
                heat,
                cold: self.log_uniform(0.01, 0.1) * (heat / 5.0).max(1.0),
                stiffness: self.log_uniform(0.02, 1.0),
                elastic: if is_firm { self.random.random_range(0.0..0.3) } else { self.random.random_range(0.2..0.8) },
                hardening: if is_firm { self.random.random_range(0.1..0.5) } else { 1.0 },
                wall: height * self.log_uniform(0.1, 3.0),
                leave_flexible: self.split && self.random.random::<bool>(),
                moves: effort as u64 + 1000,
            },
            near: 0.3 * losses[first..first + width].iter().sum::<f64>(),
            split: self.split,
            seed: self.random.random(),
        }
    }

    /// For each boundary, what the schedule loses there against the fractional plan, at the relaxation's prices.
    fn losses(&self, plan: &Plan, assignment: &Assignment) -> Vec<f64> {
        let Self { mine, terrain, ideal, .. } = *self;
        let mut losses = vec![0.0; mine.periods.into()];
        let mut unmined = vec![1.0; mine.blocks()];
        let mut compare = |block: Node, period: u16, fraction: f64| {
            let actual = assignment.0[block as usize].period;
            let sign = if period < actual { 1.0 } else { -1.0 };
            for t in period.min(actual)..period.max(actual) {
                losses[usize::from(t)] += sign * fraction * advance(mine, block, t, &terrain.prices);
            }
        };
        for share in &ideal.0 {
            compare(share.block, share.period, share.fraction);
            unmined[share.block as usize] -= share.fraction;
        }
        (0..)
            .zip(unmined)
            .filter(|&(_, left)| left > 1e-6)
            .for_each(|(block, left)| compare(block, mine.periods, left));

        // A limit may keep a block from the destination that those prices choose.
        for &Share { block, period, destination, fraction } in plan.0.iter().filter(|_| mine.destinations > 1) {
            let actual = mine.value(block, destination, period, &terrain.prices);
            losses[usize::from(period)] += fraction * (mine.best(block, period, &terrain.prices).1 - actual);
        }

        // Unused capacity loses its price, a missed target its penalty, and a broken row outweighs everything else.
        let (flows, total) = (plan.flows(mine), losses.iter().map(|loss| loss.abs()).sum::<f64>());
        for (row, scale) in terrain.goal.rows.iter().zip(&terrain.rows) {
            let excess = row.excess(&flows);
            let loss = match scale.is_broken(row, excess) {
                true => total + terrain.periods[0].worth,
                false => row.penalty.unwrap_or(0.0) * excess.max(0.0) - excess * scale.dual,
            };
            let count = row.periods().count() as f64;
            row.periods().for_each(|t| losses[usize::from(t)] += loss / count);
        }
        losses
    }
}
