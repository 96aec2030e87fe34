//! `orebound check`, and the warnings of what can hardly be right.

use serde_json::json;

use crate::planner::{SCENARIO, TABLE, mine};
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
