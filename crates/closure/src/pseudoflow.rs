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
//!
//! **Backward.** Most of the time goes to scanning strong trees until a gap appears, so a closure that takes most of its
//! candidates is the costly kind. What it leaves is a closure of the successors under the negated weights, and that is
//! solved instead. It must then be the *largest* of the best, so ties go the other way: a tree of weight 0 is strong, and
//! it is a child that its parent requires whose flow stays positive. Each weak node can then reach its root, which has a
//! deficit, and so lies in no best closure. A forest is the same in both directions, so either can start the other.

use std::sync::{Mutex, PoisonError};

use crate::forest::Branch;
use crate::network::{Direction, Labels, Network, SETTLED, Search, narrow};
use crate::{NONE, Node};

/// The absolute weights of one problem may add up to this much.
pub const WEIGHT_BUDGET: i64 = 1 << 62;

/// Asked now and then whether to give up.
pub type Stop<'a> = &'a (dyn Fn() -> bool + Sync);

/// The caller's [`Stop`] ended the work.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("stopped before the end")]
pub struct Stopped;

/// The steps between questions to a [`Stop`], which take about a millisecond.
const STEPS_PER_LOOK: u32 = 4096;
/// The lowest label goes first until each node has been relabelled this often on average. That order needs the fewest
/// mergers while excess has far to spread. The highest label then finishes, as it sweeps up what is left together.
const LOWEST_FIRST: usize = 7;

/// All that a walk through a tree reads of a node. A walk waits on memory, so this fills half a cache line.
#[derive(Debug, Clone, Copy)]
#[repr(align(32))]
struct Link {
    /// The excess of a root; otherwise the flow between the node and its parent.
    flow: i64,
    parent: Node,
    first_child: Node,
    /// The next sibling, or for a strong root the next in its bucket.
    next: Node,
    previous: Node,
    /// Where the next search begins: the node's cell, or the first of its arcs that may lead to a lower label.
    place: u32,
    label: u32,
}

impl Link {
    const ALONE: Self =
        Self { flow: 0, parent: NONE, first_child: NONE, next: NONE, previous: NONE, place: 0, label: SETTLED };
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

/// What a solve starts from.
pub(crate) struct Start<Weight, Branches> {
    pub weight: Weight,
    pub branch: Branches,
    pub direction: Option<Direction>,
}

/// A reusable workspace for maximum closures. A solve costs nothing for nodes that are not candidates.
#[derive(Debug, Default)]
pub(crate) struct Pseudoflow {
    labels: Labels,
    links: Vec<Link>,
    /// Whether each node requires its parent, or else is required by it.
    requires_parent: Vec<bool>,
    buckets: Vec<Bucket>,
    /// No strong root has a label outside these two.
    lowest: usize,
    highest: usize,
    /// The relabellings that are left before the highest label goes first.
    patience: usize,
    /// The candidates, children first.
    order: Vec<Node>,
    /// The least weight of a strong tree: 1 going forward, and 0 going backward.
    least_strong: i64,
}

impl Pseudoflow {
    /// Finds the smallest closure of greatest weight among `candidates`, and tells `finish` of each: whether it belongs,
    /// and the branch that it ends with.
    ///
    /// Arcs to other nodes are ignored. The absolute weights must add up to at most [`WEIGHT_BUDGET`]. The solve starts
    /// from any `branch` that a node has, which must be an arc. The result depends neither on those nor on the `direction`,
    /// which without one is chosen here. It takes O(n² m) time at worst, counting only the candidates and their arcs.
    pub fn solve<N: Network>(
        &mut self,
        network: &N,
        candidates: &[Node],
        Start { weight, branch, direction }: Start<impl Fn(Node) -> i64, impl Fn(Node) -> Option<Branch>>,
        stop: Stop,
        mut finish: impl FnMut(Node, bool, Option<Branch>),
    ) -> Result<(), Stopped> {
        if self.links.len() < network.nodes() {
            self.links.resize(network.nodes(), Link::ALONE);
            self.requires_parent.resize(network.nodes(), false);
        }
        if !N::IS_LATTICE {
            self.labels.by_node.resize(self.links.len(), SETTLED);
        }
        if self.labels.by_cell.len() < network.cells() {
            // Pages of zeros cost nothing until they are written to.
            self.labels.by_cell = vec![0; network.cells()];
        }
        let mut total = 0;
        for &node in candidates {
            let flow = weight(node);
            total += flow;
            self.links[node as usize] = Link { flow, label: 0, ..Link::ALONE };
        }
        self.plant(candidates, branch);
        let direction = direction.unwrap_or(if total > 0 { Direction::Backward } else { Direction::Forward });
        self.label(network, direction);
        let finished = self.run::<N>(&network.search(direction), stop);

        let is_forward = direction == Direction::Forward;
        for &node in candidates {
            let Link { parent, label, .. } = self.links[node as usize];
            let (is_strong, requires_parent) = (label == SETTLED, self.requires_parent[node as usize]);
            self.set_label::<N>(node, SETTLED, 0);
            let branch = (parent != NONE).then_some(Branch { parent, requires_parent: requires_parent == is_forward });
            finish(node, is_strong == is_forward, branch);
        }
        finished
    }

