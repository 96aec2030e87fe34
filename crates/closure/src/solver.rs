//! Closures of one graph, each starting from the flows of those before it.

use crate::forest::{Branch, Forest};
use crate::graph::Solved;
use crate::network::{Direction, Network};
use crate::pseudoflow::{Start, Workspaces};
use crate::{Node, Precedence, Stop, Stopped};

/// A cold start hangs a node with at most this many arcs from the first. A chain is then solved in one pass, where
/// passing each excess along it would take quadratic time. With more arcs, the first is too often a poor choice.
const FEW_ARCS: u32 = 2;

/// Candidates on either side of a closure, in their first order.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Parting {
    /// Those in the closure.
    pub taken: Vec<Node>,
    /// The others.
    pub left: Vec<Node>,
}

/// Solves closures of one graph, on any number of threads at once. The graph may only gain nodes.
#[derive(Debug, Default)]
pub struct ClosureSolver {
    pub(crate) workspaces: Workspaces,
    pub(crate) forest: Forest,
    /// The nodes that it has been told of.
    nodes: usize,
    /// The way that every solve goes, in tests that compare the two.
    pub(crate) direction: Option<Direction>,
}

impl ClosureSolver {
    /// Readies it for `graph`, or for the nodes that this has gained.
    pub fn prepare(&mut self, graph: &Precedence) {
        self.forest.grow(graph.nodes());
        if let Solved::OnLists(lists) = graph.solved() {
            for node in self.nodes as Node..graph.nodes() as Node {
                if let &[parent, ..] = lists.predecessors().of(node)
                    && lists.predecessors().of(node).len() <= FEW_ARCS as usize
                {
                    self.forest.remember(node, Some(Branch { parent, requires_parent: true }));
                }
            }
        }
        self.nodes = self.nodes.max(graph.nodes());
    }

    /// A solver that is ready for `graph`.
    pub fn new(graph: &Precedence) -> Self {
        let mut solver = Self::default();
        solver.prepare(graph);
        solver
    }

    /// Parts `candidates` into their smallest closure of greatest weight and the rest.
    ///
    /// Arcs to other nodes are ignored. The absolute weights must add up to at most [`WEIGHT_BUDGET`](crate::WEIGHT_BUDGET).
    pub fn part(
        &self,
        graph: &Precedence,
        candidates: &[Node],
        weight: impl Fn(Node) -> i64,
        stop: Stop,
    ) -> Result<Parting, Stopped> {
        match graph.solved() {
            _ if candidates.is_empty() => Ok(Parting::default()),
            Solved::OnLists(lists) => self.part_on(lists, candidates, weight, stop),
            Solved::OnGrid(grid) => self.part_on(grid, candidates, weight, stop),
        }
    }

    fn part_on(
        &self,
        network: &impl Network,
        candidates: &[Node],
        weight: impl Fn(Node) -> i64,
        stop: Stop,
    ) -> Result<Parting, Stopped> {
        let branch = |node: Node| self.forest.branch(node).filter(|branch| (branch.parent as usize) < network.nodes());
        let start = Start { weight, branch, direction: self.direction };
        let mut parting = Parting::default();
        let finish = |node: Node, is_taken: bool, branch: Option<Branch>| {
            self.forest.remember(node, branch);
            if is_taken { parting.taken.push(node) } else { parting.left.push(node) }
        };
        self.workspaces.with(|workspace| workspace.solve(network, candidates, start, stop, finish))?;
        Ok(parting)
    }

    /// Parts `candidates` by real weights. Those are rounded, so this may only guide a search.
    pub fn divide(
        &self,
        graph: &Precedence,
        candidates: &[Node],
        weight: impl Fn(Node) -> f64,
        stop: Stop,
    ) -> Result<Parting, Stopped> {
        /// The scaled weights add up to this, which is well within the budget.
        const SCALED_TOTAL: f64 = 1e18;
        /// Keeps the factor finite when all weights are zero.
        const LEAST_TOTAL: f64 = 1e-250;
        let factor = SCALED_TOTAL / candidates.iter().map(|&node| weight(node).abs()).sum::<f64>().max(LEAST_TOTAL);
        self.part(graph, candidates, |node| (weight(node) * factor) as i64, stop)
    }
}
