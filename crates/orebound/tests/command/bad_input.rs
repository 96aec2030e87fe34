//! Bad input ends in exit code 2, with the file, the line and the cause.

use crate::support::*;

#[track_caller]
fn assert_refused(mine: Mine, place: &str, cause: &str) {
    mine.run("solve mine.model --json --out out").assert_refused(&[place, cause]);
    assert_eq!(mine.list("."), ["mine.model", "mine.prec"]);
}

#[track_caller]
fn bad_model(model: impl AsRef<[u8]>, line: usize, cause: &str) {
    assert_refused(Mine::new(model, CPIT_PREC), &format!("mine.model, line {line}:"), cause);
}

#[track_caller]
fn bad_precedence(precedence: impl AsRef<[u8]>, line: usize, cause: &str) {
    assert_refused(Mine::new(CPIT, precedence), &format!("mine.prec, line {line}:"), cause);
}

/// The model up to `mark`.
fn before(mark: &str) -> &'static str {
    &CPIT[..CPIT.find(mark).unwrap()]
}

#[test]
fn a_cycle() {
    bad_precedence("0 0\n1 1 1\n2 0\n", 2, "cycle: 1 requires 1");
    // A cycle may be spelled from any of its blocks, and is placed at that block's line.
    let run = Mine::new(CPIT, "0 0\n1 1 2\n2 1 1\n").run("pit mine.model");
    match run.stderr.contains("line 2:") {
        true => run.assert_refused(&["mine.prec, line 2:", "cycle: 1 requires 2 requires 1"]),
        false => run.assert_refused(&["mine.prec, line 3:", "cycle: 2 requires 1 requires 2"]),
    }
}

#[test]
fn an_unknown_id() {
    bad_model(edit(CPIT, "2 6", "3 6"), 10, "unknown block 3");
    bad_model(edit(CPIT, "2 6", "-1 6"), 10, "not a whole number");
    bad_model(edit(CPIT, "0 1 L", "0 2 L"), 13, "unknown period 2");
    bad_model(edit(CPIT, "2 0 1", "2 1 1"), 17, "unknown resource 1");
    bad_model(edit(PCPSP, "1 0 0 2", "1 2 0 2"), 16, "unknown destination 2");
    assert_refused(with_general_row("0 0 0 1 1", "L 1"), "mine.model, line 12:", "unknown general row 1");
    bad_precedence("0 0\n1 1 3\n2 0\n", 2, "unknown predecessor 3");
    bad_precedence("0 0\n1 1 4294967296\n2 0\n", 2, "unknown predecessor 4294967296");
    bad_precedence("0 0\n1 0\n2 0\n3 0\n", 4, "unknown block 3");
}

#[test]
fn a_repeated_id() {
    bad_model(edit(CPIT, "2 6", "1 6"), 10, "block 1 is repeated");
    bad_model(edit(CPIT, "0 1 L", "0 0 L"), 13, "limit is repeated");
    bad_model(edit(CPIT, "2 0 1", "1 0 1"), 17, "block 1 is repeated");
    assert_refused(with_general_row("0 0 0 0 1\n0 0 0 0 2", "L 1"), "mine.model, line 13:", "block 0 is repeated");
    bad_precedence("0 0\n1 0\n1 0\n2 0\n", 3, "block 1 is repeated from line 2");
}

#[test]
fn nan() {
    bad_model(edit(CPIT, "RATE: 1", "RATE: NaN"), 6, "not a number");
    bad_model(edit(CPIT, "1 12", "1 NaN"), 9, "not a number");
    bad_model(edit(CPIT, "0 1 L 2", "0 1 L nan"), 13, "not a number");
    bad_model(edit(CPIT, "2 0 1", "2 0 NaN"), 17, "not a number");
}

#[test]
fn a_number_that_cannot_be_meant() {
    bad_model(edit(CPIT, "1 12", "1 inf"), 9, "outside the limit");
    bad_model(edit(CPIT, "1 12", "1 1,5"), 9, "decimal point");
    bad_model(edit(CPIT, "RATE: 1", "RATE: 10"), 6, "from 0 to 1");
    bad_model(edit(CPIT, "0 1 L 2", "0 1 I 3 2"), 13, "above the maximum");
}

#[test]
fn an_unknown_word() {
    bad_model(edit(CPIT, "CPIT", "PIT"), 2, "must be UPIT, CPIT or PCPSP");
    bad_model(edit(CPIT, "0 1 L 2", "0 1 E 2"), 13, "must be L, G or I");
    bad_model("<html>Not found</html>\n", 1, "is this a MineLib model?");
}

