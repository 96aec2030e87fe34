//! Totals over cones, 64 at a time.
//!
//! A block's *cone* is the block with all that it requires. Each block gets a mask with a bit for each apex whose cone
//! holds it, so one sweep in the order of the precedences serves all 64, and no cone is stored.

use orebound_closure::{Arcs, Node, Precedence};
use orebound_rounding::{Ticks, effort};

/// The apexes of one sweep.
pub(crate) const WIDTH: usize = u64::BITS as usize;

/// Which way a cone spreads from its apex.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Spread {
    /// To the blocks that it requires.
    Up,
    /// To the blocks that require it.
    Down,
}

pub(crate) struct Cones<'a> {
    graph: &'a Precedence,
    may_be_apex: &'a [bool],
    /// Zero outside `open`.
    masks: Vec<u64>,
    /// The blocks that cones may hold, each after all that it requires.
    open: Vec<Node>,
    pub effort: Ticks,
}

impl<'a> Cones<'a> {
    pub fn new(graph: &'a Precedence, may_be_apex: &'a [bool]) -> Self {
        Self { graph, may_be_apex, masks: vec![0; graph.nodes()], open: Vec::new(), effort: 0 }
    }

    /// Keeps cones to the blocks that are `wanted`, and returns those of them that may be an apex.
    pub fn confine(&mut self, wanted: impl Fn(usize) -> bool) -> Vec<Node> {
        for &block in &self.open {
            self.masks[block as usize] = 0;
        }
        self.open = self.graph.order().iter().copied().filter(|&block| wanted(block as usize)).collect();
        self.open.iter().copied().filter(|&block| self.may_be_apex[block as usize]).collect()
    }

    /// Finds the cones of up to [`WIDTH`] open `apexes`.
    pub fn sweep(&mut self, apexes: &[Node], spread: Spread) {
        for &block in &self.open {
            self.masks[block as usize] = 0;
        }
        for (bit, &apex) in apexes.iter().enumerate() {
            self.masks[apex as usize] |= 1 << bit;
        }
        match spread {
            Spread::Up => inherit(&mut self.masks, self.open.iter().rev(), self.graph.successors()),
            Spread::Down => inherit(&mut self.masks, self.open.iter(), self.graph.predecessors()),
        }
        self.effort += effort::CONES * self.open.len() as u64;
    }

    /// The bits of the cones that hold `block`.
    pub fn holding(&self, block: Node) -> u64 {
        self.masks[block as usize]
    }

    /// The total `weight` of each cone.
    pub fn totals(&self, weight: impl Fn(usize) -> f64) -> [f64; WIDTH] {
        // Weights are first gathered by each byte of the mask, which takes 8 additions for a block and not 64.
        let mut by_byte = [[0.0; 256]; WIDTH / 8];
        for &block in self.open.iter().filter(|&&block| self.masks[block as usize] != 0) {
            let weight = weight(block as usize);
            for (sums, byte) in by_byte.iter_mut().zip(self.masks[block as usize].to_le_bytes()) {
                sums[usize::from(byte)] += weight;
            }
        }
        std::array::from_fn(|bit| {
            let with_bit = by_byte[bit / 8].iter().enumerate().filter(|(byte, _)| byte >> (bit % 8) & 1 == 1);
            with_bit.map(|(_, sum)| sum).sum()
        })
    }
}

/// Gives each block in turn the bits of its neighbours along `arcs`.
fn inherit<'a>(masks: &mut [u64], blocks: impl Iterator<Item = &'a Node>, arcs: impl Arcs) {
    for &block in blocks {
        let mut mask = masks[block as usize];
        arcs.for_each(block, |neighbour| mask |= masks[neighbour as usize]);
        masks[block as usize] = mask;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cone_counts_each_open_block_once() {
        let graph = Precedence::from_lists([vec![], vec![0], vec![0], vec![1, 2], vec![3]]).unwrap();
        let weight = |block: usize| 10_f64.powi(block as i32);
        let mut cones = Cones::new(&graph, &[true; 5]);
        cones.confine(|_| true);
        cones.sweep(&[3, 2], Spread::Up);
        assert_eq!(cones.totals(weight)[..3], [1111.0, 101.0, 0.0]);
        cones.confine(|block| block != 4);
        cones.sweep(&[1], Spread::Down);
        assert_eq!(cones.totals(weight)[..2], [1010.0, 0.0]);
    }
}
