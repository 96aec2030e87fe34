//! One large move: a few neighbouring periods are scheduled again while the others stand still.

use std::ops::RangeInclusive;

use orebound_bz::{Halt, Plan, Share, Submine};
use orebound_closure::{Node, Stopped};
use rand::{Rng, SeedableRng};

use crate::anneal::{Cooling, anneal};
use crate::assignment::{Assignment, Slot};
use crate::recut::{Cutter, load};
use crate::terrain::Terrain;
use crate::{Random, destinations};

/// A block in a closure costs about as much as this many annealing moves.
const CLOSURE_WORK: u64 = 4;
/// A block in the choice of destinations, or the overhead of its master, likewise.
const SPLIT_WORK: (u64, u64) = (10, 30_000);

/// What to try on a window.
#[derive(Debug, Clone)]
pub(crate) struct Attempt {
    /// The window. One past the final period stands for the blocks left in the ground.
    pub periods: RangeInclusive<u16>,
    /// The breadth of the dives that first cut its boundaries afresh; 0 to keep them.
    pub breadth: usize,
    pub cooling: Cooling,
    /// Whether blocks may be divided among destinations.
    pub split: bool,
    pub seed: u64,
}

/// A new plan for the periods of a window.
pub(crate) struct Proposal {
    pub periods: RangeInclusive<u16>,
    pub shares: Vec<Share>,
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
    /// Carries it out on `plan`, of which `assignment` is the whole-block form.
    pub fn run(
        &self,
        whole: &Submine,
        terrain: &Terrain,
        plan: &Plan,
        assignment: &Assignment,
        halt: &Halt,
    ) -> Proposal {
        let mut proposal = Proposal { periods: self.periods.clone(), shares: Vec::new(), work: self.cooling.moves };
        let inside = (0..).zip(&assignment.0).filter(|(_, slot)| self.periods.contains(&slot.period));
        let (blocks, slots): (Vec<Node>, Vec<Slot>) = inside.map(|(block, slot)| (block, *slot)).unzip();
        let mine = whole.restrict(blocks, proposal.applied_to(plan).flows(whole));
        let (terrain, mut random) = (terrain.within(&self.periods), Random::seed_from_u64(self.seed));
        proposal.work += whole.blocks() as u64 / 4 + 2 * mine.blocks() as u64;

        let mut start = Assignment(slots);
        if self.breadth > 0 {
            let mut cutter = Cutter::new(&mine, &terrain, halt);
            start = self.recut(&mine, &terrain, &mut cutter, &start, &mut random).unwrap_or(start);
            proposal.work += CLOSURE_WORK * cutter.work;
        }
        let boundaries = *self.periods.start()..*self.periods.end();
        let result = anneal(&mine, &terrain, start, boundaries, self.cooling, &mut random, halt);
        let mut plan = result.plan(&mine);
        if self.split {
            let score = |plan: &Plan| terrain.score(&plan.flows(&mine));
            let divided = destinations::split(&mine, &terrain.goal, &result, halt);
            plan = divided.filter(|divided| score(divided) > score(&plan)).unwrap_or(plan);
            proposal.work += SPLIT_WORK.0 * mine.blocks() as u64 + SPLIT_WORK.1 * self.periods.len() as u64;
        }
        let renumber = |share: &Share| Share { block: mine.origins[share.block as usize], ..*share };
        Proposal { shares: plan.0.iter().map(renumber).collect(), ..proposal }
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
            cutter.cut(ring, t, room, self.breadth, random)?.iter().for_each(|&block| periods[block as usize] = t);
        }
        let slot = |(block, period): (Node, u16)| match period < mine.periods {
            true => Slot { period, destination: mine.best(block, period, &terrain.prices).0 },
            false => Slot { period, destination: 0 },
        };
        Ok(Assignment((0..).zip(periods).map(slot).collect()))
    }
}
