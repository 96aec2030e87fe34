//! Which blocks a scenario's slopes require, and the nested pits.

use crate::planner::{PIT, SCENARIO, TABLE, adding, assert_pit, mine, moved};
use crate::support::{assert_near, edit};

#[test]
fn a_cliff_is_not_undercut_unless_asked() {
    let cliff = "x,y,z,tonnes,rock,cu\n5,5,5,1000,fresh,2.5\n25,5,25,1000,oxide,0\n";
    assert_pit(SCENARIO, cliff, 86_000.0);
    assert_pit(adding("slopes", "through_air = false"), cliff, 88_000.0);
}

#[test]
fn a_block_takes_the_slope_of_its_own_zone() {
    assert_pit(adding("slopes", "zone = \"rock\"\nzones.fresh.angle = 80"), TABLE, PIT + 4_000.0);
    assert_pit(adding("slopes", "zone = \"rock\"\nzones.oxide.angle = 80"), TABLE, PIT);
}

#[test]
fn benches_counted_down() {
    let scenario = adding("blocks", "z_counts = \"down\"");
    assert_pit(&scenario, edit(TABLE, "0.5", "0"), 88_000.0);
    assert_pit(&scenario, edit(&moved(|[x, y, z]| [x, y, 20.0 - z]), "0.5", "0"), 82_000.0);
}

#[test]
fn a_precedence_file_replaces_the_angles() {
    let mine = mine(edit(SCENARIO, "angle = 45\nbenches = 1", "file = \"walls.prec\""), TABLE);
    let mine = mine.with("walls.prec", "0 0\n1 0\n2 0\n3 0\n4 1 0\n5 0\n");
    assert_near(&mine.solved("pit mine.toml")["value"], PIT + 2_000.0);
}

#[test]
fn shells_are_nested_and_tabulated() {
    // The outcrops cost 12 a tonne and earn 20 and 14, so they join at factors of 0.6 and 0.86.
    let mine = mine(SCENARIO, format!("{TABLE}45,5,15,1000,oxide,0.5\n55,5,15,1000,oxide,0.35\n"));
    let pit = mine.solved("pit mine.toml --shells 4 --out out");
    let keys = ["revenue_factor", "blocks", "ore_tonnes", "waste_tonnes", "strip_ratio", "value"];
    let expected = [
        [0.25, 4.0, 2000.0, 2000.0, 1.0, PIT],
        [0.5, 4.0, 2000.0, 2000.0, 1.0, PIT],
        [0.75, 5.0, 3000.0, 2000.0, 2.0 / 3.0, PIT + 8_000.0],
        [1.0, 6.0, 4000.0, 2000.0, 0.5, PIT + 10_000.0],
    ];
    let table = mine.read("out/shells.csv");
    assert!(table.starts_with("shell,revenue factor,blocks,ore tonnes,waste tonnes,strip ratio,value,ore cu (%),cu contained (t),best case,worst case\n"));
    assert_eq!(table.lines().count(), 5);
    for (at, (row, line)) in expected.iter().zip(table.lines().skip(1)).enumerate() {
        for (column, (key, &value)) in keys.iter().zip(row).enumerate() {
            assert_near(&pit["shells"][at][key], value);
            assert_near(&line.split(',').nth(column + 1).unwrap().parse().unwrap(), value);
        }
    }
    let blocks = "block,x,y,z,shell\n0,5,5,15,1\n1,15,5,15,1\n2,25,5,15,1\n4,15,5,5,1\n6,45,5,15,3\n7,55,5,15,4\n";
    assert_eq!(mine.read("out/pit.csv"), blocks);
}
