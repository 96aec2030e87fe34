//! Finds the parent block of each sub-block, or the larger cell of each block that is reblocked.

use std::borrow::Cow;

use orebound_model::limits;
use rayon::prelude::*;

use crate::deposit::geometry::along_grid;
use crate::deposit::records::{Members, NO_BLOCK};
use crate::deposit::rotation::{SLACK, turned};
use crate::scenario::blocks::by_axis;
use crate::{BlockTable, Blocks, MineError};

/// About how many rows are asked where the parents' walls are.
const SAMPLE: usize = 4000;
/// The most places that are tried for those walls.
const CANDIDATES: usize = 200;
/// Rows may fill this share of their parent, for their sizes are rounded.
const OVERFILL: f64 = 1.02;
/// Parents' centres are rounded to one part in this many of their unit, which is finer than any survey.
const PARTS_PER_UNIT: f64 = 1e6;

/// The rows along one axis.
pub struct Spans<'a> {
    /// The centre of each.
    pub centres: Cow<'a, [f64]>,
    /// The size of each, or one for all.
    pub sizes: Cow<'a, [f64]>,
}

impl Spans<'_> {
    fn size(&self, row: usize) -> f64 {
        self.sizes[row.min(self.sizes.len() - 1)]
    }

    fn start(&self, row: usize) -> f64 {
        self.centres[row] - self.size(row) / 2.0
    }

    /// Whether a row lies within one cell of this `side`, if there is a `wall` between two cells at that place.
    fn fits(&self, row: usize, wall: f64, side: f64) -> bool {
        let cells = (self.centres[row] - wall) / side;
        (cells - cells.floor() - 0.5).abs() + self.size(row) / side / 2.0 <= 0.5 + SLACK
    }

    /// The wall between parents of this `side` that most of the `rows` agree on, and whether all that were asked do.
    pub fn wall(&self, rows: &[u32], side: f64) -> (f64, bool) {
        let mut sample: Vec<usize> = rows.iter().step_by(rows.len() / SAMPLE + 1).map(|&row| row as usize).collect();
        // A whole parent shows its walls. If there is none, the grid most likely starts where the rows do.
        let lowest = rows.iter().map(|&row| row as usize).min_by(|&a, &b| self.start(a).total_cmp(&self.start(b)));
        let largest = rows.iter().map(|&row| row as usize).max_by(|&a, &b| self.size(a).total_cmp(&self.size(b)));
        sample.splice(0..0, lowest.into_iter().chain(largest));
        let misfits = |wall: f64| sample.iter().filter(|&&row| !self.fits(row, wall, side)).count();
        let candidates = sample.iter().take(CANDIDATES).map(|&row| self.start(row));
        candidates
            .map(|wall| (misfits(wall), wall))
            .min_by_key(|&(misfits, _)| misfits)
            .map_or((0.0, true), |(misfits, wall)| (wall, misfits == 0))
    }

    /// Whether the `rows` that are asked would also fit parents of this `side` that lie elsewhere.
    fn leave_wall_open(&self, rows: &[u32], side: f64) -> bool {
        if rows.iter().any(|&row| self.size(row as usize) > side * (1.0 - SLACK)) {
            return false;
        }
        let (chosen, _) = self.wall(rows, side);
        let sample = || rows.iter().step_by(rows.len() / SAMPLE + 1).map(|&row| row as usize);
        let is_elsewhere = |wall: &f64| {
            let cells = (wall - chosen) / side;
            (cells - cells.round()).abs() > 2.0 * SLACK
        };
        let walls = sample().take(CANDIDATES).flat_map(|row| [self.start(row), self.start(row) + self.size(row)]);
        walls.filter(is_elsewhere).any(|wall| sample().all(|row| self.fits(row, wall, side)))
    }
}

/// The parents along one axis.
struct Axis<'a> {
    name: &'a str,
    spans: Spans<'a>,
    /// Where the first one starts.
    wall: f64,
    side: f64,
}

