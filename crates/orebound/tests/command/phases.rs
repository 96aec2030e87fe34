//! Phases through the command: their files, their messages, and every way to use them.

use crate::support::{Mine, assert_near, edit, number};

/// Two benches. Phase 1 uncovers the ore at x = 1, and phase 2 that at x = 3.
const BLOCKS: &str = "\
x,z,cu,phase
0,1,0,1
1,1,0,1
2,1,0,1
3,1,0,2
4,1,0,2
0,0,0,
1,0,1,1
2,0,0,0
3,0,2,2
4,0,0,
";

/// Mining or milling a block costs 1, and 1 % of copper earns 11. The second period counts half.
const SCENARIO: &str = r#"
[blocks]
file = "blocks.csv"
indices = ["x", "z"]
size = [10, 10, 10]
tonnes = 1

[slopes]
angle = 45
benches = 1

[metals.cu]
grade = "cu"
unit = "%"
price = 1100

[mining]
cost = 1
max_tonnes = 4

[destinations.waste]

[destinations.mill]
cost = 1
recovery.cu = 1

[schedule]
periods = 2
discount_rate = 1

[phases]
column = "phase"
"#;

fn section(scenario: &str, blocks: &str) -> Mine {
    Mine::empty().with("mine.toml", scenario).with("blocks.csv", blocks)
}

