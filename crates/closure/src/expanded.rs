//! The graph over periods, for the nodes whose period is still open.

use crate::arcs::Arcs;
use crate::grid::{Grid, GridSearch};
use crate::lists::{ListPair, Lists};
use crate::network::{Direction, Labels, Network, Search, narrow};
use crate::{NONE, Node};

/// The pairs of one `v`, which are numbered in a row.
#[derive(Debug, Clone, Copy)]
struct Run {
    start: Node,
    first: u16,
    length: u16,
}

/// The pairs `(v, t)` with `first[v] <= t < last[v]`. Each requires `(v, t + 1)`, and `(u, t)` for the predecessors `u`
/// of `v`.
#[derive(Debug, Default)]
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
        let Some(&Run { start, first, length }) = self.runs.get(v as usize) else { return NONE };
        let offset = period.wrapping_sub(first);
        std::hint::select_unpredictable(offset < length, start.wrapping_add(offset.into()), NONE)
    }

    /// The arcs, given those of one `layer`. Pseudoflow scans each many times, so storing them pays.
    pub fn lists(&self, layer: &impl Arcs) -> ListPair {
        ListPair::new(Lists::gathered(self.pairs.len(), |node, heads| {
            let (v, period) = self.pairs[node];
            heads.push(self.node(v, period + 1));
            layer.for_each(v, |u| heads.push(self.node(u, period)));
        }))
    }
}

/// The graph over periods on a lattice, where each period has a copy of the cells.
pub(crate) struct ExpandedGrid<'a> {
    pub pairs: &'a Expanded,
    pub grid: &'a Grid,
    pub periods: u16,
}

impl Network for ExpandedGrid<'_> {
    const IS_LATTICE: bool = true;

    fn nodes(&self) -> usize {
        self.pairs.pairs.len()
    }

    fn cells(&self) -> usize {
        usize::from(self.periods) * self.grid.cells()
    }

    #[inline]
    fn start(&self, node: Node) -> u32 {
        let (v, period) = self.pairs.pairs[node as usize];
        u32::from(period) * self.grid.cells() as u32 + self.grid.start(v)
    }

    fn search(&self, direction: Direction) -> impl Search {
        let step = if direction == Direction::Forward { 1 } else { -1 };
        ExpandedSearch {
            pairs: self.pairs,
            layer: GridSearch::new(self.grid, direction),
            cells: self.grid.cells() as u32,
            step,
        }
    }
}

struct ExpandedSearch<'a> {
    pairs: &'a Expanded,
    layer: GridSearch<'a>,
    /// The cells of one period.
    cells: u32,
    /// From a pair's period to that of its neighbour in time.
    step: i16,
}

impl Search for ExpandedSearch<'_> {
    #[inline(always)]
    fn neighbour(
        &self,
        _: Node,
        place: u32,
        labels: &Labels,
        wanted: u32,
        label: impl Fn(Node) -> u32,
    ) -> Option<(u32, Node)> {
        let (period, cell) = ((place / self.cells) as u16, (place % self.cells) as usize);
        let if_wanted =
            |v: Node, period: u16| Some((place, self.pairs.node(v, period))).filter(|&(_, head)| label(head) == wanted);
        let other_period = period.wrapping_add_signed(self.step);
        if labels.by_cell.get(usize::from(other_period) * self.cells as usize + cell) == Some(&narrow(wanted))
            && let Some(found) = if_wanted(self.layer.node_at(cell), other_period)
        {
            return Some(found);
        }
        self.layer.find(cell, &labels.by_cell[place as usize - cell..], narrow(wanted), |u| if_wanted(u, period))
    }
}
