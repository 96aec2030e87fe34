//! What scripts rely on: JSON keys, exit codes and the files written.

use serde_json::{Value, json};

use crate::support::*;

const SEARCHES: [&str; 3] = ["pit", "bound", "solve"];

fn keys(object: &Value) -> String {
    let mut keys: Vec<&str> = object.as_object().unwrap().keys().map(String::as_str).collect();
    keys.sort_unstable();
    keys.join(" ")
}

/// Period 1 asks for four blocks of the three.
fn infeasible() -> Mine {
    Mine::new(edit(CPIT, "0 1 L 2", "0 1 G 4"), CPIT_PREC)
}

#[test]
fn each_command_has_its_keys() {
    let mine = Mine::new(CPIT, CPIT_PREC).with("best.sol", CPIT_BEST);
    assert_eq!(keys(&mine.solved("pit mine.model")), "blocks seconds shells status value");
    assert_eq!(keys(&mine.solved("bound mine.model")), "bound relaxation rounds seconds status");
    assert_eq!(
        keys(&mine.solved("solve mine.model")),
        "bound gap nodes npv objective relaxation root_bound rounds seconds status"
    );
    assert_eq!(keys(&mine.solved("verify mine.model best.sol")), "npv objective seconds status violations");
}

#[test]
fn the_gap_is_a_share_of_the_bound() {
    // The root's bound proves this gap, so the run does not branch.
    let solution = Mine::new(CPIT, CPIT_PREC).solved("solve mine.model --gap 0.05");
    assert_near(&solution["objective"], 13.0);
    assert_near(&solution["gap"], 0.5 / 13.5);
    assert_eq!(solution["nodes"], 0);
}

