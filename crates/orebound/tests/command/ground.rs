//! Exclusions, polygons, surfaces and the final pit.

use crate::support::{Mine, assert_near, figures, four_blocks};

/// What the four blocks earn.
const WORTHS: [f64; 4] = [700.0, 1700.0, 2700.0, 3700.0];

fn dxf(entities: &str) -> String {
    format!("0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF ")
        .split_whitespace()
        .map(|word| format!("{word}\r\n"))
        .collect()
}

fn npv(mine: &Mine) -> serde_json::Value {
    mine.solved("solve mine.toml --out out")["npv"].clone()
}

#[test]
fn excluded_blocks_wait_or_stay_and_verify_says_so() {
    let mine = four_blocks("exclusions.a = { where.class = 'inferred' }\nexclusions.b = { where.x = 25, until = 1 }");
    assert_near(&npv(&mine), 2400.0 + 2700.0 / 2.0);
    let mine = mine.with("plan.sol", "2 1 0 1\n");
    let violations = mine.json("verify mine.toml plan.sol", 1, "infeasible")["violations"].to_string();
    assert!(violations.contains("exclusion b mined by period 0"), "{violations}");
}

#[test]
fn a_polygon_is_the_same_in_every_form() {
    let square = "10 20 20 0 10 40 20 0 10 40 20 10 10 20 20 10";
    let vertices = square.replace("10 20 20", "0 VERTEX 10 20 20").replace("10 40 20", "0 VERTEX 10 40 20");
    let mirrored = square.replace("10 20 20", "10 -20 20").replace("10 40 20", "10 -40 20");
    let files = [
        ("p.csv", "x,y\n20,0\n40,0\n40,10\n20,10\n".to_owned()),
        ("p.csv", "Point;Northing;Easting\n1;0;20,5\n2;0;40\n3;10;40\n4;10;20\n5;0;20,5\n".into()),
        ("p.xyz", "20 0 7\n40 0 7\n40 10 7\n20 10 7\n".into()),
        ("p.csv", "x,y,polygon\n20,0,a\n30,0,a\n25,10,a\n30,0,b\n40,0,b\n35,10,b\n".into()),
        ("p.dxf", dxf(&format!("0 TEXT 1 lease 0 LWPOLYLINE 90 4 70 1 {square}"))),
        ("p.dxf", dxf(&format!("0 LWPOLYLINE 90 4 70 1 {mirrored} 210 0 220 0 230 -1"))),
        ("p.DXF", dxf(&format!("0 POLYLINE 66 1 70 1 {vertices} 0 SEQEND"))),
        ("p.dxf", dxf("0 LWPOLYLINE 90 2 70 1 10 22 20 5 42 1 10 38 20 5 42 1")),
    ];
    for (name, text) in files {
        for (outside, worth) in [(false, WORTHS[0] + WORTHS[1]), (true, WORTHS[2] + WORTHS[3])] {
            let mine =
                four_blocks(&format!("exclusions.a = {{ polygon = '{name}', outside = {outside} }}")).with(name, &text);
            assert_near(&npv(&mine), worth);
        }
    }
    assert_near(&npv(&four_blocks("exclusions.a.polygon = [[20, 0], [40, 0], [40, 10], [20, 10]]")), 2400.0);
}

#[test]
fn a_surface_takes_away_what_lies_above_it() {
    // It falls from 20 m at x = 0 to -12 m at x = 40: over the first block, through the next two, and under the last.
    let shares = [1.0, 0.775, 0.1, 0.0];
    let worth: f64 = WORTHS.iter().zip(shares).map(|(worth, share)| worth * share).sum();
    let face = "0 3DFACE 10 0 20 0 30 20 11 40 21 0 31 -12 12 40 22 10 32 -12 13 0 23 10 33 20";
    let corners = [[0, 0, 20], [40, 0, -12], [40, 10, -12], [0, 10, 20]];
    let mesh: String = corners.map(|[x, y, z]| format!("0 VERTEX 10 {x} 20 {y} 30 {z} 70 192 ")).concat();
    let files = [
        ("s.csv", "x,y,z\n".to_owned() + &corners.map(|[x, y, z]| format!("{x},{y},{z}\n")).concat()),
        ("s.dxf", dxf(face)),
        ("s.dxf", dxf(&format!("0 POLYLINE 66 1 70 64 {mesh} 0 VERTEX 70 128 71 1 72 2 73 -3 74 4 0 SEQEND"))),
    ];
    for (name, text) in files {
        let mine = four_blocks(&format!("blocks.topography = '{name}'")).with(name, text);
        assert_near(&npv(&mine), worth);
        assert_eq!(figures(&mine, "out/totals.csv", "mined tonnes"), [187.5]);
    }
}

