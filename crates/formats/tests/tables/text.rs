//! Tables of text.

use encoding_rs::WINDOWS_1251;

use crate::support::{Folder, SCENARIO, assert_has, with};

#[test]
fn the_code_page_is_judged_on_the_whole_file() {
    // More than the 256 KiB that are read at a time.
    let filler: String = (0..300).map(|at| format!("{},5,1,0,waste,{}\n", 10 * at + 15, "a".repeat(1000))).collect();
    let table = format!("x,z,t,cu,rock,note\n{filler}5,5,1,1,руда,\n");
    let scenario = with(SCENARIO, "blocks", "rock = 'rock'").replace("0.8", "{ default = 0.4, 'руда' = 0.8 }");
    let named = with(&scenario, "blocks", "encoding = 'cp1251'");
    for bytes in [&WINDOWS_1251.encode(&table).0, table.as_bytes()] {
        for scenario in [&scenario, &named] {
            let folder = Folder::of(bytes);
            assert_eq!(folder.model(scenario).mine().unwrap().deposit.source.labels["rock"].names, ["waste", "руда"]);
            assert!(folder.passed_through(scenario) == table);
        }
    }
}

#[test]
fn rock_without_a_name_is_counted_and_air_is_not() {
    let folder = Folder::of("x,z,t,cu,rock\n5,5,1,0,NA\n15,5,1,0,\n25,5,1,0,#N/A\n5,15,,,\n");
    let warnings = folder.warnings(&with(SCENARIO, "blocks", "rock = 'rock'"));
    assert_has(&warnings, "line 3: cells of rock that are empty or have a mark such as #N/A, from this one on: 2\n");
}
