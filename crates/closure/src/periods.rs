//! The best nested sequence of closures: one period for each node, no earlier than those of its predecessors.
//!
//! This is one closure of the graph that has a node `(v, t)` for "`v` is taken by period `t`". That graph is rarely
//! needed. Let `B[t]` be the best closure of layer `t` inside `B[t + 1]`. Adding `B` to any solution loses nothing:
//! what it adds to layer `t` is, by the choice of `B[t]`, no burden once the rest of `B[t]` is there. Likewise nothing
//! is lost by keeping a solution inside `F`, where `F[t]` is the best closure around `F[t - 1]`. So two sweeps, of one
//! layer at a time, settle every node but those in `F` and not in `B`.

use crate::{Arcs, Node, Precedence, Stop, Stopped, Workspaces};

/// The periods that each node may take. One past the final period means never.
///
/// Neither end of a node's range may come before the same end of a predecessor's.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Ranges {
    /// The earliest period of each node.
    pub first: Vec<u16>,
    /// The latest period of each node.
    pub last: Vec<u16>,
}

impl Ranges {
    /// Lets every node take any of `periods` periods, or none.
    pub fn free(nodes: usize, periods: u16) -> Self {
        Self { first: vec![0; nodes], last: vec![periods; nodes] }
    }
}

/// Gives each node the period within its range that maximises the total `gain(node, period)`.
///
/// The absolute differences between each node's successive gains must add up to at most
/// [`WEIGHT_BUDGET`](crate::WEIGHT_BUDGET).
pub fn best_periods(
    graph: &Precedence,
    ranges: &Ranges,
    gain: impl Fn(Node, u16) -> i64 + Sync,
    workspaces: &Workspaces,
    stop: Stop,
) -> Result<Vec<u16>, Stopped> {
    let weight = |node: Node, period: u16| gain(node, period) - gain(node, period + 1);
    let arcs = graph.predecessors();
    let layers = 0..ranges.last.iter().copied().max().unwrap_or(0);
    let nodes = || 0..graph.nodes() as Node;
    let forward = || {
        let mut first = ranges.first.clone();
        for t in layers.clone() {
            let open: Vec<Node> = nodes().filter(|&v| first[v as usize] == t && t < ranges.last[v as usize]).collect();
            let members = workspaces.with(|solver| solver.solve(&arcs, &open, |v| weight(v, t), stop))?;
            open.iter().zip(members).for_each(|(&v, member)| first[v as usize] += u16::from(!member));
        }
        Ok(first)
    };
    let backward = || {
        let mut last = ranges.last.clone();
        for t in layers.clone().rev() {
            let open: Vec<Node> =
                nodes().filter(|&v| last[v as usize] == t + 1 && ranges.first[v as usize] <= t).collect();
            let members = workspaces.with(|solver| solver.solve(&arcs, &open, |v| weight(v, t), stop))?;
            open.iter().zip(members).for_each(|(&v, member)| last[v as usize] -= u16::from(member));
        }
        Ok(last)
    };
    let (first, last) = rayon::join(forward, backward);
    let (first, last): (Vec<u16>, Vec<u16>) = (first?, last?);

    let rest = Expanded::new(arcs, &first, &last);
    let all: Vec<Node> = (0..rest.nodes() as Node).collect();
    let weight = |node: Node| weight(rest.owners[node as usize], rest.period(node));
    let members = workspaces.with(|solver| solver.solve(&rest, &all, weight, stop))?;
    let mut periods = first.clone();
    rest.owners.iter().zip(members).for_each(|(&v, member)| periods[v as usize] += u16::from(!member));
    Ok(periods)
}

/// The nodes `(v, t)` with `first[v] <= t < last[v]`. Each requires `(v, t + 1)` and `(u, t)` for the predecessors `u`
/// of `v`, so the arcs of one layer serve all.
struct Expanded<'a, A> {
    layer: A,
    first: &'a [u16],
    /// The nodes of `v` are `starts[v]..starts[v + 1]`.
    starts: Vec<Node>,
    owners: Vec<Node>,
}

impl<'a, A: Arcs> Expanded<'a, A> {
    fn new(layer: A, first: &'a [u16], last: &[u16]) -> Self {
        let (mut starts, mut owners) = (vec![0], Vec::new());
        for (v, (&first, &last)) in (0..).zip(first.iter().zip(last)) {
            owners.extend((first..last).map(|_| v));
            starts.push(owners.len() as Node);
        }
        Self { layer, first, starts, owners }
    }

    #[inline]
    fn period(&self, node: Node) -> u16 {
        let v = self.owners[node as usize] as usize;
        self.first[v] + (node - self.starts[v]) as u16
    }

    #[inline]
    fn node(&self, v: Node, period: u16) -> Option<Node> {
        let node = self.starts[v as usize] + Node::from(period - self.first[v as usize]);
        (node < self.starts[v as usize + 1]).then_some(node)
    }
}

impl<A: Arcs> Arcs for Expanded<'_, A> {
    fn nodes(&self) -> usize {
        self.owners.len()
    }

    #[inline]
    fn find(&self, node: Node, from: u32, mut accept: impl FnMut(Node) -> bool) -> Option<(u32, Node)> {
        let (v, period) = (self.owners[node as usize], self.period(node));
        if from == 0
            && let Some(later) = self.node(v, period + 1).filter(|&later| accept(later))
        {
            return Some((0, later));
        }
        let (position, u) =
            self.layer.find(v, from.saturating_sub(1), |u| self.node(u, period).is_some_and(&mut accept))?;
        Some((position + 1, self.node(u, period)?))
    }
}
