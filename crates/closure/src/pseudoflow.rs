//! Hochbaum's pseudoflow algorithm (Operations Research 56, 2008), specialised to closure.
//!
//! Arcs have no upper capacity, so only the arcs of a forest carry flow and the state is linear in the nodes. Each
//! tree keeps its total weight at its root, and is *strong* if that is positive. Strong trees hang themselves from
//! nodes that they require and pass their excess on, until none requires a weak node. They are then the closure.
//!
//! Invariants:
//! - A residual arc descends by at most one label, labels do not fall from a root to its leaves, and weak roots have
//!   label 0. So if no node has label `l - 1`, no node at `l` or above can reach a weak root.
//! - A child that requires its parent sends it positive flow. So a root reaches its whole tree along residual arcs,
//!   which makes the closure the smallest of the best.

use std::sync::{Mutex, PoisonError};

use crate::{Arcs, NONE, Node};

/// The absolute weights of one problem may add up to this much.
pub const WEIGHT_BUDGET: i64 = 1 << 62;

/// Asked now and then whether to give up.
pub type Stop<'a> = &'a (dyn Fn() -> bool + Sync);

/// The caller's [`Stop`] ended the work.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("stopped before the end")]
pub struct Stopped;

/// The label of nodes that take no part, and of those already known to be in the closure.
const SETTLED: u32 = u32::MAX;
/// The steps between questions to a [`Stop`], which take about a millisecond.
const STEPS_PER_LOOK: u32 = 4096;
/// The lowest label goes first until each node has been relabelled this often on average. That order needs the fewest
/// mergers while excess has far to spread. The highest label then finishes, as it sweeps up what is left together.
const LOWEST_FIRST: usize = 7;
/// A cold start hangs a node with at most this many arcs from the first. A chain is then solved in one pass, where
/// passing each excess along it would take quadratic time. With more arcs, the first is too often a poor choice.
const FEW_ARCS: u32 = 2;

#[derive(Debug, Clone, Copy)]
struct Link {
    /// The excess of a root; otherwise the flow between the node and its parent.
    flow: i64,
    parent: Node,
    first_child: Node,
    /// The next sibling, or for a strong root the next in its bucket.
    next: Node,
    previous: Node,
    /// Arcs before this position lead to no lower label.
    cursor: u32,
    requires_parent: bool,
}

impl Link {
    const ALONE: Self = Self {
        flow: 0,
        parent: NONE,
        first_child: NONE,
        next: NONE,
        previous: NONE,
        cursor: 0,
        requires_parent: false,
    };
}

/// The nodes with one label: how many, and a stack of the strong roots among them.
#[derive(Debug, Clone, Copy)]
struct Bucket {
    count: u32,
    first: Node,
}

impl Bucket {
    const EMPTY: Self = Self { count: 0, first: NONE };
}

/// An arc that carried flow in a solve. Those of one solve are a good start for the next, if its weights are alike.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Branch {
    pub node: Node,
    pub parent: Node,
    pub requires_parent: bool,
}

/// A reusable workspace for maximum closures. A solve costs nothing for nodes that are not candidates.
#[derive(Debug, Default)]
pub struct Pseudoflow {
    labels: Vec<u32>,
    links: Vec<Link>,
    buckets: Vec<Bucket>,
    /// No strong root has a label outside these two.
    lowest: usize,
    highest: usize,
    /// The relabellings that are left before the highest label goes first.
    patience: usize,
    /// The candidates, children first.
    order: Vec<Node>,
}

impl Pseudoflow {
    /// Finds the smallest closure of greatest weight among `candidates`, and says of each whether it belongs.
    ///
    /// Arcs to other nodes are ignored. The absolute weights must add up to at most [`WEIGHT_BUDGET`]. It takes O(n² m)
    /// time at worst, counting only the candidates and their arcs.
    pub fn solve(
        &mut self,
        arcs: &impl Arcs,
        candidates: &[Node],
        weight: impl FnMut(Node) -> i64,
        stop: Stop,
    ) -> Result<Vec<bool>, Stopped> {
        let has_few_arcs = |&&node: &&Node| {
            let mut count = 0;
            let is_one_too_many = |_| {
                count += 1;
                count > FEW_ARCS
            };
            arcs.find(node, 0, is_one_too_many).is_none()
        };
        let first_arc = |&node: &Node| {
            let (_, parent) = arcs.find(node, 0, |_| true)?;
            Some(Branch { node, parent, requires_parent: true })
        };
        self.solve_from(arcs, candidates, weight, candidates.iter().filter(has_few_arcs).filter_map(first_arc), stop)
    }

