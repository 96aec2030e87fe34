//! Acyclic precedence graphs.

use std::sync::OnceLock;

use crate::arcs::Arcs;
use crate::error::GraphError;
use crate::grid::{Grid, GridArcs, Lattice};
use crate::lists::{self, Lists};
use crate::{NONE, Node};

/// An acyclic graph in which each node requires its predecessors.
#[derive(Debug, Clone)]
pub struct Precedence {
    storage: Storage,
    order: Vec<Node>,
}

#[derive(Debug, Clone)]
enum Storage {
    Lists { predecessors: Lists, successors: OnceLock<Lists> },
    Grid(Grid),
}

/// The arcs of either storage.
#[derive(Clone, Copy)]
enum Links<'a, const UPWARD: bool> {
    Lists(&'a Lists),
    Grid(GridArcs<'a, UPWARD>),
}

impl<const UPWARD: bool> Arcs for Links<'_, UPWARD> {
    fn nodes(&self) -> usize {
        match self {
            Self::Lists(lists) => lists.nodes(),
            Self::Grid(grid) => grid.nodes(),
        }
    }

    #[inline(always)]
    fn find(&self, node: Node, from: u32, accept: impl FnMut(Node) -> bool) -> Option<(u32, Node)> {
        match self {
            Self::Lists(lists) => lists.find(node, from, accept),
            Self::Grid(grid) => grid.find(node, from, accept),
        }
    }
}

impl Precedence {
    /// Builds the graph from one list of predecessors per node.
    pub fn from_lists<L: AsRef<[Node]>>(lists: impl IntoIterator<Item = L>) -> Result<Self, GraphError> {
        let predecessors = Lists::new(lists)?;
        let successors = OnceLock::new();
        let order = lists::topological_order(&predecessors, &successors)?;
        Ok(Self { storage: Storage::Lists { predecessors, successors }, order })
    }

    /// Builds a graph that takes memory for its cells and none for its arcs. O(cells × offsets) time.
    #[doc(hidden)]
    pub fn from_lattice(lattice: Lattice) -> Result<Self, GraphError> {
        let grid = Grid::new(lattice)?;
        Ok(Self { order: grid.order(), storage: Storage::Grid(grid) })
    }

    /// The number of nodes. O(1).
    pub fn nodes(&self) -> usize {
        self.order.len()
    }

    /// Every node, each after all of its predecessors.
    #[doc(hidden)]
    pub fn order(&self) -> &[Node] {
        &self.order
    }

    /// The arcs from each node to the nodes that it requires.
    #[doc(hidden)]
    #[inline]
    pub fn predecessors(&self) -> impl Arcs + Copy + '_ {
        match &self.storage {
            Storage::Lists { predecessors, .. } => Links::<true>::Lists(predecessors),
            Storage::Grid(grid) => Links::Grid(GridArcs(grid)),
        }
    }

    /// The arcs from each node to the nodes that require it.
    #[doc(hidden)]
    #[inline]
    pub fn successors(&self) -> impl Arcs + Copy + '_ {
        match &self.storage {
            Storage::Lists { predecessors, successors } => {
                Links::<false>::Lists(successors.get_or_init(|| predecessors.transposed()))
            }
            Storage::Grid(grid) => Links::Grid(GridArcs(grid)),
        }
    }

    /// Joins `nodes` into cubes of `factor` cells a side, if the graph lies on a grid. Returns the graph of the cubes
    /// under the same patterns, which is only like this one, and the cube of each node. O(nodes + cubes' arcs).
    #[doc(hidden)]
    pub fn coarsened(&self, nodes: &[Node], factor: u32) -> Option<(Self, Vec<Node>)> {
        let Storage::Grid(grid) = &self.storage else { return None };
        let (coarse, cubes) = grid.coarsened(nodes, factor).ok()?;
        let coarse = Self { order: coarse.order(), storage: Storage::Grid(coarse) };
        Some((coarse.restrict(&Vec::from_iter(0..coarse.nodes() as Node)), cubes))
    }

    /// The graph induced by distinct `nodes`, in which `nodes[i]` becomes node `i`.
    #[doc(hidden)]
    pub fn restrict(&self, nodes: &[Node]) -> Self {
        /// Up to this many arcs, part of a grid is stored as lists, which skip its empty cells.
        const LISTED: usize = 8_000_000;
        let mut renamed = vec![NONE; self.nodes()];
        for (new, &old) in (0..).zip(nodes) {
            renamed[old as usize] = new;
        }
        let order = self.order.iter().map(|&old| renamed[old as usize]).filter(|&new| new != NONE).collect();
        let storage = match &self.storage {
            Storage::Grid(grid) if nodes.len() * grid.degree() > LISTED => Storage::Grid(grid.restrict(nodes)),
            _ => {
                let predecessors = Lists::induced(&self.predecessors(), nodes, &renamed);
                Storage::Lists { predecessors, successors: OnceLock::new() }
            }
        };
        Self { storage, order }
    }
}