impl Axis<'_> {
    fn cell(&self, row: usize) -> usize {
        ((self.spans.centres[row] - self.wall) / self.side) as usize
    }
}

/// The parents that hold the rows which are not `air`, from the lowest corner on, and each coordinate of their centres.
pub(crate) fn find(blocks: &Blocks, table: &BlockTable, air: &[bool]) -> Result<(Members, Vec<Vec<f64>>), MineError> {
    let rock: Vec<u32> = (0..table.rows as u32).filter(|&row| air.get(row as usize) != Some(&true)).collect();
    let axes = axes(blocks, table, &rock)?;
    let cells = |axis: &Option<Axis>| {
        axis.as_ref().map_or(0, |axis| rock.par_iter().map(|&row| axis.cell(row as usize)).max().unwrap_or(0)) as f64
            + 1.0
    };
    let shape = axes.each_ref().map(cells);
    let most = limits::cells_around(table.rows);
    if shape.iter().product::<f64>() > most as f64 {
        let [x, y, z] = shape;
        let cause =
            format!("the rows span {x} x {y} x {z} blocks, past the limit of {most} cells; mend any stray coordinate");
        return Err(MineError::key(&["blocks", "size"], cause));
    }
    let shape = shape.map(|cells| cells as usize);
    let cell = |row: usize| axes.each_ref().map(|axis| axis.as_ref().map_or(0, |axis| axis.cell(row)));
    let position = |&row: &u32| {
        let [x, y, z] = cell(row as usize);
        ((z * shape[1] + y) * shape[0] + x) as u32
    };
    let positions: Vec<u32> = rock.par_iter().map(position).collect();
    let mut numbers = vec![NO_BLOCK; shape.iter().product()];
    for &position in &positions {
        numbers[position as usize] = 0;
    }
    let mut count = 0;
    for number in numbers.iter_mut().filter(|number| **number != NO_BLOCK) {
        (*number, count) = (count, count + 1);
    }
    let mut block_of = vec![NO_BLOCK; table.rows];
    for (&row, &position) in rock.iter().zip(&positions) {
        block_of[row as usize] = numbers[position as usize];
    }
    let members = Members::new(block_of, count as usize);
    if blocks.size_columns.is_some() {
        check_overlaps(&axes, &members)?;
    }

    let turn_back = turned(-blocks.turn());
    let centre = |block: usize| {
        let cell = cell(members.of(block).next().unwrap_or(0));
        let [u, v, z] =
            [0, 1, 2].map(|at| axes[at].as_ref().map_or(0.0, |axis| axis.wall + (cell[at] as f64 + 0.5) * axis.side));
        let [x, y] = turn_back([u, v]);
        [x, y, z].map(|coordinate| (coordinate * PARTS_PER_UNIT).round() / PARTS_PER_UNIT)
    };
    let centres: Vec<[f64; 3]> = (0..members.blocks()).into_par_iter().map(centre).collect();
    let present = (0..3).filter(|&at| axes[at].is_some());
    Ok((members, present.map(|at| centres.iter().map(|centre| centre[at]).collect()).collect()))
}

/// The coordinates along which the parents' walls are a guess: no origin is given, and the sub-blocks fit several.
pub(crate) fn guessed_walls<'a>(blocks: &'a Blocks, table: &'a BlockTable, members: &Members) -> Vec<&'a str> {
    if blocks.size_columns.is_none() || blocks.origin.is_some() {
        return Vec::new();
    }
    let rock: Vec<u32> = (0..table.rows as u32).filter(|&row| members.block_of[row as usize] != NO_BLOCK).collect();
    let (Ok(axes), Some(size)) = (axes(blocks, table, &rock), blocks.size) else { return Vec::new() };
    // Rows that fill every block show the walls, whatever their sizes.
    let share =
        |&row: &u32| axes.iter().flatten().map(|axis| axis.spans.size(row as usize) / axis.side).product::<f64>();
    if rock.iter().map(share).sum::<f64>() * OVERFILL >= members.blocks() as f64 {
        return Vec::new();
    }
    let open = axes
        .iter()
        .zip(size)
        .filter_map(|(axis, side)| axis.as_ref().filter(|axis| axis.spans.leave_wall_open(&rock, side)));
    open.map(|axis| axis.name).collect()
}