    /// How many labels the latest solve used.
    #[cfg(test)]
    pub fn labels_used(&self) -> usize {
        self.buckets.len()
    }

    /// Joins the candidates by their branches, as far as their weights allow flow in the right direction.
    fn plant(&mut self, candidates: &[Node], branch: impl Fn(Node) -> Option<Branch>) {
        // Until its own weight is final, a node's place counts the children that are still to report.
        for &node in candidates {
            let is_candidate = |branch: &Branch| self.links[branch.parent as usize].label != SETTLED;
            if let Some(Branch { parent, requires_parent }) = branch(node).filter(is_candidate) {
                self.links[node as usize].parent = parent;
                self.requires_parent[node as usize] = requires_parent;
                self.links[parent as usize].place += 1;
            }
        }
        let mut order = std::mem::take(&mut self.order);
        order.clear();
        order.extend(candidates.iter().filter(|&&node| self.links[node as usize].place == 0));
        let mut unreported = candidates.iter();
        for at in 0..candidates.len() {
            // All that is left lies on cycles. One is opened at a node, whose parent then has no child to wait for.
            if at == order.len()
                && let Some(&node) = unreported.find(|&&node| self.links[node as usize].place > 0)
            {
                let parent = std::mem::replace(&mut self.links[node as usize].parent, NONE);
                self.links[parent as usize].place -= 1;
                order.push(parent);
            }
            let node = order[at];
            let (Link { flow, parent, .. }, requires_parent) =
                (self.links[node as usize], self.requires_parent[node as usize]);
            if parent == NONE {
                continue;
            }
            if requires_parent == (flow > 0) {
                self.attach(node, parent, flow.abs(), requires_parent);
                self.links[parent as usize].flow += flow;
            } else {
                self.links[node as usize].parent = NONE;
            }
            self.links[parent as usize].place -= 1;
            if self.links[parent as usize].place == 0 {
                order.push(parent);
            }
        }
        self.order = order;
    }

    /// Turns the planted forest to `direction`, and gives weak trees the label 0 and strong ones 1.
    fn label<N: Network>(&mut self, network: &N, direction: Direction) {
        let is_backward = direction == Direction::Backward;
        self.least_strong = if is_backward { 0 } else { 1 };
        self.buckets.clear();
        self.buckets.resize(2, Bucket::EMPTY);
        (self.lowest, self.highest) = (0, 0);
        self.patience = LOWEST_FIRST * self.order.len();
        let order = std::mem::take(&mut self.order);
        for &node in order.iter().rev() {
            let link = &mut self.links[node as usize];
            link.place = network.start(node);
            self.requires_parent[node as usize] ^= is_backward;
            let is_root = link.parent == NONE;
            if is_root && is_backward {
                link.flow = -link.flow;
            }
            let Link { flow, parent, .. } = *link;
            let label = if is_root { u32::from(flow >= self.least_strong) } else { self.links[parent as usize].label };
            self.set_label::<N>(node, label, narrow(label));
            self.buckets[label as usize].count += 1;
            if is_root && label == 1 {
                self.enqueue(node);
            }
        }
        self.order = order;
    }

    #[inline(always)]
    fn set_label<N: Network>(&mut self, node: Node, label: u32, narrow: i8) {
        let link = &mut self.links[node as usize];
        link.label = label;
        if N::IS_LATTICE {
            self.labels.by_cell[link.place as usize] = narrow;
        } else {
            link.place = 0;
            self.labels.by_node[node as usize] = label;
        }
    }

