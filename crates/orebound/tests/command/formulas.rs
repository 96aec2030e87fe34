//! Columns that formulas define, wherever a column serves.

use crate::support::{Mine, assert_near, four_blocks};

#[test]
fn a_formula_serves_wherever_a_column_does() {
    for (keys, npv) in [
        ("destinations.mill.recovery.cu = 'r'\ncolumns = { r = 'interpolate(cu, c)', c = [[1, 0.5], [3, 1]] }", 7800.0),
        ("columns.cu = 'min(cu, 2)'", 5800.0),
        ("blocks.tonnes = 't'\ncolumns.t = \"if(class == 'inferred', 0, 200)\"", 10_200.0),
        ("exclusions.rich.where.is_rich = 1\ncolumns.is_rich = 'cu > 2'", 2400.0),
        ("destinations.mill.only.kind = 'low'\ncolumns.kind = \"if(cu < 2, 'low', 'high')\"", 700.0),
        (
            "blocks.centroids = ['east', 'y', 'z']\ncolumns.east = 'x + 1000'\nexclusions.a.polygon = [[1000, 0], [1010, 0], [1005, 9]]",
            8100.0,
        ),
    ] {
        let mine = four_blocks(keys);
        assert_near(&mine.solved("solve mine.toml --out out --table")["npv"], npv);
        mine.solved("convert mine.toml mine.obm");
        assert_near(&mine.solved("verify mine.obm out")["npv"], npv);
    }
}

#[test]
fn a_constant_is_swept_in_a_binary_model_too() {
    let mine = four_blocks("columns = { cap = 2, cu = 'min(cu, cap)' }");
    mine.solved("convert mine.toml mine.obm");
    let study = mine.solved("study mine.obm --sweep columns.cap=1,4");
    assert_near(&study["points"][0]["npv"], 2800.0);
    assert_near(&study["points"][1]["npv"], 8800.0);
}

#[test]
fn a_missing_input_counts_as_nothing_and_is_warned_of() {
    let mine: Mine = four_blocks("blocks.missing = [-99]\ncolumns.cu = 'a - b'")
        .with("blocks.csv", "x,y,z,a,b\n5,5,5,1,-99\n15,5,5,1,-2\n");
    assert_near(&mine.solved("solve mine.toml")["npv"], 700.0 + 2700.0);
    mine.run("solve mine.toml").assert_warned(&["missing values of b that count as 0: 1"]);
}

#[test]
fn a_slip_has_its_line_and_place_and_a_bad_result_its_block() {
    for (formula, words) in [
        ("2 * clas", &["mine.toml, line 2: columns.cu: at character 5", "did you mean 'class'"][..]),
        ("cu *", &["mine.toml, line 2: columns.cu: at character 5"]),
        ("1 / (cu - 3)", &["blocks.csv, line 4: the formula of columns.cu gives an infinite number"]),
        ("cu - 2", &["blocks.csv, line 2", "cannot be negative"]),
    ] {
        four_blocks(&format!("columns.cu = '{formula}'")).run("solve mine.toml").assert_refused(words);
    }
    four_blocks("columns = { a = 'b', b = 'a' }").run("solve mine.toml").assert_refused(&["in a cycle: a, b, a"]);
    four_blocks("columns.spare = 'cu'").run("solve mine.toml").assert_warned(&["columns.spare: it has no effect"]);
}

#[test]
fn a_name_alone_renames_a_column_of_names() {
    let mine = four_blocks(
        "columns = { kind = 'class', cu = \"if(kind == 'measured', 0, cu)\" }\ndestinations.mill.only.kind = 'inferred'",
    );
    assert_near(&mine.solved("solve mine.toml")["npv"], 3700.0);
}
