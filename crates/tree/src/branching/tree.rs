//! The tree of nodes. Its leaves hold every schedule between them, so the highest of their bounds holds for all.
//!
//! No leaf is ever dropped. One that is not worth splitting, or cannot be split, is closed and its bound still counts.

use std::sync::Arc;

use orebound_bz::{Ending, Plan, Relaxation, WarmStart};
use orebound_rounding::Ticks;
use rayon::prelude::*;

use crate::branching::branch::Question;
use crate::branching::certificate::{Certificate, Step, Verdict};
use crate::branching::early::Fixing;
use crate::branching::node::{Precision, Region, Solved, Solver};

/// The most memory for the nodes themselves. The tree then stops growing.
const NODE_BYTES: usize = 256 << 20;
/// The most memory for warm starts. The least promising leaves give theirs up, and start from the root's.
const WARM_BYTES: usize = 256 << 20;
/// However wide the gap, a node is solved to this share of its value, so that its plan is a guide.
const ROUGHEST: f64 = 2e-4;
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

/// A leaf that may yet be split.
struct Leaf {
    node: usize,
    warm: Option<Arc<WarmStart>>,
}

/// What the tree is up against.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Aim {
    /// The value of the best schedule so far.
    pub incumbent: Option<f64>,
    /// The relative gap that counts as none.
    pub closed: f64,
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
    /// Plans of whole blocks that nodes have found, for the search to take.
    pub schedules: Vec<Plan>,
    pub spent: Ticks,
}

impl<'a> Tree<'a> {
    /// A tree that has nothing but the bound of `root`.
    pub fn new(solver: Solver<'a>, root: &'a Relaxation, keeps_proofs: bool) -> Self {
        let (nodes, open, schedules) = (Vec::new(), Vec::new(), Vec::new());
        Self { solver, root, keeps_proofs, nodes, open, closed: f64::NEG_INFINITY, bytes: 0, schedules, spent: 0 }
    }

    /// No schedule is worth more. It is negative infinity once the tree has shown that there is none.
    pub fn bound(&self) -> f64 {
        match self.open.last() {
            _ if self.nodes.is_empty() => self.root.bound,
            Some(leaf) => self.nodes[leaf.node].bound.max(self.closed),
            None => self.closed,
        }
    }

    /// The relaxations that have been solved, besides the root's.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// Whether splitting more leaves is of any use.
    pub fn can_grow(&self, aim: Aim) -> bool {
        let is_promising = |leaf: &Leaf| self.nodes[leaf.node].bound > self.precision(aim).cutoff;
        self.solver.tuning.branches
            && (self.nodes.is_empty() || self.open.last().is_some_and(is_promising))
            && self.bytes < NODE_BYTES
    }

    /// Splits the best few leaves. The first step solves the root again, after the early start.
    pub fn grow(&mut self, aim: Aim) {
        if self.nodes.is_empty() {
            let region = Region::whole(&self.solver.pool.mine);
            let solved = self.solver.solve(region, self.root.warm.as_deref(), self.precision(aim), 0);
            self.add(None, &solved);
            return;
        }
        let mut count = self.solver.tuning.leaves;
        if self.solver.halt.deadline.is_some() {
            count = count.max(rayon::current_num_threads());
        }
        if self.solver.pool.core > self.solver.tuning.stretched_blocks {
            count = 1;
        }
        let cutoff = self.precision(aim).cutoff;
        let promising = self.open.partition_point(|leaf| self.nodes[leaf.node].bound <= cutoff);
        let leaves = self.open.split_off(promising.max(self.open.len().saturating_sub(count)));
        self.split(&leaves, aim);
    }

