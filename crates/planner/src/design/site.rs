//! The ground that a design may use: a box around the pit without phases, bench by bench, as bits.

use std::collections::BTreeSet;

use orebound_closure::Arcs;
use orebound_mine::{Geometry, Region, Walls};

use super::bits::{Span, WORD, set};
use crate::rough::{Valuation, Worth};

/// The box reaches this many cells further than a mining width past the pit.
const SPARE_CELLS: usize = 2;
const NO_BLOCK: u32 = u32::MAX;

/// A set of cells: the words of each bench, from the top down.
pub(super) type Cells = Vec<Vec<u64>>;

/// The cells that have one slope pattern.
pub(super) struct Zone {
    pub cells: Cells,
    /// Those that hold a block that may be mined.
    pub rock: Cells,
    /// How many benches up each required cell lies, and how far along the bench.
    pub steps: Vec<(usize, isize)>,
}

/// The blocks that may not be mined before some period, or not even then.
pub(super) struct Wait {
    pub until: u16,
    pub cells: Cells,
}

pub(super) struct Site {
    /// The least width along x and y, in cells.
    pub width: [usize; 2],
    /// The cells in a row, and the rows, with their margins.
    pub row: usize,
    pub rows: usize,
    /// The words of a bench that hold cells. Those on either side are there for shifts to read.
    pub span: Span,
    /// The blocks that may be mined. All that they require is among them.
    pub rock: Cells,
    /// Those of them that have to wait, for each period until which any do, in ascending order.
    pub waits: Vec<Wait>,
    /// The empty cells that precedence passes through.
    pub gaps: Cells,
    /// The empty cells that a machine may stand in. One with a block above it is rock that the table leaves out.
    pub air: Cells,
    pub zones: Vec<Zone>,
    /// For each number of benches up, the most words that a slope reaches along the bench.
    pub reaches: Vec<usize>,
    /// For each bench and cell, a position in `blocks` and `worths`.
    pub places: Vec<Vec<u32>>,
    pub blocks: Vec<usize>,
    pub worths: Vec<Worth<f32>>,
    /// The number of blocks in the pit without phases.
    pub size: usize,
}

/// The lowest and the highest cell of a box.
type Corners = [[usize; 3]; 2];

impl Site {
    /// The site around the blocks of a `region` that have one of the `times`, unless there are none.
    ///
    /// The blocks of other pits that have one are taken to be out of the way.
    pub fn new(
        region: Region,
        geometry: &Geometry,
        walls: &Walls,
        width: [usize; 2],
        times: &[Option<f32>],
        valuation: &Valuation,
    ) -> Option<Self> {
        // The grid counts the blocks of its own model from 0.
        let (mine, first) = (region.mine, region.model.first_block);
        let pit = region.model.blocks().filter(|&block| times[block].is_some() && region.has(block));
        let pit: Vec<usize> = pit.map(|block| block - first).collect();
        let corners = corners(geometry, &pit, width)?;
        let mut site = Self::empty(walls, width, corners);
        site.size = pit.len();

        let earliest = valuation.problem.open_periods(&mine.deposit.slopes, |node| node).first;
        let mut is_minable = minable(region, geometry, corners, times);
        for (is_minable, block) in is_minable.iter_mut().zip(region.model.blocks()) {
            *is_minable &= region.has(block) && earliest[block] < valuation.problem.periods();
        }
        let mut zones = vec![vec![None; site.row * site.rows]; site.benches()];
        let mut tops = vec![None; site.row * site.rows];
        for (block, &cell) in geometry.cells.iter().enumerate() {
            let Some(column) = site.column(corners, cell) else { continue };
            let depth = corners[1][2] - cell[2] as usize;
            tops[column] = Some(tops[column].map_or(depth, |top: usize| top.min(depth)));
            if depth < site.benches() {
                zones[depth][column] = Some(walls.zones.get(block).copied().unwrap_or(0));
            }
            if is_minable[block] {
                let cell = site.span.start * WORD + column;
                set(&mut site.rock[depth], cell);
                set(&mut site.zones[usize::from(zones[depth][column].unwrap_or(0))].rock[depth], cell);
                site.places[depth][cell] = site.blocks.len() as u32;
                site.blocks.push(first + block);
            }
        }
        site.worths = site.blocks.iter().map(|&block| valuation.of(block)).collect();
        site.mark_air_and_zones(walls, corners, &zones, &tops);
        let openings: BTreeSet<u16> = site.blocks.iter().map(|&block| earliest[block]).filter(|&t| t > 0).collect();
        let wait = |until: u16| Wait { until, cells: site.bits_of(|block| earliest[block] >= until) };
        site.waits = openings.into_iter().map(wait).collect();
        Some(site)
    }

