//! `--robust` and `evaluate`.

use crate::support::{CPIT, CPIT_PREC, Mine, assert_near, edit, number};

/// One block a period, each with a gram of metal. The second period counts half.
const SCENARIO: &str = "\
[blocks]
file = 'b.csv'
indices = ['x', 'z']
size = [1, 1, 1]
tonnes = 1
[slopes]
angle = 45
benches = 1
[metals.au]
grade = 'au'
unit = 'g/t'
process = { mean = 10, reversion = 0.1, volatility = 2 }
[mining]
cost = 1
max_tonnes = 1
[destinations.mill]
recovery.au = 1
[schedule]
periods = 2
discount_rate = 1
";

fn mine(scenario: &str) -> Mine {
    Mine::empty().with("mine.toml", scenario).with("b.csv", "x,z,au\n0,0,1\n1,0,1\n")
}

#[test]
fn the_worst_case_lowers_the_second_price_by_the_radius() {
    // With two degrees of freedom, the radius is sqrt(-2 ln(1 - confidence)).
    let (mine, fall) = (mine(SCENARIO), 2.0 * (-2.0 * 0.5_f64.ln()).sqrt());
    let solution = mine.solved("solve mine.toml --robust 0.5 --out out");
    assert_near(&solution["npv"], 13.5);
    assert_near(&solution["objective"], 13.5 - fall / 2.0);
    assert_near(&solution["bound"], 13.5 - fall / 2.0);
    assert_near(&solution["worst_prices"]["au"][0], 10.0);
    assert_near(&solution["worst_prices"]["au"][1], 10.0 - fall);
    assert!(mine.read("out/worst_prices.csv").starts_with("period,au\n0,10\n1,7.64"));

    let evaluation = mine.solved("evaluate mine.toml out/schedule.csv --confidence 0,0.5");
    assert_near(&evaluation["worst"][0]["npv"], 13.5);
    assert_near(&evaluation["worst"][1]["npv"], 13.5 - fall / 2.0);
    assert!((number(&evaluation["standard_deviation"]) - 1.0).abs() < 0.03);
    assert_eq!(mine.solved("evaluate mine.toml out/schedule.sol")["p10"], evaluation["p10"]);
    assert_ne!(mine.solved("evaluate mine.toml out/schedule.sol --seed 1")["p10"], evaluation["p10"]);
}

#[test]
fn mistakes_say_what_to_add_or_change() {
    for confidence in ["1", "-0.1", "90", "nan"] {
        mine(SCENARIO).run(&format!("bound mine.toml --robust {confidence}")).assert_refused(&["from 0 to below 1"]);
    }
    let negative = mine(&edit(SCENARIO, "volatility = 2", "volatility = -2"));
    negative.run("bound mine.toml").assert_refused(&["mine.toml, line 12", "volatility", "from 0 up"]);
    let steady = mine(&edit(SCENARIO, "process = { mean = 10, reversion = 0.1, volatility = 2 }", "price = 10"));
    steady.run("solve mine.toml --robust 0.9").assert_refused(&["add [metals.NAME.process]"]);
    Mine::new(CPIT, CPIT_PREC).run("solve mine.model --robust 0.9").assert_refused(&["has none", "[metals.NAME]"]);
}
