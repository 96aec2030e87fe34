//! Layouts that mine software writes.

use crate::support::{Folder, SCENARIO, assert_has, with};

#[test]
fn a_row_of_types_and_a_shorter_one_of_origins_are_skipped() {
    let table = Folder::of(
        "x,y,z,_x,_y,_z,t,cu\nR,R,R,R,R,R,R,R\n0,10,0,10,0,10,1\n5,5,5,10,10,10,1,0.5\n15,5,5,10,10,10,1,2\n",
    );
    assert_eq!(table.numbers(SCENARIO, "cu"), [0.5, 2.0]);
    assert_eq!(table.numbers(&table.starter(), "cu"), [0.5, 2.0]);
}

#[test]
fn a_starter_lists_huge_marks_in_a_form_that_it_can_read() {
    for mark in ["-1.0E+30", "1e21", "-999.25"] {
        let table = Folder::of(format!("x,z,t,cu\n5,5,1,{mark}\n15,5,1,2\n"));
        assert_eq!(table.numbers(&table.starter(), "cu"), [0.0, 2.0], "{mark}");
    }
}

#[test]
fn northings_in_single_precision_are_put_back_on_their_grid() {
    let northings = [0, 1, 2, 3].map(|cell| 8_700_102.5 + 5.0 * f64::from(cell));
    let rows: String =
        northings.iter().flat_map(|&y| [2.5, 7.5].map(|x| format!("{x},{},5,1,1\n", y as f32))).collect();
    let table = Folder::of(format!("x,y,z,t,cu\n{rows}"));
    assert_eq!(table.numbers(&table.starter(), "y"), northings.map(|y| [y; 2]).as_flattened());
    assert_has(&table.warnings(&table.starter()), "y seems to be rounded to single precision");
}

#[test]
fn figures_beside_the_header_are_no_part_of_the_table() {
    let rows = "5,5,1,0.5,,recovery,0.9,\n15,5,1,2,,,,\n25,5,1,0,,,,\n35,5,1,0,,,,\n45,5,1,0,,,,\n";
    let table = Folder::of(format!("x,z,t,cu,,price,9000,7\n{rows}"));
    assert_eq!(table.numbers(&table.starter(), "cu"), [0.5, 2.0, 0.0, 0.0, 0.0]);
}

#[test]
fn a_share_of_ore_may_be_in_per_cent() {
    let table = Folder::of("x,z,t,cu,ore_pct\n5,5,8,1,62.5\n15,5,8,1,100\n");
    let scenario = with(SCENARIO, "blocks", "ore_share = 'ore_pct'");
    assert_has(&table.refusal(&scenario), "blocks.ore_share_unit");
    for scenario in [with(&scenario, "blocks", "ore_share_unit = '%'"), table.starter()] {
        assert_eq!(table.model(&scenario).mine().unwrap().deposit.records.ore[..], [5.0, 8.0]);
    }
}

#[test]
fn text_with_a_per_cent_sign_is_read_as_a_workbooks_cell_would_be() {
    let table = Folder::of("x,z,t,cu,rec\n5,5,1,0.07%,90%\n15,5,1,1.5 %,85%\n");
    assert_eq!(table.numbers(SCENARIO, "cu"), [0.07, 1.5]);
    assert_eq!(table.numbers(&SCENARIO.replace("0.8", "'rec'"), "rec"), [0.9, 0.85]);
}

#[test]
fn simulations_are_found_side_by_side_and_one_after_another() {
    for (table, mean, second) in [
        ("x,z,t,cu_1,cu_2\n5,5,1,1,3\n15,5,1,2,6\n", "mean cu", "cu_2"),
        ("grid (2x1x1)\n2\ncu__real0\ncu__real1\n1 3\n2 6\n", "mean cu", "cu__real1"),
        ("sgsim\n1 2 1 1 5 5 5 10 10 10 2\ncu\n1\n2\n3\n6\n", "cu", "cu_2"),
    ] {
        let table = Folder::of(table);
        let starter = table.starter();
        assert_eq!(table.model(&starter).mine().unwrap().scenario.simulation_count(), 2, "{starter}");
        assert_eq!([table.numbers(&starter, mean), table.numbers(&starter, second)], [[2.0, 4.0], [3.0, 6.0]]);
    }
    let shuffled = Folder::of("x,z,t,cu\n5,5,1,1\n15,5,1,2\n15,5,1,3\n5,5,1,6\n");
    assert_has(&shuffled.refusal(&with(SCENARIO, "blocks", "stacked = 2")), "x differs among the grids");
}

#[test]
fn encodings_go_by_the_names_that_python_and_dos_have_for_them() {
    for (name, rock) in [("cp850", &b"\xa2xido"[..]), ("utf-8-sig", "óxido".as_bytes()), ("latin_1", b"\xf3xido")] {
        let table = Folder::of([b"x,z,t,cu,rock\n5,5,1,1,", rock, b"\n"].concat());
        assert_has(&table.passed_through(&with(SCENARIO, "blocks", &format!("encoding = '{name}'"))), "óxido");
    }
}