#[test]
fn given_phases_cost_what_their_order_does() {
    // Without phases the richer ore comes first: 17 + 7 / 2. In them a front from the west takes phase 1 first: 6 + 18 / 2.
    let mine = section(&format!("{SCENARIO}advance = 90\n"), BLOCKS);
    let solution = mine.solved("solve mine.toml --out out --vtk");
    assert_near(&solution["npv"], 15.0);
    assert_near(&solution["bound"], 15.0);
    assert!(number(&solution["free_bound"]) >= 20.5);
    assert_eq!(
        mine.read("out/phase_totals.csv"),
        "phase,ore tonnes,waste tonnes,strip ratio,ore cu (%),tonnes left,narrow blocks,split benches\n\
         1,1,3,3,1,0,0,0\n2,1,2,2,2,0,0,0\n"
    );
    assert!(mine.read("out/benches.csv").ends_with("\n2,1,1,0,2,,,1\n2,0,1,1,0,0,2,1\n"));
    assert!(mine.read("out/blocks.vtu").contains("Name=\"phase\""));
    assert!(mine.read("out/report.html").contains("The lowest bench worked, by phase"));
    assert_near(&mine.solved("verify mine.toml out")["npv"], 15.0);
    assert_near(&mine.solved("pit mine.toml")["value"], 24.0);

    let filed = edit(&mine.read("mine.toml"), "column = \"phase\"", "file = \"out/phases.csv\"");
    let mine = mine.with("filed.toml", filed);
    mine.solved("convert filed.toml mine.obm");
    std::fs::remove_file(mine.path("out/phases.csv")).unwrap();
    assert_near(&mine.solved("solve mine.obm")["npv"], 15.0);
    mine.run("convert mine.toml mine.pcpsp").assert_refused(&["cannot hold phases"]);
    mine.solved("solve mine.toml --certificate proof.json");
    assert!(mine.read("proof.json").contains(r#""format":2"#));
}

#[test]
fn verify_names_the_rule_that_is_broken() {
    let cases = [
        ("advance = 90", "2 0 0 1\n", "phase 1 does not advance as one front: block 2 (x 2, z 1)"),
        ("min_lead = 0", "3 0 0 1\n", "phase 1 leads phase 2 by less than min_lead"),
        ("max_lead = 0", "0 0 0 1\n1 0 0 1\n2 0 0 1\n6 1 0 1\n", "phase 1 leads phase 2 by more than max_lead"),
        ("max_benches = 0.5", "0 0 0 1\n1 0 0 1\n", "benches of phase 1 in period 0: at most 0.5"),
        ("", "0 0 0 1\n1 0 0 1\n5 0 0 1\n", "block 5 (x 0, z 0) is mined, but is in no phase"),
        ("", "6 1 0 1\n", "block 6 is mined in period 0, before its predecessor"),
    ];
    for (key, schedule, message) in cases {
        let mine = section(&format!("{SCENARIO}{key}\n"), BLOCKS).with("plan.sol", schedule);
        let violations = mine.json("verify mine.toml plan.sol", 1, "infeasible")["violations"].to_string();
        assert!(violations.contains(message), "{violations}");
    }
}

#[test]
fn phases_that_break_the_slopes_are_named_and_can_be_repaired_either_way() {
    let blocks = edit(BLOCKS, "2,1,0,1", "2,1,0,2");
    let parts =
        ["line 31", "block 6 (x 1, z 0) is in phase 1", "predecessor block 2 (x 2, z 1) is in phase 2", "repair"];
    section(SCENARIO, &blocks).run("solve mine.toml").assert_refused(&parts);
    for (way, row) in [("earlier", "2,2,1,1\n"), ("later", "6,1,0,2\n")] {
        let mine = section(&format!("{SCENARIO}repair = \"{way}\"\n"), &blocks);
        assert!(mine.run("phases mine.toml --out out").stderr.contains("to keep the slopes: 1"));
        assert!(mine.read("out/phases.csv").contains(row));
    }
}

#[test]
fn bad_keys_and_tables_are_refused_at_their_line() {
    let refused = |more: &str, parts: &[&str]| {
        section(&format!("{SCENARIO}{more}"), BLOCKS).run("solve mine.toml").assert_refused(parts)
    };
    refused("min_lead = 3\nmax_lead = 2\n", &["line 33", "min_lead", "contradicts max_lead = 2"]);
    refused("count = 2\n", &["line 31", "one of column and file"]);
    refused("max_benches = -1\n", &["line 33", "max_benches"]);
    section(SCENARIO, &edit(BLOCKS, "3,0,2,2", "3,0,2,1.5"))
        .run("solve mine.toml")
        .assert_refused(&["line 10", "'1.5'"]);

    let filed = edit(SCENARIO, "column = \"phase\"", "file = \"own.csv\"");
    for (table, parts) in [
        ("x,z,phase\n0,1,1\n0,1,2\n", &["own.csv, line 3", "repeated from line 2"][..]),
        ("x,z,phase\n9,1,1\n", &["own.csv, line 2", "no block"]),
        ("x,z,phase\n0,1,first\n", &["own.csv, line 2", "whole number"]),
        ("x,z,phase\n0,1,0\n", &["no block has a phase"]),
    ] {
        section(&filed, BLOCKS).with("own.csv", table).run("solve mine.toml").assert_refused(parts);
    }
}

#[test]
fn narrow_blocks_of_given_phases_are_a_warning() {
    let run = section(&format!("{SCENARIO}width = 30\n"), BLOCKS).run("solve mine.toml --json");
    assert!(run.stderr.contains("narrower than phases.width: 2"), "{run:?}");
    assert_eq!(run.json(0, "solved")["narrow_blocks"], 2);
}

fn designed() -> Mine {
    let mine = Mine::empty();
    mine.solved("generate --size 10 10 4 --variances --out .");
    let keys =
        "[metals.cu.process]\nreversion = 0.2\nvolatility = 300\n[phases]\ncount = 2\nwidth = 30\nmax_benches = 2\n";
    let scenario = format!("{}\n{keys}", mine.read("scenario.toml"));
    mine.with("mine.toml", scenario)
}

#[test]
fn designed_phases_travel_with_their_schedule() {
    let mine = designed();
    let solution = mine.solved("solve mine.toml --periods 3 --gap 0.05 --out out");
    let npv = number(&solution["npv"]);
    assert!(npv > 0.0 && number(&solution["bound"]) <= number(&solution["free_bound"]));
    for schedule in ["out", "out/schedule.csv", "out/schedule.sol"] {
        assert_near(&mine.solved(&format!("verify mine.toml --periods 3 {schedule}"))["npv"], npv);
    }
    assert_eq!(mine.solved("evaluate mine.toml --periods 3 out --paths 10")["feasible"], true);
    let again = mine.solved("solve mine.toml --periods 3 --gap 0.05 --seed 7 --start out --out again");
    assert!(number(&again["npv"]) >= npv * (1.0 - 1e-12));
    assert_eq!(mine.read("again/phases.csv"), mine.read("out/phases.csv"));

    std::fs::remove_file(mine.path("out/phases.csv")).unwrap();
    mine.solved("verify mine.toml --periods 3 out/schedule.sol");
    let check = mine.json("verify mine.toml --periods 3 out/schedule.csv", 1, "infeasible");
    assert!(check["violations"].to_string().contains("phases.csv"));
}

#[test]
fn every_model_of_uncertainty_and_a_study_keep_to_designed_phases() {
    let mine = designed();
    let keys = "[box]\nvalue = 0.1\n[scenarios]\nfresh_paths = 10\n\
                penalties = { mill = { surplus = 50, grade.cu = 4000 }, leach.surplus = 5 }\n";
    let scenario = mine.read("mine.toml") + keys;
    let mine = mine.with("mine.toml", scenario);
    for model in ["--robust 0.5", "--box 1", "--info-gap 0.5", "--chance 0.8", "--scenarios 3"] {
        let solution = mine.solved(&format!("solve mine.toml --periods 3 --gap 0.1 {model} --out out"));
        assert!(number(&solution["objective"]) <= number(&solution["free_bound"]), "{model}");
        assert!(mine.read("out/periods.csv").contains("worth of more benches of phase 1"), "{model}");
        mine.solved(&format!("verify mine.toml --periods 3 out {model}"));
    }
    let study = mine.solved("study mine.toml --periods 3 --bound-only --sweep phases.count=1,2");
    assert_eq!(study["points"][0]["phases"], 1);
    assert!(number(&study["points"][1]["free_bound"]) >= number(&study["points"][1]["bound"]));
}

#[test]
fn a_design_says_when_the_width_allows_fewer_phases() {
    let mine = designed();
    let scenario = edit(&mine.read("mine.toml"), "count = 2\nwidth = 30", "count = 12\nwidth = 60");
    let run = mine.with("mine.toml", scenario).run("phases mine.toml --json");
    assert!(run.stderr.contains("of the 12 phases asked for"), "{run:?}");
    assert_eq!(run.json(0, "solved")["narrow_blocks"], 0);
}
