//! Moves of whole cones, for mines of a few rich blocks.
//!
//! There the value lies in which ore is reached first, and each step towards other ore is a loss, so single blocks do not
//! get there. Here a schedule is an order of the ore blocks. Each brings what is left of its cone, and the periods fill up in
//! turn. A move takes one ore block to another place in that order, and the order is annealed.

use orebound_bz::{Halt, Submine};
use orebound_closure::{Arcs, Node};
use orebound_model::Table;
use rand::{Rng, SeedableRng};

use crate::bookkeeping::assignment::Assignment;
use crate::bookkeeping::calibration::Calibration;
use crate::effort::{self, Ticks};
use crate::tuning::Random;

const WORD: usize = u64::BITS as usize;
/// The moves between looks at the clock, which take a few milliseconds.
const MOVES_PER_LOOK: usize = 1000;
/// The moves of one annealing, for each ore block.
const MOVES_PER_ORE: usize = 1000;
/// The first and the last temperature, as shares of the value of all the ore.
const HEAT: f64 = 4e-3;
const COLD: f64 = 1e-4;

/// The relaxation's blocks in the order of their precedences, under the one capacity that costs most.
pub(crate) struct Orebody {
    blocks: Vec<Node>,
    /// What each earns before discounting, and what it uses of the capacity.
    values: Vec<f64>,
    uses: Vec<f64>,
    /// The position of each ore block, and its cone as a bit for each position.
    ores: Vec<(usize, Vec<u64>)>,
    /// The capacity of each period, and what a value counts for then.
    rooms: Vec<f64>,
    discounts: Vec<f64>,
}

/// What an order comes to.
#[derive(Clone, Copy, Default)]
struct Outcome {
    value: f64,
    /// The ore blocks of the order that it pays to reach.
    reached: usize,
    /// The words and blocks that were looked at.
    steps: u64,
}

impl Orebody {
    /// That of the first `core` blocks of `mine`, if they are few, little of them is ore, and a capacity binds.
    pub fn new(mine: &Submine, core: usize, calibration: &Calibration) -> Option<Self> {
        let Calibration { goal, rows, prices, tuning, .. } = calibration;
        if core > tuning.cone_blocks {
            return None;
        }
        let rent = |series: &Vec<usize>| series.iter().map(|&at| rows[at].dual * goal.rows[at].limit).sum::<f64>();
        let full = goal.capacities(mine.periods).into_iter().filter(|series| series.len() == usize::from(mine.periods));
        let series = full.max_by(|a, b| rent(a).total_cmp(&rent(b))).filter(|series| rent(series) > 0.0)?;
        let (mut objective, mut usage) = (mine.table(), mine.table());
        objective.add(1.0, &goal.objective);
        usage.add(1.0, &goal.rows[series[0]].form);

        let blocks: Vec<Node> = mine.graph.order().iter().copied().filter(|&block| (block as usize) < core).collect();
        let at_best = |block: Node, weights: &Table| mine.value(block, mine.best(block, 0, prices).0, 0, weights);
        let values: Vec<f64> = blocks.iter().map(|&block| at_best(block, &objective)).collect();
        let ores = values.iter().filter(|&&value| value > 0.0).count();
        if ores < 2 || ores as f64 > tuning.most_ore * core as f64 {
            return None;
        }
        let cones = cones(mine, &blocks).into_iter().enumerate();
        Some(Self {
            uses: blocks.iter().map(|&block| at_best(block, &usage)).collect(),
            ores: cones.filter(|&(at, _)| values[at] > 0.0).collect(),
            rooms: series.iter().map(|&at| goal.rows[at].limit).collect(),
            discounts: (0..mine.periods).map(|period| mine.discount(period)).collect(),
            blocks,
            values,
        })
    }

