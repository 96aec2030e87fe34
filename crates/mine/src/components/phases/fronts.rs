//! The order of work within and between phases, as arcs.
//!
//! A *front* is the blocks of one phase and bench that lie equally far along the direction of advance. Each has a
//! milestone that means "this front is finished". It requires the front's blocks, and these require the milestone of the front
//! before. So a phase is one chain, which implies nearly all of the slopes. Only the other arcs are kept.

use std::ops::Range;

use orebound_closure::{Arcs, Node, Precedence};

use crate::Mine;
use crate::arcs::AddedArcs;
use crate::phase_set::Phase;
use crate::scenario::phases::PhaseKeys;

/// Blocks lie level along the direction of advance if they differ by less than this, in the unit of their size.
const LEVEL: f64 = 1e-6;

struct Front {
    /// The position of its phase among those of all pits.
    phase: usize,
    pit: usize,
    depth: u32,
    /// Positions in [`Fronts::blocks`].
    members: Range<usize>,
}

/// All fronts, by phase and then in the order of work.
struct Fronts {
    list: Vec<Front>,
    blocks: Vec<Node>,
    /// The front of each block that has a phase.
    of_block: Vec<Option<u32>>,
}

impl Fronts {
    /// Those of `all` the phases, under the `rules` of each pit, given the position of each block's phase.
    fn new(mine: &Mine, rules: &[PhaseKeys], all: &[Phase], phases: &[Option<u8>]) -> Self {
        let mut places = vec![(0, 0.0); phases.len()];
        for (position, phase) in (0..).zip(all) {
            let model = mine.region(phase.pit).model;
            let Some(geometry) = model.geometry() else { continue };
            let (east, north) = (rules[phase.pit].advance_of(phase.number) - geometry.rotation).to_radians().sin_cos();
            for (block, &[x, y, _]) in
                model.blocks().zip(&geometry.cells).filter(|(block, _)| phases[*block] == Some(position))
            {
                let along = f64::from(x) * geometry.size[0] * east + f64::from(y) * geometry.size[1] * north;
                places[block] = (model.depth(block), along);
            }
        }
        let along = |block: Node| places[block as usize].1;
        let bench = |block: Node| (phases[block as usize].map_or(0, usize::from), places[block as usize].0);
        let mut blocks: Vec<Node> =
            (0..).zip(phases).filter(|(_, phase)| phase.is_some()).map(|(block, _)| block).collect();
        blocks.sort_by(|&a, &b| bench(a).cmp(&bench(b)).then(along(a).total_cmp(&along(b))));

        let mut list: Vec<Front> = Vec::new();
        let mut of_block = vec![None; phases.len()];
        for members in blocks.chunk_by(|&a, &b| bench(a) == bench(b) && along(b) - along(a) < LEVEL) {
            for &block in members {
                of_block[block as usize] = Some(list.len() as u32);
            }
            let (phase, depth) = bench(members[0]);
            let start = list.last().map_or(0, |front| front.members.end);
            list.push(Front { phase, pit: all[phase].pit, depth, members: start..start + members.len() });
        }
        Self { list, blocks, of_block }
    }

    /// The front before `front` in its phase.
    fn previous(&self, front: usize) -> Option<usize> {
        front.checked_sub(1).filter(|&before| self.list[before].phase == self.list[front].phase)
    }

    /// The last front of `phase` that lies no deeper than `depth`.
    fn last_down_to(&self, phase: usize, depth: u32) -> Option<usize> {
        let after = self.list.partition_point(|front| (front.phase, front.depth) <= (phase, depth));
        after.checked_sub(1).filter(|&front| self.list[front].phase == phase)
    }

    /// The fronts that the leads want finished before `front` starts.
    fn leads(&self, front: usize, keys: &PhaseKeys) -> Vec<usize> {
        let Front { phase, pit, depth, .. } = self.list[front];
        let mut leads = Vec::new();
        if self.previous(front).is_some_and(|before| self.list[before].depth == depth) {
            return leads;
        }
        let earlier = self.list[..self.list.partition_point(|other| other.phase < phase)].last();
        if let Some((earlier, lead)) = earlier.filter(|other| other.pit == pit).zip(keys.min_lead) {
            leads.extend(self.last_down_to(earlier.phase, depth.saturating_add(lead)));
        }
        let later = self.list.get(self.list.partition_point(|other| other.phase <= phase));
        if let Some((later, lead)) = later.filter(|other| other.pit == pit).zip(keys.max_lead)
            && lead < depth
        {
            leads.extend(self.last_down_to(later.phase, depth - lead - 1));
        }
        leads
    }

