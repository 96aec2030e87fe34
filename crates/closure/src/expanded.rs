//! The graph over periods, without storing its arcs.

use std::ops::Range;

use crate::{Arcs, Node};

/// Stands for every pair outside the ranges. It is never a candidate, and lets a scan go without a branch.
const CLOSED: Node = 0;

/// The nodes of one `v`.
#[derive(Clone, Copy)]
struct Run {
    start: Node,
    first: u16,
    length: u16,
}

/// The pairs `(v, t)` with `first[v] <= t < last[v]`. Each requires `(v, t + 1)` and `(u, t)` for the predecessors `u`
/// of `v`, so the arcs of one layer serve all.
pub(crate) struct Expanded<A> {
    layer: A,
    runs: Vec<Run>,
    pairs: Vec<(Node, u16)>,
}

impl<A: Arcs> Expanded<A> {
    pub fn new(layer: A, first: &[u16], last: &[u16]) -> Self {
        let (mut runs, mut pairs) = (Vec::with_capacity(first.len()), vec![(0, 0)]);
        for (v, (&first, &last)) in (0..).zip(first.iter().zip(last)) {
            runs.push(Run { start: pairs.len() as Node, first, length: last.saturating_sub(first) });
            pairs.extend((first..last).map(|period| (v, period)));
        }
        Self { layer, runs, pairs }
    }

    /// The nodes that stand for pairs.
    pub fn open(&self) -> Range<Node> {
        CLOSED + 1..self.pairs.len() as Node
    }

    #[inline]
    pub fn pair(&self, node: Node) -> (Node, u16) {
        self.pairs[node as usize]
    }

    #[inline]
    pub fn node(&self, v: Node, period: u16) -> Node {
        let Run { start, first, length } = self.runs[v as usize];
        let offset = period.wrapping_sub(first);
        std::hint::select_unpredictable(offset < length, start + Node::from(offset), CLOSED)
    }
}

impl<A: Arcs> Arcs for Expanded<A> {
    fn nodes(&self) -> usize {
        self.pairs.len()
    }

    #[inline(always)]
    fn find(&self, node: Node, from: u32, mut accept: impl FnMut(Node) -> bool) -> Option<(u32, Node)> {
        let (v, period) = self.pair(node);
        if from == 0 && accept(self.node(v, period + 1)) {
            return Some((0, self.node(v, period + 1)));
        }
        let (position, u) = self.layer.find(v, from.saturating_sub(1), |u| accept(self.node(u, period)))?;
        Some((position + 1, self.node(u, period)))
    }
}
