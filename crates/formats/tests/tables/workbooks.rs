//! Excel workbooks.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::support::{Folder, SCENARIO, assert_has, with};

/// Styles 1 to 4: per cent, a per-cent sign that is only text, a date with its time, and a time.
const STYLES: &str = r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0.0\%"/></numFmts><cellXfs>
<xf numFmtId="0"/><xf numFmtId="10"/><xf numFmtId="164"/><xf numFmtId="22"/><xf numFmtId="21"/></cellXfs></styleSheet>"#;
const UNWORKED: &str = r#"<calcPr fullCalcOnLoad="1"/>"#;

/// `5@1` is a number in style 1, and `=5` a formula that stores 5.
fn cell(text: &str) -> String {
    let (value, style) = text.split_once('@').unwrap_or((text, "0"));
    match value.strip_prefix('=') {
        Some("''") => r#"<c t="str"><f>A1</f><v></v></c>"#.into(),
        Some(result) => format!("<c><f>A1</f><v>{result}</v></c>"),
        None if value.is_empty() => "<c/>".into(),
        None if value.starts_with('#') => format!(r#"<c t="e"><v>{value}</v></c>"#),
        None if value.parse::<f64>().is_ok() => format!(r#"<c s="{style}"><v>{value}</v></c>"#),
        None => format!(r#"<c t="inlineStr"><is><t>{value}</t></is></c>"#),
    }
}

fn workbook(table: &str, in_sheet: &str, in_book: &str) -> Folder {
    // A row that starts with `~` is hidden.
    let row = |line: &str| {
        format!(
            r#"<row hidden="{}">{}</row>"#,
            u8::from(line.starts_with('~')),
            line.trim_start_matches('~').split(',').map(cell).collect::<String>()
        )
    };
    let rows: String = table.lines().map(row).collect();
    let link = |kind: &str, target: &str| {
        let kind = format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(r#"<Relationships><Relationship Id="a" Type="{kind}" Target="{target}"/></Relationships>"#)
    };
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, xml) in [
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/sheet1.xml")),
        ("xl/workbook.xml", format!(r#"<workbook><sheets><sheet name="a" r:id="a"/></sheets>{in_book}</workbook>"#)),
        ("xl/styles.xml", STYLES.into()),
        ("xl/worksheets/sheet1.xml", format!("<worksheet><sheetData>{rows}</sheetData>{in_sheet}</worksheet>")),
    ] {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    }
    Folder::of(zip.finish().unwrap().into_inner())
}

#[test]
fn cells_in_per_cent_count_as_shown_only_in_grades_of_that_unit() {
    let book = workbook("x,z,t,cu,rec\n5,5,1,0.07@1,0.9@1\n15,5,1,0.005@1,0.8@1", "", "");
    assert_eq!(book.numbers(SCENARIO, "cu"), [7.0, 0.5]);
    assert_eq!(book.numbers(&SCENARIO.replace("'%'", "'fraction'"), "cu"), [0.07, 0.005]);
    assert_eq!(book.numbers(&SCENARIO.replace("0.8", "'rec'"), "rec"), [0.9, 0.8]);
    assert_has(&book.starter(), "unit = \"%\" # CHECK: its cells are formatted");

    let mixed = workbook("x,z,t,cu\n5,5,1,0.07@1\n15,5,1,1.5@2", "", "");
    assert_eq!(mixed.numbers(SCENARIO, "cu"), [7.0, 1.5]);
    assert_has(&mixed.warnings(SCENARIO), "line 3: cells of cu that are not formatted in per cent");
}

#[test]
fn a_cell_that_is_merged_down_serves_each_of_its_rows() {
    let merged = r#"<mergeCells><mergeCell ref="A2:A3"/><mergeCell ref="C2:C4"/></mergeCells>"#;
    let book = workbook("rock,x,z,t,cu\noxide,5,5,1,0\n,15,,1,0\n,25,,1,0", merged, "");
    let scenario = with(SCENARIO, "blocks", "rock = 'rock'");
    assert_eq!(book.passed_through(&scenario), "rock,x,z,t,cu\noxide,5,5,1,0\noxide,15,5,1,0\n,25,5,1,0\n");
    assert_has(&book.warnings(&scenario), "line 4: cells of rock that are empty");
}

#[test]
fn formulas_that_were_never_calculated_are_refused_where_they_are_used() {
    let table = |first: &str, second: &str| format!("x,z,t,cu,other\n5,5,{first},0,=\n15,5,{second},0,=");
    let cause = "line 2: t is a formula that was never calculated";
    assert_has(&workbook(&table("=0", "=0"), "", UNWORKED).refusal(SCENARIO), cause);
    assert_has(&workbook(&table("=", "1"), "", "").refusal(SCENARIO), cause);
    assert_eq!(workbook(&table("=0", "=3"), "", UNWORKED).numbers(SCENARIO, "t"), [0.0, 3.0]);
    assert_eq!(workbook(&table("=''", "=3"), "", "").model(SCENARIO).problem.blocks, 1);
    let zeros = workbook("x,z,t,cu\n5,5,1,=0\n15,5,1,=0", "", "");
    assert_has(&zeros.warnings(SCENARIO), "every formula of the sheet 'a' gives 0");
}

#[test]
fn times_keep_their_hour() {
    let book = workbook("x,z,t,cu,a,b\n5,5,1,0,45355.75@3,0.5@4\n15,5,1,0,45355@3,0.25@4", "", "");
    let expected = "x,z,t,cu,a,b\n5,5,1,0,2024-03-04 18:00:00,12:00:00\n15,5,1,0,2024-03-04,06:00:00\n";
    assert_eq!(book.passed_through(SCENARIO), expected);
}

#[test]
fn any_error_is_text_and_hidden_rows_are_read() {
    let book = workbook("x,z,t,cu,note\n5,5,1,1,#SPILL!\n~15,5,1,2,#N/A", "", "");
    assert_eq!(book.passed_through(SCENARIO), "x,z,t,cu,note\n5,5,1,1,#SPILL!\n15,5,1,2,#N/A\n");
    assert_has(&workbook("x,z,t,cu\n5,5,1,1\n15,5,#CALC!,1", "", "").refusal(SCENARIO), "line 3: t is '#CALC!'");
}
