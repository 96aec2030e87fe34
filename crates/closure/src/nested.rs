//! The best closures under a sequence of weights that never fall. Each holds the one before.

use std::ops::Range;

use crate::tasks;
use crate::{Node, Precedence, Stop, Stopped, max_closure_among};

/// For each of `levels` levels, the nodes that its closure adds to the previous one, in ascending order.
///
/// `weights(level)` gives every node's weight. Bisection solves each node about log2(`levels`) times.
pub fn nested_closures(
    graph: &Precedence,
    levels: usize,
    weights: impl Fn(usize) -> Vec<f64> + Sync,
    stop: Stop,
) -> Result<Vec<Vec<Node>>, Stopped> {
    let Some(last) = levels.checked_sub(1) else { return Ok(Vec::new()) };
    let outermost = max_closure_among(graph, graph.order(), &weights(last), stop)?;
    divide(graph, outermost, 0..levels, &weights, stop)
}

/// Shares `ring` out among `levels`, the last of which holds all of it.
fn divide(
    graph: &Precedence,
    mut ring: Vec<Node>,
    levels: Range<usize>,
    weights: &(impl Fn(usize) -> Vec<f64> + Sync),
    stop: Stop,
) -> Result<Vec<Vec<Node>>, Stopped> {
    if levels.len() == 1 || ring.is_empty() {
        return Ok(vec![ring; levels.len()]);
    }
    let middle = levels.start.midpoint(levels.end);
    let inner = max_closure_among(graph, &ring, &weights(middle - 1), stop)?;
    ring.retain(|node| inner.binary_search(node).is_err());
    let (inner, outer) = tasks::join(
        || divide(graph, inner, levels.start..middle, weights, stop),
        || divide(graph, ring, middle..levels.end, weights, stop),
    );
    Ok([inner?, outer?].concat())
}
