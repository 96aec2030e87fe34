//! Arcs that follow a pattern on a regular grid, and so are never stored.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::network::{Direction, Labels, Network, Search, narrow};
use crate::stencil::{LANES, Stencil};
use crate::{Arcs, GraphError, NONE, Node};

/// A step from a cell to one that it requires: along x, along y, and up by at least one level.
pub type Offset = [i32; 3];

/// Nodes on a grid, each requiring the nodes at the offsets of its zone's pattern.
#[derive(Debug, Clone, Copy)]
pub struct Lattice<'a> {
    /// The cell of each node. No two are the same.
    pub cells: &'a [[u32; 3]],
    /// The pattern of each zone, for up to 64 zones.
    pub patterns: &'a [Vec<Offset>],
    /// The zone of each node; empty if there is one pattern.
    pub zones: &'a [u8],
    /// Whether chains of arcs pass through empty cells. Those that matter become nodes after the given ones.
    pub through_gaps: bool,
}

/// An offset as a difference of cell numbers, with a bit for each zone that has it.
#[derive(Debug, Clone, Copy)]
struct Step {
    shift: i32,
    zones: u64,
}

/// Cells are numbered by level, then y, then x, with enough empty ones around that no step leaves the array or wraps
/// onto a node.
#[derive(Debug, Clone)]
pub(crate) struct Grid {
    cell_of: Vec<u32>,
    node_at: Vec<Node>,
    zones: Vec<u8>,
    steps: Vec<Step>,
    /// The steps of all zones, to predecessors and to successors.
    upward: Stencil,
    downward: Stencil,
    patterns: Vec<Vec<Offset>>,
    /// The cells in a row, and in a level.
    strides: [u32; 2],
}

impl Grid {
    /// The most cells, with the margin for the pattern.
    const CELLS: u64 = 1_000_000_000;

    pub fn new(lattice: Lattice) -> Result<Self, GraphError> {
        let offsets = || lattice.patterns.iter().flatten();
        if lattice.patterns.len() > 64 || offsets().any(|offset| offset[2] < 1) {
            return Err(GraphError::Pattern);
        }
        let size = [0, 1, 2].map(|axis| lattice.cells.iter().map(|cell| u64::from(cell[axis]) + 1).max().unwrap_or(1));
        let margin =
            [0, 1, 2].map(|axis| offsets().map(|offset| u64::from(offset[axis].unsigned_abs())).max().unwrap_or(0));
        let row = size[0] + margin[0];
        let level = row.saturating_mul(size[1] + margin[1]);
        let total = level.saturating_mul(size[2] + 2 * margin[2] + 2);
        if total > Self::CELLS {
            return Err(GraphError::TooLarge);
        }
        let number = |[x, y, z]: [u64; 3]| ((z + margin[2] + 1) * level + y * row + x) as u32;

        let mut steps: Vec<Step> = Vec::new();
        for (zone, &[x, y, z]) in
            lattice.patterns.iter().enumerate().flat_map(|(zone, all)| all.iter().map(move |o| (zone, o)))
        {
            let shift = z * level as i32 + y * row as i32 + x;
            match steps.iter_mut().find(|step| step.shift == shift) {
                Some(step) => step.zones |= 1 << zone,
                None => steps.push(Step { shift, zones: 1 << zone }),
            }
        }
        steps.sort_by_key(|step| step.shift);
        let cell_of: Vec<u32> = lattice.cells.iter().map(|cell| number(cell.map(u64::from))).collect();
        let mut node_at = vec![NONE; total as usize + LANES];
        for (node, &cell) in (0..).zip(&cell_of) {
            match std::mem::replace(&mut node_at[cell as usize], node) {
                NONE => {}
                first => return Err(GraphError::SameCell(first, node)),
            }
        }
        let mut grid = Self {
            cell_of,
            node_at,
            zones: lattice.zones.to_vec(),
            upward: Stencil::new(steps.iter().map(|step| step.shift)),
            downward: Stencil::new(steps.iter().map(|step| -step.shift)),
            steps,
            patterns: lattice.patterns.to_vec(),
            strides: [row as u32, level as u32],
        };
        if lattice.through_gaps {
            let rows = (0..size[2]).flat_map(|z| (0..size[1]).map(move |y| number([0, y, z])));
            let gaps = rows.flat_map(|start| start..start + size[0] as u32);
            grid.bridge(gaps.filter(|&cell| grid.node_at[cell as usize] == NONE).collect(), level as usize);
        }
        Ok(grid)
    }

