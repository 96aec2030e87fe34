//! The blocks that can move to the next or the previous period by themselves.

use orebound_bz::Submine;
use orebound_closure::{Arcs, Node};

use crate::bookkeeping::assignment::Assignment;
use crate::effort::{self, Ticks};

/// A direction in time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Way {
    Earlier = 0,
    Later = 1,
}

impl Way {
    fn opposite(self) -> Self {
        if self == Self::Earlier { Self::Later } else { Self::Earlier }
    }
}

/// Periods that respect precedence, and the moves that keep it so.
pub(crate) struct Frontier<'a> {
    mine: &'a Submine,
    periods: Vec<u16>,
    /// For each block and way, the neighbours in its own period that hold it back. Being in its earliest period, or
    /// before it, counts as one more.
    blockers: Vec<[u32; 2]>,
    /// For each period and way, the blocks that nothing holds back.
    free: Vec<[Vec<Node>; 2]>,
    /// Where each free block stands in its list.
    places: Vec<[u32; 2]>,
    pub effort: Ticks,
}

impl<'a> Frontier<'a> {
    pub fn new(mine: &'a Submine, assignment: &Assignment) -> Self {
        let periods: Vec<u16> = assignment.0.iter().map(|slot| slot.period).collect();
        let mut blockers = vec![[0; 2]; mine.blocks()];
        for (block, &period) in (0..).zip(&periods) {
            blockers[block as usize][Way::Earlier as usize] += u32::from(is_held(mine, block, period));
            mine.graph.predecessors().for_each(block, |required| {
                if periods[required as usize] == period {
                    blockers[block as usize][Way::Earlier as usize] += 1;
                    blockers[required as usize][Way::Later as usize] += 1;
                }
            });
        }
        let free = vec![Default::default(); usize::from(mine.periods) + 1];
        let mut frontier = Self { mine, periods, blockers, free, places: vec![[0; 2]; mine.blocks()], effort: 0 };
        for (block, way) in (0..mine.blocks() as Node).flat_map(|block| [(block, Way::Earlier), (block, Way::Later)]) {
            if frontier.is_free(block, way) {
                frontier.list(block, way);
            }
        }
        frontier
    }

    /// The blocks of `period` that can move `way`.
    #[inline]
    pub fn free(&self, period: u16, way: Way) -> &[Node] {
        &self.free[usize::from(period)][way as usize]
    }

    #[inline]
    fn is_free(&self, block: Node, way: Way) -> bool {
        self.blockers[block as usize][way as usize] == 0
    }

    /// Moves a free block by one period.
    #[inline]
    pub fn shift(&mut self, block: Node, way: Way) {
        let graph = &self.mine.graph;
        match way {
            Way::Earlier => self.shift_along(block, way, graph.predecessors(), graph.successors()),
            Way::Later => self.shift_along(block, way, graph.successors(), graph.predecessors()),
        }
    }

    #[inline]
    fn shift_along(&mut self, block: Node, way: Way, ahead: impl Arcs, behind: impl Arcs) {
        let (back, from) = (way.opposite(), self.periods[block as usize]);
        let to = if way == Way::Earlier { from - 1 } else { from + 1 };
        self.unlist(block, way);
        if self.is_free(block, back) {
            self.unlist(block, back);
        }
        self.periods[block as usize] = to;
        // Whether a neighbour shares the period is a toss-up, so it is counted and not branched on.
        let (mut met, mut seen) = (0, 0);
        behind.for_each(block, |other| {
            let is_left = u32::from(self.periods[other as usize] == from);
            let blockers = &mut self.blockers[other as usize][way as usize];
            (*blockers, seen) = (*blockers - is_left, seen + 1);
            if *blockers < is_left {
                self.list(other, way);
            }
        });
        ahead.for_each(block, |other| {
            let is_met = u32::from(self.periods[other as usize] == to);
            if self.blockers[other as usize][back as usize] < is_met {
                self.unlist(other, back);
            }
            self.blockers[other as usize][back as usize] += is_met;
            (met, seen) = (met + is_met, seen + 1);
        });
        self.effort += effort::SHIFT + seen / effort::NEIGHBOURS_PER_TICK;
        let blockers = &mut self.blockers[block as usize];
        (blockers[way as usize], blockers[back as usize]) = (met, 0);
        blockers[Way::Earlier as usize] += u32::from(is_held(self.mine, block, to));
        for way in [back, way] {
            if self.is_free(block, way) {
                self.list(block, way);
            }
        }
    }

    #[inline]
    fn list(&mut self, block: Node, way: Way) {
        let list = &mut self.free[usize::from(self.periods[block as usize])][way as usize];
        self.places[block as usize][way as usize] = list.len() as u32;
        list.push(block);
    }

    #[inline]
    fn unlist(&mut self, block: Node, way: Way) {
        let list = &mut self.free[usize::from(self.periods[block as usize])][way as usize];
        let place = self.places[block as usize][way as usize];
        list.swap_remove(place as usize);
        if let Some(&moved) = list.get(place as usize) {
            self.places[moved as usize][way as usize] = place;
        }
    }
}

/// Whether its earliest period keeps `block` from the period before this one.
#[inline]
fn is_held(mine: &Submine, block: Node, period: u16) -> bool {
    period > 0 && period <= mine.earliest(block)
}
