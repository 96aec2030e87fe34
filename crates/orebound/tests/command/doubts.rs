//! `orebound check`, and the warnings of what can hardly be right.

use serde_json::json;

use crate::planner::{SCENARIO, TABLE, mine, widened};
use crate::support::{Mine, assert_near, edit};

#[test]
fn check_sums_up_the_table() {
    let check = mine(SCENARIO, TABLE).solved("check mine.toml --out out");
    assert_eq!(
        (&check["grid"], &check["extent"]["x"], &check["warnings"]),
        (&json!([3, 1, 2]), &json!([5.0, 25.0]), &json!([]))
    );
    assert_near(&check["tonnes"], 6000.0);
    assert_near(&check["metals"][0]["mean_grade"], 3.1 / 6.0);
    assert_eq!(
        check["grade_tonnage"][1],
        json!({"metal": "cu", "cutoff": 0.5, "tonnes": 2000, "mean_grade": 1.5, "contained": 30})
    );
    assert_near(&check["break_evens"][0]["break_even"], 12.0 / 40.0);
    assert_near(&check["break_evens"][0]["marginal"], 10.0 / 40.0);
}

#[test]
fn every_run_warns_with_the_likely_cause() {
    let gappy: String = [0, 1, 5, 9, 13, 17].map(|x| format!("{},5,5,1000,fresh,1\n", 10 * x)).concat();
    for (scenario, table, cause) in [
        (edit(SCENARIO, "tonnes = \"tonnes\"", "density = 2700"), TABLE.into(), "kg per cubic metre"),
        (edit(SCENARIO, "%", "g/t"), edit(TABLE, "2.5", "9999"), "cu at 9999 g/t"),
        (SCENARIO.into(), format!("x,y,z,tonnes,rock,cu\n{gappy}"), "mostly gaps"),
        (SCENARIO.into(), edit(TABLE, "0.1", "2"), "reaches the model's edge"),
        (edit(SCENARIO, "5000", "2.3"), TABLE.into(), "metals.cu.price_per"),
        (
            SCENARIO.into(),
            TABLE.replace("2.5", "0.025").replace("0.5", "0.005").replace("0.1", "0.001"),
            "\"fraction\"",
        ),
    ] {
        let mine: Mine = mine(scenario, table);
        for command in ["check", "pit", "bound", "solve", "study --sweep mining.cost=2,3"] {
            let run = mine.run(&format!("{command} mine.toml"));
            assert_eq!((run.code, run.stderr.matches(cause).count()), (Some(0), 1), "{command}: {run:?}");
        }
    }
}

#[test]
fn a_column_counts_by_its_mean_over_the_rock_that_yields_metal() {
    let scenario = edit(&edit(SCENARIO, "cu = 0.8", "cu = 'recovery'"), "cost = 10", "cost = 'milling'");
    let table = widened(["recovery,milling", "0,0", "0.5,8", "0.9,0", "0,99", "0.86,12", "0,0"]);
    // Of the 30 t of copper in the two ores, 2.5 + 21.5 are recovered.
    let check = mine(&scenario, &table).solved("check mine.toml");
    assert_near(&check["break_evens"][0]["break_even"], 12.0 / 40.0);
    assert_near(&check["break_evens"][0]["marginal"], 10.0 / 40.0);

    let by_rock = edit(&scenario, "cost = 2", "cost = { oxide = 2, fresh = 3 }");
    let rows = &mine(by_rock, &table).solved("check mine.toml")["break_evens"];
    for (rock, grade) in [("oxide", 10.0 / 25.0), ("fresh", 15.0 / 43.0)] {
        let row = rows.as_array().unwrap().iter().find(|row| row["rock"] == rock).unwrap();
        assert_near(&row["break_even"], grade);
    }
}
