//! A converted model keeps its bound, and a binary one that is not sound is refused.

use crate::planner::{PIT, SCENARIO, TABLE, add, adding, mine};
use crate::support::{CPIT, CPIT_PREC, Mine, assert_near, edit, with_general_row};

/// Files of format version 1, which every release must open. Never write them again.
///
/// They hold the planner's mine with `max_tonnes = [1000, 4000]`, and [`CPIT`].
const STORED_SCENARIO: &[u8] = include_bytes!("../fixtures/scenario-v1.obm");
const STORED_LINEAR: &[u8] = include_bytes!("../fixtures/linear-v1.obm");

#[track_caller]
fn assert_kept(mine: &Mine, source: &str, endings: &[&str], bound: f64) {
    assert_near(&mine.solved(&format!("bound {source}"))["bound"], bound);
    for ending in endings {
        assert_eq!(mine.run(&format!("convert {source} copy.{ending}")).code, Some(0));
        assert_near(&mine.solved(&format!("bound copy.{ending}"))["bound"], bound);
    }
}

#[test]
fn capacities_and_routes() {
    let scenario = adding("destinations.mill", "max_tonnes = 1000");
    assert_kept(&mine(&scenario, TABLE), "mine.toml", &["pcpsp", "obm"], 82_000.0);
    let fixed = add(&scenario, "schedule", "routing = \"best_value\"");
    assert_kept(&mine(fixed, TABLE), "mine.toml", &["cpit", "pcpsp", "obm"], 69_000.0);
}

#[test]
fn the_ultimate_pit() {
    assert_kept(&mine(SCENARIO, TABLE), "mine.toml", &["upit"], PIT);
}

#[test]
fn prices_that_change() {
    assert_kept(&mine(edit(SCENARIO, "5000", "[5000, 15000]"), TABLE), "mine.toml", &["pcpsp", "obm"], 166_000.0);
}

#[test]
fn precedence_through_air() {
    let cliff = "x,y,z,tonnes,rock,cu\n5,5,5,1000,fresh,2.5\n25,5,25,1000,oxide,0\n";
    assert_kept(&mine(SCENARIO, cliff), "mine.toml", &["pcpsp", "upit", "obm"], 86_000.0);
}

#[test]
fn grade_limits() {
    let mine = mine(adding("destinations.mill", "min_grade.cu = [2, 1]"), TABLE);
    assert_kept(&mine, "mine.toml", &["pcpsp", "obm"], PIT - 20_000.0 / 3.0);
}

#[test]
fn general_rows() {
    // One of the two blocks must wait: 10 + 8 / 2.
    assert_kept(&with_general_row("0 0 0 0 1\n1 0 0 0 1", "L 1"), "mine.model", &["pcpsp", "obm"], 14.0);
}

#[test]
fn a_minelib_model() {
    assert_kept(&Mine::new(CPIT, CPIT_PREC), "mine.model", &["cpit", "pcpsp", "obm"], 13.5);
}

#[test]
fn a_cpit_cannot_hold_a_choice_of_destination() {
    mine(SCENARIO, TABLE).run("convert mine.toml copy.cpit").assert_refused(&["one destination", "write a .pcpsp"]);
}

#[test]
fn files_of_version_1_open() {
    for (bytes, bound) in [(STORED_SCENARIO, 57_500.0), (STORED_LINEAR, 13.5)] {
        assert_eq!(bytes[8..12], [1, 0, 0, 0]);
        assert_near(&Mine::empty().with("old.obm", bytes).solved("bound old.obm")["bound"], bound);
    }
}

#[track_caller]
fn assert_refused(bytes: &[u8], parts: &[&str]) {
    Mine::empty().with("bad.obm", bytes).run("bound bad.obm").assert_refused(parts);
}

#[test]
fn a_damaged_file() {
    for at in [0, 20, 24, STORED_SCENARIO.len() / 2, STORED_SCENARIO.len() - 1] {
        let mut bytes = STORED_SCENARIO.to_vec();
        bytes[at] ^= 1;
        assert_refused(&bytes, &["bad.obm", "damaged"]);
    }
}

#[test]
fn a_cut_file() {
    for length in [8, 15, 24, STORED_LINEAR.len() - 1] {
        assert_refused(&STORED_LINEAR[..length], &["bad.obm", "cut short"]);
    }
}

#[test]
fn a_newer_file() {
    let mut bytes = STORED_LINEAR.to_vec();
    bytes[8] = 200;
    assert_refused(&bytes, &["version 200 is newer", "upgrade"]);
}
