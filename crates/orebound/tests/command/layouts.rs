//! The layouts of mine software's exports, and what `init` makes of them.

use crate::planner::{PIT, SCENARIO, TABLE, adding, assert_pit, mine, widened};
use crate::support::{Mine, assert_near, edit};

/// At the prices and costs that `init` proposes.
const STARTERS_PIT: f64 = 1000.0 * (3.0 * 76.5 - 4.0 * 2.5 - 2.0 * 10.0);

#[track_caller]
fn started(table: impl AsRef<[u8]>, value: f64) -> String {
    let mine = Mine::empty().with("blocks.csv", table);
    mine.solved("init blocks.csv");
    assert_near(&mine.solved("pit scenario.toml")["value"], value);
    mine.read("scenario.toml")
}

fn under_header(rows: &str) -> String {
    edit(TABLE, "cu\n", &format!("cu\n{rows}"))
}

fn named(header: &str) -> String {
    edit(TABLE, "x,y,z,tonnes,rock,cu", header)
}

#[test]
fn notes_preambles_totals_and_air_are_no_blocks() {
    for table in [
        under_header(
            "Variable descriptions:,,,,,\nVariable types:,,,double,name,float\nVariable defaults:,,,-99,none,-99\n",
        ),
        under_header("Easting,Northing,Level,Mass,Unit,Copper\nm,m,m,t,,%\nfloat,float,float,float,text,float\n"),
        format!("# block size: 10 10 10\n# minimum corner: 0 0 0 0\n{TABLE}"),
        format!("{TABLE}Total,,,6000,,3.1\n"),
        format!("{TABLE}Total,6000\n"),
        format!("{TABLE},,,6000,,3.1\n"),
        format!("{TABLE}5,5,25,,,\n"),
        widened(["note", "a\0", "", "\0\0b", "", "", ""]),
    ] {
        assert_pit(SCENARIO, &table, PIT);
        started(table, STARTERS_PIT);
    }
}

#[test]
fn rows_that_look_like_blocks_are_skipped_only_by_the_key() {
    let table = under_header("0,0,0,-99,none,-99\n");
    mine(SCENARIO, &table).run("pit mine.toml").assert_refused(&["line 2"]);
    assert_pit(adding("blocks", "skip_rows = 1"), table, PIT);
    mine(SCENARIO, under_header("n/a,n/a,n/a,n/a,oxide,n/a\n"))
        .run("pit mine.toml")
        .assert_refused(&["line 2", "'n/a'"]);
    mine(SCENARIO, under_header(",,,5,,\n")).run("pit mine.toml").assert_refused(&["line 2", "x is empty"]);
    mine(SCENARIO, under_header("a,b,c,d,e,f\n")).run("pit mine.toml").assert_warned(&["line 2", "skipped"]);
}

#[test]
fn marks_stand_for_air_and_missing_grades() {
    let table = format!("{}5,5,25,-99,air,-99\n", edit(TABLE, "0.1", "-0.01"));
    assert_pit(adding("blocks", "missing = ['negative']"), &table, PIT);
    assert!(started(table, STARTERS_PIT).contains("missing = [\"negative\"] # CHECK"));
    let run = mine(SCENARIO, edit(TABLE, "1000,fresh,2.5", ",fresh,2.5")).run("pit mine.toml");
    run.assert_refused(&["line 6", "no tonnes or density, but cu is 2.5"]);
}

#[test]
fn init_knows_the_usual_names_and_units() {
    for header in [
        "Este,Norte,Cota,Tonelaje,Roca,CuT",
        "LESTE,NORTE,ELEVAÇÃO,massa,rocha,Cobre (%)",
        "centroid_x,centroid_y,centroid_z,tonne,lith,CuPct",
    ] {
        let scenario = started(named(header), STARTERS_PIT);
        assert!(
            scenario
                .lines()
                .filter(|line| ["centroids", "tonnes", "grade", "unit", "rock"].iter().any(|key| line.starts_with(key)))
                .all(|line| line.contains("CHECK"))
        );
    }
    let scaled = |name: &str, cells: [&str; 3]| {
        named(&format!("x,y,z,t,rock,{name}"))
            .replace("0.5", cells[0])
            .replace("2.5", cells[1])
            .replace("0.1", cells[2])
    };
    started(scaled("cu_ppm", ["5000", "25000", "1000"]), STARTERS_PIT);
    started(scaled("cu", ["0.005", "0.025", "0.001"]), STARTERS_PIT);
    started(scaled("cu_t", ["5", "25", "1"]), STARTERS_PIT);
    let sizes = "10,10,10";
    assert!(
        !started(widened(["XINC,YINC,ZINC", sizes, sizes, sizes, sizes, sizes, sizes]), STARTERS_PIT)
            .contains("metals.zn")
    );
}

