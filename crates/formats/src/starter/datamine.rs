//! The parents of a Datamine model, from its own columns.
//!
//! `XMORIG`, `YMORIG` and `ZMORIG` are the model's lowest corner, and `IJK` numbers a row's parent, with z changing
//! fastest and x slowest. No column has the parents' size, but each row must lie within the parent of its number.

use super::survey::Survey;

/// The columns that this takes, in lower case.
pub(super) const COLUMNS: [&str; 6] = ["ijk", "xmorig", "ymorig", "zmorig", "ny", "nz"];
/// A row may pass its parent's wall by this share of the least sub-cell, for exports round coordinates.
const SLACK: f64 = 0.01;
/// Sizes are rounded to one part in this many of their unit, which is finer than any survey.
const PARTS_PER_UNIT: f64 = 1e6;

pub(super) struct Parents {
    pub size: [f64; 3],
    /// The centre of the first.
    pub origin: [f64; 3],
}

impl Parents {
    /// `None` unless the table has those columns, and they agree with the places of its rows.
    pub fn of(survey: &Survey) -> Option<Self> {
        let column = |name: &Option<String>| Some(&survey.numbers[name.as_ref()?][..]);
        let [Some(ijk), Some(x), Some(y), Some(z), Some(ny), Some(nz)] = survey.datamine.each_ref().map(column) else {
            return None;
        };
        let rows: Vec<usize> = (0..survey.rows).filter(|&row| ijk[row] >= 0.0).collect();
        let first = *rows.first()?;
        let (corner, ny, nz) = ([x[first], y[first], z[first]], ny[first], nz[first]);
        let cell = |row: usize| [(ijk[row] / nz / ny).floor(), (ijk[row] / nz).floor() % ny, ijk[row] % nz];
        let mut size = [0.0; 3];
        for (axis, side) in size.iter_mut().enumerate() {
            let (centres, sizes) = (column(&survey.axes[axis])?, column(&survey.sizes[axis])?);
            let span =
                |&row: &usize| Span { cell: cell(row)[axis], centre: centres[row] - corner[axis], size: sizes[row] };
            *side = parent_side(rows.iter().map(span).filter(|span| span.size > 0.0 && span.centre.is_finite()))?;
        }
        Some(Self { size, origin: [0, 1, 2].map(|axis| corner[axis] + size[axis] / 2.0) })
    }
}

/// A row along one axis.
struct Span {
    /// The parents between the corner and its own.
    cell: f64,
    /// From the corner.
    centre: f64,
    size: f64,
}

/// A side with which every row lies within its parent. If several do, they all put the same rows together.
fn parent_side(spans: impl Iterator<Item = Span> + Clone) -> Option<f64> {
    let smallest = spans.clone().map(|span| span.size).reduce(f64::min)?;
    let largest = spans.clone().map(|span| span.size).reduce(f64::max)?;
    let slack = SLACK * smallest;
    let least = spans.clone().map(|span| (span.centre + span.size / 2.0) / (span.cell + 1.0)).fold(largest, f64::max);
    let holds_all = |side: &f64| {
        spans.clone().all(|span| (span.centre - (span.cell + 0.5) * side).abs() + span.size / 2.0 <= side / 2.0 + slack)
    };
    // A parent is most likely a whole number of sub-cells.
    let multiple = |size: f64| ((least - slack) / size).ceil() * size;
    let sides = [multiple(largest), multiple(smallest), least];
    sides.map(|side| (side * PARTS_PER_UNIT).round() / PARTS_PER_UNIT).into_iter().find(holds_all)
}
