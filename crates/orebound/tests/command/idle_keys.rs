//! Keys that change nothing, and the warnings that say so.

use crate::planner::{SCENARIO, TABLE, adding};
use crate::support::{Mine, assert_near, edit};

const VALUES: &str = "x,z,cu,waste_value,mill_value\n0,0,1,-1,10\n0,1,0,-1,-5\n";
const READY_MADE: &str = r#"blocks = { file = "values.csv", indices = ["x", "z"], size = [1, 1, 1], tonnes = 1 }
slopes = { angle = 45, benches = 1 }
[metals.cu]
grade = "cu"
unit = "%"
[destinations.waste]
value = "waste_value"
[destinations.mill]
value = "mill_value"
"#;

fn mine(scenario: &str) -> Mine {
    Mine::empty().with("m.toml", scenario).with("blocks.csv", TABLE).with("values.csv", VALUES)
}

/// What a run that succeeds says on standard error.
#[track_caller]
fn warnings(mine: &Mine, arguments: &str) -> String {
    let run = mine.run(&format!("{arguments} --json"));
    run.json(0, "solved");
    run.stderr
}

#[test]
fn a_stated_key_without_effect_is_named_and_the_scenario_opens() {
    let priced = edit(READY_MADE, "unit =", "price = 5\nselling_cost = 1\nunit =");
    let recovered = format!("{priced}recovery.cu = 0.9\n");
    let ready_made = |more: &str| format!("{READY_MADE}{more}");
    let planned = |more: &str| format!("{SCENARIO}{more}");
    for (scenario, expected) in [
        (ready_made("[mining]\ncost = 2"), "m.toml, line 11: mining.cost: it has no effect, for every destination"),
        (ready_made("[mining]\ncost_per_bench = 2"), "mining.cost_per_bench: it has no effect"),
        (priced, "metals.cu.price: it has no effect, for no destination recovers cu"),
        (recovered.clone(), "metals.cu.price: it has no effect, for a value column"),
        (recovered, "metals.cu.selling_cost: it has no effect, for a value column"),
        (planned("[metals.au]\ngrade = 'cu'\nunit = '%'\nvariance = 'cu'"), "metals.au.variance: it has no effect"),
        (adding("metals.cu", "variance = 'cu'\nrealisations = ['cu', 'y']"), "realisations take its place"),
        (adding("destinations.mill", "code = 1"), "destinations.mill.code: it has no effect"),
        (planned("[box]\nmining_capacity = 0.1"), "box.mining_capacity: it has no effect"),
        (planned("[box]\ndestination_tonnes = 0.1"), "box.destination_tonnes: it has no effect"),
        (planned("[scenarios]\npenalties.mill.surplus = 1"), "mill has no max_tonnes"),
        (planned("[scenarios]\npenalties.mill.grade.cu = 1"), "mill has no min_grade.cu"),
    ] {
        let said = warnings(&mine(&scenario), "pit m.toml");
        assert!(said.contains(expected), "expected {expected:?} in {said:?}");
    }
}

#[test]
fn keys_with_an_effect_pass_in_silence() {
    let rising = edit(READY_MADE, "unit =", "price = [5, 9]\nunit =") + "recovery.cu = 0.9\n";
    let costed = edit(READY_MADE, "value = \"waste_value\"", "") + "[mining]\ncost = 2\n";
    for scenario in [SCENARIO, READY_MADE, &rising, &costed] {
        assert_eq!(warnings(&mine(scenario), "pit m.toml"), "");
    }
    assert_eq!(warnings(&mine(SCENARIO), "study m.toml --sweep mining.cost=1,10"), "");
}

#[test]
fn a_sweep_of_a_key_without_effect_says_why_once() {
    for key in ["mining.cost", "metals.cu.price", "schedule.discount_rate"] {
        let scenario = format!("{READY_MADE}[schedule]\nperiods = 1\ndiscount_rate = 0\n");
        let said = warnings(&mine(&scenario), &format!("study m.toml --sweep {key}=0.1,0.5,1"));
        assert_eq!(said.matches(&format!("changing {key} has no effect, for")).count(), 1, "{said}");
    }
}

#[test]
fn a_sweep_that_moves_no_figure_says_so() {
    let scenario = adding("metals.cu", "process = { reversion = 0, volatility = 1 }");
    let said = warnings(&mine(&scenario), "study m.toml --sweep metals.cu.process.volatility=1,2");
    assert!(said.contains("gives the same figures"), "{said}");
}

#[test]
fn init_and_generate_write_no_such_key() {
    let mine = mine("");
    mine.solved("init values.csv");
    assert_eq!(warnings(&mine, "pit scenario.toml"), "");
    assert_near(&mine.solved("pit scenario.toml")["value"], 9.0);

    let mine = Mine::empty().with("values.csv", edit(VALUES, "mill_value", "other"));
    mine.solved("init values.csv");
    assert_eq!(warnings(&mine, "pit scenario.toml"), "");
    mine.solved("generate --size 100 --variances --realisations 2 --out new");
    assert_eq!(warnings(&mine, "pit new/scenario.toml"), "");
}
