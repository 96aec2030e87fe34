//! Acyclic precedence graphs.

use crate::arcs::Arcs;
use crate::error::GraphError;
use crate::grid::{Grid, GridArcs, Lattice};
use crate::lists::{self, ListPair, Lists};
use crate::{NONE, Node, pattern};

/// An acyclic graph in which each node requires its predecessors.
#[derive(Debug, Clone)]
pub struct Precedence {
    storage: Storage,
    order: Vec<Node>,
}

#[derive(Debug, Clone)]
enum Storage {
    Lists(ListPair),
    Grid(Grid),
    /// The same arcs twice: closures are quicker on the grid, and walks along the lists.
    Both(ListPair, Grid),
}

/// The storage on which closures are solved.
#[derive(Clone, Copy)]
pub(crate) enum Solved<'a> {
    OnLists(&'a ListPair),
    OnGrid(&'a Grid),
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
        let lists = ListPair::new(Lists::new(lists)?);
        Ok(Self { order: lists::topological_order(&lists)?, storage: Storage::Lists(lists) })
    }

    /// Builds a graph that takes memory for its cells and none for its arcs. O(cells × offsets) time.
    #[doc(hidden)]
    pub fn from_lattice(lattice: Lattice) -> Result<Self, GraphError> {
        let grid = Grid::new(lattice)?;
        Ok(Self { order: grid.order(), storage: Storage::Grid(grid) })
    }

    /// The same graph, whose closures are quicker if its arcs are exactly those of one pattern among these `cells`.
    /// Nothing else about it changes. O(arcs + cells).
    #[doc(hidden)]
    #[must_use]
    pub fn placed_in(self, cells: &[[u32; 3]]) -> Self {
        let Storage::Lists(lists) = self.storage else { return self };
        let storage = match pattern::grid_of(lists.predecessors(), cells) {
            Some(grid) => Storage::Both(lists, grid),
            None => Storage::Lists(lists),
        };
        Self { storage, order: self.order }
    }

    /// Whether its closures are solved on a lattice.
    #[doc(hidden)]
    pub fn is_on_lattice(&self) -> bool {
        matches!(self.solved(), Solved::OnGrid(_))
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
            Storage::Lists(lists) | Storage::Both(lists, _) => Links::<true>::Lists(lists.predecessors()),
            Storage::Grid(grid) => Links::Grid(GridArcs(grid)),
        }
    }

    /// The arcs from each node to the nodes that require it.
    #[doc(hidden)]
    #[inline]
    pub fn successors(&self) -> impl Arcs + Copy + '_ {
        match &self.storage {
            Storage::Lists(lists) | Storage::Both(lists, _) => Links::<false>::Lists(lists.successors()),
            Storage::Grid(grid) => Links::Grid(GridArcs(grid)),
        }
    }

    pub(crate) fn solved(&self) -> Solved<'_> {
        match &self.storage {
            Storage::Lists(lists) => Solved::OnLists(lists),
            Storage::Grid(grid) | Storage::Both(_, grid) => Solved::OnGrid(grid),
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
        /// Up to this many arcs, part of a grid is also stored as lists, which skip its empty cells.
        const LISTED: usize = 8_000_000;
        /// With fewer nodes than this, setting up a grid takes longer than their closures do.
        const FEWEST_ON_GRID: usize = 2000;
        let mut renamed = vec![NONE; self.nodes()];
        for (new, &old) in (0..).zip(nodes) {
            renamed[old as usize] = new;
        }
        let order = self.order.iter().map(|&old| renamed[old as usize]).filter(|&new| new != NONE).collect();
        let listed = || ListPair::new(Lists::induced(&self.predecessors(), nodes, &renamed));
        let storage = match &self.storage {
            Storage::Lists(_) => Storage::Lists(listed()),
            Storage::Grid(grid) if nodes.len() * grid.degree() > LISTED => {
                grid.restrict(nodes).map_or_else(|_| Storage::Lists(listed()), Storage::Grid)
            }
            Storage::Grid(grid) | Storage::Both(_, grid) => {
                let lists = listed();
                // A thin or small part has so few arcs left that the lists are as quick.
                let is_dense =
                    nodes.len() >= FEWEST_ON_GRID && lists.predecessors().arcs() >= nodes.len() * grid.runs();
                match is_dense.then(|| grid.restrict(nodes)) {
                    Some(Ok(grid)) => Storage::Both(lists, grid),
                    Some(Err(_)) | None => Storage::Lists(lists),
                }
            }
        };
        Self { storage, order }
    }
}
