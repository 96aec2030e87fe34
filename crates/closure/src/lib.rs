//! Maximum closure by pseudoflow.
//!
//! A *closure* of a precedence graph is a set of nodes that holds every predecessor of its members. This crate finds
//! the closure of greatest weight, once, for rising weights or for a sequence of periods. It knows nothing of mines.
//!
//! ```
//! use orebound_closure::{Precedence, max_closure};
//!
//! // Node 2 requires nodes 0 and 1, and node 3 requires node 1.
//! let graph = Precedence::from_lists([vec![], vec![], vec![0, 1], vec![1]])?;
//! assert_eq!(max_closure(&graph, &[-4.0, -1.0, 3.0, 2.0]), [1, 3]);
//! # Ok::<(), orebound_closure::GraphError>(())
//! ```
//!
//! Complexities are given for n nodes and m arcs. One closure takes O(n) memory besides the graph, and O(n² m) time at
//! worst, as no dynamic trees are used. On the graphs of mines its time grows about as the power 4/3 of n.

#[cfg(test)]
mod agreement;
mod arcs;
mod error;
mod expanded;
mod forest;
mod graph;
mod grid;
mod lists;
mod nested;
mod network;
mod pattern;
mod periods;
mod pseudoflow;
mod real;
mod remainder;
mod solver;
mod stencil;
#[doc(hidden)]
pub mod tasks;

pub use error::GraphError;
pub use graph::Precedence;
pub use real::max_closure;
// What follows serves Orebound's other crates, and may change with them.
#[doc(hidden)]
pub use {
    arcs::Arcs,
    grid::{Lattice, Offset},
    nested::nested_closures,
    periods::{PeriodSolver, Ranges},
    pseudoflow::{Stop, Stopped, WEIGHT_BUDGET},
    real::{Enclosure, enclose, max_closure_among},
    solver::{ClosureSolver, Parting},
};

/// A node of a graph, counted from 0.
pub type Node = u32;

/// Stands for no node.
pub(crate) const NONE: Node = Node::MAX;