fn axes<'a>(blocks: &'a Blocks, table: &'a BlockTable, rock: &[u32]) -> Result<[Option<Axis<'a>>; 3], MineError> {
    let parent = blocks.in_steps(blocks.size.unwrap_or([1.0; 3]));
    let sides = blocks.in_steps(blocks.cell_size());
    let size_columns = by_axis(blocks.size_columns.as_deref().unwrap_or_default());
    let origin = blocks.origin.map(|[x, y, z]| {
        let [u, v] = turned(blocks.turn())([x, y]);
        [u, v, z]
    });
    let mut axes = [None, None, None];
    for (at, (name, centres)) in by_axis(blocks.coordinates()).into_iter().zip(along_grid(blocks, table)).enumerate() {
        let Some((name, centres)) = name.zip(centres) else { continue };
        let sizes =
            size_columns[at].map_or(Cow::Owned(vec![parent[at]]), |name| Cow::Borrowed(&table.numbers(name)[..]));
        let spans = Spans { centres, sizes };
        if let Some(&row) = rock.par_iter().find_first(|&&row| spans.size(row as usize) <= 0.0) {
            let cause = format!(
                "{} is {:?}, but a size is above 0",
                size_columns[at].unwrap_or(name),
                spans.size(row as usize)
            );
            return Err(MineError::Row { row: row as usize, cause });
        }
        let wall = origin.map_or_else(|| spans.wall(rock, parent[at]).0, |origin| origin[at] - parent[at] / 2.0);
        if let Some(&row) = rock.par_iter().find_first(|&&row| !spans.fits(row as usize, wall, parent[at])) {
            let cause = format!(
                "along {name} the block is {:?} long, and does not lie within one parent of {}; check blocks.size and any \
                 blocks.rotation, or give the centre of one parent in blocks.origin",
                spans.size(row as usize),
                parent[at]
            );
            return Err(MineError::Row { row: row as usize, cause });
        }
        // Larger cells start at the origin's block, or else at the lowest that has rock.
        let step = if origin.is_some() { sides[at] } else { parent[at] };
        let lowest = rock.par_iter().map(|&row| spans.centres[row as usize]).reduce(|| f64::INFINITY, f64::min);
        axes[at] = Some(Axis { name, wall: wall + ((lowest - wall) / step).floor() * step, side: sides[at], spans });
    }
    Ok(axes)
}

/// Refuses a parent that holds more than its volume, or one sub-block twice.
fn check_overlaps(axes: &[Option<Axis>; 3], members: &Members) -> Result<(), MineError> {
    let share = |row: usize| axes.iter().flatten().map(|axis| axis.spans.size(row) / axis.side).product::<f64>();
    let place =
        |row: usize| axes.each_ref().map(|axis| axis.as_ref().map_or(0, |axis| axis.spans.centres[row].to_bits()));
    let fault = |block: usize| {
        let filled: f64 = members.of(block).map(share).sum();
        // A parent that is just full has no room for a row that is repeated.
        if (filled - 1.0).abs() < 1.0 / PARTS_PER_UNIT {
            return None;
        }
        let mut places: Vec<([u64; 3], usize)> = members.of(block).map(|row| (place(row), row)).collect();
        places.sort_unstable();
        if let Some(pair) = places.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Some(MineError::Repeated(pair[0].1, pair[1].1));
        }
        let names = || axes.iter().flatten().map(|axis| axis.name).collect::<Vec<_>>().join(", ");
        let cause = || {
            format!(
                "the rows of this parent fill {:.0} % of it, so some overlap; check their {} and sizes",
                100.0 * filled,
                names()
            )
        };
        members.of(block).last().filter(|_| filled > OVERFILL).map(|row| MineError::Row { row, cause: cause() })
    };
    (0..members.blocks()).into_par_iter().find_map_first(fault).map_or(Ok(()), Err)
}
