//! The narrow view that the solver has of a graph.

use crate::Node;

/// The arcs that leave each node. They are only ever scanned, so they need not be stored.
pub trait Arcs: Sync {
    /// The number of nodes.
    fn nodes(&self) -> usize;

    /// Scans the arcs of `node` from position `from`. Returns the position and head of the first one that is accepted.
    fn find(&self, node: Node, from: u32, accept: impl FnMut(Node) -> bool) -> Option<(u32, Node)>;

    /// Visits the head of every arc of `node`.
    #[inline(always)]
    fn for_each(&self, node: Node, mut visit: impl FnMut(Node)) {
        self.find(node, 0, |head| {
            visit(head);
            false
        });
    }
}
