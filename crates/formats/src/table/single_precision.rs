//! Coordinates that were stored in single precision, which rounds a northing in the millions to half a metre or a whole one.

use std::path::Path;
use std::sync::Arc;

use orebound_mine::{BlockTable, Blocks};

/// Coordinates within this share of a block of each other's grid are read as they are.
const NEGLIGIBLE: f64 = 0.01;
/// Rounding of more than this share of a block leaves it in doubt which cell was meant.
const MOST_ROUNDING: f64 = 0.34;

/// The distance from a number of this size to the next one of single precision.
pub(crate) fn spacing(number: f64) -> f64 {
    let single = number.abs() as f32;
    f64::from(single.next_up()) - f64::from(single)
}

/// Puts centroids back on their grid, where that rounding is all that keeps them off it. Warnings name the table at `path`.
pub(super) fn restore_grid(table: &mut BlockTable, blocks: &Blocks, path: &Path) {
    let (Some([x, y, _]), Some([dx, dy, _]), None) = (blocks.centroids.as_deref(), blocks.size, &blocks.size_columns)
    else {
        return;
    };
    for (name, size) in [(x, dx), (y, dy)].into_iter().filter(|_| blocks.turn() == 0.0) {
        if let Some(restored) = table.numbers.get(name).and_then(|places| on_grid(places, size)) {
            tracing::warn!(
                "{}: {name} seems to be rounded to single precision, and is put back on its grid",
                path.display()
            );
            table.numbers.insert(name.clone(), Arc::new(restored));
        }
    }
}

fn on_grid(places: &[f64], size: f64) -> Option<Vec<f64>> {
    let first = *places.first()?;
    let rounding = spacing(first);
    if rounding <= NEGLIGIBLE * size || rounding > MOST_ROUNDING * size {
        return None;
    }
    let nearest = |place: f64| first + ((place - first) / size).round() * size;
    let misses = || places.iter().map(|&place| place - nearest(place));
    let (least, most) = (misses().fold(0.0, f64::min), misses().fold(0.0, f64::max));
    let is_rounded = most - least > NEGLIGIBLE * size && most - least <= rounding;
    is_rounded.then(|| places.iter().map(|&place| nearest(place) + least.midpoint(most)).collect())
}
