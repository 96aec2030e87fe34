//! A scenario's keys, its paths and the flags that override it.

use crate::planner::{PIT, SCENARIO, TABLE, adding, assert_pit, mine};
use crate::support::{Mine, assert_near, edit};

#[test]
fn an_unknown_key_gets_its_line_and_a_suggestion() {
    let run = mine(edit(SCENARIO, "benches", "benchs"), TABLE).run("pit mine.toml");
    run.assert_refused(&["mine.toml, line 10", "unknown key 'benchs'", "did you mean 'benches'?"]);
}

#[test]
fn a_rock_type_that_the_table_lacks_gets_a_warning_with_a_suggestion() {
    let run =
        mine(edit(SCENARIO, "cu = 0.8", "cu = { oxyde = 0.5, default = 0.8 }"), TABLE).run("pit mine.toml --json");
    assert_near(&run.json(0, "solved")["value"], PIT);
    run.assert_warned(&["no block has the rock type 'oxyde'", "did you mean 'oxide'?"]);
}

#[test]
fn a_quoted_number_gets_a_way_out() {
    let run = mine(edit(SCENARIO, "45", "\"45\""), TABLE).run("pit mine.toml");
    run.assert_refused(&["mine.toml, line 9", "without quotes"]);
}

#[test]
fn no_break_spaces_count_as_spaces_outside_quotes() {
    let scenario = edit(&SCENARIO.replace(' ', "\u{a0}"), "blocks.csv", "a\u{a0}b.csv");
    let mine = Mine::empty().with("mine.toml", scenario).with("a\u{a0}b.csv", TABLE);
    assert_near(&mine.solved("pit mine.toml")["value"], PIT);
}

#[test]
fn paths_start_at_the_scenario_and_in_flags_at_the_working_directory() {
    let mine = Mine::empty().with("plans/mine.toml", SCENARIO).with("plans/blocks.csv", TABLE);
    let mine = mine.with("blocks.csv", edit(TABLE, "2.5", "3.5"));
    assert_near(&mine.solved("pit plans/mine.toml")["value"], PIT);
    assert_near(&mine.solved("pit plans/mine.toml --blocks blocks.csv")["value"], PIT + 40_000.0);
}

#[test]
fn periods_can_be_overridden() {
    let mine = mine(adding("mining", "max_tonnes = 1000"), TABLE);
    assert_near(&mine.solved("bound mine.toml")["bound"], PIT / 4.0 * 1.5);
    assert_near(&mine.solved("bound mine.toml --periods 1")["bound"], PIT / 4.0);
    assert_near(&mine.solved("bound mine.toml --periods 3")["bound"], PIT / 4.0 * 1.75);
}

#[test]
fn tonnes_from_a_density() {
    assert_pit(edit(SCENARIO, "tonnes = \"tonnes\"", "density = 2.5"), TABLE, 2.5 * PIT);
    assert_pit(edit(SCENARIO, "tonnes = ", "density = "), TABLE.replace("1000", "3"), 3.0 * PIT);
}

#[test]
fn a_backslash_in_double_quotes_is_named_with_the_way_out() {
    let accepted = [r"\blocks", r"\table", r"\new", r"\rock", r"\final", r"\east", r"\x41", r"\u2024", r"\U00002024"];
    let rejected = [r"\data", r"\Users", r"\units", r"\xyz", r"\2024", r"\ a", r"\ud800", r"\é", r"\\a\b"];
    let names = accepted.iter().chain(&rejected).map(|ending| format!("data{ending}.csv"));
    for name in names.chain([r"data\".into(), r"\\server\share\b.csv".into()]) {
        let parts = ["backslash", "with / or in single quotes"];
        let table = mine(edit(SCENARIO, "blocks.csv", &name), TABLE).run("pit mine.toml");
        let line = 1 + SCENARIO.lines().position(|line| line.contains("blocks.csv")).unwrap();
        table.assert_refused(&[&format!("mine.toml, line {line}:"), parts[0], parts[1]]);
        let listed = edit(SCENARIO, "angle = 45\nbenches = 1", &format!("file = \"{name}\" # walls"));
        mine(listed, TABLE).run("pit mine.toml").assert_refused(&["mine.toml, line 9:", parts[0], parts[1]]);
    }
}

#[test]
fn every_right_way_to_write_a_windows_path_opens() {
    for path in [r"'data\bé.csv'", r#""data/bé.csv""#, r#""data\\bé.csv""#, r#""data\\b\u00e9.csv""#] {
        let mine = Mine::empty().with("mine.toml", edit(SCENARIO, "\"blocks.csv\"", path)).with("data/bé.csv", TABLE);
        assert_near(&mine.solved("pit mine.toml")["value"], PIT);
    }
}

#[test]
fn a_path_that_is_right_or_not_used_is_not_blamed_on_its_backslash() {
    assert_near(
        &mine(edit(SCENARIO, "blocks.csv", r"a\b.csv"), TABLE).solved("pit mine.toml --blocks blocks.csv")["value"],
        PIT,
    );
    let run = mine(edit(SCENARIO, "blocks.csv", r"a\\b.csv"), TABLE).run("pit mine.toml");
    run.assert_refused(&["a/b.csv"]);
    assert!(!run.stderr.contains("backslash"), "{run:?}");
}
