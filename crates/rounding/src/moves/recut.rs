//! Cuts the boundary between two periods afresh, by diving on closures.
//!
//! At the relaxation's prices, the best closures for rising charges on capacity are nested. A period ends somewhere
//! inside one shell between two of them, and the relaxation takes an even fraction of that shell. A dive picks a real
//! part instead: it forces a cone of the shell in or out, lets the rest fall into finer shells, and repeats.
//!
//! Each step moves the charge, often far, so the shells on either side stay open too: the best real pit may give up some
//! of the inner one to reach more of the shell, or leave most of the shell for the outer one.

use orebound_bz::{Halt, Submine};
use orebound_closure::{Arcs, ClosureSolver, Node, Parting, Stopped};
use rand::Rng;

use crate::bookkeeping::calibration::{Calibration, advance};
use crate::effort::{self, Ticks};
use crate::tuning::Random;

/// Draws for the apex of a cone to force in, which must gain. A shell that needs more has next to none that do.
const APEX_DRAWS: usize = 20;
/// A step is taken to settle at least this share of the blur, so that its cost per load stays finite.
const LEAST_STEP: f64 = 1e-6;

/// How thoroughly to cut.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Diving {
    /// The dives of which the best is kept.
    pub dives: usize,
    /// The cones that each step of a dive chooses from.
    pub breadth: usize,
}

/// What a block gains by the earlier period, and the rent that it pays there.
#[derive(Debug, Clone, Copy, Default)]
struct Worth {
    gain: f64,
    load: f64,
}

/// A stage of a dive.
#[derive(Debug, Clone, Default)]
struct Bracket {
    /// Blocks that this stage settled in the earlier period.
    taken: Vec<Node>,
    /// Blocks that go to the earlier period at present charges, but are still open.
    inner: Vec<Node>,
    /// Blocks that the earlier period takes a fraction of.
    shell: Vec<Node>,
    /// Blocks that stay in the later period at present charges, but are still open.
    outer: Vec<Node>,
    /// The load that the earlier period wants of the shell.
    room: f64,
    /// What `taken` and `inner` gain, plus the right fraction of the shell.
    promise: f64,
    /// How much load the fraction spreads out; 0 once the cut is whole.
    blur: f64,
}

pub(crate) struct Cutter<'a> {
    mine: &'a Submine,
    calibration: &'a Calibration,
    halt: &'a Halt,
    worths: Vec<Worth>,
    solver: ClosureSolver,
    marks: Vec<bool>,
    pub effort: Ticks,
}

/// The rent that `block` pays in `period`, at its best destination.
pub(crate) fn load(mine: &Submine, calibration: &Calibration, block: Node, period: u16) -> f64 {
    let (destination, rents) = (mine.best(block, period, &calibration.prices).0, calibration.rents.period(period));
    let mut load = 0.0;
    mine.for_each_amount(block, destination, period, |quantity, amount| load += rents[quantity] * amount.abs());
    load
}

impl<'a> Cutter<'a> {
    pub fn new(mine: &'a Submine, calibration: &'a Calibration, halt: &'a Halt) -> Self {
        let (worths, marks) = (vec![Worth::default(); mine.blocks()], vec![false; mine.blocks()]);
        Self { mine, calibration, halt, worths, solver: ClosureSolver::new(&mine.graph), marks, effort: 0 }
    }

    /// A good closure of `ring` to mine by `period`, with a load of about `room`. It is the best of `dives` dives.
    pub fn cut(
        &mut self,
        mut ring: Vec<Node>,
        period: u16,
        room: f64,
        Diving { dives, breadth }: Diving,
        random: &mut Random,
    ) -> Result<Vec<Node>, Stopped> {
        ring.retain(|&block| self.mine.earliest(block) <= period);
        for &block in &ring {
            let gain = advance(self.mine, block, period, &self.calibration.prices);
            self.worths[block as usize] = Worth { gain, load: load(self.mine, self.calibration, block, period) };
        }
        let root = self.narrow(Vec::new(), ring, room)?;
        let shell = self.total(&root.shell);
        let mut best = (f64::NEG_INFINITY, Vec::new());
        for _ in 0..dives {
            let taken = self.dive(root.clone(), breadth, random)?;
            // Missing the room by a little costs about the shell's own ratio.
            let Worth { gain, load } = self.total(&taken);
            let ratio = if shell.load > 0.0 { shell.gain / shell.load } else { 0.0 };
            let merit = gain + (room - load) * ratio - self.calibration.tuning.mending * (room - load).abs();
            if merit > best.0 {
                best = (merit, taken);
            }
        }
        Ok(best.1)
    }

    /// Each step takes the one of `breadth` cones that gives up least for the load that it settles.
    fn dive(&mut self, mut bracket: Bracket, breadth: usize, random: &mut Random) -> Result<Vec<Node>, Stopped> {
        let mut taken = Vec::new();
        loop {
            bracket.promise -= self.total(&bracket.taken).gain;
            taken.append(&mut bracket.taken);
            let mut best: Option<(f64, Bracket)> = None;
            let mut inward = random.random::<bool>();
            // Where no cone fits one way, one more try goes the other.
            for tried in 0..=breadth {
                if tried == breadth && best.is_some() {
                    break;
                }
                inward = !inward;
                let Some(child) = self.branch(&bracket, inward, random)? else { continue };
                let cost =
                    (bracket.promise - child.promise) / (bracket.blur - child.blur).max(LEAST_STEP * bracket.blur);
                if best.as_ref().is_none_or(|(least, _)| cost < *least) {
                    best = Some((cost, child));
                }
            }
            match best {
                Some((_, child)) => bracket = child,
                None if bracket.room > self.total(&bracket.shell).load / 2.0 => {
                    return Ok([taken, bracket.inner, bracket.shell].concat());
                }
                None => return Ok([taken, bracket.inner].concat()),
            }
        }
    }