    /// Keeps of `required` blocks those in the last front of their phase. The chain implies the others.
    fn keep_last(&self, required: &mut Vec<Node>) {
        let front = |block: Node| self.of_block[block as usize];
        let phase = |block: Node| front(block).map(|front| self.list[front as usize].phase);
        required.sort_unstable_by_key(|&block| std::cmp::Reverse((front(block), block)));
        required.dedup();
        let mut last: Option<Node> = None;
        required.retain(|&block| {
            if last.is_none_or(|last| phase(last) != phase(block)) {
                last = Some(block);
            }
            front(block).is_some() && last.map(front) == Some(front(block))
        });
    }
}

/// The blocks that a node requires directly or through air.
struct Requirements<'a> {
    slopes: &'a Precedence,
    fronts: &'a Fronts,
    /// For each node of air so far.
    through_air: Vec<Vec<Node>>,
}

impl<'a> Requirements<'a> {
    fn new(slopes: &'a Precedence, fronts: &'a Fronts) -> Self {
        let blocks = fronts.of_block.len();
        let mut requirements = Self { slopes, fronts, through_air: vec![Vec::new(); slopes.nodes() - blocks] };
        for &air in slopes.order().iter().filter(|&&node| node as usize >= blocks) {
            requirements.through_air[air as usize - blocks] = requirements.of(air, |_| true);
        }
        requirements
    }

    /// Those of `node` that are `wanted`, and that no other implies.
    fn of(&self, node: Node, is_wanted: impl Fn(Node) -> bool) -> Vec<Node> {
        let mut required = Vec::new();
        self.slopes.predecessors().for_each(node, |above| {
            match (above as usize).checked_sub(self.fronts.of_block.len()) {
                Some(air) => required.extend(self.through_air[air].iter().filter(|&&block| is_wanted(block))),
                None => required.extend(is_wanted(above).then_some(above)),
            }
        });
        self.fronts.keep_last(&mut required);
        required
    }
}

/// Adds the milestones of the fronts and their arcs, for phases that keep the slopes.
///
/// `rules` are those of each pit, `all` the phases in ascending order, and `numbers` those of the blocks' phases.
pub(super) fn add_arcs(mine: &Mine, rules: &[PhaseKeys], all: &[Phase], numbers: &[u16], arcs: &mut AddedArcs) {
    let position = |block: usize| Some(all.binary_search(&mine.phase_of(numbers, block)?).ok()? as u8);
    let phases: Vec<Option<u8>> = (0..numbers.len()).map(position).collect();
    let phase_of = |block: Node| phases[block as usize].map_or(0, usize::from);
    let fronts = Fronts::new(mine, rules, all, &phases);
    let requirements = Requirements::new(&mine.deposit.slopes, &fronts);
    let first_milestone = arcs.add_milestones(phases.len(), fronts.list.len());
    let milestone = |front: usize| first_milestone + front as Node;
    let mut needed_slopes = Vec::new();
    // By phase: the fronts before this one are finished whenever the front at hand may start.
    let mut finished = vec![0; all.len()];
    for (at, front) in fronts.list.iter().enumerate() {
        let previous = fronts.previous(at);
        if previous.is_none() {
            finished.fill(0);
        }
        finished[front.phase] = at as u32;
        let awaited: Vec<Node> =
            previous.into_iter().chain(fronts.leads(at, &rules[front.pit])).map(milestone).collect();
        let members = &fronts.blocks[front.members.clone()];
        let is_open = |block: Node| fronts.of_block[block as usize] >= Some(finished[phase_of(block)]);
        let mut reached = Vec::new();
        for &block in members {
            let required = requirements.of(block, is_open);
            for &front in &awaited {
                arcs.require(block, front);
            }
            needed_slopes.extend(required.iter().map(|&above| (block, above)));
            reached.extend(required);
        }
        for block in reached {
            let known = &mut finished[phase_of(block)];
            *known = fronts.of_block[block as usize].unwrap_or(0).max(*known);
        }
        for required in previous.map(milestone).into_iter().chain(members.iter().copied()) {
            arcs.require(milestone(at), required);
        }
    }
    arcs.imply_slopes_but(needed_slopes);
}