#[test]
fn one_value_for_each_block_gets_one_destination_and_brackets_are_negative() {
    started("x,y,z,value\n5,5,15,(9000)\n15,5,15,-9000\n25,5,15,(9000.0)\n15,5,5,30000\n", 3000.0);
}

#[test]
fn a_grid_needs_no_coordinates() {
    started(
        "title\n2 3 1 2 5 5 5 10 10 10\ntonnes\ncu\n1000 0\n1000 2.5\n1000 0.1\n1000 0\n1000 0.5\n1000 0\n",
        STARTERS_PIT,
    );
    let mine = Mine::empty().with("values.dat", "-9\n30\n-9\n-1\n-2\n-3\n");
    mine.run("init values.dat").assert_warned(&["does not run yet", "blocks.grid"]);
    let scenario = mine.read("scenario.toml");
    let mine = mine
        .with("a.toml", edit(&scenario, "[0, 0, 0]", "[3, 1, 2]"))
        .with("b.toml", edit(&scenario, "[0, 0, 0]", "[3, 1, 3]"));
    assert_near(&mine.solved("pit a.toml")["value"], 24.0);
    mine.run("pit b.toml").assert_refused(&["has 6 rows", "3 x 1 x 3"]);
}

#[test]
fn a_code_page_is_guessed_or_named() {
    let in_1251 = |text: String| -> Vec<u8> {
        text.chars().map(|c| if c.is_ascii() { c as u8 } else { (c as u32 - 'А' as u32 + 0xc0) as u8 }).collect()
    };
    let table = in_1251(named("x,y,z,Тоннаж,Порода,Медь").replace("oxide", "окисленная"));
    let scenario =
        SCENARIO.replace("\"tonnes\"", "'Тоннаж'").replace("\"rock\"", "'Порода'").replace("\"cu\"", "'Медь'");
    mine(&scenario, &table).run("pit mine.toml").assert_warned(&["windows-1251", "blocks.encoding"]);
    assert_pit(crate::planner::add(&scenario, "blocks", "encoding = 'cp1251'"), &table, PIT);
    assert!(started(table, STARTERS_PIT).contains("encoding = \"windows-1251\" # CHECK"));
    mine(adding("blocks", "encoding = 'elvish'"), TABLE)
        .run("pit mine.toml")
        .assert_refused(&["line 2", "no encoding"]);
}

#[test]
fn a_known_format_that_cannot_be_read_is_named() {
    for (name, bytes, format) in [
        ("a.dm", &[0, 0, 1, 2][..], "Datamine"),
        ("a.mod", b"1,1,1,1,1,1,9\n1,1,1,0,1,1,9\n1,1,1,ORE,9,1\n", "Whittle"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0\0\x01", "password"),
    ] {
        Mine::empty().with(name, bytes).run(&format!("init {name}")).assert_refused(&[name, format, "CSV"]);
    }
}

#[test]
fn the_table_comes_back_row_for_row_with_its_text_as_text() {
    let table =
        widened(["id,period", "9,=1+1", "8,\"a;b\"", "7,", "6,", "5,", "4,-3"]).replace(',', ";").replace('.', ",")
            + "Total;;;6000;;;;\n";
    let mine = mine(adding("blocks", "id = 'id'"), table);
    mine.solved("solve mine.toml --out out --table");
    let expected = "x;y;z;tonnes;rock;cu;id;period;period (2);destination;phase\n5;5;15;1000;oxide;0;9;'=1+1;0;waste;\n\
        15;5;15;1000;oxide;0,5;8;\"a;b\";0;mill;\n25;5;15;1000;oxide;0;7;;0;waste;\n5;5;5;1000;fresh;0;6;;;;\n\
        15;5;5;1000;fresh;2,5;5;;0;mill;\n25;5;5;1000;fresh;0,1;4;-3;;;\nTotal;;;6000;;;;;;;\n";
    assert_eq!(mine.read("out/table.csv"), expected);
    mine.run("pit mine.toml --blocks out/table.csv --out out --table")
        .assert_refused(&["would replace the block table"]);
}
