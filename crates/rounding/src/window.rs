//! One large move: a few neighbouring periods are scheduled again while the others stand still.

use std::ops::RangeInclusive;

use orebound_bz::{Halt, Plan, Share, Submine};
use orebound_closure::{Node, Stopped};
use rand::{Rng, SeedableRng};

use crate::anneal::{Balance, Cooling, anneal};
use crate::assignment::{Assignment, Slot};
use crate::recut::{Cutter, load};
use crate::terrain::{Score, Terrain};
use crate::{Random, destinations};

/// A block in a closure costs about as much as this many annealing moves.
const CLOSURE_WORK: u64 = 7;
/// A block in the choice of destinations, or the overhead of its master, likewise.
const SPLIT_WORK: (u64, u64) = (10, 30_000);

/// What to try on a window.
#[derive(Debug, Clone)]
pub(crate) struct Attempt {
    /// The window. One past the final period stands for the blocks left in the ground.
    pub periods: RangeInclusive<u16>,
    /// Of the blocks left in the ground, only those numbered below this take part.
    pub reach: usize,
    /// The dives that first cut each of its boundaries afresh; 0 to keep them.
    pub dives: usize,
    /// The cones that each step of a dive chooses from.
    pub breadth: usize,
    /// What the dives charge for a row that the relaxation leaves free, as a share of its highest price so far.
    pub wariness: f64,
    pub cooling: Cooling,
    /// A result that falls short by less than this has its blocks divided, as those of the plan to beat have been.
    pub near: f64,
    /// Whether blocks may be divided among destinations.
    pub split: bool,
    pub seed: u64,
}

/// A new plan for the periods of a window.
pub(crate) struct Proposal {
    pub periods: RangeInclusive<u16>,
    pub shares: Vec<Share>,
    /// The rows of the window, each with the price that it settled at.
    pub multipliers: Vec<(usize, f64)>,
    /// How much better they are than the window's old shares.
    pub gain: Score,
    /// The effort spent, in annealing moves.
    pub work: u64,
}

impl Proposal {
    pub fn applied_to(&self, plan: &Plan) -> Plan {
        let kept = plan.0.iter().filter(|share| !self.periods.contains(&share.period));
        Plan(kept.chain(&self.shares).copied().collect())
    }
}

impl Attempt {
    /// Carries it out on `plan`, of which `balance` is the whole-block form. `peaks` are the rows' highest prices.
    pub fn run(
        &self,
        whole: &Submine,
        terrain: &Terrain,
        plan: &Plan,
        balance: &Balance,
        peaks: &[f64],
        halt: &Halt,
    ) -> Proposal {
        let takes_part = |&(block, slot): &(Node, &Slot)| {
            self.periods.contains(&slot.period) && (slot.period < whole.periods || (block as usize) < self.reach)
        };
        let inside = (0..).zip(&balance.assignment.0).filter(takes_part);
        let (blocks, slots): (Vec<Node>, Vec<Slot>) = inside.map(|(block, slot)| (block, *slot)).unzip();
        let (old, kept): (Vec<Share>, _) = plan.0.iter().partition(|share| self.periods.contains(&share.period));
        let mine = whole.restrict(blocks, Plan(kept).flows(whole));
        let (terrain, mut random) = (terrain.within(&self.periods), Random::seed_from_u64(self.seed));
        let renumber =
            |share: &Share| Share { block: mine.origins.partition_point(|&b| b < share.block) as Node, ..*share };
        let old = terrain.score(&Plan(old.iter().map(renumber).collect()).flows(&mine));
        let mut work = terrain.size as u64 / 4 + 3 * mine.blocks() as u64;

        let multipliers = terrain.rows.iter().map(|scale| balance.multipliers[scale.row]).collect();
        let mut start = Balance { assignment: Assignment(slots), multipliers };
        if self.dives > 0 {
            let terrain = terrain.wary(|row| self.wariness * peaks[row]);
            let mut cutter = Cutter::new(&mine, &terrain, halt);
            let assignment = self.recut(&mine, &terrain, &mut cutter, &start.assignment, &mut random);
            let multipliers = terrain.rows.iter().map(|scale| scale.dual).collect();
            start = assignment.map_or(start, |assignment| Balance { assignment, multipliers });
            work += CLOSURE_WORK * cutter.work;
        }
        let boundaries = *self.periods.start()..*self.periods.end();
        let (result, spent) = anneal(&mine, &terrain, start, boundaries, self.cooling, &mut random, halt);
        work += spent;
        let judged = |plan: Plan| (terrain.score(&plan.flows(&mine)).over(old), plan);
        let (mut gain, mut best) = judged(result.assignment.plan(&mine));
        if self.split && (gain.value > -self.near || !old.is_feasible()) {
            let divided = destinations::split(&mine, &terrain.goal, &result.assignment, halt).map(judged);
            (gain, best) = divided.filter(|(new, _)| *new > gain).unwrap_or((gain, best));
            work += SPLIT_WORK.0 * mine.blocks() as u64 + SPLIT_WORK.1 * self.periods.len() as u64;
        }
        let renumber = |share: &Share| Share { block: mine.origins[share.block as usize], ..*share };
        let multipliers = terrain.rows.iter().map(|scale| scale.row).zip(result.multipliers).collect();
        Proposal {
            periods: self.periods.clone(),
            shares: best.0.iter().map(renumber).collect(),
            multipliers,
            gain,
            work,
        }
    }

    /// Cuts each boundary afresh, from the first or from the last, keeping the load on either side.
    fn recut(
        &self,
        mine: &Submine,
        terrain: &Terrain,
        cutter: &mut Cutter,
        old: &Assignment,
        random: &mut Random,
    ) -> Result<Assignment, Stopped> {
        let (first, last, forward) = (*self.periods.start(), *self.periods.end(), random.random::<bool>());
        let mut periods = vec![if forward { first } else { last }; mine.blocks()];
        for step in 0..last - first {
            let t = if forward { first + step } else { last - 1 - step };
            let blocks = || 0..mine.blocks() as Node;
            let load_if = |holds: &dyn Fn(usize) -> bool| {
                blocks().filter(|&block| holds(block as usize)).map(|block| load(mine, terrain, block, t)).sum::<f64>()
            };
            let room = load_if(&|b| old.0[b].period <= t) - load_if(&|b| periods[b] < t);
            let ring: Vec<Node> =
                blocks().filter(|&block| periods[block as usize] == t + u16::from(!forward)).collect();
            ring.iter().for_each(|&block| periods[block as usize] = t + 1);
            cutter
                .cut(ring, t, room, (self.dives, self.breadth), random)?
                .iter()
                .for_each(|&block| periods[block as usize] = t);
        }
        let slot = |(block, period): (Node, u16)| match period < mine.periods {
            true => Slot { period, destination: mine.best(block, period, &terrain.prices).0 },
            false => Slot { period, destination: 0 },
        };
        Ok(Assignment((0..).zip(periods).map(slot).collect()))
    }
}
