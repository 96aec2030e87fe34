//! The shape of each phase on each bench: what is too narrow to mine, and what lies in several pieces.

use crate::Mine;
use crate::deposit::geometry::Geometry;
use crate::phase_set::{Flaws, NO_PHASE, Part, Phase};
use crate::scenario::phases::PhaseKeys;

/// A cell without a block.
const AIR: u16 = u16::MAX;

impl Flaws {
    /// Judges the phases of these `numbers` by the `rules` of each pit of `mine`.
    pub(super) fn of_mine(mine: &Mine, rules: &[PhaseKeys], numbers: &[u16]) -> Self {
        let mut parts = Vec::new();
        for (pit, region) in mine.regions().enumerate() {
            let Some(geometry) = region.model.geometry() else { continue };
            let own = region.model.blocks().map(|block| if region.has(block) { numbers[block] } else { NO_PHASE });
            for Part { phase, depth, pieces, narrow } in
                Self::find(geometry, &Vec::from_iter(own), geometry.in_blocks(rules[pit].width)).0
            {
                let narrow = narrow.iter().map(|block| region.model.first_block + block).collect();
                parts.push(Part { phase: Phase { pit, ..phase }, depth, pieces, narrow });
            }
        }
        Self(parts)
    }

    /// Judges the `phases` of one pit by a `width` in blocks along x and y.
    fn find(geometry: &Geometry, phases: &[u16], width: [usize; 2]) -> Self {
        let mut benches = vec![Vec::new(); geometry.shape[2] as usize];
        for block in 0..phases.len() {
            benches[geometry.depth(block) as usize].push(block);
        }
        let mut parts = Vec::new();
        for (depth, mut blocks) in (0..).zip(benches) {
            let plan = BenchPlan::new(geometry, phases, &blocks, width);
            blocks.retain(|&block| phases[block] != NO_PHASE);
            blocks.sort_by_key(|&block| phases[block]);
            for own in blocks.chunk_by(|&a, &b| phases[a] == phases[b]) {
                let number = phases[own[0]];
                let phase = Phase { pit: 0, number };
                parts.push(Part { phase, depth, pieces: plan.pieces(own, number), narrow: plan.narrow(own, number) });
            }
        }
        parts.sort_by_key(|part| part.phase);
        Self(parts)
    }

    /// The number of narrow blocks.
    pub fn narrow_blocks(&self) -> usize {
        self.0.iter().map(|part| part.narrow.len()).sum()
    }

    /// The number of parts that are in more than one piece.
    pub fn split_benches(&self) -> usize {
        self.0.iter().filter(|part| part.pieces > 1).count()
    }
}

/// The phases of one bench, row by row, with a margin of air as wide as a rectangle.
struct BenchPlan<'a> {
    geometry: &'a Geometry,
    width: [usize; 2],
    row: usize,
    cells: Vec<u16>,
}

impl<'a> BenchPlan<'a> {
    fn new(geometry: &'a Geometry, phases: &[u16], blocks: &[usize], width: [usize; 2]) -> Self {
        let [row, rows] = [0, 1].map(|axis| geometry.shape[axis] as usize + 2 * width[axis]);
        let mut plan = Self { geometry, width, row, cells: vec![AIR; row * rows] };
        for &block in blocks {
            let cell = plan.cell(block);
            plan.cells[cell] = phases[block];
        }
        plan
    }

    fn cell(&self, block: usize) -> usize {
        let [x, y, _] = self.geometry.cells[block];
        (y as usize + self.width[1]) * self.row + x as usize + self.width[0]
    }

    /// A block's cell and the eight around it.
    fn around(&self, cell: usize) -> impl Iterator<Item = usize> {
        [cell - self.row, cell, cell + self.row].into_iter().flat_map(|middle| middle - 1..=middle + 1)
    }

    fn pieces(&self, own: &[usize], phase: u16) -> usize {
        let mut is_seen = vec![false; self.cells.len()];
        let mut pieces = 0;
        for &block in own {
            let mut open = vec![self.cell(block)];
            pieces += usize::from(!is_seen[open[0]]);
            while let Some(cell) = open.pop() {
                if self.cells[cell] == phase && !std::mem::replace(&mut is_seen[cell], true) {
                    open.extend(self.around(cell));
                }
            }
        }
        pieces
    }

    fn narrow(&self, own: &[usize], phase: u16) -> Vec<usize> {
        let mut is_wide: Vec<bool> = self.cells.iter().map(|&cell| cell == phase || cell == AIR).collect();
        let steps = [(1, self.width[0]), (self.row, self.width[1])];
        // First the last corner of each rectangle that fits, and then every cell of those rectangles.
        for (step, length) in steps {
            keep_ends_of_runs(&mut is_wide, step, length);
        }
        for (step, length) in steps {
            spread_back(&mut is_wide, step, length);
        }
        let is_served =
            |block: usize| self.around(self.cell(block)).any(|cell| is_wide[cell] && self.cells[cell] == phase);
        own.iter().copied().filter(|&block| !is_served(block)).collect()
    }
}

/// Keeps the marks that end a run of `length` marks, `step` apart.
fn keep_ends_of_runs(marks: &mut [bool], step: usize, length: usize) {
    let mut runs = vec![0; step];
    for (cell, mark) in marks.iter_mut().enumerate() {
        let run = &mut runs[cell % step];
        *run = if *mark { *run + 1 } else { 0 };
        *mark = *run >= length;
    }
}

/// Makes each mark the end of such a run.
fn spread_back(marks: &mut [bool], step: usize, length: usize) {
    let mut lefts = vec![0_usize; step];
    for (cell, mark) in marks.iter_mut().enumerate().rev() {
        let left = &mut lefts[cell % step];
        *left = if *mark { length } else { left.saturating_sub(1) };
        *mark = *left > 0;
    }
}
