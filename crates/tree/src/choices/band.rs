//! A thin band around the walls of a schedule, within which a relaxation is nearly whole.

use orebound_closure::{Arcs, Node, Precedence, Ranges};

/// The ranges in which each wall between these `periods`, which keep the precedences, moves by at most `width` nodes along any
/// chain of them. The period `never` is that of the blocks left in the ground. The time is that of two passes for each period.
pub(super) fn around(graph: &Precedence, periods: &[u16], never: u16, width: u32) -> Ranges {
    let mut ranges = Ranges { first: periods.to_vec(), last: periods.to_vec() };
    // For each node, the longest chain between it and the wall.
    let mut distances = vec![0; periods.len()];
    for wall in 0..never {
        let is_behind = |node: Node| periods[node as usize] <= wall;
        for &node in graph.order().iter().filter(|&&node| !is_behind(node)) {
            let mut before = 0;
            graph.predecessors().for_each(node, |other| {
                before = before.max(if is_behind(other) { 0 } else { distances[other as usize] })
            });
            distances[node as usize] = before + 1;
            if before < width {
                ranges.first[node as usize] = ranges.first[node as usize].min(wall);
            }
        }
        for &node in graph.order().iter().rev().filter(|&&node| is_behind(node)) {
            let mut after = 0;
            graph.successors().for_each(node, |other| {
                after = after.max(if is_behind(other) { distances[other as usize] } else { 0 })
            });
            distances[node as usize] = after + 1;
            if after < width {
                ranges.last[node as usize] = wall + 1;
            }
        }
    }
    ranges
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_wall_of_a_chain_may_move_by_the_width_either_way() {
        let chain = Precedence::from_lists((0..8).map(|node: Node| Vec::from_iter(node.checked_sub(1)))).unwrap();
        let Ranges { first, last } = around(&chain, &[0, 0, 0, 1, 2, 2, 2, 2], 2, 2);
        assert_eq!(first, [0, 0, 0, 0, 0, 1, 2, 2]);
        assert_eq!(last, [0, 1, 2, 2, 2, 2, 2, 2]);
    }
}
