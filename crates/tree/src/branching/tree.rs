//! The tree of nodes. Its leaves hold every schedule between them, so the highest of their bounds holds for all.
//!
//! No leaf is ever dropped. One that is not worth splitting, or cannot be split, is closed and its bound still counts.

use std::sync::Arc;

use orebound_bz::{Ending, Relaxation};
use orebound_closure::Ranges;
use orebound_rounding::{Pool, Ticks};
use rand::{Rng, SeedableRng};
use rayon::prelude::*;

use crate::Random;
use crate::branching::branch::Question;
use crate::branching::certificate::{Certificate, Step, Verdict};
use crate::branching::early::Fixing;
use crate::branching::node::{Precision, Region, Solved, Solver, Target, Warm};

/// The most memory for the nodes themselves. The tree then stops growing.
const NODE_BYTES: usize = 256 << 20;
/// The most memory for warm starts. The least promising leaves give theirs up, and start from the root's.
const WARM_BYTES: usize = 256 << 20;
/// However wide the gap, a node is solved to this share of its value, so that its plan is a guide.
pub(crate) const ROUGHEST: f64 = 2e-4;
/// The same on the way down from a leaf, where depth matters more than the bound.
const ROUGHEST_DESCENT: f64 = 5e-3;
/// The share of the gap to be proved that a leaf may keep above the schedule, and that solving it may leave.
const PRUNING: f64 = 0.5;
const FINEST: f64 = 0.1;

struct Node {
    /// Its parent, and its answer to that one's question. The root has neither.
    origin: Option<(usize, bool)>,
    fixings: Box<[Fixing]>,
    /// No schedule of the node is worth more. It is negative infinity if there is none.
    bound: f64,
    /// The duals that prove it, if a certificate is wanted.
    proof: Arc<[f64]>,
    /// Whether both are those of a node that holds it.
    is_inherited: bool,
    question: Option<Question>,
    /// The "yes", which the "no" follows.
    children: Option<usize>,
}

/// A leaf that may yet be split. One without a question has first to be solved to its end.
struct Leaf {
    node: usize,
    start: Warm,
    /// What that takes up.
    bytes: usize,
}

/// What the tree is up against.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Aim {
    /// The value of the best schedule so far.
    pub incumbent: Option<f64>,
    /// The relative gap that counts as none.
    pub closed: f64,
}

/// A node's relaxation, and the periods that its blocks may take.
pub(crate) struct Guide {
    pub relaxation: Relaxation,
    pub ranges: Ranges,
}

/// A leaf whose relaxation has whole periods and switches.
pub(crate) struct WholeLeaf {
    node: usize,
    start: Warm,
    pub relaxation: Relaxation,
}

pub(crate) struct Tree<'a> {
    solver: Solver<'a>,
    root: &'a Relaxation,
    keeps_proofs: bool,
    nodes: Vec<Node>,
    /// In ascending order of bound.
    open: Vec<Leaf>,
    /// The highest bound of the closed leaves.
    closed: f64,
    bytes: usize,
    solved: usize,
    /// The leaves that have come out whole. Each is to be made a schedule, and then [handed back](Self::hand_back).
    pub whole_leaves: Vec<WholeLeaf>,
    /// The highest bound of those that have not been handed back.
    unclaimed: f64,
    /// The best value of any whole leaf. No branching takes the bound under it.
    pub best_whole: f64,
    pub spent: Ticks,
}

impl<'a> Tree<'a> {
    /// A tree that has nothing but the bound of `root`.
    pub fn new(solver: Solver<'a>, root: &'a Relaxation, keeps_proofs: bool) -> Self {
        let first = Node {
            origin: None,
            fixings: Box::default(),
            bound: root.bound,
            proof: root.proof[..].into(),
            is_inherited: true,
            question: None,
            children: None,
        };
        Self {
            solver,
            root,
            keeps_proofs,
            nodes: vec![first],
            open: vec![Leaf { node: 0, start: Warm::default(), bytes: 0 }],
            closed: f64::NEG_INFINITY,
            bytes: 0,
            solved: 0,
            whole_leaves: Vec::new(),
            unclaimed: f64::NEG_INFINITY,
            best_whole: f64::NEG_INFINITY,
            spent: 0,
        }
    }

