//! Finds whether stored arcs are those of one pattern on a lattice.

use crate::grid::{Grid, GridArcs, Lattice, Offset};
use crate::lists::Lists;
use crate::{Arcs, Node, tasks};

/// No slope pattern steps further than this many cells along an axis.
const REACH: i64 = 31;
/// The places that a step may have along one axis.
const SPAN: usize = 2 * REACH as usize + 1;
/// A lattice with more cells than this for each node is so empty that lists serve better.
const MOST_CELLS_PER_NODE: u64 = 64;
/// Enough nodes to be worth a task and its table of steps.
const BATCH: usize = 16_384;

/// The grid that has exactly the arcs of `lists`, if there is one with each node in its `cell`. O(arcs + cells).
///
/// The levels may count up or down.
pub(crate) fn grid_of(lists: &Lists, cells: &[[u32; 3]]) -> Option<Grid> {
    if cells.len() != lists.nodes() {
        return None;
    }
    let (mut pattern, arcs) = steps(lists, cells)?;
    let corner = [0, 1, 2].map(|axis| cells.iter().map(|cell| cell[axis]).min().unwrap_or(0));
    let far = [0, 1, 2].map(|axis| cells.iter().map(|cell| cell[axis]).max().unwrap_or(0));
    let volume = (0..3).fold(1_u64, |volume, axis| volume.saturating_mul(u64::from(far[axis] - corner[axis]) + 1));
    if volume > MOST_CELLS_PER_NODE * cells.len() as u64 {
        return None;
    }
    let counts_down = pattern.first()?[2] < 0;
    if counts_down {
        pattern.iter_mut().for_each(|step| step[2] = -step[2]);
    }
    let place =
        |&[x, y, z]: &[u32; 3]| [x - corner[0], y - corner[1], if counts_down { far[2] - z } else { z - corner[2] }];
    let cells: Vec<[u32; 3]> = cells.iter().map(place).collect();
    let grid = Grid::new(Lattice { cells: &cells, patterns: &[pattern], zones: &[], through_gaps: false }).ok()?;
    // Every stored arc is one of the grid's, so the two are the same if they are as many.
    let count = |first: usize| {
        let mut count = 0;
        for node in first..cells.len().min(first + BATCH) {
            GridArcs::<true>(&grid).for_each(node as Node, |_| count += 1);
        }
        count
    };
    (tasks::map((0..cells.len()).step_by(BATCH), count).iter().sum::<usize>() == arcs).then_some(grid)
}

/// Every step that some arc takes, and the number of distinct arcs. `None` if one is out of [`REACH`].
fn steps(lists: &Lists, cells: &[[u32; 3]]) -> Option<(Vec<Offset>, usize)> {
    let scan = |first: usize| {
        // For each step, one more than the last node that took it.
        let mut taken_by = vec![0_u32; SPAN.pow(3)];
        let mut arcs = 0;
        for node in first..cells.len().min(first + BATCH) {
            for &head in lists.of(node as Node) {
                let step = number(cells[node], cells[head as usize])?;
                arcs += usize::from(std::mem::replace(&mut taken_by[step], node as u32 + 1) != node as u32 + 1);
            }
        }
        let taken: Vec<usize> = (0..taken_by.len()).filter(|&step| taken_by[step] > 0).collect();
        Some((taken, arcs))
    };
    let batches: Vec<(Vec<usize>, usize)> =
        tasks::map((0..cells.len()).step_by(BATCH), scan).into_iter().collect::<Option<_>>()?;
    let mut taken: Vec<usize> = batches.iter().flat_map(|(taken, _)| taken).copied().collect();
    taken.sort_unstable();
    taken.dedup();
    let offset = |step: usize| [step % SPAN, step / SPAN % SPAN, step / SPAN / SPAN].map(|at| at as i32 - REACH as i32);
    Some((taken.into_iter().map(offset).collect(), batches.iter().map(|(_, arcs)| arcs).sum()))
}

/// The place, in a table of all steps, of the one between two cells.
#[inline]
fn number(from: [u32; 3], to: [u32; 3]) -> Option<usize> {
    let [x, y, z] = [0, 1, 2].map(|axis| (i64::from(to[axis]) - i64::from(from[axis]) + REACH) as usize);
    (x < SPAN && y < SPAN && z < SPAN).then(|| (z * SPAN + y) * SPAN + x)
}
