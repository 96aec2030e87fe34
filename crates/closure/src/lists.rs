//! Stored adjacency lists, and their topological order.

use std::collections::VecDeque;
use std::iter::Copied;
use std::ops::Range;
use std::slice::Iter;
use std::sync::OnceLock;

use fixedbitset::FixedBitSet;
use petgraph::Direction;
use petgraph::visit::{GraphBase, GraphRef, IntoNeighbors, IntoNeighborsDirected, IntoNodeIdentifiers, Visitable};

use crate::{Arcs, GraphError, NONE, Node, tasks};

/// One list of nodes per node, end to end.
#[derive(Debug, Clone)]
pub(crate) struct Lists {
    starts: Vec<u32>,
    heads: Vec<Node>,
}

/// The lists of a graph's predecessors, and those of its successors once they are asked for.
#[derive(Debug, Clone)]
pub(crate) struct ListPair {
    predecessors: Lists,
    successors: OnceLock<Lists>,
}

impl ListPair {
    pub fn new(predecessors: Lists) -> Self {
        Self { predecessors, successors: OnceLock::new() }
    }

    #[inline]
    pub fn predecessors(&self) -> &Lists {
        &self.predecessors
    }

    #[inline]
    pub fn successors(&self) -> &Lists {
        self.successors.get_or_init(|| self.predecessors.transposed())
    }
}

impl Lists {
    pub fn new<L: AsRef<[Node]>>(lists: impl IntoIterator<Item = L>) -> Result<Self, GraphError> {
        let (mut starts, mut heads) = (vec![0], Vec::new());
        for list in lists {
            heads.extend_from_slice(list.as_ref());
            if heads.len().max(starts.len()) >= NONE as usize {
                return Err(GraphError::TooLarge);
            }
            starts.push(heads.len() as u32);
        }
        let lists = Self { starts, heads };
        let nodes = lists.len() as Node;
        for node in 0..nodes {
            if let Some(&predecessor) = lists.of(node).iter().max().filter(|&&head| head >= nodes) {
                return Err(GraphError::UnknownNode { node, predecessor });
            }
        }
        Ok(lists)
    }

    /// The arcs among `nodes`, under the names that `renamed` gives them.
    pub fn induced(arcs: &impl Arcs, nodes: &[Node], renamed: &[Node]) -> Self {
        Self::gathered(nodes.len(), |at, heads| arcs.for_each(nodes[at], |head| heads.push(renamed[head as usize])))
    }

    /// One list for each of `count` nodes, on all threads. `fill` adds a node's heads, of which `NONE` is dropped.
    pub fn gathered(count: usize, fill: impl Fn(usize, &mut Vec<Node>) + Sync) -> Self {
        /// Enough nodes to be worth a task, and few enough that their copy stays small.
        const BATCH: usize = 8192;
        let gather = |first: usize| {
            let (mut ends, mut heads, mut list) = (Vec::new(), Vec::new(), Vec::new());
            for node in first..count.min(first + BATCH) {
                list.clear();
                fill(node, &mut list);
                // Whether a head is kept is a toss-up, so it is counted and not branched on.
                let mut kept = 0;
                for at in 0..list.len() {
                    list[kept] = list[at];
                    kept += usize::from(list[kept] != NONE);
                }
                heads.extend_from_slice(&list[..kept]);
                ends.push(heads.len() as u32);
            }
            (ends, heads)
        };
        let batches: Vec<(Vec<u32>, Vec<Node>)> = tasks::map((0..count).step_by(BATCH), gather);
        let mut lists =
            Self { starts: vec![0], heads: Vec::with_capacity(batches.iter().map(|batch| batch.1.len()).sum()) };
        for (ends, heads) in batches {
            lists.starts.extend(ends.iter().map(|end| end + lists.heads.len() as u32));
            lists.heads.extend(heads);
        }
        lists
    }

