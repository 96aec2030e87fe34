//! The graph over periods, for the nodes whose period is still open.

use crate::arcs::Arcs;
use crate::lists::Lists;
use crate::{NONE, Node};

/// The pairs of one `v`, which are numbered in a row.
#[derive(Clone, Copy)]
struct Run {
    start: Node,
    first: u16,
    length: u16,
}

/// The pairs `(v, t)` with `first[v] <= t < last[v]`. Each requires `(v, t + 1)`, and `(u, t)` for the predecessors `u`
/// of `v`.
pub(crate) struct Expanded {
    runs: Vec<Run>,
    pub pairs: Vec<(Node, u16)>,
}

impl Expanded {
    pub fn new(first: &[u16], last: &[u16]) -> Self {
        let mut runs = Vec::with_capacity(first.len());
        let mut pairs = Vec::new();
        for (v, (&first, &last)) in (0..).zip(first.iter().zip(last)) {
            runs.push(Run { start: pairs.len() as Node, first, length: last.saturating_sub(first) });
            pairs.extend((first..last).map(|period| (v, period)));
        }
        Self { runs, pairs }
    }

    /// The node of a pair, or `NONE` if it lies outside the ranges.
    #[inline]
    pub fn node(&self, v: Node, period: u16) -> Node {
        let Run { start, first, length } = self.runs[v as usize];
        let offset = period.wrapping_sub(first);
        std::hint::select_unpredictable(offset < length, start.wrapping_add(offset.into()), NONE)
    }

    /// The arcs, given those of one `layer`. Pseudoflow scans each many times, so storing them pays.
    pub fn arcs(&self, layer: &impl Arcs) -> Lists {
        Lists::gathered(self.pairs.len(), |node, heads| {
            let (v, period) = self.pairs[node];
            heads.push(self.node(v, period + 1));
            layer.for_each(v, |u| heads.push(self.node(u, period)));
        })
    }
}
