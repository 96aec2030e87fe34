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
//! What a ring does not confirm joins the next. In a window of one period around the guess it has no choice left by then,
//! so there the rings are independent.
//!
//! **Sweeps.** Let `B[t]` be the best closure of layer `t` inside `B[t + 1]`. Adding `B` to any solution loses nothing:
//! what it adds to layer `t` is, by the choice of `B[t]`, no burden once the rest of `B[t]` is there. Likewise nothing
//! is lost by keeping a solution inside `F`, where `F[t]` is the best closure around `F[t - 1]`.
//!
//! **Ties.** The best solutions are closed under union and intersection, so one of them is the smallest. Each cut above
//! keeps that one, provided that its closure is the smallest of the best. What such a closure leaves gains nothing, so a
//! solution that takes any of it is no better than the smaller one that lets it wait. And each part of what it takes gains
//! strictly, so no best solution does without it. The remainder's closure is the smallest too. So the result is the
//! smallest best solution whichever cuts were made, and the guess cannot change it.
//!
//! **Directions, forests and threads.** The smallest best closure is unique, and a solve returns it in either direction and
//! from any forest: `pseudoflow.rs` shows why. Threads share only the forest, and so can only change the time.

use crate::remainder::Remainder;
use crate::{Arcs, ClosureSolver, Node, Parting, Precedence, Stop, Stopped, tasks};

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

    /// The nodes that have a choice of periods.
    pub(crate) fn undecided(&self) -> Vec<Node> {
        (0..).zip(self.first.iter().zip(&self.last)).filter(|(_, (first, last))| first < last).map(|(v, _)| v).collect()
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
    /// Solves the layers. It is also lent out for single closures, whose flows then start the layers'.
    pub layers: ClosureSolver,
    remainder: Remainder,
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
        self.layers.prepare(graph);
        let layers = Layers { graph, gain: &gain, discounts, solver: &self.layers, stop };
        if layers.is_discounted() {
            if let Some(guess) = guess {
                let (first, last) =
                    tasks::join(|| layers.confirm_first(&ranges, guess), || layers.confirm_last(&ranges, guess));
                ranges = Ranges { first: first?, last: last? };
            }
            layers.bisect(&mut ranges)?;
        }
        let (first, last) = tasks::join(|| layers.sweep_forward(&ranges), || layers.sweep_backward(&ranges));
        self.remainder.solve(graph, Ranges { first: first?, last: last? }, &gain, &self.layers, stop)
    }
}

struct Layers<'a, G> {
    graph: &'a Precedence,
    gain: G,
    discounts: &'a [f64],
    solver: &'a ClosureSolver,
    stop: Stop<'a>,
}

