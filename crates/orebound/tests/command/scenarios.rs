//! A scenario's keys, its paths and the flags that override it.

use crate::planner::{PIT, SCENARIO, TABLE, adding, assert_pit, mine};
use crate::support::{Mine, assert_near, edit};

#[test]
fn an_unknown_key_gets_its_line_and_a_suggestion() {
    let run = mine(edit(SCENARIO, "benches", "benchs"), TABLE).run("pit mine.toml");
    run.assert_refused(&["mine.toml, line 10", "unknown key 'benchs'", "did you mean 'benches'?"]);
}

#[test]
fn an_unknown_rock_type_gets_its_line_and_a_suggestion() {
    let run = mine(edit(SCENARIO, "cu = 0.8", "cu = { oxyde = 0.5, default = 0.8 }"), TABLE).run("pit mine.toml");
    run.assert_refused(&["mine.toml, line 24", "'oxyde'", "did you mean 'oxide'?"]);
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
