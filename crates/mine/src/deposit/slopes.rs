//! From slope angles to the pattern of blocks that each block requires.

use std::collections::BTreeSet;

use orebound_closure::{Lattice, Offset, Precedence};

use crate::scenario::values::same_label;
use crate::{BlockTable, Geometry, MineError, Slopes, Source, Wall};
use orebound_model::limits;

/// A centre that lies exactly on the cone is inside it, so rounding is allowed for: in cells, and in degrees.
const CELL_ROUNDING: f64 = 1e-6;
const ANGLE_ROUNDING: f64 = 1e-9;

/// The slopes as patterns on the grid.
#[derive(Debug, Clone)]
pub struct Walls {
    /// The pattern of each zone. The first is for blocks in none.
    pub patterns: Vec<Vec<Offset>>,
    /// The zone of each block; empty if there are none.
    pub zones: Vec<u8>,
    /// Whether precedence passes through missing blocks.
    pub through_air: bool,
}

impl Walls {
    /// The walls of `slopes` that are given as angles.
    pub fn new(slopes: &Slopes, table: &BlockTable, geometry: &Geometry) -> Result<Self, MineError> {
        let reach = [geometry.shape[0] - 1, geometry.shape[1] - 1, slopes.benches.unwrap_or(1) as u32];
        let (walls, zones) = match slopes.angle.as_ref().and_then(Source::column) {
            Some(name) => by_angle(table.numbers(name), geometry),
            None => (slopes.zones.values().cloned().collect(), by_zone(slopes, table)),
        };
        let walls = std::iter::once(slopes.wall()).chain(walls).map(|wall| against_grid(wall, geometry.rotation));
        let patterns: Option<Vec<_>> = walls.map(|wall| pattern(&wall, geometry.size, reach)).collect();
        let too_wide =
            || MineError::key(&["slopes"], "the cone is too wide for blocks of this size; use fewer benches");
        let patterns = patterns.ok_or_else(too_wide)?;
        Ok(Self { patterns, zones, through_air: slopes.through_air.unwrap_or(true) })
    }
}

/// The zone of each block, counted from 1, or 0 for none.
fn by_zone(slopes: &Slopes, table: &BlockTable) -> Vec<u8> {
    let Some(labels) = slopes.zone.as_ref().map(|column| &table.labels[column]) else { return Vec::new() };
    let zone = |label: &String| slopes.zones.keys().position(|name| same_label(name, label)).map_or(0, |at| at + 1);
    let by_label: Vec<usize> = labels.names.iter().map(zone).collect();
    labels.codes.iter().map(|&code| by_label[usize::from(code)] as u8).collect()
}

/// A zone for each different angle. If those are too many they are rounded down, for a flatter wall is safe.
fn by_angle(angles: &[f64], geometry: &Geometry) -> (Vec<Wall>, Vec<u8>) {
    /// The steps to round to, in degrees. The last leaves fewer angles than there may be zones.
    const STEPS: [f64; 4] = [1e-6, 0.1, 1.0, 2.0];
    let is_stated = |block: usize| !geometry.is_air(block) || (1.0..=90.0).contains(&angles[block]);
    for step in STEPS {
        let level = |block: usize| (angles[block] / step + ANGLE_ROUNDING / STEPS[0]).floor() as u64;
        let mut levels = BTreeSet::new();
        let mut stated = (0..angles.len()).filter(|&block| is_stated(block));
        if stated.all(|block| !levels.insert(level(block)) || levels.len() <= limits::ZONES) {
            let levels = Vec::from_iter(levels);
            let zone = |block: usize| {
                if is_stated(block) { levels.partition_point(|&other| other <= level(block)) as u8 } else { 0 }
            };
            let wall = |&level: &u64| Wall { angle: Some((level as f64 * step).clamp(1.0, 90.0)), by_azimuth: None };
            return (levels.iter().map(wall).collect(), (0..angles.len()).map(zone).collect());
        }
    }
    unreachable!("angles from 1 to 90 have at most 46 steps of 2 degrees")
}

