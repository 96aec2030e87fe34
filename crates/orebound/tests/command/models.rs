//! Every part of the MineLib formats reaches the solver with its right meaning.

use crate::support::*;

#[test]
fn the_pit_takes_only_ore_that_pays_for_its_cover() {
    let mine = Mine::new(UPIT, UPIT_PREC);
    let pit = mine.solved("pit mine.model");
    assert_near(&pit["value"], 3.0);
    assert_eq!(pit["blocks"], 3);
    mine.assert_worth(3.0, 3.0);
}

#[test]
fn the_pit_ignores_limits_and_takes_the_best_destination() {
    assert_near(&Mine::new(CPIT, CPIT_PREC).solved("pit mine.model")["value"], 16.0);
    assert_near(&Mine::new(PCPSP, PCPSP_PREC).solved("pit mine.model")["value"], 18.0);
}

#[test]
fn an_all_waste_mine_is_worth_nothing_and_has_no_gap() {
    let mine = Mine::new(edit(CPIT, "1 12\n2 6", "1 -12\n2 -6"), CPIT_PREC);
    assert_eq!(mine.solved("pit mine.model")["blocks"], 0);
    assert_eq!(mine.solved("solve mine.model")["gap"], 0.0);
    mine.assert_worth(0.0, 0.0);
}

#[test]
fn a_maximum_delays_blocks() {
    Mine::new(CPIT, CPIT_PREC).assert_worth(13.5, 13.0);
}

#[test]
fn a_minimum_holds_blocks_back() {
    // Two blocks must wait, so only block 2 goes first: 6 + 10 / 2.
    Mine::new(edit(CPIT, "0 1 L 2", "0 1 G 2"), CPIT_PREC).assert_worth(11.0, 11.0);
}

#[test]
fn both_ends_of_an_interval_bind() {
    Mine::new(edit(CPIT, "0 1 L 2", "0 1 I 2 3"), CPIT_PREC).assert_worth(11.0, 11.0);
    Mine::new(edit(CPIT, "0 0 L 2", "0 0 I 0 1"), CPIT_PREC).assert_worth(11.0, 11.0);
}

#[test]
fn a_negative_coefficient_makes_waste_worth_mining() {
    for (limit, ore, waste) in [("L 0", 1, -1), ("G 0", -1, 1)] {
        let model = format!(
            "TYPE: CPIT\nNBLOCKS: 2\nNPERIODS: 1\nNRESOURCE_SIDE_CONSTRAINTS: 1\nDISCOUNT_RATE: 0\n\
             OBJECTIVE_FUNCTION:\n0 10\n1 -1\nRESOURCE_CONSTRAINT_LIMITS:\n0 0 {limit}\n\
             RESOURCE_CONSTRAINT_COEFFICIENTS:\n0 0 {ore}\n1 0 {waste}\nEOF\n"
        );
        Mine::new(model, FREE_PAIR).assert_worth(9.0, 9.0);
    }
}

#[test]
fn an_absent_coefficient_is_zero() {
    Mine::new(edit(CPIT, "2 0 1\n", ""), CPIT_PREC).assert_worth(16.0, 16.0);
}

#[test]
fn a_block_is_split_between_destinations() {
    let mine = Mine::new(PCPSP, PCPSP_PREC).with("best.sol", "0 0 0 1\n1 0 0 0.5\n1 1 0 0.5\n");
    assert_near(&mine.solved("verify mine.model best.sol")["npv"], 13.5);
    mine.assert_worth(14.0, 13.5);
}

#[test]
fn no_split_sends_each_block_to_one_destination() {
    let mine = Mine::new(PCPSP, PCPSP_PREC);
    let solution = mine.solved("solve mine.model --no-split --out out");
    assert_near(&solution["npv"], 10.0);
    assert_near(&solution["root_bound"], 14.0);
    assert_near(&solution["bound"], 10.0);
    assert_eq!(mine.read("out/schedule.sol"), "0 0 0 1\n");
}

#[test]
fn a_forbidden_destination_is_not_used() {
    for mark in ["-5e19", "-inf"] {
        let mine = Mine::new(edit(PCPSP, "0 10 -1", &format!("0 {mark} -1")), PCPSP_PREC);
        mine.assert_worth(7.0, 7.0);
        assert_eq!(mine.read("out/schedule.sol"), "0 1 0 1\n1 0 0 1\n");
    }
}

#[test]
fn a_general_maximum_binds() {
    // One block is milled at once, and the poorer one waits.
    with_general_row("0 0 0 0 1\n1 0 0 0 1", "L 1").assert_worth(14.0, 14.0);
}

#[test]
fn a_general_minimum_binds() {
    // Block 0 must be milled late.
    with_general_row("0 0 1 0 1", "G 1").assert_worth(13.0, 13.0);
}

#[test]
fn a_general_interval_spans_periods() {
    // Block 1 must be dumped in either period, and the later one costs less.
    with_general_row("1 1 0 0 1\n1 1 1 0 1", "I 1 1").assert_worth(9.5, 9.5);
}

#[test]
fn sections_come_in_any_order() {
    let at = |title| CPIT.find(title).unwrap();
    let cuts = ["OBJECTIVE", "RESOURCE_CONSTRAINT_LIMITS", "RESOURCE_CONSTRAINT_COEFFICIENTS", "EOF"].map(at);
    for order in [[0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        let sections = order.map(|section| &CPIT[cuts[section]..cuts[section + 1]]).concat();
        Mine::new(format!("{}{sections}EOF\n", &CPIT[..cuts[0]]), CPIT_PREC).assert_worth(13.5, 13.0);
    }
}

#[test]
fn keywords_take_spaces_and_any_case() {
    for model in [PCPSP.replace('_', " "), PCPSP.to_lowercase()] {
        assert_near(&Mine::new(model, PCPSP_PREC).solved("bound mine.model")["bound"], 14.0);
    }
}

#[test]
fn comments_tabs_and_blank_lines_are_skipped() {
    let loose = |text: &str| text.replace(' ', " \t").replace('\n', "\n\n% a remark\n");
    Mine::new(loose(CPIT), loose(CPIT_PREC)).assert_worth(13.5, 13.0);
}

#[test]
fn the_eof_line_is_optional() {
    Mine::new(edit(CPIT, "EOF\n", ""), CPIT_PREC).assert_worth(13.5, 13.0);
}

#[test]
fn the_prec_flag_replaces_the_file_beside_the_model() {
    let mine = Mine::new(UPIT, UPIT_PREC).with("free.txt", "4 0\n3 0\n2 0\n1 0\n0 0\n");
    assert_near(&mine.solved("pit mine.model --prec free.txt")["value"], 8.0);
}
