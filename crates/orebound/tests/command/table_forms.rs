//! However a block table was saved, it gives the clean file's pit.

use crate::planner::{PIT, SCENARIO, TABLE, adding, assert_pit, moved, widened};
use crate::support::{edit, gzip};

#[track_caller]
fn assert_same(table: impl AsRef<[u8]>) {
    assert_pit(SCENARIO, table, PIT);
}

fn rows() -> &'static str {
    TABLE.split_once('\n').unwrap().1
}

#[test]
fn delimiters() {
    for delimiter in [",", ";", "\t", "|", "  ", ", "] {
        assert_same(TABLE.replace(',', delimiter));
    }
}

#[test]
fn decimal_commas_and_thousands() {
    let continental = TABLE.replace(',', ";").replace('.', ",");
    assert_same(&continental);
    assert_same(continental.replace(';', "\t"));
    assert_same(continental.replace("1000", "1.000"));
    assert_same(TABLE.replace("1000", "\"1,000\""));
}

#[test]
fn byte_order_marks_and_utf16() {
    let marked = format!("\u{feff}{TABLE}");
    assert_same(&marked);
    for text in [&marked[..], TABLE] {
        assert_same(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
        assert_same(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<u8>>());
    }
}

#[test]
fn names_in_a_windows_code_page_match_the_scenario() {
    let scenario = edit(SCENARIO, "cu = 0.8", "cu = { \"oxydé\" = 0.8, fresh = 0.8 }");
    let table: Vec<u8> = TABLE.replace("oxide", "oxydé").chars().map(|c| c as u8).collect();
    assert_pit(scenario, table, PIT);
}

#[test]
fn line_ends() {
    assert_same(TABLE.replace('\n', "\r\n"));
    assert_same(TABLE.replace('\n', "\r"));
    assert_same(TABLE.trim_end());
}

#[test]
fn title_rows_and_units() {
    assert_same(format!("Block model, March 2024\nExported by Survey,,,,,\n\n{TABLE}"));
    assert_same(edit(TABLE, "cu\n", "cu\nm,m,m,t,,%\n"));
}

#[test]
fn empty_rows() {
    assert_same(TABLE.replace('\n', "\n\n,,,,,\n"));
}

#[test]
fn letter_case() {
    let scenario = edit(SCENARIO, "cu = 0.8", "cu = { oxide = 0.8, fresh = 0.8 }");
    assert_pit(scenario, TABLE.to_uppercase(), PIT);
}

#[test]
fn quoted_numbers() {
    assert_same(TABLE.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\""))).collect::<String>());
}

#[test]
fn text_columns() {
    assert_same(widened(["note", "", "\"wet, soft\"", "\"two\nlines\"", "\"a \"\"vein\"\"\"", "#N/A", "6\" core"]));
}

#[test]
fn row_order() {
    assert_same(format!("x,y,z,tonnes,rock,cu\n{}", rows().lines().rev().collect::<Vec<_>>().join("\n")));
}

#[test]
fn indices_from_zero_or_one() {
    for first in [0.0, 1.0] {
        let table = moved(|place| place.map(|centre| (centre - 5.0) / 10.0 + first));
        assert_pit(edit(SCENARIO, "centroids", "indices"), table, PIT);
    }
}

#[test]
fn coordinates_in_the_millions() {
    assert_same(moved(|[x, y, z]| [x + 7_654_321.37, y + 9_123_456.81, z - 412.3]));
}

#[test]
fn air_listed_or_missing() {
    assert_same(format!("{TABLE}5,5,25,0,air,0\n15,5,25,0,air,0\n25,5,25,0,air,0\n"));
    assert_same(format!("{TABLE}25,5,25,0,air,0\n"));
}

#[test]
fn minelib_blocks() {
    let scenario = adding("blocks", r#"columns = ["id", "x", "y", "z", "tonnes", "rock", "cu"]"#);
    let lines = rows().lines().enumerate().map(|(id, line)| format!("{id} {}\n", line.replace(',', " ")));
    assert_pit(scenario, lines.collect::<String>(), PIT);
}

#[test]
fn gslib() {
    let rows = rows().replace(',', " ").replace("oxide", "1").replace("fresh", "2");
    assert_same(format!("A deposit\n6\nx\ny\nz\ntonnes\nrock\ncu\n{rows}"));
}

#[test]
fn gzipped() {
    assert_same(gzip(TABLE));
}