    /// One with room for the box between `corners`, and a margin that no shift crosses.
    fn empty(walls: &Walls, width: [usize; 2], [low, high]: Corners) -> Self {
        let offsets = || walls.patterns.iter().flatten();
        let sideways = offsets().map(|offset| offset[0].unsigned_abs() as usize).max().unwrap_or(0);
        let row = high[0] - low[0] + 1 + sideways.max(2 * width[0]);
        let rows = high[1] - low[1] + 1 + 2 * width[1];
        let step = |&[x, y, z]: &[i32; 3]| (z as usize, y as isize * row as isize + x as isize);
        let mut reaches = vec![0; offsets().map(|offset| offset[2] as usize).max().unwrap_or(0) + 1];
        for (up, along) in offsets().map(step) {
            reaches[up] = reaches[up].max(along.unsigned_abs() / WORD + 1);
        }
        let guard = reaches.iter().copied().fold((width[0].max(width[1]) + 1) * row / WORD + 1, usize::max) + 2;
        let span = guard..guard + (row * rows).div_ceil(WORD);
        let none = vec![vec![0; span.end + guard]; high[2] - low[2] + 1];
        let zone = |pattern: &Vec<[i32; 3]>| Zone {
            cells: none.clone(),
            rock: none.clone(),
            steps: pattern.iter().map(step).collect(),
        };
        Self {
            width,
            row,
            rows,
            reaches,
            zones: walls.patterns.iter().map(zone).collect(),
            places: vec![vec![NO_BLOCK; span.end * WORD]; none.len()],
            span,
            rock: none.clone(),
            waits: Vec::new(),
            gaps: none.clone(),
            air: none,
            blocks: Vec::new(),
            worths: Vec::new(),
            size: 0,
        }
    }

    /// The place of a cell of the grid on its bench, if it lies in the box or its margin.
    fn column(&self, [low, _]: Corners, cell: [u32; 3]) -> Option<usize> {
        let [x, y] = [0, 1].map(|axis| (cell[axis] as usize + self.width[axis]).checked_sub(low[axis]));
        let (x, y) = (x?, y?);
        (x < self.row && y < self.rows).then_some(y * self.row + x)
    }

    /// Given the zone of each block by bench and column, and the depth of each column's highest block.
    fn mark_air_and_zones(
        &mut self,
        walls: &Walls,
        [low, high]: Corners,
        zones: &[Vec<Option<u8>>],
        tops: &[Option<usize>],
    ) {
        for (column, top) in tops.iter().enumerate() {
            let cell = self.span.start * WORD + column;
            let place = [column % self.row, column / self.row];
            let is_inside =
                |axis: usize| (self.width[axis]..=self.width[axis] + high[axis] - low[axis]).contains(&place[axis]);
            // Air has the zone of the nearest block beneath it.
            let mut zone = 0;
            for depth in (0..self.benches()).rev() {
                zone = zones[depth][column].unwrap_or(zone);
                set(&mut self.zones[usize::from(zone)].cells[depth], cell);
                if top.is_none_or(|top| depth < top) {
                    set(&mut self.air[depth], cell);
                }
                if zones[depth][column].is_none() && walls.through_air && is_inside(0) && is_inside(1) {
                    set(&mut self.gaps[depth], cell);
                }
            }
        }
    }

    pub fn benches(&self) -> usize {
        self.rock.len()
    }

    /// A bench without any cell.
    pub fn empty_bench(&self) -> Vec<u64> {
        vec![0; self.rock[0].len()]
    }

    /// `span` with `words` more on either side, as far as the bench goes.
    pub fn around(&self, span: &Span, words: usize) -> Span {
        if span.is_empty() {
            return span.clone();
        }
        span.start.saturating_sub(words).max(self.span.start)..(span.end + words).min(self.span.end)
    }

    /// The first period in which all the blocks may be mined that these words of a bench hold in `span`.
    pub fn opening(&self, depth: usize, words: &[u64], span: &Span) -> u16 {
        let holds_any = |wait: &&Wait| span.clone().any(|at| words[at] & wait.cells[depth][at] != 0);
        self.waits.iter().take_while(holds_any).last().map_or(0, |wait| wait.until)
    }

    /// The cells of the blocks that are `wanted`.
    pub fn bits_of(&self, is_wanted: impl Fn(usize) -> bool) -> Cells {
        let mut cells = vec![self.empty_bench(); self.benches()];
        for (bench, places) in cells.iter_mut().zip(&self.places) {
            for (cell, &place) in places.iter().enumerate() {
                if place != NO_BLOCK && is_wanted(self.blocks[place as usize]) {
                    set(bench, cell);
                }
            }
        }
        cells
    }
}

/// The box around the `pit`, with room to widen it, from its floor up to the top of the grid.
fn corners(geometry: &Geometry, pit: &[usize], width: [usize; 2]) -> Option<Corners> {
    let mut corners = [[0; 3], geometry.shape.map(|cells| cells as usize - 1)];
    for (axis, width) in width.into_iter().enumerate() {
        let places = pit.iter().map(|&block| geometry.cells[block][axis] as usize);
        corners[0][axis] = places.clone().min()?.saturating_sub(width + SPARE_CELLS);
        corners[1][axis] = corners[1][axis].min(places.max()? + width + SPARE_CELLS);
    }
    corners[0][2] = pit.iter().map(|&block| geometry.cells[block][2] as usize).min()?;
    Some(corners)
}

/// For each node of the region's model, whether it and all the blocks that it requires lie in the box, or are another pit's and
/// have one of the `times`.
fn minable(region: Region, geometry: &Geometry, [low, high]: Corners, times: &[Option<f32>]) -> Vec<bool> {
    let slopes = &region.model.deposit.slopes;
    let mut is_minable = vec![false; slopes.nodes()];
    let is_inside = |cell: &[u32; 3]| (0..3).all(|axis| (low[axis]..=high[axis]).contains(&(cell[axis] as usize)));
    for &node in slopes.order() {
        let (cell, block) = (geometry.cells.get(node as usize), region.model.first_block + node as usize);
        is_minable[node as usize] = if cell.is_some() && !region.has(block) {
            times[block].is_some()
        } else {
            cell.is_none_or(is_inside)
                && slopes.predecessors().find(node, 0, |above| !is_minable[above as usize]).is_none()
        };
    }
    is_minable
}
