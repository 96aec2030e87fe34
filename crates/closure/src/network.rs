//! The narrow view that the solver has of a graph: from a node, find a neighbour that has some label.

use crate::lists::ListPair;
use crate::{Arcs, Node};

/// The label of nodes that take no part, and of those whose side is known.
pub(crate) const SETTLED: u32 = u32::MAX;

/// Which way a solve follows the arcs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    /// Gains look for the losses that they require.
    Forward,
    /// Losses look for the gains that require them.
    Backward,
}

/// The labels, as a search reads them. A network uses one of the two.
#[derive(Debug, Default)]
pub(crate) struct Labels {
    pub by_node: Vec<u32>,
    /// On a lattice, the [`narrow`] label of each cell.
    pub by_cell: Vec<i8>,
}

/// A label as one byte. Labels 255 apart have the same, so a match is only a reason to compare them in full.
///
/// No label gives 0, which is what a settled node and an empty cell have.
#[inline]
pub(crate) fn narrow(label: u32) -> i8 {
    (label % 255 + 1) as u8 as i8
}

/// A graph that can be searched in both directions.
pub(crate) trait Network: Sync {
    /// Whether labels are kept by cell.
    const IS_LATTICE: bool;

    /// The number of nodes.
    fn nodes(&self) -> usize;

    /// The number of cells, or 0 off a lattice.
    fn cells(&self) -> usize;

    /// Where a search from `node` begins: at its cell on a lattice, and otherwise at its first arc.
    fn start(&self, node: Node) -> u32;

    /// Finds the searcher of the arcs in one `direction`.
    fn search(&self, direction: Direction) -> impl Search;
}

/// The arcs of a network in one direction.
pub(crate) trait Search {
    /// A neighbour of `node` that has the `wanted` label, with the place from which to search the next time.
    ///
    /// The search begins at `place`. `label` gives a node's label in full.
    fn neighbour(
        &self,
        node: Node,
        place: u32,
        labels: &Labels,
        wanted: u32,
        label: impl Fn(Node) -> u32,
    ) -> Option<(u32, Node)>;
}

impl Network for ListPair {
    const IS_LATTICE: bool = false;

    fn nodes(&self) -> usize {
        self.predecessors().nodes()
    }

    fn cells(&self) -> usize {
        0
    }

    #[inline]
    fn start(&self, _node: Node) -> u32 {
        0
    }

    fn search(&self, direction: Direction) -> impl Search {
        match direction {
            Direction::Forward => self.predecessors(),
            Direction::Backward => self.successors(),
        }
    }
}

impl<A: Arcs> Search for A {
    #[inline(always)]
    fn neighbour(
        &self,
        node: Node,
        place: u32,
        labels: &Labels,
        wanted: u32,
        _: impl Fn(Node) -> u32,
    ) -> Option<(u32, Node)> {
        let labels = &labels.by_node[..];
        self.find(node, place, |head| labels[head as usize] == wanted)
    }
}