    fn total(&self, blocks: &[Node]) -> Worth {
        blocks
            .iter()
            .map(|&block| self.worths[block as usize])
            .fold(Worth::default(), |sum, worth| Worth { gain: sum.gain + worth.gain, load: sum.load + worth.load })
    }

    /// Finds the shell of `ring` in which `room` runs out, once `taken` has had its part.
    fn narrow(&mut self, mut taken: Vec<Node>, mut ring: Vec<Node>, room: f64) -> Result<Bracket, Stopped> {
        let mut left = room - self.total(&taken).load;
        // What has fallen to either side, the nearest to the shell last.
        let (mut inners, mut outers) = (Vec::new(), Vec::new());
        loop {
            let total = self.total(&ring);
            let charge = if total.load > left.max(0.0) { total.gain / total.load } else { 0.0 };
            let weight = |block: Node| self.worths[block as usize].gain - charge * self.worths[block as usize].load;
            let Parting { taken: inner, left: outer } =
                self.solver.divide(&self.mine.graph, &ring, weight, &|| self.halt.is_due())?;
            self.effort += effort::CLOSURE * ring.len() as u64;
            let inner_load = self.total(&inner).load;
            if total.load <= left.max(0.0) {
                taken.extend(inners.concat());
                taken.extend(inner);
                return Ok(Bracket { promise: self.total(&taken).gain, taken, ..Bracket::default() });
            } else if inner.is_empty() || outer.is_empty() {
                let (inner, outer) = (nearest(&mut inners, ring.len()), nearest(&mut outers, ring.len()));
                taken.extend(inners.concat());
                let (room, gain) = (left.max(0.0), self.total(&taken).gain + self.total(&inner).gain);
                let blur = room * (1.0 - room / total.load);
                return Ok(Bracket { taken, inner, shell: ring, outer, room, promise: gain + charge * room, blur });
            } else if inner_load <= left {
                left -= inner_load;
                inners.push(inner);
                ring = outer;
            } else {
                outers.push(outer);
                ring = inner;
            }
        }
    }

    /// Forces the largest of a few random cones into the earlier period, or out of it, as far as the room allows.
    fn branch(&mut self, bracket: &Bracket, inward: bool, random: &mut Random) -> Result<Option<Bracket>, Stopped> {
        if bracket.blur <= 0.0 {
            return Ok(None);
        }
        let shell = &bracket.shell;
        let spare = if inward { bracket.room } else { self.total(shell).load - bracket.room };
        let mut largest = Vec::new();
        for _ in 0..self.calibration.tuning.cone_draws {
            let mut draw = || shell[random.random_range(0..shell.len())];
            // A cone is only worth forcing in for a block that gains.
            let apex = std::iter::repeat_with(&mut draw)
                .take(APEX_DRAWS)
                .find(|&b| !inward || self.worths[b as usize].gain > 0.0);
            let Some(apex) = apex else { continue };
            if let Some(cone) = self.cone(shell, apex, inward, spare)
                && cone.len() > largest.len()
            {
                largest = cone;
            }
        }
        let Some(&apex) = largest.first() else { return Ok(None) };
        let open = [&bracket.inner[..], shell, &bracket.outer].concat();
        let forced = self.cone(&open, apex, inward, f64::INFINITY).unwrap_or_default();
        self.mark(&forced, true);
        let rest = open.into_iter().filter(|&block| !self.marks[block as usize]).collect();
        self.mark(&forced, false);
        let room = bracket.room + self.total(&bracket.inner).load;
        self.narrow(if inward { forced } else { Vec::new() }, rest, room).map(Some)
    }

    fn mark(&mut self, blocks: &[Node], is_marked: bool) {
        for &block in blocks {
            self.marks[block as usize] = is_marked;
        }
    }

    /// `apex` and the blocks `among` that it requires, or else that require it, unless their load is over `spare`.
    fn cone(&mut self, among: &[Node], apex: Node, inward: bool, mut spare: f64) -> Option<Vec<Node>> {
        let graph = &self.mine.graph;
        self.mark(among, true);
        self.marks[apex as usize] = false;
        let (mut cone, mut next) = (vec![apex], 0);
        while next < cone.len() && spare >= 0.0 {
            let block = cone[next];
            spare -= self.worths[block as usize].load;
            let reach = |other: Node| {
                if std::mem::take(&mut self.marks[other as usize]) {
                    cone.push(other);
                }
            };
            if inward {
                graph.predecessors().for_each(block, reach)
            } else {
                graph.successors().for_each(block, reach)
            }
            next += 1;
        }
        self.mark(among, false);
        self.effort += effort::CONE * next as u64;
        (spare >= 0.0).then_some(cone)
    }
}

/// Takes pieces from the end until they hold `count` blocks.
fn nearest(pieces: &mut Vec<Vec<Node>>, count: usize) -> Vec<Node> {
    let mut near = Vec::new();
    while near.len() < count
        && let Some(piece) = pieces.pop()
    {
        near.extend(piece);
    }
    near
}