    /// Makes a node of each of the ascending `gaps` that lies on a chain between two nodes.
    fn bridge(&mut self, mut gaps: Vec<u32>, level: usize) {
        let at = |cell: u32, shift: i32| cell.wrapping_add_signed(shift) as usize;
        let zone_of_gap = self.zones_below(level);
        let zone = |cell: u32| zone_of_gap.get(cell as usize).copied().unwrap_or(0);
        let mut leads_up: Vec<bool> = self.node_at.iter().map(|&node| node != NONE).collect();
        for &cell in gaps.iter().rev() {
            let leads = |step: &Step| step.zones >> zone(cell) & 1 == 1 && leads_up[at(cell, step.shift)];
            leads_up[cell as usize] = self.steps.iter().any(leads);
        }
        gaps.retain(|&cell| leads_up[cell as usize]);
        for cell in gaps {
            let is_required = |step: &Step| {
                let below = self.node_at[at(cell, -step.shift)];
                below != NONE && self.has(below, step)
            };
            if self.steps.iter().any(is_required) {
                self.node_at[cell as usize] = self.cell_of.len() as Node;
                self.cell_of.push(cell);
                self.zones.extend(zone_of_gap.get(cell as usize));
            }
        }
    }

    /// For each cell, the zone of the nearest node at or under it in its column, or else 0. Empty without zones.
    fn zones_below(&self, level: usize) -> Vec<u8> {
        let mut zones = vec![0; if self.zones.is_empty() { 0 } else { self.node_at.len() }];
        for cell in level..zones.len() {
            zones[cell] = self.zones.get(self.node_at[cell] as usize).copied().unwrap_or(zones[cell - level]);
        }
        zones
    }

    /// Every node, from the top level down.
    pub fn order(&self) -> Vec<Node> {
        self.node_at.iter().rev().copied().filter(|&node| node != NONE).collect()
    }

    /// The most arcs that a node can have.
    pub fn degree(&self) -> usize {
        self.steps.len()
    }

    /// The compares that a search from one node takes.
    pub fn runs(&self) -> usize {
        self.upward.runs()
    }

    /// The box around `nodes`, with those alone, renumbered in their order.
    pub fn restrict(&self, nodes: &[Node]) -> Result<Self, GraphError> {
        let mut cells: Vec<[u32; 3]> = nodes.par_iter().map(|&node| self.coordinates(node)).collect();
        let corner = [0, 1, 2].map(|axis| cells.iter().map(|cell| cell[axis]).min().unwrap_or(0));
        for cell in &mut cells {
            *cell = [0, 1, 2].map(|axis| cell[axis] - corner[axis]);
        }
        let zones: Vec<u8> = nodes.iter().filter_map(|&node| self.zones.get(node as usize).copied()).collect();
        Self::new(Lattice { cells: &cells, patterns: &self.patterns, zones: &zones, through_gaps: false })
    }

    /// Where a node lies, with the margin under the lowest level counted.
    fn coordinates(&self, node: Node) -> [u32; 3] {
        let ([row, level], cell) = (self.strides, self.cell_of[node as usize]);
        [cell % row, cell % level / row, cell / level]
    }

    /// For each cell, whether it is other than 0: it holds one of the `candidates` that `is_wanted`, or may be required by
    /// such a node through other candidates. With zones it may mark more.
    pub fn cones(&self, candidates: &[Node], is_wanted: impl Fn(Node) -> bool) -> impl Fn(Node) -> bool {
        const CANDIDATE: u8 = 1;
        const WANTED: u8 = 2;
        let mut kinds = vec![0_u8; self.node_at.len()];
        for &node in candidates {
            kinds[self.cell_of[node as usize] as usize] = if is_wanted(node) { WANTED } else { CANDIDATE };
        }
        // Every arc leads to a later cell, so one pass does.
        let mut marks = vec![0_i8; kinds.len()];
        for (cell, &kind) in kinds.iter().enumerate() {
            if kind == WANTED || kind == CANDIDATE && marks[cell] != 0 {
                marks[cell] = 1;
                self.upward.mark(&mut marks, cell);
            }
        }
        move |node| marks[self.cell_of[node as usize] as usize] != 0
    }

