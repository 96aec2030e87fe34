//! Grids, totals, kept schedules and resuming.

use serde_json::json;

use crate::planner;
use crate::support::{assert_near, edit, number};
use crate::uncertainty::{SCENARIO, mine};

#[test]
fn a_grid_has_every_pair_with_its_totals_and_its_own_nominal_run() {
    let mine = mine(SCENARIO);
    let study = mine.solved("study m.toml --sweep metals.au.price=6,12 --sweep box=0.5,1 --schedules --out out");
    let points = study["points"].as_array().unwrap();
    let column = |key: &str| points.iter().map(|point| number(&point[key])).collect::<Vec<_>>();
    assert_eq!((column("metals.au.price"), column("box")), (vec![6.0, 6.0, 12.0, 12.0], vec![0.5, 1.0, 0.5, 1.0]));
    assert_eq!(column("objective_over_nominal"), [0.75, 0.5, 0.75, 0.5]);
    assert_eq!((column("mine_life"), column("ore_tonnes")), (vec![1.0, 1.0, 2.0, 2.0], vec![1.0, 1.0, 2.0, 2.0]));
    assert_eq!(
        (column("au_head_grade_(g/t)"), column("au_recovered_(g)")),
        (vec![2.0, 2.0, 1.5, 1.5], vec![2.0, 2.0, 3.0, 3.0])
    );
    assert_near(&mine.solved(&format!("verify m.toml out/{}", points[3]["folder"].as_str().unwrap()))["npv"], 18.0);
    assert!(mine.read("out/report.html").contains("metals.au.price down, box across"));
    mine.run("study m.toml --sweep box=1 --sweep robust=0.5").assert_refused(&["cannot be combined"]);
    mine.run("study m.toml --sweep box=1 --sweep box=2").assert_refused(&["each of them once"]);
}

#[test]
fn a_minimum_and_its_maximum_change_together() {
    let study =
        mine(SCENARIO).solved("study m.toml --periods 1 --sweep mining.min_tonnes=2 --sweep mining.max_tonnes=1,2");
    assert_eq!([&study["points"][0]["status"], &study["points"][1]["status"]], ["infeasible", "solved"]);
}

#[test]
fn each_loss_has_its_critical_price_and_pit() {
    let point = &mine(SCENARIO).solved("study m.toml --sweep info-gap=0.5,0.75")["points"][1];
    // 4.5 is left of 18 where the richer block alone earns that.
    assert_near(&point["critical_au_price"], 6.25);
    assert_eq!((&point["pit_blocks"], &point["pit_ore_tonnes"]), (&json!(1), &json!(1)));
}

#[test]
fn a_study_resumes_from_points_of_the_same_problem_and_settings_alone() {
    let mine = mine(SCENARIO);
    let study = |arguments: &str| mine.solved(&format!("study m.toml --out out --sweep metals.au.price={arguments}"));
    let first = study("10,20");
    let wider = study("10,20,30");
    assert_eq!(
        (&first["resumed"], &wider["resumed"], &wider["points"][1]),
        (&json!(0), &json!(2), &first["points"][1])
    );
    std::fs::write(mine.path("out/points/metals.au.price=10.json"), "[1, ").unwrap();
    assert_eq!(study("10,20,30")["resumed"], 2);
    assert_eq!(study("10,20 --seed 1")["resumed"], 0);
    std::fs::write(mine.path("m.toml"), edit(SCENARIO, "cost = 8", "cost = 7")).unwrap();
    assert_eq!(study("10,20 --seed 1")["resumed"], 0);
    std::fs::write(mine.path("b.csv"), edit(&mine.read("b.csv"), "0,0,2", "0,0,3")).unwrap();
    assert_eq!(study("10,20 --seed 1")["resumed"], 0);
}

#[test]
fn a_sweep_says_when_it_replaces_a_list_a_table_or_a_column() {
    let study = |old: &str, new: &str, sweep: &str| {
        let scenario = edit(planner::SCENARIO, old, new);
        let table = planner::widened(["milling", "10", "10", "10", "12", "12", "12"]);
        planner::mine(scenario, table).run(&format!("study mine.toml --bound-only --sweep {sweep}"))
    };
    let cost = |stated: &str| study("cost = 10", &format!("cost = {stated}"), "destinations.mill.cost=10,11");
    cost("[10, 12.5]").assert_warned(&["destinations.mill.cost replaces the list [10, 12.5] by one number"]);
    cost("{ oxide = 10, fresh = 12 }").assert_warned(&["replaces its table", "sweep destinations.mill.cost.NAME"]);
    cost("'milling'").assert_warned(&["replaces the column 'milling'"]);
    let listed = "price = [5000, 6000]\nprocess = { reversion = 0, volatility = 1 }";
    study("price = 5000", listed, "metals.cu.process.start=5000,6000").assert_warned(&["the list [5000, 6000]"]);
    let entry = study("cost = 10", "cost = { oxide = 10, fresh = 12 }", "destinations.mill.cost.fresh=10,11");
    for run in [cost("10"), cost("[10, 10.0]"), entry] {
        assert!(run.code == Some(0) && !run.stderr.contains("replaces"), "{run:?}");
    }
}