#[test]
fn people_get_a_table_by_period() {
    let run = Mine::new(CPIT, CPIT_PREC).run("solve mine.model --gap 0.05");
    let lines: Vec<String> = run.stdout.lines().map(|l| l.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(run.code, Some(0));
    assert_eq!(lines[..3], ["period blocks resource 0 cash flow present value", "0 2 2 10 10", "1 1 1 6 3"]);
    assert!(lines.contains(&"NPV 13".into()) && lines.contains(&"Gap 3.704 %".into()), "{run:?}");
}

#[test]
fn nothing_is_written_without_out() {
    let mine = Mine::new(CPIT, CPIT_PREC);
    for command in SEARCHES {
        mine.solved(&format!("{command} mine.model"));
        assert_eq!(mine.list("."), ["mine.model", "mine.prec"]);
    }
}

#[test]
fn the_summary_is_the_printed_object_with_the_list_of_files() {
    let mine = Mine::new(CPIT, CPIT_PREC);
    for command in SEARCHES {
        let mut printed = mine.solved(&format!("{command} mine.model --out deep/{command}"));
        printed["files"] = match command {
            "pit" => json!(["schedule.sol", "pit.csv", "shells.csv", "report.html"]),
            "bound" => json!([
                "schedule.sol",
                "schedule.csv",
                "periods.csv",
                "totals.csv",
                "shadow_prices.csv",
                "duals.csv",
                "report.html"
            ]),
            _ => {
                json!(["schedule.sol", "schedule.csv", "periods.csv", "totals.csv", "shadow_prices.csv", "report.html"])
            }
        };
        let summary: Value = serde_json::from_str(&mine.read(&format!("deep/{command}/summary.json"))).unwrap();
        assert_eq!(summary, printed);
    }
}

#[test]
fn pit_writes_its_blocks() {
    let mine = Mine::new(UPIT, UPIT_PREC);
    mine.solved("pit mine.model --out out");
    assert_eq!(mine.list("out"), ["pit.csv", "report.html", "schedule.sol", "shells.csv", "summary.json"]);
    assert_eq!(mine.read("out/schedule.sol"), "0\n1\n2\n");
}

#[test]
fn bound_writes_the_fractional_plan_and_the_duals() {
    let mine = Mine::new(CPIT, CPIT_PREC);
    mine.solved("bound mine.model --out out");
    assert_eq!(mine.list("out"), plan_files_and(&["duals.csv"]));
    assert_near(&mine.json("verify mine.model out/schedule.sol", 1, "infeasible")["npv"], 13.5);

    // Room for one more block in period 0 brings a value of 5 forward from half price. Period 1 has room to spare.
    let duals = mine.read("out/duals.csv");
    let rows: Vec<_> = duals.lines().map(|line| line.split_once(',').unwrap()).collect();
    assert_eq!((rows.len(), rows[0]), (3, ("limit", "dual")));
    for (period, expected) in [2.5, 0.0].into_iter().enumerate() {
        let (limit, dual) = rows[period + 1];
        assert_eq!(limit, format!("resource 0 in period {period}: at most 2"));
        assert!((dual.parse::<f64>().unwrap() - expected).abs() < 1e-4, "{duals}");
    }
}

#[test]
fn solve_replaces_an_earlier_schedule() {
    let mine = Mine::new(CPIT, CPIT_PREC).with("schedule.sol", "old");
    mine.solved("solve mine.model --out .");
    assert_eq!(mine.list("."), plan_files_and(&["mine.model", "mine.prec"]));
    assert_eq!(mine.read("schedule.sol"), CPIT_BEST);
}

#[test]
fn files_are_written_all_or_none() {
    let mine = Mine::new(CPIT, CPIT_PREC);
    // This puts a folder where the second run wants its summary.
    mine.solved("pit mine.model --out out/summary.json");
    let mine = mine.with("out/schedule.sol", "old");
    let run = mine.run("solve mine.model --out out --json");
    assert_near(&run.json(2, "solved")["npv"], 13.0);
    assert!(["summary.json", "cannot write", "unplaced-1"].iter().all(|part| run.stderr.contains(part)), "{run:?}");
    assert_eq!(mine.list("out"), ["checkpoint.sol", "schedule.sol", "summary.json", "unplaced-1"]);
    assert_eq!(mine.read("out/schedule.sol"), "old");
    assert_eq!(mine.list("out/unplaced-1"), plan_files_and(&[]));
    assert_eq!(mine.read("out/unplaced-1/schedule.sol"), CPIT_BEST);
}

#[test]
fn people_get_the_result_even_if_it_cannot_be_written() {
    let mine = Mine::new(CPIT, CPIT_PREC).with("out/report.html/note", "mine");
    for (command, line) in [("pit", "Pit value"), ("bound", "Upper bound"), ("solve", "NPV")] {
        let run = mine.run(&format!("{command} mine.model --out out"));
        assert_eq!(run.code, Some(2));
        assert!(run.stdout.contains(line) && !run.stdout.contains("Report"), "{run:?}");
    }
    assert_eq!(mine.read("out/report.html/note"), "mine");
}

#[test]
fn the_report_quotes_a_name_as_cmd_and_sh_both_do() {
    let mine = Mine::empty().with("my mine.model", CPIT).with("my mine.prec", CPIT_PREC);
    assert!(mine.command("solve --out out").arg("my mine.model").output().unwrap().status.success());
    assert!(mine.read("out/report.html").contains("orebound solve &quot;my mine.model&quot; --seed 0"));
}

#[test]
fn out_must_be_a_folder() {
    let mine = Mine::new(CPIT, CPIT_PREC).with("taken", "mine");
    mine.run("solve mine.model --out taken").assert_refused(&["taken", "cannot write"]);
    assert_eq!(mine.read("taken"), "mine");
}

#[test]
fn an_infeasible_model_names_its_limits() {
    let (mine, limit) = (infeasible(), "resource 0 in period 1: at least 4");
    for command in ["bound mine.model", "solve mine.model"] {
        let result = mine.json(command, 1, "infeasible");
        assert_eq!((&result["conflict"], &result["bound"]), (&json!([limit]), &Value::Null));
        assert!(mine.run(command).stdout.contains(limit));
    }
}

#[test]
fn limits_that_clash_are_named_together() {
    let mine = Mine::new(edit(CPIT, "0 0 L 2\n0 1 L 2", "0 0 G 2\n0 1 G 2"), CPIT_PREC);
    let both = json!(["resource 0 in period 0: at least 2", "resource 0 in period 1: at least 2"]);
    assert_eq!(mine.json("bound mine.model", 1, "infeasible")["conflict"], both);
}

#[test]
fn an_infeasible_model_writes_only_its_summary_and_report() {
    let mine = infeasible();
    mine.json("solve mine.model --out out", 1, "infeasible");
    assert_eq!(mine.list("out"), ["report.html", "summary.json"]);
}

#[test]
fn limits_that_only_fractions_meet_give_a_bound_and_no_schedule() {
    // Period 0 takes half of block 2, and period 1 all the rest: 3 + 13 / 2.
    let mine = Mine::new(edit(CPIT, "0 0 L 2\n0 1 L 2", "0 0 I 0.4 0.5\n0 1 L 3"), CPIT_PREC);
    assert_near(&mine.solved("bound mine.model")["bound"], 9.5);
    let solution = mine.json("solve mine.model --out out", 1, "no_schedule");
    assert_near(&solution["bound"], 9.5);
    assert!(["npv", "objective", "gap"].iter().all(|key| solution.get(key) == Some(&Value::Null)), "{solution}");
    assert_eq!(mine.list("out"), ["report.html", "summary.json"]);
}
