//! The best nested sequence of closures: one period for each node, no earlier than those of its predecessors.
//!
//! This is one closure of the graph that has a node `(v, t)` for "`v` is taken by period `t`". That graph is rarely
//! needed, for closures of one layer at a time narrow each node's range of periods first.
//!
//! **Bisection.** Let `d` be any decreasing sequence, and give each node the most, per unit of `d`, that it can gain by
//! being taken by period `m` and not in `m + 1`. What a solution takes by `m` outside the best closure under these
//! weights gains at most a sum, over periods, of weights of sets that the closure chose to leave. So it can wait until
//! `m + 1`. Likewise, the best closure under the least that each node can gain by moving up to `m` is taken by then.
//! If gains follow `d`, the two closures are the same and the layer is settled.
//!
//! **Rings.** Those two arguments hold for any set of candidates with the rest held in or out, only less strongly. Take
//! any closure of the nodes that a guess has taken by `m`: if it is the best under the least gains, it is taken by `m`.
//! Likewise from outside. A good guess thus settles most nodes with one closure each, in place of one for each halving.
//!
//! **Sweeps.** Let `B[t]` be the best closure of layer `t` inside `B[t + 1]`. Adding `B` to any solution loses nothing:
//! what it adds to layer `t` is, by the choice of `B[t]`, no burden once the rest of `B[t]` is there. Likewise nothing
//! is lost by keeping a solution inside `F`, where `F[t]` is the best closure around `F[t - 1]`.
//!
//! Every closure here is the smallest of the best, so all these cuts keep the smallest best solution.

use rayon::prelude::*;

use crate::expanded::Expanded;
use crate::pseudoflow::Branch;
use crate::{Arcs, NONE, Node, Precedence, Stop, Stopped, Workspaces};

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

    /// The number of nodes in the graph over periods that they leave open.
    pub fn size(&self) -> usize {
        self.first.iter().zip(&self.last).map(|(first, last)| usize::from(last - first)).sum()
    }

    /// Requires `node`, and so all that it requires, by `period`, which its range must reach. O(nodes changed).
    pub fn take_by(&mut self, graph: &Precedence, node: Node, period: u16) {
        let mut open = vec![node];
        while let Some(node) = open.pop() {
            if self.last[node as usize] > period {
                self.last[node as usize] = period;
                graph.predecessors().for_each(node, |required| open.push(required));
            }
        }
    }

    /// Keeps `node`, and so all that require it, until after `period`, which its range must pass. O(nodes changed).
    pub fn take_after(&mut self, graph: &Precedence, node: Node, period: u16) {
        let mut open = vec![node];
        while let Some(node) = open.pop() {
            if self.first[node as usize] <= period {
                self.first[node as usize] = period + 1;
                graph.successors().for_each(node, |next| open.push(next));
            }
        }
    }
}

/// Finds best periods again and again on one graph, each time starting from the flows of the time before.
#[derive(Debug, Default)]
pub struct PeriodSolver {
    /// Also lent out for single closures.
    pub workspaces: Workspaces,
    /// By period.
    forests: Vec<Vec<Branch>>,
    /// Of the two passes that confirm a guess, by period.
    ring_forests: [Vec<Vec<Branch>>; 2],
    /// Of the graph over periods, with the periods of each branch's two ends.
    remainder: Vec<(Branch, u16, u16)>,
}

