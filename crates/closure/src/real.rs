//! Closures under real weights. Pseudoflow needs integers: with floats it can loop or return a wrong cut.

use crate::graph::Solved;
use crate::{Arcs, ClosureSolver, Node, Precedence, Stop, Stopped, WEIGHT_BUDGET};

/// A closure that contains the smallest best one.
#[derive(Debug, Clone, PartialEq)]
pub struct Enclosure {
    /// Its nodes, in the order of the candidates.
    pub nodes: Vec<Node>,
    /// No closure weighs more than this.
    pub bound: f64,
}

/// Maps real weights to integers that fit [`WEIGHT_BUDGET`].
struct Scale {
    /// A power of two, so that scaling itself loses nothing.
    factor: f64,
    /// A node this costly is never worth taking, so costlier ones need not use up the range.
    floor: f64,
}

impl Scale {
    fn new(candidates: &[Node], weights: &[f64]) -> Self {
        // Sums are taken in units of the largest gain, where they cannot overflow.
        let weights = || candidates.iter().map(|&node| weights[node as usize]);
        let unit = weights().fold(f64::MIN_POSITIVE, f64::max);
        let floor = -2.0 * weights().map(|weight| weight.max(0.0) / unit).sum::<f64>().max(1.0);
        let total: f64 = weights().map(|weight| (weight / unit).max(floor).abs()).sum();
        let exponent = (WEIGHT_BUDGET as f64 / 2.0 / total.max(1.0)).log2() - unit.log2();
        let factor = 2_f64.powi(exponent.floor().min(1023.0) as i32);
        Self { factor, floor: floor * (unit * factor) }
    }

    fn apply(&self, weight: f64) -> f64 {
        (weight * self.factor).max(self.floor.min(-1.0))
    }

    fn closure(
        &self,
        graph: &Precedence,
        candidates: &[Node],
        weights: &[f64],
        round: impl Fn(f64) -> f64,
        stop: Stop,
    ) -> Result<Vec<Node>, Stopped> {
        let weight = |node: Node| round(self.apply(weights[node as usize])) as i64;
        Ok(ClosureSolver::new(graph).part(graph, candidates, weight, stop)?.taken)
    }
}

/// The `candidates` that gain, and those that these require. The smallest best closure has no others.
fn worth_trying(graph: &Precedence, candidates: &[Node], weights: &[f64]) -> Vec<Node> {
    if let Solved::OnGrid(grid) = graph.solved() {
        let is_needed = grid.cones(candidates, |node| weights[node as usize] > 0.0);
        return candidates.iter().copied().filter(|&node| is_needed(node)).collect();
    }
    let mut is_unseen = vec![false; graph.nodes()];
    let mut open = Vec::new();
    for &node in candidates {
        if weights[node as usize] > 0.0 { open.push(node) } else { is_unseen[node as usize] = true }
    }
    let mut unseen = candidates.len() - open.len();
    while let Some(node) = open.pop().filter(|_| unseen > 0) {
        graph.predecessors().for_each(node, |required| {
            if is_unseen[required as usize] {
                (is_unseen[required as usize], unseen) = (false, unseen - 1);
                open.push(required);
            }
        });
    }
    candidates.iter().copied().filter(|&node| !is_unseen[node as usize]).collect()
}

/// The best closure among `candidates` with every weight rounded up, by about 2^-60 of their total.
///
/// Arcs to other nodes are ignored. `weights` is indexed by node, and may hold negative infinity. One closure.
pub fn enclose(graph: &Precedence, candidates: &[Node], weights: &[f64], stop: Stop) -> Result<Enclosure, Stopped> {
    let candidates = &worth_trying(graph, candidates, weights);
    let scale = Scale::new(candidates, weights);
    let nodes = scale.closure(graph, candidates, weights, f64::ceil, stop)?;
    let total: i64 = nodes.iter().map(|&node| scale.apply(weights[node as usize]).ceil() as i64).sum();
    Ok(Enclosure { nodes, bound: total as f64 / scale.factor * (1.0 + f64::EPSILON) })
}

/// The smallest closure of greatest weight, in ascending order.
///
/// Negative infinity and NaN keep a node out. It takes one closure, so O(n² m) time at worst and O(n) memory. Weights
/// that differ in size by more than twelve digits take two more closures for each such step.
///
/// # Panics
/// If `weights` is shorter than the graph.
pub fn max_closure(graph: &Precedence, weights: &[f64]) -> Vec<Node> {
    max_closure_among(graph, graph.order(), weights, &|| false).unwrap_or_default()
}

/// [`max_closure`] among the `open` nodes, for callers that may give up. Arcs to other nodes are ignored.
pub fn max_closure_among(graph: &Precedence, open: &[Node], weights: &[f64], stop: Stop) -> Result<Vec<Node>, Stopped> {
    /// A weight of this many units keeps six digits.
    const PRECISE: f64 = 1e6;
    let (mut open, mut closure) = (worth_trying(graph, open, weights), Vec::new());
    // Weights rounded up give a superset and weights rounded down a subset. Where huge weights drown small ones, what
    // lies between the two is solved again on a scale of its own.
    loop {
        let scale = Scale::new(&open, weights);
        let mut outer = scale.closure(graph, &open, weights, f64::ceil, stop)?;
        let drowned = |&node: &Node| {
            let weight = scale.apply(weights[node as usize]);
            weight.abs() < PRECISE && weight.fract() != 0.0
        };
        if outer.iter().any(drowned) {
            let mut inner = scale.closure(graph, &outer, weights, f64::floor, stop)?;
            inner.sort_unstable();
            outer.retain(|node| inner.binary_search(node).is_err());
            closure.extend(inner);
            if outer.len() < open.len() {
                open = outer;
                continue;
            }
        }
        closure.extend(outer);
        closure.sort_unstable();
        return Ok(closure);
    }
}