    /// The grid of the cubes that hold `nodes`, and each node's cube. A cube has the zone of its first node.
    pub fn coarsened(&self, nodes: &[Node], factor: u32) -> Result<(Self, Vec<Node>), GraphError> {
        let top = nodes.iter().map(|&node| self.coordinates(node)[2]).max().unwrap_or(0);
        // Levels are grouped from the top down, so that the first bench of cubes is whole.
        let lift = factor - 1 - top % factor;
        let mut known = FxHashMap::default();
        let (mut cells, mut zones) = (Vec::new(), Vec::new());
        let mut cubes = Vec::with_capacity(nodes.len());
        for &node in nodes {
            let [x, y, z] = self.coordinates(node);
            let cube = [x, y, z + lift].map(|place| place / factor);
            cubes.push(*known.entry(cube).or_insert_with(|| {
                cells.push(cube);
                zones.extend(self.zones.get(node as usize));
                cells.len() as Node - 1
            }));
        }
        Ok((Self::new(Lattice { cells: &cells, patterns: &self.patterns, zones: &zones, through_gaps: false })?, cubes))
    }

    #[inline]
    fn has(&self, node: Node, step: &Step) -> bool {
        self.zones.get(node as usize).is_none_or(|zone| step.zones >> zone & 1 == 1)
    }
}

/// The grid's arcs, either to predecessors or back to successors.
#[derive(Clone, Copy)]
pub(crate) struct GridArcs<'a, const UPWARD: bool>(pub &'a Grid);

impl<const UPWARD: bool> Arcs for GridArcs<'_, UPWARD> {
    fn nodes(&self) -> usize {
        self.0.cell_of.len()
    }

    #[inline]
    fn find(&self, node: Node, from: u32, mut accept: impl FnMut(Node) -> bool) -> Option<(u32, Node)> {
        let (grid, cell) = (self.0, self.0.cell_of[node as usize]);
        (from..).zip(&grid.steps[from as usize..]).find_map(|(position, step)| {
            let head = grid.node_at[cell.wrapping_add_signed(if UPWARD { step.shift } else { -step.shift }) as usize];
            (head != NONE && grid.has(if UPWARD { node } else { head }, step) && accept(head))
                .then_some((position, head))
        })
    }
}

impl Network for Grid {
    const IS_LATTICE: bool = true;

    fn nodes(&self) -> usize {
        self.cell_of.len()
    }

    fn cells(&self) -> usize {
        self.node_at.len()
    }

    #[inline]
    fn start(&self, node: Node) -> u32 {
        self.cell_of[node as usize]
    }

    fn search(&self, direction: Direction) -> impl Search {
        GridSearch::new(self, direction)
    }
}

/// Searches a grid's arcs by the labels of its cells.
pub(crate) struct GridSearch<'a> {
    grid: &'a Grid,
    stencil: &'a Stencil,
}

impl<'a> GridSearch<'a> {
    pub fn new(grid: &'a Grid, direction: Direction) -> Self {
        let stencil = match direction {
            Direction::Forward => &grid.upward,
            Direction::Backward => &grid.downward,
        };
        Self { grid, stencil }
    }

    /// Offers each neighbour of a `cell` that holds the `wanted` byte to `accept`, until that returns something.
    #[inline(always)]
    pub fn find<T>(&self, cell: usize, bytes: &[i8], wanted: i8, accept: impl Fn(Node) -> Option<T>) -> Option<T> {
        let grid = self.grid;
        self.stencil.find(bytes, cell, wanted, |other| {
            if grid.zones.is_empty() || self.is_in_zone(cell, other) { accept(grid.node_at[other]) } else { None }
        })
    }

    /// The node in a `cell`.
    #[inline]
    pub fn node_at(&self, cell: usize) -> Node {
        self.grid.node_at[cell]
    }

    /// Whether the lower of two cells has the step between them in the pattern of its own zone.
    fn is_in_zone(&self, cell: usize, other: usize) -> bool {
        let (grid, shift) = (self.grid, cell.abs_diff(other) as i32);
        let lower = grid.node_at[cell.min(other)];
        grid.steps.binary_search_by_key(&shift, |step| step.shift).is_ok_and(|at| grid.has(lower, &grid.steps[at]))
    }
}

impl Search for GridSearch<'_> {
    #[inline(always)]
    fn neighbour(
        &self,
        _: Node,
        cell: u32,
        labels: &Labels,
        wanted: u32,
        label: impl Fn(Node) -> u32,
    ) -> Option<(u32, Node)> {
        self.find(cell as usize, &labels.by_cell, narrow(wanted), |head| {
            (label(head) == wanted).then_some((cell, head))
        })
    }
}
