//! What solves remember of their flows. That only ever saves time: no result depends on it.

use std::sync::atomic::{AtomicU32, Ordering};

use crate::Node;

/// The arc by which a node hung from its parent when a solve ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Branch {
    pub parent: Node,
    /// Whether the node requires its parent, or else is required by it.
    pub requires_parent: bool,
}

/// A branch for each node, from the latest solve that it took part in.
///
/// Solves on several threads share it, so its branches may come from different solves, and may even form cycles.
#[derive(Debug, Default)]
pub(crate) struct Forest(Vec<AtomicU32>);

/// Stands for a node without a branch.
const ROOT: u32 = u32::MAX;
/// The bit that says that a node requires its parent. A graph with so many nodes that they need it remembers nothing.
const REQUIRES: u32 = 1 << 31;

impl Forest {
    /// Makes room for this many `nodes`.
    pub fn grow(&mut self, nodes: usize) {
        if self.0.len() < nodes && nodes < REQUIRES as usize - 1 {
            self.0.resize_with(nodes, || AtomicU32::new(ROOT));
        }
    }

    #[inline]
    pub fn branch(&self, node: Node) -> Option<Branch> {
        let code = self.0.get(node as usize)?.load(Ordering::Relaxed);
        (code != ROOT).then_some(Branch { parent: code & !REQUIRES, requires_parent: code & REQUIRES != 0 })
    }

    #[inline]
    pub fn remember(&self, node: Node, branch: Option<Branch>) {
        let code = |branch: Branch| if branch.requires_parent { branch.parent | REQUIRES } else { branch.parent };
        if let Some(slot) = self.0.get(node as usize) {
            slot.store(branch.map_or(ROOT, code), Ordering::Relaxed);
        }
    }
}
