//! `verify` values a schedule and names each way in which it breaks the model.

use serde_json::json;

use crate::support::*;

fn cpit() -> Mine {
    Mine::new(CPIT, CPIT_PREC)
}

/// Checks that the schedule has one violation, which both kinds of output name.
#[track_caller]
fn assert_violates(mine: Mine, schedule: &str, expected: &str) {
    let mine = mine.with("given.sol", schedule);
    let result = mine.json("verify mine.model given.sol", 1, "infeasible");
    let violations = result["violations"].as_array().unwrap();
    assert!(violations.len() == 1 && violations[0].as_str().unwrap().contains(expected), "{result}");
    let run = mine.run("verify mine.model given.sol");
    assert!(run.code == Some(1) && run.stdout.contains(expected), "{run:?}");
}

#[test]
fn a_feasible_schedule_gets_its_npv() {
    for (schedule, npv) in [(CPIT_BEST, 13.0), ("2 0 0 1\n1 0 1 1\n0 0 1 1\n", 11.0), ("", 0.0)] {
        let result = cpit().with("given.sol", schedule).solved("verify mine.model given.sol");
        assert_near(&result["npv"], npv);
        assert_eq!(result["violations"], json!([]));
    }
}

#[test]
fn a_pit_is_a_list_of_blocks() {
    let mine = Mine::new(UPIT, UPIT_PREC).with("pit.sol", "0\n1\n2\n");
    assert_near(&mine.solved("verify mine.model pit.sol")["npv"], 3.0);
}

#[test]
fn fractions_may_be_rounded_to_six_decimals() {
    let mine = Mine::new(PCPSP, PCPSP_PREC).with("given.sol", "0 0 0 0.333333\n0 1 0 0.666666\n");
    assert_near(&mine.solved("verify mine.model given.sol")["npv"], 3.33333 - 0.666666);
}

#[test]
fn a_predecessor_is_late_or_missing() {
    for schedule in ["1 0 0 1\n0 0 1 1\n", "1 0 0 1\n"] {
        assert_violates(cpit(), schedule, "block 1 is mined in period 0, before its predecessor 0");
    }
}

#[test]
fn a_maximum_is_passed() {
    assert_violates(cpit(), "0 0 0 1\n1 0 0 1\n2 0 0 1\n", "resource 0 in period 0: at most 2, but the schedule has 3");
}

#[test]
fn a_minimum_is_missed() {
    let mine = Mine::new(edit(CPIT, "0 1 L 2", "0 1 G 2"), CPIT_PREC);
    assert_violates(mine, CPIT_BEST, "resource 0 in period 1: at least 2, but the schedule has 1");
}

#[test]
fn a_general_row_is_broken() {
    let mine = with_general_row("0 0 0 0 1\n1 0 1 0 1", "L 1");
    assert_violates(mine, "0 0 0 1\n1 0 1 1\n", "general row 0: at most 1, but the schedule has 2");
}

#[test]
fn a_block_is_not_mined_whole() {
    assert_violates(cpit(), "2 0 0 0.5\n", "block 2 is not mined whole");
    assert_violates(cpit(), "2 0 0 1.5\n", "block 2 is not mined whole");
}

#[test]
fn a_fraction_is_negative() {
    assert_violates(Mine::new(PCPSP, PCPSP_PREC), "0 0 0 1.5\n0 1 0 -0.5\n", "block 0 is not mined whole");
}

#[test]
fn a_block_is_repeated() {
    for schedule in ["2 0 0 0.5\n2 0 1 0.5\n", "2 0 0 0.5\n2 0 0 0.5\n"] {
        assert_violates(cpit(), schedule, "block 2 is mined in more than one period, or listed twice");
    }
}

#[test]
fn a_destination_is_forbidden() {
    let mine = Mine::new(edit(PCPSP, "0 10 -1", "0 -5e19 -1"), PCPSP_PREC);
    assert_violates(mine, "0 0 0 1\n", "block 0 may not go to destination 0");
}

#[test]
fn a_malformed_schedule_is_bad_input() {
    for (line, cause) in [
        ("3 0 0 1", "unknown block 3"),
        ("2 1 0 1", "unknown destination 1"),
        ("2 0 2 1", "unknown period 2"),
        ("2 0 0 NaN", "not a number"),
        ("2 0", "ends before the period"),
    ] {
        let mine = cpit().with("given.sol", format!("0 0 0 1\n{line}\n"));
        mine.run("verify mine.model given.sol --json").assert_refused(&["given.sol, line 2:", cause]);
    }
}

#[test]
fn violations_name_blocks_by_their_ids() {
    let scenario = "blocks = { file = 'b.csv', id = 'id', indices = ['x', 'z'], size = [1, 1, 1], tonnes = 1 }\n\
        slopes = { angle = 45, benches = 1 }\ndestinations.mill.value = 'v'\n";
    let mine = Mine::empty().with("m.toml", scenario).with("b.csv", "id,x,z,v\n700,0,0,5\n500,0,1,-1\n");
    let mine = mine.with("s.csv", "block,period,destination,fraction\n700,0,mill,1\n");
    let violation = "block 700 is mined in period 0, before its predecessor 500";
    assert_eq!(mine.json("verify m.toml s.csv", 1, "infeasible")["violations"][0], violation);
    assert!(mine.run("verify m.toml s.csv").stdout.contains(violation));
}
