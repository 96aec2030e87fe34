//! What the layers leave open, as one closure of the graph over periods.

use crate::expanded::{Expanded, ExpandedGrid};
use crate::forest::{Branch, Forest};
use crate::graph::Solved;
use crate::network::Network;
use crate::pseudoflow::{Pseudoflow, Start};
use crate::{ClosureSolver, NONE, Node, Precedence, Ranges, Stop, Stopped};

/// The most cells, over all periods, that labels are kept for. Past that, the open pairs get lists of arcs.
const MOST_CELLS: usize = 1 << 28;

/// Solves remainders, each from the flows of the one before.
#[derive(Debug, Default)]
pub(crate) struct Remainder {
    workspace: Pseudoflow,
    /// The latest graph, and the branch of each of its pairs.
    pairs: Expanded,
    forest: Forest,
}

impl Remainder {
    /// The best period of each node within `ranges`. Pairs that are new start from the flows of the `layers`.
    pub fn solve(
        &mut self,
        graph: &Precedence,
        Ranges { first, last }: Ranges,
        gain: impl Fn(Node, u16) -> i64,
        layers: &ClosureSolver,
        stop: Stop,
    ) -> Result<Vec<u16>, Stopped> {
        let pairs = Expanded::new(&first, &last);
        let Some(periods) = pairs.pairs.iter().map(|&(_, period)| period + 1).max() else { return Ok(first) };
        let mut periods_of = first;
        let mut forest = Forest::default();
        forest.grow(pairs.pairs.len());
        let job = Job { pairs: &pairs, gain, layers, earlier: (&self.pairs, &self.forest), forest: &forest, stop };
        match graph.solved() {
            Solved::OnGrid(grid) if usize::from(periods) * grid.cells() <= MOST_CELLS => {
                job.run(&ExpandedGrid { pairs: &pairs, grid, periods }, &mut self.workspace, &mut periods_of)?;
            }
            Solved::OnGrid(_) | Solved::OnLists(_) => {
                job.run(&pairs.lists(&graph.predecessors()), &mut self.workspace, &mut periods_of)?;
            }
        }
        (self.pairs, self.forest) = (pairs, forest);
        Ok(periods_of)
    }
}

struct Job<'a, Gain> {
    pairs: &'a Expanded,
    gain: Gain,
    layers: &'a ClosureSolver,
    earlier: (&'a Expanded, &'a Forest),
    forest: &'a Forest,
    stop: Stop<'a>,
}

impl<Gain: Fn(Node, u16) -> i64> Job<'_, Gain> {
    /// Puts each node off by a period for each of its pairs that the closure leaves.
    fn run(&self, network: &impl Network, workspace: &mut Pseudoflow, periods: &mut [u16]) -> Result<(), Stopped> {
        let pairs = &self.pairs.pairs;
        let weight = |node: Node| {
            let (v, period) = pairs[node as usize];
            (self.gain)(v, period) - (self.gain)(v, period + 1)
        };
        let start = Start { weight, branch: |node| self.branch(node), direction: self.layers.direction };
        let finish = |node: Node, is_taken: bool, branch: Option<Branch>| {
            self.forest.remember(node, branch);
            if !is_taken {
                periods[pairs[node as usize].0 as usize] += 1;
            }
        };
        workspace.solve(network, &Vec::from_iter(0..pairs.len() as Node), start, self.stop, finish)
    }

    /// The branch that a pair had the last time, or if it is new, that of its node in the layers.
    #[inline]
    fn branch(&self, node: Node) -> Option<Branch> {
        let ((v, period), (earlier, forest)) = (self.pairs.pairs[node as usize], self.earlier);
        let (branch, (parent, period)) = match earlier.node(v, period) {
            NONE => self.layers.forest.branch(v).map(|branch| (branch, (branch.parent, period)))?,
            before => forest.branch(before).map(|branch| (branch, earlier.pairs[branch.parent as usize]))?,
        };
        let parent = self.pairs.node(parent, period);
        (parent != NONE).then_some(Branch { parent, ..branch })
    }
}
