//! The outlines of a set of cells on one bench.

use std::collections::{BTreeMap, BTreeSet};

/// A cell, or its corner of least x and y.
pub(super) type Corner = [i64; 2];

/// The four ways along the grid, each a quarter turn to the left of the one before.
const WAYS: [Corner; 4] = [[1, 0], [0, 1], [-1, 0], [0, -1]];

/// The corners of each ring around `cells`. A ring has the cells on its left, so that of a hole runs clockwise.
///
/// Cells that touch only at a corner are not joined there. The time is that of sorting the cells.
pub(super) fn rings(cells: &BTreeSet<Corner>) -> Vec<Vec<Corner>> {
    // For each corner, the ways in which a side starts from it.
    let mut sides: BTreeMap<Corner, BTreeSet<usize>> = BTreeMap::new();
    for &[x, y] in cells {
        let starts = [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]];
        for (way, start) in starts.into_iter().enumerate() {
            let [right_x, right_y] = WAYS[(way + 3) % 4];
            if !cells.contains(&[x + right_x, y + right_y]) {
                sides.entry(start).or_default().insert(way);
            }
        }
    }
    let mut rings = Vec::new();
    // The least corner that is left is one at which its ring turns.
    while let Some((&start, ways)) = sides.first_key_value() {
        let (mut ring, mut corner, mut next) = (Vec::new(), start, ways.first().copied());
        let mut came_by = None;
        while let Some(way) = next {
            ring.extend((came_by != next).then_some(corner));
            if sides.get_mut(&corner).is_some_and(|ways| ways.remove(&way) && ways.is_empty()) {
                sides.remove(&corner);
            }
            (corner, came_by) = ([corner[0] + WAYS[way][0], corner[1] + WAYS[way][1]], next);
            let left_first = [1, 0, 3].map(|turn| (way + turn) % 4);
            let ways = sides.get(&corner).filter(|_| corner != start);
            next = ways.and_then(|ways| left_first.into_iter().find(|way| ways.contains(way)));
        }
        rings.push(ring);
    }
    rings
}

#[cfg(test)]
mod tests {
    use super::*;

    fn area(ring: &[Corner]) -> i64 {
        ring.iter().zip(ring.iter().cycle().skip(1)).map(|(a, b)| a[0] * b[1] - b[0] * a[1]).sum::<i64>() / 2
    }

    #[test]
    fn a_ring_has_only_its_corners_and_a_hole_runs_the_other_way() {
        let frame = (0..9).map(|cell| [cell % 3, cell / 3]).filter(|&cell| cell != [1, 1]).collect();
        assert_eq!(rings(&frame), [[[0, 0], [3, 0], [3, 3], [0, 3]], [[1, 1], [1, 2], [2, 2], [2, 1]]]);
        assert_eq!(rings(&[[0, 0], [1, 1]].into()).len(), 2);
    }

    #[test]
    fn the_rings_of_every_set_of_cells_in_a_small_grid_enclose_just_those() {
        for bits in 0..1_u32 << 12 {
            let cells: BTreeSet<Corner> =
                (0..12).filter(|cell| bits >> cell & 1 == 1).map(|cell| [cell % 4, cell / 4]).collect();
            assert_eq!(rings(&cells).iter().map(|ring| area(ring)).sum::<i64>(), cells.len() as i64, "{bits:b}");
        }
    }
}