impl PeriodSolver {
    /// Gives each node the period within its range that maximises the total `gain(node, period)`.
    ///
    /// `discounts` has an entry for each period and for never. Any values give the same result, but the more closely
    /// gains are proportional to them, the sooner. The absolute differences between each node's successive gains must add
    /// up to at most half of [`WEIGHT_BUDGET`](crate::WEIGHT_BUDGET). Between calls, the graph may only gain nodes.
    /// A `guess` at the answer, which must be in order as ranges are, likewise changes only the time.
    ///
    /// With T periods and gains that follow the discounts, each node is in O(log T) closures. At worst there is also one
    /// closure of n T nodes and (n + m) T arcs.
    pub fn solve(
        &mut self,
        graph: &Precedence,
        mut ranges: Ranges,
        guess: Option<&Ranges>,
        gain: impl Fn(Node, u16) -> i64 + Sync,
        discounts: &[f64],
        stop: Stop,
    ) -> Result<Vec<u16>, Stopped> {
        let layers = Layers { arcs: graph.predecessors(), gain: &gain, discounts, workspaces: &self.workspaces, stop };
        self.forests.resize(discounts.len() - 1, Vec::new());
        if let Some(guess) = guess
            && layers.is_discounted()
        {
            let [early, late] = &mut self.ring_forests;
            let (first, last) = rayon::join(
                || layers.confirm_first(&ranges, guess, early),
                || layers.confirm_last(&ranges, guess, late),
            );
            ranges = Ranges { first: first?, last: last? };
        }
        layers.bisect(&mut ranges, &mut self.forests)?;
        let forests = &self.forests;
        let (first, last) =
            rayon::join(|| layers.sweep_forward(&ranges, forests), || layers.sweep_backward(&ranges, forests));
        let (first, last) = (first?, last?);

        self.solve_remainder(graph, first, &last, &gain, stop)
    }

    /// Settles what the layers have left open, by one closure of the graph over periods.
    fn solve_remainder(
        &mut self,
        graph: &Precedence,
        first: Vec<u16>,
        last: &[u16],
        gain: impl Fn(Node, u16) -> i64,
        stop: Stop,
    ) -> Result<Vec<u16>, Stopped> {
        let rest = Expanded::new(&first, last);
        if rest.pairs.is_empty() {
            return Ok(first);
        }
        let arcs = rest.arcs(&graph.predecessors());
        let open = Vec::from_iter(0..rest.pairs.len() as Node);
        let forest = self.remainder.iter().map(|&(branch, own, parents)| Branch {
            node: rest.node(branch.node, own),
            parent: rest.node(branch.parent, parents),
            ..branch
        });
        let forest: Vec<Branch> = forest.filter(|branch| branch.node != NONE && branch.parent != NONE).collect();
        let weight = |node: Node| {
            let (v, period) = rest.pairs[node as usize];
            gain(v, period) - gain(v, period + 1)
        };
        let lasting = |branch: Branch| {
            let (node, own) = rest.pairs[branch.node as usize];
            let (parent, parents) = rest.pairs[branch.parent as usize];
            (Branch { node, parent, ..branch }, own, parents)
        };
        let members = self.workspaces.with(|solver| {
            let members = solver.solve_from(&&arcs, &open, weight, forest, stop);
            self.remainder = solver.forest(&open).map(lasting).collect();
            members
        })?;
        let mut periods = first;
        for (&(v, _), is_member) in rest.pairs.iter().zip(members) {
            periods[v as usize] += u16::from(!is_member);
        }
        Ok(periods)
    }
}

struct Layers<'a, A, G> {
    arcs: A,
    gain: G,
    discounts: &'a [f64],
    workspaces: &'a Workspaces,
    stop: Stop<'a>,
}

/// Nodes parted by a closure, and the forest that proves it.
struct Parting {
    taken: Vec<Node>,
    left: Vec<Node>,
    forest: Vec<Branch>,
}