    /// The relaxation that it started from.
    pub fn root(&self) -> &'a Relaxation {
        self.root
    }

    /// The blocks that it works on.
    pub fn pool(&self) -> &'a Pool {
        self.solver.pool
    }

    /// No schedule is worth more. It is negative infinity once the tree has shown that there is none.
    pub fn bound(&self) -> f64 {
        let open = self.open.last().map_or(f64::NEG_INFINITY, |leaf| self.nodes[leaf.node].bound);
        open.max(self.closed).max(self.unclaimed)
    }

    /// The relaxations that have been solved, besides the root's.
    pub fn size(&self) -> usize {
        self.solved
    }

    /// Whether splitting more leaves is of any use.
    pub fn can_grow(&self, aim: Aim) -> bool {
        let is_promising = |leaf: &Leaf| self.nodes[leaf.node].bound > self.precision(aim).cutoff;
        self.solver.tuning.branches
            && (self.solved == 0 || self.open.last().is_some_and(is_promising))
            && self.bytes < NODE_BYTES
    }

    /// Splits the best few leaves. The first step solves the root again, after the early start.
    pub fn grow(&mut self, aim: Aim) {
        self.solver.prepare_early_start();
        let precision = self.precision(aim);
        let cutoff = if self.solved == 0 { f64::NEG_INFINITY } else { precision.cutoff };
        let leaves = self.take_best(cutoff, |_| true);
        self.split(&leaves, self.precision_for(&leaves, aim, ROUGHEST));
    }

    /// Splits the best few leaves above `cutoff` whose switches are not whole, and returns what their nodes showed.
    ///
    /// Nodes are solved to `tolerance` once their switches are whole. There are none if no such leaf is left.
    pub fn grow_on_switches(&mut self, cutoff: f64, tolerance: f64) -> Vec<Solved> {
        let leaves = self.take_best(cutoff, |question| matches!(question, None | Some(Question::Switch { .. })));
        let Some(best) = leaves.last() else { return Vec::new() };
        let gap = (self.nodes[best.node].bound - cutoff) / cutoff.abs().max(f64::MIN_POSITIVE);
        let usual = (self.solver.tuning.node_precision * gap).min(ROUGHEST).max(tolerance);
        let precision = Precision { usual, finest: tolerance, cutoff, target: Target::Switches };
        self.split(&leaves, precision).into_iter().map(|(_, solved)| solved).collect()
    }

    /// Solves the relaxation in which the switches are turned on in these `periods`, from one that is `near`. It adds no node.
    pub fn try_switches(&self, periods: &[u16], near: &Relaxation, cutoff: f64, tolerance: f64) -> Relaxation {
        let mut region = self.solver.everything();
        region.set_switches(periods);
        let precision = Precision { usual: tolerance, finest: tolerance, cutoff, target: Target::Switches };
        self.solver.solve(region, Warm { warm: near.warm.clone(), forbiddings: 0 }, precision, 0).relaxation
    }

    /// Splits the best leaf, then its better child and so on, for about the effort `allowed`. Returns the last of those
    /// that could beat the schedule. Its early pits are more nearly whole than any best leaf's.
    pub fn plunge(&mut self, aim: Aim, allowed: Ticks) -> Option<Guide> {
        self.descend(self.open.len().checked_sub(1), self.solver.tuning.plunge, aim, allowed)
    }

    /// The same all the way down to a whole leaf, from the best leaf or from any that is worth splitting.
    pub fn dive(&mut self, aim: Aim, allowed: Ticks) {
        let cutoff = self.precision(aim).cutoff;
        let promising = self.open.partition_point(|leaf| self.nodes[leaf.node].bound <= cutoff)..self.open.len();
        if !promising.is_empty() {
            let random = &mut Random::seed_from_u64(self.solved as u64);
            let first = if random.random() { promising.end - 1 } else { random.random_range(promising) };
            self.descend(Some(first), usize::MAX, aim, allowed);
        }
    }

    /// Goes down this many `levels` at most from the open leaf at the position `next`.
    fn descend(&mut self, mut next: Option<usize>, levels: usize, aim: Aim, allowed: Ticks) -> Option<Guide> {
        self.solver.prepare_early_start();
        let end = self.spent + allowed;
        let mut deepest = None;
        for _ in 0..levels {
            let Some(at) = next.filter(|_| self.spent < end && !self.solver.halt.is_due()) else { break };
            let leaf = [self.open.remove(at)];
            let children = self.split(&leaf, self.precision_for(&leaf, aim, ROUGHEST_DESCENT));
            let children = children.into_iter().filter(|(_, child)| child.question.is_some());
            let better = children.max_by(|a, b| a.1.relaxation.bound.total_cmp(&b.1.relaxation.bound));
            let Some((node, child)) = better else { break };
            next = self.open.iter().position(|leaf| leaf.node == node);
            deepest = Some((node, child.relaxation));
        }
        deepest.map(|(node, relaxation)| Guide { relaxation, ranges: self.region(node).ranges })
    }

    /// Closes a whole `leaf` if it has given its schedule. Otherwise a small mine's stays open, for it may hold others.
    pub fn hand_back(&mut self, leaf: WholeLeaf, has_given: bool) {
        let may_go_on = !has_given && self.pool().mine.blocks() < self.solver.tuning.tiny_blocks;
        let question = may_go_on.then(|| self.solver.any_question(&self.region(leaf.node), &leaf.relaxation.plan));
        self.nodes[leaf.node].question = question.flatten();
        match self.nodes[leaf.node].question {
            Some(_) => self.keep_open(leaf.node, leaf.start),
            None => self.closed = self.closed.max(self.nodes[leaf.node].bound),
        }
        let bounds = self.whole_leaves.iter().map(|leaf| self.nodes[leaf.node].bound);
        self.unclaimed = bounds.fold(f64::NEG_INFINITY, f64::max);
    }

    /// The branches, and each leaf's duals.
    pub fn certificate(&self) -> Certificate {
        let mine = &self.solver.pool.mine;
        let origin = |block: u32| mine.origins[block as usize];
        let step = |node: &Node| {
            let verdict = match node.children.zip(node.question) {
                Some((yes, Question::Timing { block, period })) => {
                    Verdict::Split { branch: Question::Timing { block: origin(block), period }, yes, no: yes + 1 }
                }
                Some((yes, Question::Routing { block, destination })) => {
                    Verdict::Split { branch: Question::Routing { block: origin(block), destination }, yes, no: yes + 1 }
                }
                Some((yes, branch @ Question::Switch { .. })) => Verdict::Split { branch, yes, no: yes + 1 },
                None => Verdict::leaf(node.bound, &node.proof, node.is_inherited),
            };
            Step { fixings: node.fixings.iter().map(|&(block, period)| (origin(block), period)).collect(), verdict }
        };
        Certificate {
            bound: Some(self.bound()).filter(|bound| bound.is_finite()),
            nodes: self.nodes.iter().map(step).collect(),
        }
    }

    fn precision(&self, aim: Aim) -> Precision {
        self.precision_under(self.bound(), aim, ROUGHEST)
    }

    /// The precision for the children of `leaves`. The bound without these may be far lower, and they do not need the
    /// precision that it would call for.
    fn precision_for(&self, leaves: &[Leaf], aim: Aim, roughest: f64) -> Precision {
        let bounds = leaves.iter().map(|leaf| self.nodes[leaf.node].bound);
        self.precision_under(bounds.fold(self.bound(), f64::max), aim, roughest)
    }

    fn precision_under(&self, bound: f64, aim: Aim, roughest: f64) -> Precision {
        let (finest, target) = (FINEST * aim.closed, Target::Schedules);
        let Some(incumbent) = aim.incumbent else {
            return Precision { usual: roughest, finest, cutoff: f64::NEG_INFINITY, target };
        };
        let gap = (bound - incumbent) / incumbent.abs().max(f64::MIN_POSITIVE);
        let usual = (self.solver.tuning.node_precision * gap).min(roughest).max(finest);
        Precision { usual, finest, cutoff: incumbent + PRUNING * aim.closed * incumbent.abs(), target }
    }

    /// Takes the best few of the open leaves that lie above `cutoff` and whose questions are `wanted`, the best last.
    fn take_best(&mut self, cutoff: f64, is_wanted: impl Fn(Option<Question>) -> bool) -> Vec<Leaf> {
        let mut count = self.solver.tuning.leaves;
        if self.solver.halt.deadline.is_some() {
            count = count.max(rayon::current_num_threads());
        }
        if self.solver.pool.core > self.solver.tuning.stretched_blocks {
            count = 1;
        }
        let mut leaves = Vec::new();
        for at in (0..self.open.len()).rev() {
            let node = &self.nodes[self.open[at].node];
            if node.bound <= cutoff || leaves.len() == count {
                break;
            }
            if is_wanted(node.question) {
                leaves.insert(0, self.open.remove(at));
            }
        }
        leaves
    }

    fn region(&self, node: usize) -> Region<'a> {
        let mut region = self.solver.everything();
        let mut next = Some(node);
        while let Some(node) = next.map(|node| &self.nodes[node]) {
            region.fix(&node.fixings);
            next = node.origin.map(|(parent, _)| parent);
            if let Some((parent, is_yes)) = node.origin
                && let Some(question) = self.nodes[parent].question
            {
                region.answer(question, is_yes);
            }
        }
        region
    }

    /// Solves both children of each of `leaves`, which have been taken from the open ones. A leaf without a question is
    /// solved itself. Returns each node with what it showed.
    fn split(&mut self, leaves: &[Leaf], precision: Precision) -> Vec<(usize, Solved)> {
        let mut jobs: Vec<(usize, Warm)> = Vec::new();
        for leaf in leaves {
            let of_root = || Warm { warm: self.root.warm.clone(), forbiddings: 0 };
            let warm = if leaf.start.warm.is_some() { leaf.start.clone() } else { of_root() };
            if self.nodes[leaf.node].question.is_none() {
                jobs.push((leaf.node, warm));
                continue;
            }
            self.nodes[leaf.node].children = Some(self.nodes.len());
            for is_yes in [true, false] {
                jobs.push((self.add_child(leaf.node, is_yes), warm.clone()));
            }
        }
        let solve = |(at, (node, warm)): (usize, (usize, Warm))| {
            (node, self.solver.solve(self.region(node), warm, precision, (self.solved + at) as u64))
        };
        let solved: Vec<(usize, Solved)> = jobs.into_par_iter().enumerate().with_max_len(1).map(solve).collect();
        for (node, solved) in &solved {
            self.record(*node, solved, precision.target);
        }
        self.release_warm_starts(if precision.target == Target::Switches {
            f64::NEG_INFINITY
        } else {
            precision.cutoff
        });
        solved
    }

    /// Adds a node that has its parent's bound so far.
    fn add_child(&mut self, parent: usize, is_yes: bool) -> usize {
        let Node { bound, proof, .. } = &self.nodes[parent];
        let child = Node {
            origin: Some((parent, is_yes)),
            fixings: Box::default(),
            bound: *bound,
            proof: proof.clone(),
            is_inherited: true,
            question: None,
            children: None,
        };
        self.bytes += size_of::<Node>() + size_of::<Leaf>();
        self.nodes.push(child);
        self.nodes.len() - 1
    }

    /// Takes what solving the leaf at this position showed, and closes it or keeps it open.
    fn record(&mut self, at: usize, solved: &Solved, target: Target) {
        let found = &solved.relaxation;
        let node = &mut self.nodes[at];
        let bound = if matches!(found.ending, Ending::Infeasible(_)) { f64::NEG_INFINITY } else { found.bound };
        // A node that stalled or was stopped may have no better bound than it had.
        node.is_inherited = node.bound <= bound || bound.is_nan();
        if !node.is_inherited {
            node.bound = bound;
            node.proof = if self.keeps_proofs { found.proof[..].into() } else { Arc::default() };
        }
        node.fixings = [&node.fixings[..], &solved.fixings].concat().into();
        node.question = solved.question;
        let bound = node.bound;
        self.bytes += size_of_val(&solved.fixings[..]) + size_of_val(&node.proof[..]);
        self.spent += solved.effort;
        self.solved += 1;

        // The best switches are no schedule yet, so a node that they cut off may still hold the best one.
        let is_unfinished =
            found.ending == Ending::Stopped || found.ending == Ending::CutOff && target == Target::Switches;
        if solved.question.is_some() || is_unfinished {
            self.keep_open(at, solved.warm());
        } else if let Some(value) = found.value.filter(|_| solved.is_schedule()) {
            self.best_whole = self.best_whole.max(value);
            self.unclaimed = self.unclaimed.max(bound);
            self.whole_leaves.push(WholeLeaf { node: at, start: solved.warm(), relaxation: found.clone() });
        } else {
            self.closed = self.closed.max(bound);
        }
        tracing::trace!(at, bound, ?found.ending, found.rounds, ?found.work, ?solved.question, fixed = solved.fixings.len());
    }

    fn keep_open(&mut self, node: usize, start: Warm) {
        let bound = self.nodes[node].bound;
        let leaf = Leaf { node, bytes: start.warm.as_ref().map_or(0, |warm| warm.bytes()), start };
        let at = self.open.partition_point(|other| self.nodes[other.node].bound <= bound);
        self.open.insert(at, leaf);
    }

    fn release_warm_starts(&mut self, cutoff: f64) {
        let promising = self.open.partition_point(|leaf| self.nodes[leaf.node].bound <= cutoff);
        let mut bytes = 0;
        for (at, leaf) in self.open.iter_mut().enumerate().rev() {
            bytes += leaf.bytes;
            if bytes > WARM_BYTES || at < promising {
                (leaf.start.warm, leaf.bytes) = (None, 0);
            }
        }
    }
}
