//! Puts the blocks of a table on a regular grid.

use std::borrow::Cow;

use rayon::prelude::*;

use crate::deposit::rotation::{SLACK, turned};
use crate::scenario::blocks::by_axis;
use crate::{BlockTable, Blocks, Direction, MineError};
use orebound_model::limits;

/// A width that passes a whole number of blocks by this share of one is that number, spoilt by rounding.
const ROUNDING: f64 = 1e-9;

/// Where the blocks lie.
#[derive(Debug, Clone, PartialEq)]
pub struct Geometry {
    /// Each block's cell along x, y and z, from 0. z counts upward.
    pub cells: Vec<[u32; 3]>,
    /// The cells along each axis.
    pub shape: [u32; 3],
    /// The size of a block.
    pub size: [f64; 3],
    /// The azimuth of the y axis.
    pub rotation: f64,
    /// Whether each block is a row of air; empty if none is.
    pub air: Vec<bool>,
    /// The highest bench that has rock.
    pub top: u32,
}

/// The coordinates of the rows of `table` along the grid's own axes.
pub fn along_grid<'a>(blocks: &Blocks, table: &'a BlockTable) -> [Option<Cow<'a, [f64]>>; 3] {
    let [x, y, z] = by_axis(blocks.coordinates()).map(|name| name.map(|name| Cow::Borrowed(&table.numbers(name)[..])));
    match (x, y) {
        (Some(x), Some(y)) if blocks.turn() != 0.0 => {
            let turn = turned(blocks.turn());
            let (u, v): (Vec<f64>, Vec<f64>) = x.par_iter().zip(&*y).map(|(&x, &y)| turn([x, y]).into()).unzip();
            [Some(u.into()), Some(v.into()), z]
        }
        (x, y) => [x, y, z],
    }
}

impl Geometry {
    /// That of a table whose rows are blocks of this `size`, and of which some may be `air`.
    pub(crate) fn new(
        blocks: &Blocks,
        size: [f64; 3],
        table: &BlockTable,
        air: Vec<bool>,
    ) -> Result<Option<Self>, MineError> {
        if blocks.coordinates().is_empty() {
            return Ok(None);
        }
        let places = along_grid(blocks, table);
        let mut axes = [None, None, None];
        for (at, (name, values)) in by_axis(blocks.coordinates()).into_iter().zip(&places).enumerate() {
            let step = (blocks.indices.is_none() || Some(size) != blocks.size).then(|| blocks.in_steps(size)[at]);
            let axis = |(name, values): (&String, _)| {
                let name =
                    if at < 2 && blocks.turn() != 0.0 { format!("{name} along the turned grid") } else { name.clone() };
                Axis::new(name, values, step)
            };
            axes[at] = name.zip(values.as_deref()).map(axis).transpose()?;
        }
        let shape = [0, 1, 2].map(|at| axes[at].as_ref().map_or(1.0, |axis| axis.cells));
        let most = limits::cells_around(table.rows);
        if shape.iter().product::<f64>() > most as f64 {
            let strays = axes.iter().flatten().map(|axis| (axis.stray(), axis));
            if let Some(((_, row), axis)) = strays.max_by(|a, b| a.0.0.total_cmp(&b.0.0)) {
                let [x, y, z] = shape;
                let name = &axis.name;
                let value = axis.values[row];
                let cause = format!(
                    "{name} is {value:?}, which stretches the grid to {x:.0} x {y:.0} x {z:.0} cells, past the limit of \
                     {most} for this many blocks; mend the coordinate, or check blocks.size"
                );
                return Err(MineError::Row { row, cause });
            }
        }
        let shape = shape.map(|cells| cells as u32);
        let cell = |row: usize| {
            let [x, y, z] = [0, 1, 2].map(|at| axes[at].as_ref().map_or(0, |axis| axis.cell(row)));
            [x, y, if blocks.z_counts == Direction::Down { shape[2] - 1 - z } else { z }]
        };
        let cells: Vec<[u32; 3]> = (0..table.rows).into_par_iter().map(cell).collect();
        let rock = cells.iter().enumerate().filter(|(block, _)| air.get(*block) != Some(&true));
        let top = rock.map(|(_, cell)| cell[2]).max().unwrap_or(0);
        let geometry = Self { cells, shape, size, rotation: blocks.rotation.unwrap_or(0.0), air, top };
        geometry.check_distinct()?;
        for (at, axis) in axes.iter().enumerate() {
            if let Some(axis) = axis {
                axis.check_dense(&geometry, at)?;
            }
        }
        Ok(Some(geometry))
    }

    /// Whether a block is a row of air.
    pub fn is_air(&self, block: usize) -> bool {
        self.air.get(block) == Some(&true)
    }

    /// The benches by which a block lies below the highest that has rock.
    pub fn below_top(&self, block: usize) -> u32 {
        self.top.saturating_sub(self.cells[block][2])
    }