#[test]
fn a_truncated_model() {
    bad_model("", 1, "no TYPE");
    bad_model(before("OBJECTIVE"), 6, "ends before OBJECTIVE_FUNCTION");
    bad_model(before("2 6"), 9, "block 2 has no value");
    bad_model(before("0 1 L"), 12, "no limit in period 1");
    bad_model(before("RESOURCE_CONSTRAINT_COEFFICIENTS"), 13, "ends without its RESOURCE_CONSTRAINT_COEFFICIENTS");
    bad_model(before(" 1\nEOF"), 17, "ends before the amount");
    bad_model(before("\nEOF"), 17, "cut short");
}

#[test]
fn truncated_precedences() {
    bad_precedence("0 0\n1 1 0\n", 2, "block 2 has no line");
    bad_precedence("0 0\n1 1 0\n2 2 0", 3, "should have 2 predecessors");
}

#[test]
fn precedences_cut_inside_their_last_id_do_not_pass_in_silence() {
    // The last predecessor, 19, becomes 1, and every count still agrees.
    let (model, precedence) = section(10, 3);
    let run = Mine::new(model, precedence.strip_suffix("9\n").unwrap()).run("pit mine.model");
    assert!(run.stderr.contains("mine.prec, line 30:"), "{run:?}");
}

#[test]
fn a_truncated_gzip_file() {
    let cut = |text| {
        let whole = gzip(text);
        whole[..whole.len() - 6].to_vec()
    };
    bad_model(cut(CPIT), 1, "cut short or damaged");
    bad_precedence(cut(CPIT_PREC), 1, "cut short or damaged");
}

#[test]
fn a_count_that_disagrees_with_the_header() {
    bad_model(edit(CPIT, "NBLOCKS: 3", "NBLOCKS: 4"), 18, "NBLOCKS is 4, but block 3 has no value");
    bad_model(edit(CPIT, "NBLOCKS: 3", "NBLOCKS: 2"), 10, "unknown block 2");
    bad_model(edit(CPIT, "NPERIODS: 2", "NPERIODS: 3"), 18, "no limit in period 2");
    bad_model(edit(CPIT, "CONSTRAINTS: 1", "CONSTRAINTS: 2"), 18, "resource 1 has no limit");
    bad_model(edit(PCPSP, "NDESTINATIONS: 2", "NDESTINATIONS: 3"), 10, "ends before the value");
    bad_model(edit(PCPSP, "NDESTINATIONS: 2", "NDESTINATIONS: 1"), 10, "one value per destination");
    bad_precedence("0 0\n1 1 0 2\n2 0\n", 2, "should have 1 predecessors, but 2 are listed");
}

#[test]
fn a_header_that_promises_too_much() {
    bad_model(edit(CPIT, "NBLOCKS: 3", "NBLOCKS: 1000000000000"), 3, "NBLOCKS is 1000000000000");
    bad_model(edit(CPIT, "NPERIODS: 2", "NPERIODS: 1000000000000"), 4, "NPERIODS is 1000000000000");
    bad_model(edit(CPIT, "NBLOCKS: 3", "NBLOCKS: 40000000"), 7, "too short for its header");
    bad_precedence("0 1000000000000 1\n", 1, "should have 1000000000000 predecessors");
}

#[test]
fn a_gzip_bomb() {
    let bomb = gzip(format!("%{}\n", "x".repeat(1022)).repeat(1024)).repeat(100);
    assert_refused(Mine::new(&bomb, CPIT_PREC), "mine.model, line ", "expands to over 100 times its size");
    assert_refused(Mine::new(CPIT, &bomb), "mine.prec, line ", "expands to over 100 times its size");
}

#[test]
fn an_overlong_line() {
    let digits = "1".repeat(2 << 20);
    bad_model(edit(CPIT, "1 12", &format!("1 {digits}")), 9, "longer than the limit");
    bad_precedence(format!("0 0\n{digits}"), 2, "longer than the limit");
}

#[test]
fn a_binary_file() {
    bad_model(b"PK\x03\x04\x14\0\0\0", 1, "not a text file");
}

#[test]
fn a_missing_file() {
    let mine = Mine::empty().with("alone.cpit", CPIT).with("other.prec", CPIT_PREC);
    mine.run("pit absent.cpit").assert_refused(&["absent.cpit", "cannot read"]);
    mine.run("pit alone.cpit").assert_refused(&["alone.prec", "--prec"]);
    mine.run("verify alone.cpit absent.sol --prec other.prec").assert_refused(&["absent.sol", "cannot read"]);
}

#[test]
fn a_bad_flag() {
    let mine = Mine::new(CPIT, CPIT_PREC);
    for (flags, named) in [
        ("--tolerance 0", "tolerance"),
        ("--tolerance NaN", "tolerance"),
        ("--time-limit -1", "--time-limit"),
        ("--threads 0", "--threads"),
        ("--quiet --verbose", "--verbose"),
        ("--fast", "--fast"),
    ] {
        mine.run(&format!("solve mine.model {flags}")).assert_refused(&[named]);
    }
}