    /// The same, starting from a `forest` of the same graph. The result does not depend on it.
    pub(crate) fn solve_from(
        &mut self,
        arcs: &impl Arcs,
        candidates: &[Node],
        mut weight: impl FnMut(Node) -> i64,
        forest: impl IntoIterator<Item = Branch>,
        stop: Stop,
    ) -> Result<Vec<bool>, Stopped> {
        if self.labels.len() < arcs.nodes() {
            self.labels.resize(arcs.nodes(), SETTLED);
            self.links.resize(arcs.nodes(), Link::ALONE);
        }
        for &node in candidates {
            self.links[node as usize] = Link { flow: weight(node), ..Link::ALONE };
            self.labels[node as usize] = 0;
        }
        self.plant(candidates, forest);
        let finished = self.run(arcs, stop);
        let settle = |&node: &Node| std::mem::replace(&mut self.labels[node as usize], SETTLED) == SETTLED;
        let members = candidates.iter().map(settle).collect();
        finished.map(|()| members)
    }

    /// The forest that the latest solve ended with. `candidates` are that solve's.
    pub(crate) fn forest(&self, candidates: &[Node]) -> impl Iterator<Item = Branch> {
        candidates.iter().filter_map(|&node| {
            let Link { parent, requires_parent, .. } = self.links[node as usize];
            (parent != NONE).then_some(Branch { node, parent, requires_parent })
        })
    }

    /// Joins the candidates along `forest`, as far as their weights allow flow in the right direction, and labels them.
    fn plant(&mut self, candidates: &[Node], forest: impl IntoIterator<Item = Branch>) {
        // Until its own weight is final, a node's cursor counts the children that are still to report.
        let is_candidate = |node: Node| self.labels[node as usize] != SETTLED;
        for branch in forest.into_iter().filter(|branch| is_candidate(branch.node) && is_candidate(branch.parent)) {
            let link = &mut self.links[branch.node as usize];
            (link.parent, link.requires_parent) = (branch.parent, branch.requires_parent);
            self.links[branch.parent as usize].cursor += 1;
        }
        let mut order = std::mem::take(&mut self.order);
        order.clear();
        order.extend(candidates.iter().filter(|&&node| self.links[node as usize].cursor == 0));
        for at in 0..candidates.len() {
            let (node, Link { flow, parent, requires_parent, .. }) = (order[at], self.links[order[at] as usize]);
            if parent == NONE {
                continue;
            }
            if requires_parent == (flow > 0) {
                self.attach(node, parent, flow.abs(), requires_parent);
                self.links[parent as usize].flow += flow;
            } else {
                self.links[node as usize].parent = NONE;
            }
            self.links[parent as usize].cursor -= 1;
            order.extend((self.links[parent as usize].cursor == 0).then_some(parent));
        }
        self.buckets.clear();
        self.buckets.resize(2, Bucket::EMPTY);
        self.lowest = 0;
        self.highest = 0;
        self.patience = LOWEST_FIRST * candidates.len();
        for &node in order.iter().rev() {
            let Link { flow, parent, .. } = self.links[node as usize];
            let label = if parent == NONE { u32::from(flow > 0) } else { self.labels[parent as usize] };
            self.labels[node as usize] = label;
            self.buckets[label as usize].count += 1;
            if parent == NONE && flow > 0 {
                self.enqueue(node);
            }
        }
        self.order = order;
    }

    fn run(&mut self, arcs: &impl Arcs, stop: Stop) -> Result<(), Stopped> {
        let mut steps = 0_u32;
        while let Some(root) = self.dequeue() {
            if steps.is_multiple_of(STEPS_PER_LOOK) && stop() {
                return Err(Stopped);
            }
            steps = steps.wrapping_add(1);
            let label = self.labels[root as usize] as usize;
            if label > 0 && self.buckets[label - 1].count == 0 {
                self.settle_tree(root);
            } else {
                self.merge_or_relabel(arcs, root);
            }
        }
        Ok(())
    }