impl<A: Arcs, G: Fn(Node, u16) -> i64 + Sync> Layers<'_, A, G> {
    #[inline]
    fn weight(&self, node: Node, period: u16) -> i64 {
        (self.gain)(node, period) - (self.gain)(node, period + 1)
    }

    fn is_discounted(&self) -> bool {
        self.discounts.windows(2).all(|pair| pair[0] > pair[1])
    }

    /// Parts `open` into its best closure and the rest.
    fn part(&self, open: &[Node], weight: impl Fn(Node) -> i64, forest: &[Branch]) -> Result<Parting, Stopped> {
        self.workspaces.with(|solver| {
            let forest = if open.is_empty() { &[] } else { forest };
            let members = solver.solve_from(&self.arcs, open, weight, forest.iter().copied(), self.stop)?;
            let side = |wanted: bool| {
                open.iter().zip(&members).filter(|(_, member)| **member == wanted).map(|(&v, _)| v).collect()
            };
            Ok(Parting { taken: side(true), left: side(false), forest: solver.forest(open).collect() })
        })
    }

    /// Cuts evenly spaced layers, then those halfway between, and so on. The layers of one pass are independent.
    fn bisect(&self, ranges: &mut Ranges, forests: &mut [Vec<Branch>]) -> Result<(), Stopped> {
        if !self.is_discounted() {
            return Ok(());
        }
        // The first pass cuts a typical range about twice, which gives several threads work.
        let passes = (ranges.size() / ranges.first.len().max(1) / 2).max(2).ilog2();
        for pass in (0..=passes).rev() {
            let is_due = |period: usize| (period + 1).trailing_zeros().min(passes) == pass;
            let due: Vec<_> =
                (0..).zip(forests.iter_mut()).filter(|&(period, _)| is_due(usize::from(period))).collect();
            let cut = |(period, forest): (u16, &mut Vec<Branch>)| Ok((period, self.cut(ranges, period, forest)?));
            let cuts: Result<Vec<_>, Stopped> = due.into_par_iter().with_max_len(1).map(cut).collect();
            for (period, (taken, left)) in cuts? {
                for v in taken {
                    ranges.last[v as usize] = ranges.last[v as usize].min(period);
                }
                for v in left {
                    ranges.first[v as usize] = ranges.first[v as usize].max(period + 1);
                }
            }
        }
        Ok(())
    }

    /// The nodes that are surely taken by `period`, and those that are surely not.
    fn cut(&self, ranges: &Ranges, period: u16, forest: &mut Vec<Branch>) -> Result<(Vec<Node>, Vec<Node>), Stopped> {
        let open = open_nodes(&ranges.first, &ranges.last, period, |first, _| first <= period);
        let shares = self.shares(period);
        let outer = self.part(&open, |v| self.most(v, period, ranges.first[v as usize], &shares), forest)?;
        let inner =
            self.part(&outer.taken, |v| self.least(v, period, ranges.last[v as usize], &shares), &outer.forest)?;
        *forest = outer.forest;
        Ok((inner.taken, outer.left))
    }

    /// For each period, the fall in the discount over this layer as a share of the fall from that period across it.
    ///
    /// In these units no weight exceeds the differences that it is made of.
    fn shares(&self, period: u16) -> Vec<f64> {
        let fall = |from: u16, to: u16| self.discounts[usize::from(from)] - self.discounts[usize::from(to)];
        let span = |t: u16| if t <= period { fall(t, period + 1) } else { fall(period, t) };
        (0..self.discounts.len() as u16).map(|t| fall(period, period + 1) / span(t)).collect()
    }

    /// The most that `v` gains by being taken from `first` to `period`, and not in the next.
    #[inline]
    fn most(&self, v: Node, period: u16, first: u16, shares: &[f64]) -> i64 {
        let later = (self.gain)(v, period + 1);
        let others = (first..period).map(|t| scaled((self.gain)(v, t) - later, shares[usize::from(t)], 1));
        others.fold(self.weight(v, period), i64::max)
    }

    /// The least that `v` gains by being taken in `period`, and not later, up to `last`.
    #[inline]
    fn least(&self, v: Node, period: u16, last: u16, shares: &[f64]) -> i64 {
        let now = (self.gain)(v, period);
        let others = (period + 2..=last).map(|t| scaled(now - (self.gain)(v, t), shares[usize::from(t)], -1));
        others.fold(self.weight(v, period), i64::min)
    }

    /// The latest period that each node needs, as far as the rings of `guess` show it, from the inside out.
    fn confirm_last(
        &self,
        ranges: &Ranges,
        guess: &Ranges,
        forests: &mut Vec<Vec<Branch>>,
    ) -> Result<Vec<u16>, Stopped> {
        let periods = self.discounts.len() - 1;
        forests.resize(periods, Vec::new());
        let mut rings = vec![Vec::new(); periods + 1];
        for (v, (&guessed, &first)) in (0..).zip(guess.last.iter().zip(&ranges.first)) {
            rings[usize::from(guessed.max(first))].push(v);
        }
        let mut last = ranges.last.clone();
        let mut open = Vec::new();
        for ((t, forest), ring) in (0..).zip(forests).zip(rings) {
            open.extend(ring);
            open.retain(|&v| t < last[v as usize]);
            let shares = self.shares(t);
            let parting = self.part(&open, |v| self.least(v, t, last[v as usize], &shares), forest)?;
            for v in parting.taken {
                last[v as usize] = t;
            }
            (open, *forest) = (parting.left, parting.forest);
        }
        Ok(last)
    }

    /// The earliest period that each node needs, likewise, from the outside in.
    fn confirm_first(
        &self,
        ranges: &Ranges,
        guess: &Ranges,
        forests: &mut Vec<Vec<Branch>>,
    ) -> Result<Vec<u16>, Stopped> {
        let periods = self.discounts.len() - 1;
        forests.resize(periods, Vec::new());
        let mut rings = vec![Vec::new(); periods + 1];
        for (v, (&guessed, &last)) in (0..).zip(guess.first.iter().zip(&ranges.last)) {
            rings[usize::from(guessed.min(last))].push(v);
        }
        let mut first = ranges.first.clone();
        let mut open = Vec::new();
        for t in (0..periods as u16).rev() {
            open.append(&mut rings[usize::from(t) + 1]);
            open.retain(|&v| first[v as usize] <= t);
            let (shares, forest) = (self.shares(t), &mut forests[usize::from(t)]);
            let parting = self.part(&open, |v| self.most(v, t, first[v as usize], &shares), forest)?;
            for v in parting.left {
                first[v as usize] = t + 1;
            }
            (open, *forest) = (parting.taken, parting.forest);
        }
        Ok(first)
    }

    /// The earliest period that each node needs.
    fn sweep_forward(&self, ranges: &Ranges, forests: &[Vec<Branch>]) -> Result<Vec<u16>, Stopped> {
        let mut first = ranges.first.clone();
        for t in 0..self.discounts.len() as u16 - 1 {
            let open = open_nodes(&first, &ranges.last, t, |first, _| first == t);
            let left = self.part(&open, |v| self.weight(v, t), &forests[usize::from(t)])?.left;
            for v in left {
                first[v as usize] = t + 1;
            }
        }
        Ok(first)
    }

    /// The latest period that each node needs.
    fn sweep_backward(&self, ranges: &Ranges, forests: &[Vec<Branch>]) -> Result<Vec<u16>, Stopped> {
        let mut last = ranges.last.clone();
        for t in (0..self.discounts.len() as u16 - 1).rev() {
            let open = open_nodes(&ranges.first, &last, t, |_, last| last == t + 1);
            let taken = self.part(&open, |v| self.weight(v, t), &forests[usize::from(t)])?.taken;
            for v in taken {
                last[v as usize] = t;
            }
        }
        Ok(last)
    }
}

/// The nodes that may or may not be taken by `period`, and whose range is `wanted`.
fn open_nodes(first: &[u16], last: &[u16], period: u16, wanted: impl Fn(u16, u16) -> bool) -> Vec<Node> {
    let is_open =
        |&(_, (&first, &last)): &(Node, (&u16, &u16))| first <= period && period < last && wanted(first, last);
    (0..).zip(first.iter().zip(last)).filter(is_open).map(|(v, _)| v).collect()
}

/// A `share` of `difference`, pushed `outward` (1 or -1) by more than the rounding of the floats.
#[inline]
fn scaled(difference: i64, share: f64, outward: i64) -> i64 {
    /// The floats keep 53 bits, so this many are safe.
    const SAFE_BITS: u32 = 48;
    (difference as f64 * share) as i64 + outward * (1 + (difference.abs() >> SAFE_BITS))
}
