//! A bad table is refused with the line, the cause and the way out.

use crate::planner::{SCENARIO, TABLE, adding, mine, widened};
use crate::support::{assert_near, edit, gzip};

#[track_caller]
fn assert_refused(table: impl AsRef<[u8]>, parts: &[&str]) {
    mine(SCENARIO, table).run("pit mine.toml").assert_refused(parts);
}

#[test]
fn empty_grade() {
    assert_refused(edit(TABLE, "0.5", ""), &["blocks.csv, line 3", "cu is empty", "blocks.missing"]);
}

#[test]
fn negative_grade() {
    assert_refused(edit(TABLE, "2.5", "-99"), &["blocks.csv, line 6", "-99", "negative", "blocks.missing"]);
}

#[test]
fn missing_markers_count_as_nothing_with_a_warning() {
    let table = edit(&edit(TABLE, "0.5", "-99.0"), "0.1", "").replace("oxide,0\n", "oxide,n/a\n");
    let run = mine(adding("blocks", r#"missing = [-99, "", "N/A"]"#), table).run("pit mine.toml --json");
    assert_near(&run.json(0, "solved")["value"], 88_000.0 - 3.0 * 2_000.0);
    assert!(run.stderr.contains("missing values of cu that count as grade 0: 4"), "{run:?}");
}

#[test]
fn repeated_block() {
    assert_refused(format!("{TABLE}15,5,15,1000,oxide,1\n"), &["line 8", "repeated", "line 3", "keep one row"]);
}

#[test]
fn repeated_id() {
    let table = widened(["id", "1", "2", "3", "4", "2", "6"]);
    let run = mine(adding("blocks", "id = \"id\""), table).run("pit mine.toml");
    run.assert_refused(&["line 6", "id 2 is repeated from line 3", "one row"]);
}

#[test]
fn sub_blocks() {
    let table = edit(TABLE, "25,5,5,1000,fresh,0.1\n", "22.5,5,5,500,fresh,0.1\n27.5,5,5,500,fresh,0.1\n");
    assert_refused(table, &["line 7", "22.5", "off the grid", "blocks.size_columns"]);
}

#[test]
fn the_odd_row_is_blamed_even_if_it_comes_first() {
    assert_refused(edit(TABLE, "\n5,5,15", "\n6,5,15"), &["line 2", "x is 6", "off the grid", "blocks.size"]);
}

#[test]
fn stray_coordinate() {
    let table = edit(TABLE, "25,5,15", "250000005,5,15");
    assert_refused(table, &["line 4", "250000005", "stretches the grid", "mend the coordinate"]);
}

#[test]
fn a_comma_that_could_mean_either() {
    let table = "x,y,z,tonnes,rock,cu\n5,5,5,\"1,000\",fresh,1\n";
    assert_refused(table, &["line 2", "decimals or thousands", "blocks.decimal"]);
}

#[test]
fn overlong_line() {
    assert_refused(format!("{TABLE}{}", "7".repeat(2 << 20)), &["line 8", "longer than the limit"]);
}

#[test]
fn a_large_gzip_is_judged_by_the_part_read_so_far() {
    let row = format!("5,5,5,1000,{},1\n", "a".repeat(1000));
    let bomb = [gzip(TABLE), gzip(row.repeat(1000)).repeat(5000)].concat();
    let run = mine(SCENARIO, bomb).run("pit mine.toml");
    run.assert_refused(&["expands to over 100 times", "unpack it"]);
    let line: usize = run.stderr.split("line ").nth(1).unwrap().split(':').next().unwrap().parse().unwrap();
    assert!(line < 70_000, "{run:?}");
}