impl<G: Fn(Node, u16) -> i64 + Sync> Layers<'_, G> {
    #[inline]
    fn weight(&self, node: Node, period: u16) -> i64 {
        (self.gain)(node, period) - (self.gain)(node, period + 1)
    }

    fn is_discounted(&self) -> bool {
        self.discounts.windows(2).all(|pair| pair[0] > pair[1])
    }

    /// Parts `open` into its best closure and the rest.
    fn part(&self, open: &[Node], weight: impl Fn(Node) -> i64) -> Result<Parting, Stopped> {
        self.solver.part(self.graph, open, weight, self.stop)
    }

    /// Cuts evenly spaced layers, then those halfway between, and so on. The layers of one pass are independent.
    fn bisect(&self, ranges: &mut Ranges) -> Result<(), Stopped> {
        // The first pass cuts a typical range about twice, which gives several threads work.
        let passes = (ranges.size() / ranges.first.len().max(1) / 2).max(2).ilog2();
        for pass in (0..=passes).rev() {
            let is_due = |period: usize| (period + 1).trailing_zeros().min(passes) == pass;
            let due: Vec<_> = (0..self.discounts.len() as u16 - 1).filter(|&period| is_due(period.into())).collect();
            let undecided = ranges.undecided();
            let cut = |period: u16| Ok((period, self.cut(ranges, &undecided, period)?));
            let cuts: Result<Vec<_>, Stopped> = tasks::map(due, cut).into_iter().collect();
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
    fn cut(&self, ranges: &Ranges, undecided: &[Node], period: u16) -> Result<(Vec<Node>, Vec<Node>), Stopped> {
        let open = among(undecided, |v| ranges.first[v] <= period && period < ranges.last[v]);
        let shares = self.shares(period);
        let outer = self.part(&open, |v| self.most(v, period, ranges.first[v as usize], &shares))?;
        let inner = self.part(&outer.taken, |v| self.least(v, period, ranges.last[v as usize], &shares))?;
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
        let others = (first..period).map(|t| ((self.gain)(v, t) - later, shares[usize::from(t)]));
        self.weight(v, period).max(greatest(others))
    }

    /// The least that `v` gains by being taken in `period`, and not later, up to `last`.
    #[inline]
    fn least(&self, v: Node, period: u16, last: u16, shares: &[f64]) -> i64 {
        let now = (self.gain)(v, period);
        let others = (period + 2..last + 1).map(|t| ((self.gain)(v, t) - now, shares[usize::from(t)]));
        self.weight(v, period).min(-greatest(others))
    }

    /// The latest period that each node needs, as far as the rings of `guess` show it, from the inside out.
    fn confirm_last(&self, ranges: &Ranges, guess: &Ranges) -> Result<Vec<u16>, Stopped> {
        let periods = self.discounts.len() - 1;
        let mut rings = vec![Vec::new(); periods + 1];
        for (v, (&guessed, &first)) in (0..).zip(guess.last.iter().zip(&ranges.first)) {
            rings[usize::from(guessed.max(first))].push(v);
        }
        let mut last = ranges.last.clone();
        // In a window, what a ring leaves is taken by the next period in any case, so no ring waits for another.
        if ranges.last.iter().zip(&guess.last).all(|(&last, &guessed)| last <= guessed + 1) {
            let confirm = |(t, mut ring): (u16, Vec<Node>)| {
                ring.retain(|&v| t < last[v as usize]);
                self.part(&ring, |v| self.weight(v, t))
            };
            for (t, parting) in (0..).zip(tasks::map((0..periods as u16).zip(rings), confirm)) {
                for v in parting?.taken {
                    last[v as usize] = t;
                }
            }
            return Ok(last);
        }
        let mut open = Vec::new();
        for (t, ring) in (0..periods as u16).zip(rings) {
            open.extend(ring);
            open.retain(|&v| t < last[v as usize]);
            let shares = self.shares(t);
            let parting = self.part(&open, |v| self.least(v, t, last[v as usize], &shares))?;
            for v in parting.taken {
                last[v as usize] = t;
            }
            open = parting.left;
        }
        Ok(last)
    }

    /// The earliest period that each node needs, likewise, from the outside in.
    fn confirm_first(&self, ranges: &Ranges, guess: &Ranges) -> Result<Vec<u16>, Stopped> {
        let periods = self.discounts.len() - 1;
        let mut rings = vec![Vec::new(); periods + 1];
        for (v, (&guessed, &last)) in (0..).zip(guess.first.iter().zip(&ranges.last)) {
            rings[usize::from(guessed.min(last))].push(v);
        }
        let mut first = ranges.first.clone();
        if ranges.first.iter().zip(&guess.first).all(|(&first, &guessed)| guessed <= first + 1) {
            let confirm = |(t, mut ring): (u16, Vec<Node>)| {
                ring.retain(|&v| first[v as usize] <= t);
                self.part(&ring, |v| self.weight(v, t))
            };
            for (t, parting) in (0..).zip(tasks::map((0..).zip(rings.into_iter().skip(1)), confirm)) {
                for v in parting?.left {
                    first[v as usize] = t + 1;
                }
            }
            return Ok(first);
        }
        let mut open = Vec::new();
        for t in (0..periods as u16).rev() {
            open.append(&mut rings[usize::from(t) + 1]);
            open.retain(|&v| first[v as usize] <= t);
            let shares = self.shares(t);
            let parting = self.part(&open, |v| self.most(v, t, first[v as usize], &shares))?;
            for v in parting.left {
                first[v as usize] = t + 1;
            }
            open = parting.taken;
        }
        Ok(first)
    }

    /// The earliest period that each node needs.
    fn sweep_forward(&self, ranges: &Ranges) -> Result<Vec<u16>, Stopped> {
        let (mut first, undecided) = (ranges.first.clone(), ranges.undecided());
        for t in 0..self.discounts.len() as u16 - 1 {
            let open = among(&undecided, |v| first[v] == t && t < ranges.last[v]);
            let left = self.part(&open, |v| self.weight(v, t))?.left;
            for v in left {
                first[v as usize] = t + 1;
            }
        }
        Ok(first)
    }

    /// The latest period that each node needs.
    fn sweep_backward(&self, ranges: &Ranges) -> Result<Vec<u16>, Stopped> {
        let (mut last, undecided) = (ranges.last.clone(), ranges.undecided());
        for t in (0..self.discounts.len() as u16 - 1).rev() {
            let open = among(&undecided, |v| ranges.first[v] <= t && last[v] == t + 1);
            let taken = self.part(&open, |v| self.weight(v, t))?.taken;
            for v in taken {
                last[v as usize] = t;
            }
        }
        Ok(last)
    }
}

/// Those of `nodes` that are `wanted`.
fn among(nodes: &[Node], wanted: impl Fn(usize) -> bool) -> Vec<Node> {
    nodes.iter().copied().filter(|&v| wanted(v as usize)).collect()
}

/// No less than the greatest of these shares of differences, however the floats round. Without any, far below all.
#[inline]
fn greatest(differences: impl Iterator<Item = (i64, f64)>) -> i64 {
    /// The floats keep 53 bits, so a product is off by less than this share of the difference.
    const MARGIN: f64 = 1.0 / (1_u64 << 48) as f64;
    let mut greatest = f64::NEG_INFINITY;
    for (difference, share) in differences {
        let raised = difference as f64 * share + (difference as f64).abs() * MARGIN;
        greatest = if raised > greatest { raised } else { greatest };
    }
    greatest as i64 + 1
}
