//! Acyclic precedence graphs, and the narrow view that the solver has of them.

use std::sync::OnceLock;

use crate::lists::{self, Lists};
use crate::{NONE, Node};

/// The arcs that leave each node. They are only ever scanned, so they need not be stored.
pub trait Arcs: Sync {
    /// The number of nodes.
    fn nodes(&self) -> usize;

    /// Scans the arcs of `node` from position `from`. Returns the position and head of the first one that is accepted.
    fn find(&self, node: Node, from: u32, accept: impl FnMut(Node) -> bool) -> Option<(u32, Node)>;

    /// Visits the head of every arc of `node`.
    #[inline]
    fn for_each(&self, node: Node, mut visit: impl FnMut(Node)) {
        self.find(node, 0, |head| {
            visit(head);
            false
        });
    }
}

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
    /// The nodes or arcs cannot be counted in 32 bits.
    #[error("the graph has more than 2^32 - 2 nodes or arcs")]
    TooLarge,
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

/// An acyclic graph in which each node requires its predecessors.
#[derive(Debug, Clone)]
pub struct Precedence {
    predecessors: Lists,
    successors: OnceLock<Lists>,
    order: Vec<Node>,
}

impl Precedence {
    /// Builds the graph from one list of predecessors per node.
    pub fn from_lists<L: AsRef<[Node]>>(lists: impl IntoIterator<Item = L>) -> Result<Self, GraphError> {
        let predecessors = Lists::new(lists)?;
        let successors = OnceLock::new();
        let order = lists::topological_order(&predecessors, &successors)?;
        Ok(Self { predecessors, successors, order })
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.order.len()
    }

    /// Counts the arcs.
    pub fn arcs(&self) -> usize {
        self.predecessors.arcs()
    }

    /// Every node, each after all of its predecessors.
    pub fn order(&self) -> &[Node] {
        &self.order
    }

    /// The arcs from each node to the nodes that it requires.
    pub fn predecessors(&self) -> impl Arcs + Copy + '_ {
        &self.predecessors
    }

    /// The arcs from each node to the nodes that require it.
    pub fn successors(&self) -> impl Arcs + Copy + '_ {
        self.successors.get_or_init(|| self.predecessors.transposed())
    }

    /// The graph induced by distinct `nodes`, in which `nodes[i]` becomes node `i`.
    pub fn restrict(&self, nodes: &[Node]) -> Self {
        let mut renamed = vec![NONE; self.nodes()];
        for (new, &old) in (0..).zip(nodes) {
            renamed[old as usize] = new;
        }
        let order = self.order.iter().map(|&old| renamed[old as usize]).filter(|&new| new != NONE).collect();
        let predecessors = Lists::induced(&self.predecessors(), nodes, &renamed);
        Self { predecessors, successors: OnceLock::new(), order }
    }
}
