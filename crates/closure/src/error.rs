//! Why data makes no graph.

use crate::Node;

/// Why lists of predecessors are not a precedence graph.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GraphError {
    /// A list names a node that does not exist.
    #[error("{node} requires {predecessor}, which does not exist")]
    UnknownNode {
        /// The owner of the list.
        node: Node,
        /// The entry at fault.
        predecessor: Node,
    },
    /// Each of these nodes requires the next, and the last requires the first.
    #[error("the precedences form a cycle: {}", spell_cycle(.0))]
    Cycle(Vec<Node>),
    /// The nodes, arcs or cells cannot be counted in 32 bits.
    #[error("the graph has too many nodes, arcs or cells")]
    TooLarge,
    /// Two nodes of a lattice share a cell.
    #[doc(hidden)]
    #[error("{0} and {1} lie in the same cell")]
    SameCell(Node, Node),
    /// A lattice has too many patterns, or an offset that does not lead up.
    #[doc(hidden)]
    #[error("there may be 64 patterns, and every offset must lead up")]
    Pattern,
}

fn spell_cycle(cycle: &[Node]) -> String {
    const SHOWN: usize = 12;
    let mut words: Vec<String> = cycle.iter().take(SHOWN).map(Node::to_string).collect();
    if cycle.len() > SHOWN {
        words.push(format!("{} more", cycle.len() - SHOWN));
    }
    words.extend(cycle.first().map(Node::to_string));
    words.join(" requires ")
}