    fn run<N: Network>(&mut self, search: &impl Search, stop: Stop) -> Result<(), Stopped> {
        let mut steps = 0_u32;
        loop {
            if steps.is_multiple_of(STEPS_PER_LOOK) && stop() {
                return Err(Stopped);
            }
            let Some(root) = self.dequeue() else { return Ok(()) };
            steps = steps.wrapping_add(1);
            let label = self.links[root as usize].label as usize;
            if label > 0 && self.buckets[label - 1].count == 0 {
                self.settle_tree::<N>(root);
            } else {
                self.merge_or_relabel::<N>(search, root);
            }
        }
    }

    /// Searches the nodes that share the root's label for an arc to the label below. Those without one move up.
    fn merge_or_relabel<N: Network>(&mut self, search: &impl Search, root: Node) {
        let label = self.links[root as usize].label;
        if self.buckets.len() == label as usize + 1 {
            self.buckets.push(Bucket::EMPTY);
        }
        let narrow_above = narrow(label + 1);
        let mut relabelled = 0;
        let mut node = root;
        let merger = 'search: loop {
            let Link { place, first_child: mut child, next, .. } = self.links[node as usize];
            let label_of = |node: Node| self.links.get(node as usize).map_or(SETTLED, |link| link.label);
            // The walk goes on to one of these two, which can come from memory during the search.
            std::hint::black_box(label_of(child) ^ label_of(next));
            if label > 0
                && let Some((place, head)) = search.neighbour(node, place, &self.labels, label - 1, label_of)
            {
                self.links[node as usize].place = place;
                break Some(head);
            }
            loop {
                while child != NONE && self.links[child as usize].label != label {
                    child = self.links[child as usize].next;
                }
                if child != NONE {
                    node = child;
                    break;
                }
                self.set_label::<N>(node, label + 1, narrow_above);
                relabelled += 1;
                let link = &self.links[node as usize];
                if node == root {
                    break 'search None;
                }
                (child, node) = (link.next, link.parent);
            }
        };
        self.patience = self.patience.saturating_sub(relabelled as usize);
        self.buckets[label as usize].count -= relabelled;
        self.buckets[label as usize + 1].count += relabelled;
        match merger {
            Some(head) => {
                let excess = self.links[root as usize].flow;
                self.hang(node, head);
                self.push_excess(root, excess);
            }
            None => self.enqueue(root),
        }
    }

    /// Hangs `node` from `head`, which it requires, turning over the path to its old root.
    fn hang(&mut self, mut node: Node, mut head: Node) {
        let (mut flow, mut requires_parent) = (0, true);
        loop {
            let (old, required_parent) = (self.links[node as usize], self.requires_parent[node as usize]);
            if old.parent != NONE {
                self.detach(node);
            }
            self.attach(node, head, flow, requires_parent);
            if old.parent == NONE {
                return;
            }
            (head, node, flow, requires_parent) = (node, old.parent, old.flow, !required_parent);
        }
    }

    /// Sends `excess` from `node` to its root. Where an arc has too little flow to cancel, the tree splits.
    fn push_excess(&mut self, mut node: Node, mut excess: i64) {
        loop {
            let link = &mut self.links[node as usize];
            let parent = link.parent;
            if parent == NONE {
                let was_weak = link.flow < self.least_strong;
                link.flow += excess;
                if was_weak && link.flow >= self.least_strong {
                    self.enqueue(node);
                }
                return;
            }
            if self.requires_parent[node as usize] {
                link.flow += excess;
            } else if excess - link.flow < self.least_strong {
                link.flow -= excess;
            } else {
                (link.flow, excess) = (excess - link.flow, link.flow);
                self.detach(node);
                self.enqueue(node);
                if excess < self.least_strong {
                    return;
                }
            }
            node = parent;
        }
    }

    fn settle_tree<N: Network>(&mut self, root: Node) {
        let mut node = root;
        loop {
            self.buckets[self.links[node as usize].label as usize].count -= 1;
            self.set_label::<N>(node, SETTLED, 0);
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
        *link = Link { flow, parent, next, previous: NONE, ..*link };
        self.requires_parent[node as usize] = requires_parent;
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
        let label = self.links[root as usize].label as usize;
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
pub(crate) struct Workspaces(Mutex<Vec<Pseudoflow>>);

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