    /// Splits the best leaf, then its better child and so on, for about the effort `allowed`. Returns the last of those
    /// that could beat the schedule. Its early pits are more nearly whole than any best leaf's.
    pub fn plunge(&mut self, aim: Aim, allowed: Ticks) -> Option<Relaxation> {
        let end = self.spent + allowed;
        let mut next = self.open.len().checked_sub(1);
        let mut deepest = None;
        for _ in 0..self.solver.tuning.plunge {
            let Some(at) = next.filter(|_| self.spent < end && !self.solver.halt.is_due()) else { break };
            let leaf = self.open.remove(at);
            let children = self.split(&[leaf], aim).into_iter().filter(|(_, child)| child.question.is_some());
            let better = children.max_by(|a, b| a.1.relaxation.bound.total_cmp(&b.1.relaxation.bound));
            let Some((node, child)) = better else { break };
            next = self.open.iter().position(|leaf| leaf.node == node);
            deepest = Some(child.relaxation);
        }
        deepest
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
                None => Verdict::leaf(node.bound, &node.proof, node.is_inherited),
            };
            Step { fixings: node.fixings.iter().map(|&(block, period)| (origin(block), period)).collect(), verdict }
        };
        if self.nodes.is_empty() {
            return Certificate::of_root(self.root.bound, &self.root.proof);
        }
        Certificate {
            bound: Some(self.bound()).filter(|bound| bound.is_finite()),
            nodes: self.nodes.iter().map(step).collect(),
        }
    }

    fn precision(&self, aim: Aim) -> Precision {
        let finest = FINEST * aim.closed;
        let Some(incumbent) = aim.incumbent else {
            return Precision { usual: ROUGHEST, finest, cutoff: f64::NEG_INFINITY };
        };
        let gap = (self.bound() - incumbent) / incumbent.abs().max(f64::MIN_POSITIVE);
        let usual = (self.solver.tuning.node_precision * gap).min(ROUGHEST).max(finest);
        Precision { usual, finest, cutoff: incumbent + PRUNING * aim.closed * incumbent.abs() }
    }

    fn region(&self, node: usize) -> Region<'a> {
        let mut region = Region::whole(&self.solver.pool.mine);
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

    /// Solves and adds both children of each of `leaves`, which have been taken from the open ones.
    fn split(&mut self, leaves: &[Leaf], aim: Aim) -> Vec<(usize, Solved)> {
        let mut precision = self.precision(aim);
        // The bound without these leaves may be far lower, and they do not need the precision that it would call for.
        if let (Some(incumbent), Some(leaf)) = (aim.incumbent, leaves.last()) {
            let gap = (self.nodes[leaf.node].bound - incumbent) / incumbent.abs().max(f64::MIN_POSITIVE);
            precision.usual = precision.usual.max((self.solver.tuning.node_precision * gap).min(ROUGHEST));
        }
        let jobs: Vec<(&Leaf, bool)> = leaves.iter().flat_map(|leaf| [(leaf, true), (leaf, false)]).collect();
        let solve = |(at, &(leaf, is_yes)): (usize, &(&Leaf, bool))| {
            let mut region = self.region(leaf.node);
            if let Some(question) = self.nodes[leaf.node].question {
                region.answer(question, is_yes);
            }
            let warm = leaf.warm.as_ref().or(self.root.warm.as_ref());
            self.solver.solve(region, warm.map(Arc::as_ref), precision, (self.nodes.len() + at) as u64)
        };
        let solved: Vec<Solved> = jobs.par_iter().enumerate().with_max_len(1).map(solve).collect();
        let mut children = Vec::new();
        for ((leaf, is_yes), solved) in jobs.into_iter().zip(solved) {
            let child = self.add(Some((leaf.node, is_yes)), &solved);
            self.nodes[leaf.node].children.get_or_insert(child);
            children.push((child, solved));
        }
        self.release_warm_starts(precision.cutoff);
        children
    }

    fn add(&mut self, origin: Option<(usize, bool)>, solved: &Solved) -> usize {
        let found = &solved.relaxation;
        let mut bound = if matches!(found.ending, Ending::Infeasible(_)) { f64::NEG_INFINITY } else { found.bound };
        let mut proof = &found.proof[..];
        // A node that stalled or was stopped may have no better bound than its parent's.
        let inherited = match origin {
            Some((parent, _)) => (self.nodes[parent].bound, &self.nodes[parent].proof[..]),
            None => (self.root.bound, &self.root.proof[..]),
        };
        let is_inherited = inherited.0 <= bound || bound.is_nan();
        if is_inherited {
            (bound, proof) = inherited;
        }
        let proof: Arc<[f64]> = if self.keeps_proofs { proof.into() } else { Arc::default() };
        self.bytes +=
            size_of::<Node>() + size_of::<Leaf>() + size_of_val(&solved.fixings[..]) + size_of_val(&proof[..]);
        self.spent += solved.effort;

        let node = self.nodes.len();
        let fixings = solved.fixings[..].into();
        self.nodes.push(Node {
            origin,
            fixings,
            bound,
            proof,
            is_inherited,
            question: solved.question,
            children: None,
        });
        if solved.question.is_some() {
            let at = self.open.partition_point(|leaf| self.nodes[leaf.node].bound <= bound);
            self.open.insert(at, Leaf { node, warm: found.warm.clone() });
        } else {
            self.closed = self.closed.max(bound);
        }
        if solved.is_schedule() {
            self.schedules.push(found.plan.clone());
        }
        tracing::trace!(node, ?origin, bound, ?found.ending, found.rounds, ?found.work, ?solved.question, fixed = solved.fixings.len());
        node
    }

    fn release_warm_starts(&mut self, cutoff: f64) {
        let mut bytes = 0;
        for leaf in self.open.iter_mut().rev() {
            bytes += leaf.warm.as_ref().map_or(0, |warm| warm.bytes());
            if bytes > WARM_BYTES || self.nodes[leaf.node].bound <= cutoff {
                leaf.warm = None;
            }
        }
    }
}