    pub fn transposed(&self) -> Self {
        let mut starts = vec![0; self.len() + 2];
        for &head in &self.heads {
            starts[head as usize + 2] += 1;
        }
        for i in 2..starts.len() {
            starts[i] += starts[i - 1];
        }
        let mut heads = vec![0; self.heads.len()];
        for node in 0..self.len() as Node {
            for &head in self.of(node) {
                let next = &mut starts[head as usize + 1];
                heads[*next as usize] = node;
                *next += 1;
            }
        }
        starts.pop();
        Self { starts, heads }
    }

    /// The number of arcs.
    pub fn arcs(&self) -> usize {
        self.heads.len()
    }

    fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn of(&self, node: Node) -> &[Node] {
        &self.heads[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }
}

impl Arcs for &Lists {
    fn nodes(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn find(&self, node: Node, from: u32, mut accept: impl FnMut(Node) -> bool) -> Option<(u32, Node)> {
        let rest = &self.of(node)[from as usize..];
        for (at, &head) in rest.iter().enumerate() {
            if accept(head) {
                return Some((from + at as u32, head));
            }
        }
        None
    }
}

/// Orders the nodes with predecessors first, or names a cycle.
pub(crate) fn topological_order(lists: &ListPair) -> Result<Vec<Node>, GraphError> {
    let predecessors = lists.predecessors();
    let nodes = 0..predecessors.len() as Node;
    if nodes.clone().all(|node| predecessors.of(node).iter().max().is_none_or(|&last| last < node)) {
        return Ok(nodes.collect());
    }
    let view = View { predecessors, successors: lists.successors() };
    petgraph::algo::toposort(view, None)
        .map_err(|cycle| GraphError::Cycle(cycle_through(predecessors, cycle.node_id())))
}

/// A shortest cycle through `start`, which lies on one.
fn cycle_through(predecessors: &Lists, start: Node) -> Vec<Node> {
    let mut reached_from = vec![NONE; predecessors.len()];
    let mut queue = VecDeque::from([start]);
    while let Some(node) = queue.pop_front() {
        for &next in predecessors.of(node) {
            if next == start {
                let back = |&at: &Node| (at != start).then(|| reached_from[at as usize]);
                let mut cycle: Vec<Node> = std::iter::successors(Some(node), back).collect();
                cycle.reverse();
                return cycle;
            }
            if reached_from[next as usize] == NONE {
                reached_from[next as usize] = node;
                queue.push_back(next);
            }
        }
    }
    vec![start]
}

/// Lets petgraph walk the lists without copying them. Its edges run from a node to its successors.
#[derive(Clone, Copy)]
struct View<'a> {
    predecessors: &'a Lists,
    successors: &'a Lists,
}

impl GraphBase for View<'_> {
    type NodeId = Node;
    type EdgeId = (Node, Node);
}

impl GraphRef for View<'_> {}

impl<'a> IntoNeighbors for View<'a> {
    type Neighbors = Copied<Iter<'a, Node>>;

    fn neighbors(self, node: Node) -> Self::Neighbors {
        self.neighbors_directed(node, Direction::Outgoing)
    }
}

impl<'a> IntoNeighborsDirected for View<'a> {
    type NeighborsDirected = Copied<Iter<'a, Node>>;

    fn neighbors_directed(self, node: Node, direction: Direction) -> Self::NeighborsDirected {
        match direction {
            Direction::Outgoing => self.successors.of(node).iter().copied(),
            Direction::Incoming => self.predecessors.of(node).iter().copied(),
        }
    }
}

impl IntoNodeIdentifiers for View<'_> {
    type NodeIdentifiers = Range<Node>;

    fn node_identifiers(self) -> Range<Node> {
        0..self.predecessors.len() as Node
    }
}

impl Visitable for View<'_> {
    type Map = FixedBitSet;

    fn visit_map(&self) -> FixedBitSet {
        FixedBitSet::with_capacity(self.predecessors.len())
    }

    fn reset_map(&self, map: &mut FixedBitSet) {
        map.clear();
        map.grow(self.predecessors.len());
    }
}