    /// The place of a cell in a list of all, with x changing fastest and z slowest.
    pub fn position(&self, [x, y, z]: [u32; 3]) -> usize {
        (z as usize * self.shape[1] as usize + y as usize) * self.shape[0] as usize + x as usize
    }

    /// The bench of a block, counted down from the grid's top one.
    pub fn depth(&self, block: usize) -> u32 {
        self.shape[2] - 1 - self.cells[block][2]
    }

    /// A width in whole blocks along x and along y, and at least one. Any that spans the grid acts as one that just does.
    pub fn in_blocks(&self, width: Option<f64>) -> [usize; 2] {
        [0, 1].map(|axis| {
            let blocks = (width.unwrap_or(0.0) / self.size[axis] - ROUNDING).ceil();
            blocks.clamp(1.0, self.shape[axis].into()) as usize
        })
    }

    fn check_distinct(&self) -> Result<(), MineError> {
        let [nx, ny, nz] = self.shape.map(|cells| cells as usize);
        let mut taken = vec![0_u64; (nx * ny * nz).div_ceil(64)];
        for (row, cell) in self.cells.iter().enumerate() {
            let at = self.position(*cell);
            if taken[at / 64] >> (at % 64) & 1 == 1 {
                return Err(MineError::Repeated(self.cells.iter().position(|other| other == cell).unwrap_or(0), row));
            }
            taken[at / 64] |= 1 << (at % 64);
        }
        Ok(())
    }
}

struct Axis<'a> {
    name: String,
    values: &'a [f64],
    /// The block size, or `None` for indices.
    size: Option<f64>,
    least: f64,
    cells: f64,
}

impl<'a> Axis<'a> {
    fn new(name: String, values: &'a [f64], size: Option<f64>) -> Result<Self, MineError> {
        let step = size.unwrap_or(1.0);
        let fits = |value: f64, anchor: f64| {
            let steps = (value - anchor) / step;
            (steps - steps.round()).abs() <= SLACK
        };
        // The grid is the one that most blocks agree on, so that the blame falls on the odd row.
        let sample = || values.iter().copied().step_by(values.len() / 64 + 1);
        let agreement = |anchor: &f64| sample().filter(|&value| fits(value, *anchor)).count();
        let anchor = size.and(sample().rev().max_by_key(agreement)).unwrap_or(0.0);
        if let Some(row) = values.par_iter().position_first(|&value| !fits(value, anchor)) {
            let cause = match size {
                None => "which is not a whole number; if these are coordinates, name them in blocks.centroids".into(),
                Some(size) => format!(
                    "which is off the grid through {anchor:?} with blocks of {size}; check blocks.size, name the sizes \
                     of sub-blocks in blocks.size_columns, or give a turned grid its blocks.rotation"
                ),
            };
            return Err(MineError::Row { row, cause: format!("{name} is {:?}, {cause}", values[row]) });
        }
        let (least, most) = values.iter().fold((f64::MAX, f64::MIN), |(a, b), &v| (a.min(v), b.max(v)));
        Ok(Self { name, values, size, least, cells: ((most - least) / step).round().max(0.0) + 1.0 })
    }

    fn cell(&self, row: usize) -> u32 {
        ((self.values[row] - self.least) / self.size.unwrap_or(1.0) + 0.5) as u32
    }

    /// The row that lies farthest out, with its distance in cells from the middle.
    fn stray(&self) -> (f64, usize) {
        let mut sample: Vec<f64> = self.values.iter().copied().step_by(self.values.len() / 1000 + 1).collect();
        sample.sort_by(f64::total_cmp);
        let distance =
            |(row, value): (usize, &f64)| ((value - sample[sample.len() / 2]).abs() / self.size.unwrap_or(1.0), row);
        self.values.iter().enumerate().map(distance).fold((0.0, 0), |far, next| if next.0 > far.0 { next } else { far })
    }

    /// Refuses a grid on which no two blocks are neighbours along this axis, for its slopes would be wrong.
    fn check_dense(&self, geometry: &Geometry, at: usize) -> Result<(), MineError> {
        let mut used = vec![false; geometry.shape[at] as usize];
        for cell in &geometry.cells {
            used[cell[at] as usize] = true;
        }
        if used.iter().filter(|&&used| used).count() < 4 || used.windows(2).any(|pair| pair[0] && pair[1]) {
            return Ok(());
        }
        let gap = used.iter().skip(1).position(|&used| used).unwrap_or(0) as f64 + 1.0;
        let (key, way_out) = match self.size {
            Some(_) => ("size", "is that the size of a block?"),
            None => ("indices", "if these are coordinates, name them in centroids"),
        };
        let apart = gap * self.size.unwrap_or(1.0);
        Err(MineError::key(&["blocks", key], format!("the values of {} lie {apart} apart; {way_out}", self.name)))
    }
}
