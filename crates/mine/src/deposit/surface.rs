//! A triangulated surface, and the share of each row that lies under it.

use orebound_model::limits;
use rayon::prelude::*;

use super::footprints::{Footprint, boxes, extent, footprints, misses};
use super::polygon::turn;
use crate::{BlockTable, Blocks, turned};

/// A row's footprint is sampled at this many points along x, and as many along y.
const SAMPLES: usize = 4;
/// A point this far outside a triangle, as a share of its size, is on its side but for rounding.
const ON_SIDE: f64 = 1e-9;
/// A share of a row under this is rounding, and so is one this close to the whole.
const SLIVER: f64 = 1e-6;
/// The triangles are sorted into squares. This many entries for each triangle keep long thin ones from filling the memory.
const ENTRIES_PER_TRIANGLE: usize = 16;

/// Three corners, each with x, y and z.
pub type Triangle = [[f64; 3]; 3];

/// The ground's elevation, wherever a triangle covers it.
#[derive(Debug, Clone)]
pub struct Surface {
    triangles: Vec<Triangle>,
    grid: Grid,
    /// For each square of the grid, the triangles that may reach into it.
    squares: Vec<Vec<u32>>,
}

/// Squares over the extent of a surface.
#[derive(Debug, Clone, Copy)]
struct Grid {
    extent: [[f64; 2]; 2],
    across: usize,
}

impl Grid {
    /// The square along each axis that holds a point, or is nearest to it.
    fn square(&self, point: [f64; 2]) -> [usize; 2] {
        let [low, high] = self.extent;
        let share = |axis: usize| (point[axis] - low[axis]) / (high[axis] - low[axis]);
        [0, 1].map(|axis| ((share(axis) * self.across as f64) as usize).min(self.across - 1))
    }

    /// The first and the last square along each axis that a triangle may reach into.
    fn span(&self, triangle: &Triangle) -> [[usize; 2]; 2] {
        extent(triangle.iter().map(in_plan)).map(|corner| self.square(corner))
    }

    fn entries(&self, triangles: &[Triangle]) -> usize {
        let count = |[low, high]: [[usize; 2]; 2]| (high[0] - low[0] + 1) * (high[1] - low[1] + 1);
        triangles.iter().map(|triangle| count(self.span(triangle))).sum()
    }
}

fn in_plan(corner: &[f64; 3]) -> [f64; 2] {
    [corner[0], corner[1]]
}

impl Surface {
    /// That of these `triangles`, or what is wrong with them.
    pub fn new(mut triangles: Vec<Triangle>) -> Result<Self, String> {
        let most = limits::SURFACE_TRIANGLES;
        if triangles.len() > most {
            return Err(format!("it has {} triangles, past the limit of {most}; simplify it", triangles.len()));
        }
        if triangles.iter().flatten().flatten().any(|length| !length.is_finite()) {
            return Err("a coordinate is not a number".into());
        }
        triangles.retain(|[a, b, c]| turn(in_plan(a), in_plan(b), in_plan(c)) != 0.0);
        if triangles.is_empty() {
            return Err("it covers no ground".into());
        }
        let mut grid =
            Grid { extent: extent(triangles.iter().flatten().map(in_plan)), across: triangles.len().isqrt() };
        while grid.entries(&triangles) > ENTRIES_PER_TRIANGLE * triangles.len() {
            grid.across /= 2;
        }
        let mut squares = vec![Vec::new(); grid.across * grid.across];
        for (at, triangle) in (0..).zip(&triangles) {
            let [low, high] = grid.span(triangle);
            for y in low[1]..=high[1] {
                for square in &mut squares[y * grid.across..][low[0]..=high[0]] {
                    square.push(at);
                }
            }
        }
        Ok(Self { triangles, grid, squares })
    }

    /// The lowest elevation that it has over a `point`, if any.
    fn elevation(&self, point: [f64; 2]) -> Option<f64> {
        let [x, y] = self.grid.square(point);
        let over = |&at: &u32| {
            let [a, b, c] = self.triangles[at as usize];
            let whole = turn(in_plan(&a), in_plan(&b), in_plan(&c));
            let weights = [(b, c), (c, a), (a, b)].map(|(from, to)| turn(in_plan(&from), in_plan(&to), point) / whole);
            let is_inside = weights.iter().all(|&weight| weight >= -ON_SIDE);
            is_inside.then(|| weights[0] * a[2] + weights[1] * b[2] + weights[2] * c[2])
        };
        self.squares[y * self.grid.across + x].iter().filter_map(over).reduce(f64::min)
    }

    /// Says why it covers no row of `table`, unless it covers one.
    pub fn why_it_misses(&self, keys: &Blocks, table: &BlockTable) -> Option<String> {
        let (footprints, _) = footprints(keys, table);
        let is_covered = |&footprint: &Footprint| samples(keys, footprint).any(|point| self.elevation(point).is_some());
        (!footprints.iter().any(is_covered))
            .then(|| format!("it covers no block: {}", misses(self.grid.extent, &footprints)))
    }

    /// For each row of `table`, the share that lies under all the `surfaces`, and the number of rows that none covers.
    ///
    /// Ground that no surface covers stays as it is.
    pub fn shares_below(surfaces: &[Self], keys: &Blocks, table: &BlockTable) -> (Vec<f64>, usize) {
        let (footprints, positions) = footprints(keys, table);
        let lowest =
            |point| surfaces.iter().filter_map(|surface| surface.elevation(point)).fold(f64::INFINITY, f64::min);
        let elevations: Vec<Vec<f64>> =
            footprints.par_iter().map(|&footprint| samples(keys, footprint).map(lowest).collect()).collect();
        let box_of = boxes(keys, table);
        let share = |(row, &at): (usize, &u32)| {
            let [[.., middle], [.., height]] = box_of(row);
            let below = |elevation: &f64| ((elevation - middle) / height + 0.5).clamp(0.0, 1.0);
            match elevations[at as usize].iter().map(below).sum::<f64>() / (SAMPLES * SAMPLES) as f64 {
                share if share > 1.0 - SLIVER => 1.0,
                share if share > SLIVER => share,
                _ => 0.0,
            }
        };
        let is_bare = |&&at: &&u32| elevations[at as usize].iter().all(|elevation| elevation.is_infinite());
        (positions.par_iter().enumerate().map(share).collect(), positions.iter().filter(is_bare).count())
    }
}

/// Points that are spread evenly over a footprint.
fn samples(keys: &Blocks, Footprint { centre, size }: Footprint) -> impl Iterator<Item = [f64; 2]> {
    let turn_back = turned(-keys.turn());
    let offset = |step: usize| (step as f64 + 0.5) / SAMPLES as f64 - 0.5;
    (0..SAMPLES * SAMPLES).map(move |at| {
        let [x, y] = turn_back([offset(at % SAMPLES) * size[0], offset(at / SAMPLES) * size[1]]);
        [centre[0] + x, centre[1] + y]
    })
}