    /// Searches the nodes that share the root's label for an arc to the label below. Those without one move up.
    fn merge_or_relabel(&mut self, arcs: &impl Arcs, root: Node) {
        let label = self.labels[root as usize];
        if self.buckets.len() == label as usize + 1 {
            self.buckets.push(Bucket::EMPTY);
        }
        let mut node = root;
        loop {
            let link = &mut self.links[node as usize];
            let labels = &self.labels[..];
            if label > 0
                && let Some((position, head)) = arcs.find(node, link.cursor, |head| labels[head as usize] == label - 1)
            {
                link.cursor = position;
                let excess = self.links[root as usize].flow;
                self.hang(node, head);
                return self.push_excess(root, excess);
            }
            let mut child = link.first_child;
            loop {
                while child != NONE && self.labels[child as usize] != label {
                    child = self.links[child as usize].next;
                }
                if child != NONE {
                    node = child;
                    break;
                }
                self.labels[node as usize] = label + 1;
                self.patience = self.patience.saturating_sub(1);
                self.buckets[label as usize].count -= 1;
                self.buckets[label as usize + 1].count += 1;
                let link = &mut self.links[node as usize];
                link.cursor = 0;
                if node == root {
                    return self.enqueue(root);
                }
                (child, node) = (link.next, link.parent);
            }
        }
    }

    /// Hangs `node` from `head`, which it requires, turning over the path to its old root.
    fn hang(&mut self, mut node: Node, mut head: Node) {
        let (mut flow, mut requires_parent) = (0, true);
        loop {
            let old = self.links[node as usize];
            if old.parent != NONE {
                self.detach(node);
            }
            self.attach(node, head, flow, requires_parent);
            if old.parent == NONE {
                return;
            }
            (head, node, flow, requires_parent) = (node, old.parent, old.flow, !old.requires_parent);
        }
    }

    /// Sends `excess` from `node` to its root. Where an arc has too little flow to cancel, the tree splits.
    fn push_excess(&mut self, mut node: Node, mut excess: i64) {
        loop {
            let link = &mut self.links[node as usize];
            let parent = link.parent;
            if parent == NONE {
                let was_weak = link.flow <= 0;
                link.flow += excess;
                if was_weak && link.flow > 0 {
                    self.enqueue(node);
                }
                return;
            }
            if link.requires_parent {
                link.flow += excess;
            } else if link.flow >= excess {
                link.flow -= excess;
            } else {
                (link.flow, excess) = (excess - link.flow, link.flow);
                self.detach(node);
                self.enqueue(node);
                if excess == 0 {
                    return;
                }
            }
            node = parent;
        }
    }

    fn settle_tree(&mut self, root: Node) {
        let mut node = root;
        loop {
            let label = std::mem::replace(&mut self.labels[node as usize], SETTLED);
            self.buckets[label as usize].count -= 1;
            let mut next = self.links[node as usize].first_child;
            while next == NONE {
                if node == root {
                    return;
                }
                let link = &self.links[node as usize];
                (next, node) = (link.next, link.parent);
            }
            node = next;
        }
    }

    #[inline]
    fn attach(&mut self, node: Node, parent: Node, flow: i64, requires_parent: bool) {
        let next = std::mem::replace(&mut self.links[parent as usize].first_child, node);
        if next != NONE {
            self.links[next as usize].previous = node;
        }
        let link = &mut self.links[node as usize];
        *link = Link { flow, parent, next, previous: NONE, requires_parent, ..*link };
    }

    #[inline]
    fn detach(&mut self, node: Node) {
        let Link { parent, next, previous, .. } = self.links[node as usize];
        match previous {
            NONE => self.links[parent as usize].first_child = next,
            _ => self.links[previous as usize].next = next,
        }
        if next != NONE {
            self.links[next as usize].previous = previous;
        }
        self.links[node as usize].parent = NONE;
    }

    #[inline]
    fn enqueue(&mut self, root: Node) {
        let label = self.labels[root as usize] as usize;
        let bucket = &mut self.buckets[label];
        self.links[root as usize].next = std::mem::replace(&mut bucket.first, root);
        self.lowest = self.lowest.min(label);
        self.highest = self.highest.max(label);
    }

    #[inline]
    fn dequeue(&mut self) -> Option<Node> {
        let label = if self.patience > 0 {
            while self.buckets.get(self.lowest)?.first == NONE {
                self.lowest += 1;
            }
            self.lowest
        } else {
            while self.buckets[self.highest].first == NONE {
                self.highest = self.highest.checked_sub(1)?;
            }
            self.highest
        };
        let bucket = &mut self.buckets[label];
        let root = bucket.first;
        bucket.first = self.links[root as usize].next;
        Some(root)
    }
}

/// Lends a [`Pseudoflow`] to each thread that needs one, and keeps it for the next.
#[derive(Debug, Default)]
pub struct Workspaces(Mutex<Vec<Pseudoflow>>);

impl Workspaces {
    /// Runs `work` with a workspace of its own.
    pub fn with<T>(&self, work: impl FnOnce(&mut Pseudoflow) -> T) -> T {
        let idle = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut workspace = idle().pop().unwrap_or_default();
        let result = work(&mut workspace);
        idle().push(workspace);
        result
    }
}
