//! The grid that a table's rows seem to lie on.

use std::borrow::Cow;

use orebound_mine::{Lattice, Spans, turned};

use super::datamine::Parents;
use super::names::{BENCHES, has_word};
use super::survey::Survey;
use crate::table::single_precision;

/// The side of a block, where the table does not show it.
pub(super) const USUAL_SIDE: f64 = 10.0;
/// Coordinates are trusted to one part in this many of their unit.
const PARTS_PER_UNIT: f64 = 1e4;
/// A parent is sought among the multiples of the largest sub-block, up to this one.
const MOST_MULTIPLE: u32 = 8;
/// Sizes that differ by less than this share are one size, rounded differently.
const SAME_SIZE: f64 = 0.005;

pub(super) struct Grid {
    pub size: [f64; 3],
    /// Whether the coordinates count blocks, so that `size` is a placeholder.
    pub has_indices: bool,
    /// Whether z alone does, so that the height is one.
    pub has_numbered_benches: bool,
    pub has_sub_blocks: bool,
    /// The centre of a parent, if the table states where they lie.
    pub origin: Option<[f64; 3]>,
    pub rotation: Option<f64>,
}

impl Grid {
    pub fn of(survey: &Survey) -> Self {
        let column = |name: &Option<String>| name.as_ref().map(|name| &survey.numbers[name][..]);
        let (places, sizes) = (survey.axes.each_ref().map(column), survey.sizes.each_ref().map(column));
        let is_whole = |&row: &u32| {
            places.iter().flatten().all(|places| places[row as usize].is_finite())
                && sizes.iter().flatten().all(|sizes| sizes[row as usize] > 0.0)
        };
        let rows: Vec<u32> = (0..survey.rows as u32).filter(is_whole).collect();
        let of_rows =
            |column: &[f64], rows: &[u32]| -> Vec<f64> { rows.iter().map(|&row| column[row as usize]).collect() };
        let largest =
            sizes.map(|sizes| Some(of_rows(sizes?, &rows).into_iter().fold(0.0, f64::max)).filter(|&side| side > 0.0));
        let is_full = |row: u32, axes: usize| {
            (0..axes).all(|axis| {
                sizes[axis]
                    .zip(largest[axis])
                    .is_none_or(|(sizes, side)| sizes[row as usize] > side * (1.0 - SAME_SIZE))
            })
        };
        let has_sub_blocks = !rows.iter().all(|&row| is_full(row, 3));
        if let Some(Parents { size, origin }) = Parents::of(survey) {
            let is_larger = |axis: usize| largest[axis].is_some_and(|side| side < size[axis] * (1.0 - SAME_SIZE));
            if has_sub_blocks || (0..3).any(is_larger) {
                return Self {
                    size,
                    has_indices: false,
                    has_numbered_benches: false,
                    has_sub_blocks: true,
                    origin: Some(origin),
                    rotation: None,
                };
            }
        }
        let full: Vec<u32> = rows.iter().copied().filter(|&row| is_full(row, 2)).collect();
        let lattice = places[0].zip(places[1]).and_then(|(x, y)| Lattice::find(&of_rows(x, &full), &of_rows(y, &full)));
        if has_sub_blocks {
            // A grid that is turned by a further quarter has the same centres, and its sizes swapped.
            let rotations =
                lattice.map_or(vec![None], |lattice| vec![Some(lattice.rotation), Some(lattice.rotation + 90.0)]);
            let tried =
                rotations.into_iter().map(|rotation| (parent(places, sizes, largest, &rows, rotation), rotation));
            let volume = |size: &Option<[f64; 3]>| size.map_or(f64::INFINITY, |size| size.iter().product());
            let (size, rotation) = tried.min_by(|a, b| volume(&a.0).total_cmp(&volume(&b.0))).unwrap_or_default();
            return Self {
                size: size.unwrap_or(largest.map(|side| side.unwrap_or(USUAL_SIDE))),
                has_indices: false,
                has_numbered_benches: false,
                has_sub_blocks,
                origin: None,
                rotation,
            };
        }
        let mut steps = places.map(|places| least_step(of_rows(places?, &rows)));
        let mut rotation = lattice.map(|lattice| lattice.rotation);
        if let Some(Lattice { size: [x, y], .. }) = lattice {
            [steps[0], steps[1]] = [Some(x), Some(y)];
            if largest[0].is_some_and(|side| (side - y).abs() < (side - x).abs()) {
                rotation = rotation.map(|rotation| rotation + 90.0);
            }
        }
        let has_indices =
            steps.iter().flatten().all(|&step| step == 1.0) && largest.iter().flatten().all(|&side| side != 1.0);
        let has_numbered_benches = !has_indices
            && steps[2] == Some(1.0)
            && largest[2] != Some(1.0)
            && survey.axes[2].as_ref().is_some_and(|name| has_word(name, BENCHES))
            && places[2].is_some_and(|levels| rows.iter().all(|&row| levels[row as usize].fract() == 0.0));
        if has_numbered_benches {
            steps[2] = None;
        }
        let side = |axis: usize| largest[axis].or(steps[axis].filter(|_| !has_indices)).unwrap_or(USUAL_SIDE);
        Self { size: [0, 1, 2].map(side), has_indices, has_numbered_benches, has_sub_blocks, origin: None, rotation }
    }
}

/// The least distance between two coordinates, unless all are the same.
fn least_step(mut places: Vec<f64>) -> Option<f64> {
    places.sort_unstable_by(f64::total_cmp);
    let steps = || places.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 1.0 / PARTS_PER_UNIT);
    let least = steps().reduce(f64::min)?;
    // Single precision rounds both ends of a step. The true one is then the roundest that all steps between neighbours allow.
    let rounding = single_precision::spacing(places[0]);
    let most = steps().filter(|&step| step <= least + 2.0 * rounding && step < 2.0 * least).fold(least, f64::max);
    let is_allowed = |step: &f64| (least..=most).contains(step);
    let roundest =
        [1.0, 0.5, 0.25].into_iter().map(|unit| (least.midpoint(most) / unit).round() * unit).find(is_allowed);
    Some(roundest.unwrap_or((least * PARTS_PER_UNIT).round() / PARTS_PER_UNIT))
}

/// The smallest parent that holds each of the `rows` whole, on a grid with this `rotation`.
fn parent(
    places: [Option<&[f64]>; 3],
    sizes: [Option<&[f64]>; 3],
    largest: [Option<f64>; 3],
    rows: &[u32],
    rotation: Option<f64>,
) -> Option<[f64; 3]> {
    let mut centres = places.map(|places| places.map(Cow::Borrowed));
    if let ([Some(x), Some(y), _], Some(rotation)) = (places, rotation) {
        let turn = turned(rotation);
        let (u, v): (Vec<f64>, Vec<f64>) = x.iter().zip(y).map(|(&x, &y)| turn([x, y]).into()).unzip();
        [centres[0], centres[1]] = [Some(u.into()), Some(v.into())];
    }
    let mut size = [USUAL_SIDE; 3];
    for (axis, centres) in centres.into_iter().enumerate() {
        let (Some(centres), Some(sizes), Some(largest)) = (centres, sizes[axis], largest[axis]) else { continue };
        let spans = Spans { centres, sizes: sizes.into() };
        size[axis] =
            (1..=MOST_MULTIPLE).map(|multiple| f64::from(multiple) * largest).find(|&side| spans.wall(rows, side).1)?;
    }
    Some(size)
}
