//! `orebound compare`.

use crate::support::{Mine, assert_near, edit, number};
use crate::uncertainty::{SCENARIO, mine};

fn with_plans(scenario: &str) -> Mine {
    mine(scenario).with("best.sol", "0 1 0 1\n1 1 1 1\n").with("late.sol", "0 1 1 1\n1 0 0 1\n")
}

#[test]
fn plans_have_their_totals_their_moves_and_the_same_paths() {
    let mine = with_plans(SCENARIO);
    let comparison = mine.solved("compare m.toml best.sol late.sol --out out");
    let [best, late] = [0, 1].map(|at| &comparison["plans"][at]);
    for (key, figures) in
        [("npv", [18.0, 8.0]), ("ore_tonnes", [2.0, 1.0]), ("waste_tonnes", [0.0, 1.0]), ("mean_penalties", [0.0; 2])]
    {
        assert_eq!([number(&best[key]), number(&late[key])], figures, "{key}");
    }
    assert_eq!(late["p10"], mine.solved("evaluate m.toml late.sol")["p10"]);
    assert_near(&late["gain"], number(&late["mean_npv"]) - number(&best["mean_npv"]));
    let moves: Vec<f64> = comparison["moves"].as_array().unwrap().iter().map(|row| number(&row["blocks"])).collect();
    assert_eq!(moves, [1.0, 1.0, 0.0, 0.0, 1.0]);
    assert!(mine.read("out/moved_blocks.csv").ends_with("0,0,0,0,mill,1,mill\n1,1,0,1,mill,0,waste\n"));
    assert!(mine.read("out/comparison_periods.csv").ends_with("late.sol,1,1,0,1,2,16,16\n"));
}

#[test]
fn under_price_paths_blocks_follow_the_prices_and_penalties_stand_apart() {
    let scenario = edit(SCENARIO, "cost = 0\nmax_tonnes = 1", "cost = 0");
    let mine = with_plans(&scenario).with("rushed.sol", "0 1 0 1\n1 1 0 1\n");
    let solution = mine.solved("solve m.toml --scenarios 5 --out paths");
    let plans = &mine.solved("compare m.toml paths rushed.sol late.sol --scenarios 5")["plans"];
    assert_near(&plans[0]["mean_npv_less_penalties"], number(&solution["fresh_mean"]));
    // Both blocks are milled at the first, known price, and one of them is too many.
    assert_near(&plans[1]["mean_npv"], 20.0);
    assert_near(&plans[1]["mean_penalties"], 3.0);
    assert_near(&plans[2]["mean_tonnes_to_mill"], 2.0);
}

#[test]
fn a_model_without_prices_is_compared_too_and_a_broken_plan_is_named() {
    let mine = with_plans(SCENARIO).with("rushed.sol", "0 1 0 1\n1 1 0 1\n");
    mine.solved("convert m.toml m.pcpsp");
    let run = mine.run("compare m.pcpsp best.sol rushed.sol --json --out out");
    run.assert_warned(&["rushed.sol is not a feasible schedule"]);
    let comparison = run.json(0, "solved");
    assert!(comparison["paths"].is_null());
    assert_eq!((&comparison["plans"][0]["violations"], &comparison["plans"][1]["violations"]), (&0.into(), &2.into()));
}

#[test]
fn a_block_that_one_plan_never_mines_has_no_delay() {
    let mine = with_plans(SCENARIO).with("short.sol", "0 1 1 1\n");
    for (plans, delays) in [("best.sol short.sol", "[1,null]"), ("short.sol best.sol", "[-1,null]")] {
        mine.solved(&format!("compare m.toml {plans} --out out"));
        assert!(mine.read("out/report.html").contains(&format!("\"values\":{delays}")), "{plans}");
    }
}