/// `wall` with its azimuths counted from the y axis of a grid that has this `rotation`.
fn against_grid(mut wall: Wall, rotation: f64) -> Wall {
    for [azimuth, _] in wall.by_azimuth.iter_mut().flatten() {
        *azimuth = (*azimuth - rotation).rem_euclid(360.0);
    }
    wall
}

pub(crate) fn precedence(slopes: &Slopes, table: &BlockTable, geometry: &Geometry) -> Result<Precedence, MineError> {
    let Walls { patterns, zones, through_air } = Walls::new(slopes, table, geometry)?;
    let lattice = Lattice { cells: &geometry.cells, patterns: &patterns, zones: &zones, through_gaps: through_air };
    Precedence::from_lattice(lattice).map_err(|error| MineError::key(&["slopes"], error))
}

/// The fewest offsets whose chains reach every block with its centre in the cone, up to `reach` cells along each axis.
///
/// A chain counts only if it never turns back along x or y. It then stays between its ends, and so inside the model.
/// Returns `None` past the [`limits`].
pub fn pattern(wall: &Wall, size: [f64; 3], reach: [u32; 3]) -> Option<Vec<Offset>> {
    let mut angles = wall.by_azimuth.clone().unwrap_or_else(|| vec![[0.0, wall.angle.unwrap_or(90.0)]]);
    for [azimuth, _] in &mut angles {
        *azimuth %= 360.0;
    }
    angles.sort_by(|a, b| a[0].total_cmp(&b[0]));
    angles.dedup();
    let flattest = angles.iter().map(|[_, angle]| *angle).fold(90.0, f64::min);
    let radius = f64::from(reach[2]) * size[2] / flattest.to_radians().tan();
    let [rx, ry] = [0, 1].map(|axis| (radius / size[axis] + CELL_ROUNDING).min(reach[axis].into()) as i32);
    let width = 2 * rx as usize + 1;
    let depth = 2 * ry as usize + 1;
    let cells = width.saturating_mul(depth).saturating_mul(reach[2] as usize + 1);
    if cells > limits::CONE_CELLS {
        return None;
    }
    let mut reached = vec![false; cells];
    let place = |[x, y, z]: Offset| (z as usize * depth + (y + ry) as usize) * width + (x + rx) as usize;
    let in_cone = |[x, y, z]: Offset| {
        let east = f64::from(x) * size[0];
        let north = f64::from(y) * size[1];
        let angle = angle_at(&angles, east.atan2(north).to_degrees().rem_euclid(360.0));
        (f64::from(z) * size[2]).atan2(east.hypot(north)).to_degrees() >= angle - ANGLE_ROUNDING
    };

    let mut offsets: Vec<Offset> = Vec::new();
    for z in 1..=reach[2] as i32 {
        let below = offsets.len();
        for [x, y] in (-ry..=ry).flat_map(|y| (-rx..=rx).map(move |x| [x, y])) {
            let leads_here = |&[dx, dy, dz]: &Offset| {
                let is_towards = |part: i32, whole: i32| (whole.min(0)..=whole.max(0)).contains(&part);
                is_towards(dx, x) && is_towards(dy, y) && reached[place([x - dx, y - dy, z - dz])]
            };
            let is_chained = offsets[..below].iter().any(leads_here);
            let is_new = !is_chained && in_cone([x, y, z]);
            reached[place([x, y, z])] = is_chained || is_new;
            if is_new {
                offsets.push([x, y, z]);
            }
        }
        if offsets.len() > limits::OFFSETS {
            return None;
        }
    }
    Some(offsets)
}

/// Interpolates between the nearest of the ascending `[azimuth, angle]` pairs on either side, across north too.
fn angle_at(angles: &[[f64; 2]], azimuth: f64) -> f64 {
    let next = angles.partition_point(|pair| pair[0] <= azimuth);
    let [from, first] = angles[(next + angles.len() - 1) % angles.len()];
    let [to, second] = angles[next % angles.len()];
    let span = (to - from).rem_euclid(360.0);
    if span == 0.0 { first } else { first + (second - first) * (azimuth - from).rem_euclid(360.0) / span }
}
