//! Polygons and surfaces as tables of points.

use std::ops::Range;
use std::path::Path;

use orebound_mine::Triangle;
use orebound_model::limits;

use crate::error::{FileError, at_line, in_file};
use crate::plans::locator::number_in;
use crate::table::{Records, label, with_numbers};

/// What a header may call each coordinate.
const AXES: [&[&str]; 3] = [&["x", "easting", "east"], &["y", "northing", "north"], &["z", "elevation", "elev", "rl"]];
/// What it may call the column that tells several polygons apart.
const RINGS: &[&str] = &["polygon", "ring", "string", "part"];
/// Programs write -9999, or a huge number, where they have no elevation. Ground lies between these, in metres or in feet.
const ELEVATIONS: Range<f64> = -9_998.0..30_000.0;

/// A point, and the name of the polygon that it belongs to.
type Named<const N: usize> = ([f64; N], String);

/// The polygons of a table. One ends where it comes back to its first point, or where the next has another name.
pub(super) fn rings(path: &Path) -> Result<Vec<Vec<[f64; 2]>>, FileError> {
    let points = read::<2>(path, limits::POLYGON_POINTS)?;
    let mut rings = Vec::new();
    for run in points.chunk_by(|a, b| a.1 == b.1) {
        let mut ring: Vec<[f64; 2]> = Vec::new();
        for &(point, _) in run {
            if ring.len() > 2 && ring[0] == point {
                rings.push(std::mem::take(&mut ring));
            } else if ring.last() != Some(&point) {
                ring.push(point);
            }
        }
        rings.extend((!ring.is_empty()).then_some(ring));
    }
    Ok(rings)
}

/// The triangles between the points of a table, which may lie on a grid or be scattered.
pub(super) fn triangles(path: &Path) -> Result<Vec<Triangle>, FileError> {
    let mut points: Vec<[f64; 3]> =
        read::<3>(path, limits::SURFACE_TRIANGLES / 2)?.into_iter().map(|(at, _)| at).collect();
    // The squares of a grid can be split in two ways, and the order of the rows must not choose.
    points.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    points.dedup();
    if let Some(pair) = points.windows(2).find(|pair| pair[0][..2] == pair[1][..2]) {
        let ([x, y, low], high) = (pair[0], pair[1][2]);
        return Err(in_file(path, format!("the point at ({x}, {y}) has two elevations, {low} and {high}; keep one")));
    }
    let in_plan: Vec<_> = points.iter().map(|&[x, y, _]| delaunator::Point { x, y }).collect();
    let corners = crate::table::guard::guarded(|| Ok(delaunator::triangulate(&in_plan).triangles));
    let corners = corners.map_err(|cause| in_file(path, cause))?;
    Ok(corners.chunks_exact(3).map(|corners| [0, 1, 2].map(|at| points[corners[at]])).collect())
}

/// Finds the header by its names if it can. A table of two columns has too few numbers to show where its points begin.
fn open(path: &Path) -> Result<Records, FileError> {
    for (x, y) in AXES[0].iter().zip(AXES[1]) {
        if let Ok(records) = Records::open_result(path, &[x, y])
            && !records.columns(x).is_empty()
        {
            return Ok(records);
        }
    }
    Records::open(path, &[], &[])
}

/// The first `N` coordinates of each point of a table, which may have this many at `most`.
fn read<const N: usize>(path: &Path, most: usize) -> Result<Vec<Named<N>>, FileError> {
    with_numbers(path, None, |numbers| {
        let records = open(path)?;
        for &line in records.doubtful_lines() {
            tracing::warn!(
                "{}",
                at_line(path, line, "this row has no numbers, so it is skipped as part of the header")
            );
        }
        let columns = coordinate_columns::<N>(path, &records)?;
        let ring = RINGS.iter().find_map(|name| records.columns(name).pop());
        let has_semicolons = records.has_semicolons();
        let mut points = Vec::new();
        records.for_each(|record| {
            if points.len() == most {
                return Err(format!("there are more points than the limit of {most}; thin them out"));
            }
            let mut point = [0.0; N];
            for ((length, at), names) in point.iter_mut().zip(columns).zip(AXES) {
                *length = number_in(&record, at, names[0], numbers)?;
            }
            if let Some(z) = point.get(2).filter(|z| !ELEVATIONS.contains(z)) {
                return Err(format!("z is {z}, which marks a missing elevation; drop such rows"));
            }
            points.push((point, ring.map(|at| label(record.field(at))).unwrap_or_default()));
            Ok(())
        })?;
        Ok((points, has_semicolons))
    })
}

/// Without a header, a table has x and y, or x, y and z, and nothing else.
fn coordinate_columns<const N: usize>(path: &Path, records: &Records) -> Result<[usize; N], FileError> {
    if !records.is_named() {
        let is_plain = (N..=3).contains(&records.names().len());
        let header = if N == 2 { "x,y" } else { "x,y,z" };
        let lack = || in_file(path, format!("it needs a header that names its columns, such as {header}"));
        return is_plain.then(|| std::array::from_fn(|axis| axis)).ok_or_else(lack);
    }
    let mut columns = [0; N];
    for (column, names) in columns.iter_mut().zip(AXES) {
        let name = names.iter().find(|name| !records.columns(name).is_empty()).unwrap_or(&names[0]);
        *column = records.column(name)?;
    }
    Ok(columns)
}
