//! The tree's first branches, which are on the switches alone. They end with the best fractional plan that buys and closes
//! whole, and with a bound that reaches it.

use std::collections::BTreeSet;

use orebound_bz::{self as bz, Ending};

use crate::branching::branch::switching;
use crate::branching::tree::Tree;
use crate::choices::bounded::Bounded;
use crate::choices::strategy::{Rounding, Strategy};
use crate::control::clock::Clock;
use crate::control::options::Options;
use crate::control::status::{Progress, Stage, Status};
use crate::root::relaxation::Relaxation;

/// The most nodes: this many, and as many again for each switch.
const NODES: usize = 100;

/// The best plan so far whose switches are whole.
struct Leader<'a> {
    bounded: &'a Bounded<'a>,
    tolerance: f64,
    best: Option<bz::Relaxation>,
    /// The strategies that rounding has led to.
    tried: BTreeSet<Strategy>,
    rounds: usize,
}

impl Leader<'_> {
    fn value(&self) -> Option<f64> {
        self.best.as_ref()?.value
    }

    /// The bound under which a node cannot beat it by more than the tolerance.
    fn cutoff(&self) -> f64 {
        let Some((best, value)) = self.best.as_ref().zip(self.value()) else { return f64::NEG_INFINITY };
        let cutoff = value + self.tolerance * value.abs();
        if best.ending == Ending::Converged { cutoff.max(best.bound) } else { cutoff }
    }

    fn consider(&mut self, found: &bz::Relaxation) {
        self.rounds += found.rounds;
        let is_whole = switching(&self.bounded.problem.goal.switches, &found.switches).is_none();
        if is_whole && found.ending != Ending::CutOff && found.value > self.value() {
            self.best = Some(found.clone());
        }
    }

    /// Tries the switches of `found`, rounded.
    fn round(&mut self, tree: &Tree, found: &bz::Relaxation, rounding: Rounding) {
        let strategy = self.bounded.strategy_near(found, &self.bounded.plan(&tree.pool().mine, found), rounding);
        let periods = strategy.switch_periods(self.bounded.stated);
        if self.tried.insert(strategy) {
            self.consider(&tree.try_switches(&periods, found, self.cutoff(), self.tolerance));
        }
    }
}

/// Branches on the switches for this `share` of the time at most, and puts the outcome in `relaxation`. Returns the best
/// plan. The tree's root must have a plan of its own.
pub(crate) fn settle(
    tree: &mut Tree,
    bounded: &Bounded,
    relaxation: &mut Relaxation,
    options: Options,
    clock: &Clock,
    share: f64,
) -> bz::Relaxation {
    let (root, halt) = (tree.root(), clock.part(share).halt);
    let mut leader =
        Leader { bounded, tolerance: options.tolerance, best: None, tried: BTreeSet::new(), rounds: root.rounds };
    for rounding in [Rounding::Nearest, Rounding::Generous] {
        if leader.best.is_none() && !halt.is_due() {
            leader.round(tree, root, rounding);
        }
    }
    let mut next_rounding = 1;
    let mut has_stalled = false;
    let status = loop {
        let (bound, value) = (tree.bound().max(leader.value().unwrap_or(f64::NEG_INFINITY)), leader.value());
        let (elapsed, rounds) = (clock.elapsed(), leader.rounds);
        let progress = Progress { stage: Stage::Bound, elapsed, rounds, bound, relaxation: value, objective: None };
        if bound.is_finite() {
            relaxation.history.push(progress);
            (options.observer)(&progress);
        }
        if halt.is_due() {
            break clock.interruption();
        }
        if tree.size() > NODES * (1 + bounded.problem.goal.switches.len()) {
            break Status::Stalled;
        }
        let solved = tree.grow_on_switches(leader.cutoff(), options.tolerance);
        if solved.is_empty() {
            break if has_stalled || leader.best.is_none() { Status::Stalled } else { Status::Solved };
        }
        for node in &solved {
            leader.consider(&node.relaxation);
            has_stalled |= node.relaxation.ending == Ending::Stalled && !node.is_on_switch();
        }
        let fractional = solved.iter().filter(|node| node.is_on_switch() && node.relaxation.value.is_some());
        if let Some(best) = fractional.max_by(|a, b| a.relaxation.bound.total_cmp(&b.relaxation.bound))
            && tree.size() >= next_rounding
        {
            // Rounding costs a node, so it is tried ever less often.
            next_rounding = tree.size() + tree.size() / 2;
            leader.round(tree, &best.relaxation, Rounding::Nearest);
        }
    };

    let best = leader.best.unwrap_or_else(|| generously_rounded(bounded, root));
    relaxation.take_plan(bounded, &tree.pool().mine, &best, options, clock);
    // The tree's bound is of exact rows, and a plan may pass it by its own tolerance.
    let bound = if tree.bound().is_finite() { tree.bound() } else { root.bound };
    relaxation.value = best.value.map(|value| value.min(bound));
    relaxation.bound = Some(bound);
    (relaxation.status, relaxation.rounds, relaxation.elapsed) = (status, leader.rounds, clock.elapsed());
    tracing::debug!(nodes = tree.size(), root.bound, bound, best.value, "whole switches");
    best
}

/// The plan of `root` with whatever it buys bought whole. That takes no solving, but it is no optimum.
fn generously_rounded(bounded: &Bounded, root: &bz::Relaxation) -> bz::Relaxation {
    let levels = Strategy::of_levels(bounded.stated, &root.switches, Rounding::Generous).levels(bounded.stated);
    let switches = bounded.problem.goal.switches.iter().zip(levels.iter().zip(&root.switches));
    let change: f64 = switches.map(|(switch, (new, old))| switch.worth_at(new) - switch.worth_at(old)).sum();
    bz::Relaxation {
        ending: Ending::Stopped,
        value: root.value.map(|value| value + change),
        switches: levels,
        ..root.clone()
    }
}
