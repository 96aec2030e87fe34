//! Slope patterns against known counts and against the geometry of the cone.

use std::collections::BTreeSet;

use orebound_closure::{Arcs, Lattice, Precedence};
use orebound_mine::{Wall, pattern};

/// East, north and up, in blocks.
type Step = [i32; 3];

const SIZE: [f64; 3] = [10.0, 16.0, 12.0];
const RADIUS: i32 = 14;
const BENCHES: i32 = 6;

#[test]
fn offsets_at_45_degrees_over_8_benches() {
    let wall = Wall { angle: Some(45.0), by_azimuth: None };
    for (size, count) in [([30.0, 30.0, 30.0], 17), ([20.0, 20.0, 15.0], 25), ([25.0, 25.0, 20.0], 37)] {
        assert_eq!(pattern(&wall, size, [100, 100, 8]).unwrap().len(), count, "{size:?}");
    }
}

fn steps() -> Vec<Step> {
    let across = || -RADIUS..=RADIUS;
    (0..=BENCHES).flat_map(|z| across().flat_map(move |y| across().map(move |x| [x, y, z]))).collect()
}

/// All that the block in the middle of the lowest bench requires, directly or not.
fn required(pairs: &[[f64; 2]]) -> BTreeSet<Step> {
    let (steps, wall) = (steps(), Wall { angle: None, by_azimuth: Some(pairs.to_vec()) });
    let cells: Vec<_> = steps.iter().map(|&[x, y, z]| [x + RADIUS, y + RADIUS, z].map(|at| at as u32)).collect();
    let patterns = [pattern(&wall, SIZE, [2 * RADIUS, 2 * RADIUS, BENCHES].map(|at| at as u32)).unwrap()];
    let lattice = Lattice { cells: &cells, patterns: &patterns, zones: &[], through_gaps: true };
    let graph = Precedence::from_lattice(lattice).unwrap();
    let mut open = vec![steps.iter().position(|&step| step == [0; 3]).unwrap() as u32];
    let mut found = BTreeSet::new();
    while let Some(node) = open.pop() {
        graph.predecessors().for_each(node, |above| open.extend(found.insert(steps[above as usize]).then_some(above)));
    }
    found
}

/// The blocks whose centres lie in a cone, whose angle is given for each bearing clockwise from north.
fn cone(angle: impl Fn(f64) -> f64) -> BTreeSet<Step> {
    let is_inside = |&[x, y, z]: &Step| {
        let (east, north, up) = (f64::from(x) * SIZE[0], f64::from(y) * SIZE[1], f64::from(z) * SIZE[2]);
        let distance = (east * east + north * north).sqrt();
        let turn = (north / distance).acos().to_degrees();
        let bearing = if east < 0.0 { 360.0 - turn } else { turn };
        z > 0 && (distance == 0.0 || distance * angle(bearing).to_radians().tan() <= up + 1e-9)
    };
    steps().into_iter().filter(is_inside).collect()
}

/// The cone, and the cone of each block in it. That is more only where the cone is not convex.
fn closed(mut blocks: BTreeSet<Step>) -> BTreeSet<Step> {
    let cone = blocks.clone();
    for bench in 1..BENCHES {
        let apexes: Vec<Step> = blocks.iter().copied().filter(|step| step[2] == bench).collect();
        let above = apexes.iter().flat_map(|a| cone.iter().map(move |b| [a[0] + b[0], a[1] + b[1], a[2] + b[2]]));
        blocks.extend(above.filter(|step| step[2] <= BENCHES));
    }
    blocks
}

#[test]
fn one_angle_gives_a_round_cone() {
    assert_eq!(required(&[[70.0, 41.0]]), cone(|_| 41.0));
}

#[test]
fn each_quadrant_has_its_own_slope() {
    let cone = cone(|bearing| match bearing {
        ..90.0 => 35.0 + bearing / 9.0,
        ..180.0 => 45.0 + (bearing - 90.0) / 6.0,
        ..270.0 => 60.0 - (bearing - 180.0) / 10.0,
        _ => 51.0 - (bearing - 270.0) * 16.0 / 90.0,
    });
    let required = required(&[[0.0, 35.0], [90.0, 45.0], [180.0, 60.0], [270.0, 51.0]]);
    assert_eq!(required, closed(cone));
    // 72 m up, the walls stand 103 m north, 72 m east, 42 m south and 58 m west.
    for [x, y] in [[0, 6], [7, 0], [0, -2], [-5, 0]] {
        assert!(required.contains(&[x, y, 6]) && !required.contains(&[x + x.signum(), y + y.signum(), 6]));
    }
}

#[test]
fn angles_are_interpolated_across_north() {
    let cone = cone(|bearing| match bearing {
        ..40.0 => 38.0 + (bearing + 60.0) * 0.14,
        ..300.0 => 52.0 - (bearing - 40.0) * 14.0 / 260.0,
        _ => 38.0 + (bearing - 300.0) * 0.14,
    });
    assert_eq!(required(&[[300.0, 38.0], [40.0, 52.0]]), closed(cone));
}