    /// Anneals the order that the ore has in `start`. Returns the period of each block of `mine`, and the effort.
    pub fn anneal(&self, mine: &Submine, start: &Assignment, seed: u64, halt: &Halt) -> (Vec<u16>, Ticks) {
        let random = &mut Random::seed_from_u64(seed);
        let mut order: Vec<usize> = (0..self.ores.len()).collect();
        order.sort_by_key(|&ore| start.0[self.blocks[self.ores[ore].0] as usize].period);
        let mut mined = vec![0; self.blocks.len().div_ceil(WORD)];
        let mut current = self.follow(&order, &mut mined, |_, _| ());
        let (mut best, mut steps) = ((current, order.clone()), 0);

        let scale: f64 = self.ores.iter().map(|&(at, _)| self.values[at]).sum();
        let looks = MOVES_PER_ORE * self.ores.len() / MOVES_PER_LOOK;
        for look in (0..looks).take_while(|_| !halt.is_due()) {
            let temperature = scale * HEAT * (COLD / HEAT).powf(look as f64 / looks as f64);
            for _ in 0..MOVES_PER_LOOK {
                // A move among the ore that is never reached would change nothing.
                let (near, far) =
                    (random.random_range(0..order.len().min(current.reached + 1)), random.random_range(0..order.len()));
                let (from, to) = if random.random() { (near, far) } else { (far, near) };
                shift(&mut order, from, to);
                let new = self.follow(&order, &mut mined, |_, _| ());
                steps += new.steps;
                if new.value < current.value + temperature * (1.0 - random.random::<f64>()).ln() {
                    shift(&mut order, to, from);
                    continue;
                }
                current = new;
                if current.value > best.0.value {
                    best = (current, order.clone());
                }
            }
        }
        let mut periods = vec![mine.periods; mine.blocks()];
        self.follow(&best.1[..best.0.reached], &mut mined, |at, period| {
            periods[self.blocks[at] as usize] = period as u16
        });
        (periods, steps / effort::CONE_STEPS_PER_TICK)
    }

    /// Mines the cones in `order` until the periods run out, and tells `place` of each position and its period.
    #[inline]
    fn follow(&self, order: &[usize], mined: &mut [u64], mut place: impl FnMut(usize, usize)) -> Outcome {
        mined.fill(0);
        let (mut period, mut room, mut value) = (0, self.rooms[0], 0.0);
        let mut outcome = Outcome::default();
        for (done, (apex, cone)) in order.iter().map(|&ore| &self.ores[ore]).enumerate() {
            if mined[apex / WORD] >> (apex % WORD) & 1 == 1 {
                continue;
            }
            outcome.steps += cone.len() as u64;
            for (word, (mined, &cone)) in mined.iter_mut().zip(cone).enumerate() {
                let mut new = cone & !*mined;
                *mined |= cone;
                while new != 0 {
                    let at = word * WORD + new.trailing_zeros() as usize;
                    new &= new - 1;
                    while self.uses[at] > room {
                        period += 1;
                        let Some(&next) = self.rooms.get(period) else { return outcome };
                        room = next;
                    }
                    room -= self.uses[at];
                    value += self.discounts[period] * self.values[at];
                    outcome.steps += 1;
                    place(at, period);
                }
            }
            if value > outcome.value {
                (outcome.value, outcome.reached) = (value, done + 1);
            }
        }
        outcome
    }
}

/// Takes the entry at `from` to the position `to`.
fn shift(order: &mut [usize], from: usize, to: usize) {
    if from < to { order[from..=to].rotate_left(1) } else { order[to..=from].rotate_right(1) }
}

/// The cone of each of `blocks`, which are in the order of their precedences, as a bit for each position up to its own.
fn cones(mine: &Submine, blocks: &[Node]) -> Vec<Vec<u64>> {
    let mut positions = vec![0; mine.blocks()];
    let mut cones: Vec<Vec<u64>> = Vec::new();
    for (at, &block) in blocks.iter().enumerate() {
        positions[block as usize] = at;
        let mut cone = vec![0; at / WORD + 1];
        cone[at / WORD] = 1 << (at % WORD);
        mine.graph.predecessors().for_each(block, |required| {
            for (word, other) in cone.iter_mut().zip(&cones[positions[required as usize]]) {
                *word |= other;
            }
        });
        cones.push(cone);
    }
    cones
}