#[test]
fn a_binary_model_needs_neither_polygons_nor_surfaces() {
    let mine = four_blocks("exclusions.a.polygon = 'p.csv'\nblocks.topography = ['high.csv', 'low.csv']")
        .with("p.csv", "x,y\n30,0\n40,0\n35,10\n")
        .with("high.csv", "x,y,z\n0,0,8\n40,0,8\n0,10,8\n40,10,8\n")
        .with("low.csv", "x,y,z\n0,0,5\n10,0,5\n0,10,5\n10,10,5\n");
    mine.solved("convert mine.toml mine.obm");
    let alone = Mine::empty().with("mine.obm", mine.bytes("mine.obm"));
    assert_near(&alone.solved("solve mine.obm --out out --table")["npv"], 0.5 * 700.0 + 0.8 * 4400.0);
    assert!(!alone.read("out/table.csv").contains('\0'));
    let study = alone.solved("study mine.obm --sweep exclusions.a.until=1");
    assert_near(&study["points"][0]["npv"], 0.5 * 700.0 + 0.8 * (4400.0 + 3700.0 / 2.0));
}

#[test]
fn a_drawing_that_could_be_misread_is_refused() {
    let closed = "0 LWPOLYLINE 8 lease 90 3 70 1 10 20 20 0 10 40 20 0 10 30 20 30";
    for (text, words) in [
        (dxf(&closed.replace("70 1", "70 0")), "not closed"),
        (dxf(&format!("{closed} 0 CIRCLE 8 river 10 5 20 5 40 3")), "the layer 'river' has a curve"),
        (dxf(&format!("{closed} {}", closed.replace("10 40", "10 4O"))), "p.dxf"),
        (dxf(closed).replace("0\r\nEOF", ""), "p.dxf"),
        (
            dxf(&closed.replace("20 0", "20 1000").replace("20 30", "20 1030")),
            "no block lies inside it: it spans x 20 to 40",
        ),
        ("x,y\n1,2\n".into(), "p.dxf, line 1"),
    ] {
        four_blocks("exclusions.a.polygon = 'p.dxf'")
            .with("p.dxf", text)
            .run("solve mine.toml")
            .assert_refused(&[words]);
    }
    let drawing = dxf(&format!("{closed} 0 CIRCLE 8 river 10 5 20 5 40 3"));
    let layered = |layer: &str| {
        four_blocks(&format!("exclusions.a.polygon = {{ file = 'p.dxf', layer = '{layer}' }}")).with("p.dxf", &drawing)
    };
    assert_near(&npv(&layered("LEASE")), 2400.0);
    layered("lese").run("solve mine.toml").assert_refused(&["did you mean 'lease'"]);
    for (text, words) in [
        ("x,y,z\n0,0,8\n40,0,-9999\n0,10,8\n", "s.csv, line 3"),
        ("x,y,z\n0,0,8\n40,0,8\n0,10,8\n0,0,9\n", "two elevations"),
        ("x,y,z\n0,100,8\n40,100,8\n0,110,8\n", "covers no block"),
        ("x,y,z\n-9,-9,-1\n99,-9,-1\n-9,99,-1\n", "every block lies above it"),
    ] {
        four_blocks("blocks.topography = 's.csv'").with("s.csv", text).run("solve mine.toml").assert_refused(&[words]);
    }
}

#[test]
fn designed_phases_keep_within_the_final_pit() {
    // At a tenth of the price, only the richest block pays.
    let mine = four_blocks("phases = { count = 1, final_pit = 0.09 }");
    let solution = mine.solved("solve mine.toml --out out");
    assert_near(&solution["npv"], 3700.0);
    assert_near(&solution["free_bound"], 8800.0);
    let wider = four_blocks("phases.count = 1");
    assert_near(&npv(&wider), 8800.0);
    let violations =
        mine.with("plan.sol", wider.read("out/schedule.sol")).json("verify mine.toml plan.sol", 1, "infeasible");
    assert!(violations["violations"].to_string().contains("beyond phases.final_pit"));
}

#[test]
fn a_damaged_first_point_of_a_polygon_is_not_taken_for_a_title() {
    let mine = |points: &str| {
        four_blocks("exclusions.lease.polygon = 'lease.csv'")
            .with("lease.csv", format!("{points}\n20,0\n20,10\n0,10\n"))
    };
    for (points, line) in [("x,y\nn/a,0", "line 2"), ("Easting,Northing\n,0", "line 2"), ("n/a,0", "line 1")] {
        mine(points).run("pit mine.toml").assert_refused(&[line, "not a number"]);
    }
    assert_near(&mine("Lease,\nx,y\n0,0").solved("pit mine.toml")["value"], 6400.0);
}
