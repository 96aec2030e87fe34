//! `max_rise` and `max_fall`, alone and beside the other features.

use crate::support::{Mine, assert_near, edit, figures};

/// Six free blocks of a tonne, which each earn 8 at the mill. Each period counts half of the one before.
const SCENARIO: &str = "
blocks = { file = 'blocks.csv', indices = ['x', 'z'], size = [10, 10, 10], tonnes = 1 }
slopes = { angle = 45, benches = 1 }
schedule = { periods = 3, discount_rate = 1 }
[metals.cu]
grade = 'cu'
unit = '%'
price = 1000
variance = 'variance'
process = { reversion = 0.1, volatility = 1 }
[mining]
cost = 1
[destinations.waste]
[destinations.mill]
cost = 1
recovery.cu = 1
";

/// The mine with more keys for `[mining]`, and more text from the mill's table on.
fn mine(mining: &str, more: &str) -> Mine {
    let blocks: String = (0..6).map(|x| format!("{x},0,1,0.01,1\n")).collect();
    let scenario = edit(SCENARIO, "[mining]", &format!("[mining]\n{mining}")) + more;
    Mine::empty().with("mine.toml", scenario).with("blocks.csv", "x,z,cu,variance,phase\n".to_owned() + &blocks)
}

fn column(mine: &Mine, name: &str) -> Vec<f64> {
    figures(mine, "out/periods.csv", name)
}

#[test]
fn a_rate_rises_from_nothing_and_falls_no_faster_than_it_may() {
    for (keys, tonnes) in
        [("max_rise = 1", [1.0, 2.0, 3.0]), ("max_fall = 1", [3.0, 2.0, 1.0]), ("max_rise = [2, inf]", [2.0, 4.0, 0.0])]
    {
        for (mine, stream) in [(mine(keys, ""), "mined tonnes"), (mine("", keys), "mill tonnes")] {
            let npv = 8.0 * (tonnes[0] + tonnes[1] / 2.0 + tonnes[2] / 4.0);
            assert_near(&mine.solved("solve mine.toml --out out")["npv"], npv);
            assert_near(&mine.solved("verify mine.toml out")["npv"], npv);
            assert_eq!(
                column(&mine, &format!("change in {stream}")),
                [tonnes[0], tonnes[1] - tonnes[0], tonnes[2] - tonnes[1]]
            );
            assert!(mine.read("out/report.html").contains(&format!("Change in {stream}")));
        }
    }
}

#[test]
fn a_looser_first_rise_has_its_shadow_price() {
    let mine = mine("max_rise = [2, inf]", "");
    mine.solved("bound mine.toml --out out");
    assert!(mine.read("out/periods.csv").lines().next().unwrap().ends_with("worth of more rise in mined tonnes"));
    let prices = mine.read("out/shadow_prices.csv");
    let price: f64 =
        prices.lines().nth(1).unwrap().strip_prefix("maximum change in mined tonnes,0,").unwrap().parse().unwrap();
    assert!((price - 4.0).abs() < 1e-4, "{prices}");
}

#[test]
fn verify_names_the_change_that_is_too_large() {
    let mine = mine("max_rise = 1\nmax_fall = 1", "")
        .with("s.csv", "block,period,destination,fraction\n0,0,mill,1\n1,0,mill,1\n");
    let violations = mine.json("verify mine.toml s.csv", 1, "infeasible")["violations"].to_string();
    assert!(
        violations.contains("change in mined tonnes in period 0: at most 1, but the schedule has 2"),
        "{violations}"
    );
    assert!(
        violations.contains("change in mined tonnes in period 1: at least -1, but the schedule has -2"),
        "{violations}"
    );
}

#[test]
fn it_holds_under_every_model_of_uncertainty() {
    let models = "[box]\nvalue = 0.1\n";
    let penalties = "[scenarios.penalties.mill]\nsurplus = 100\n";
    for (mine, stream) in
        [(mine("max_rise = 1", models), "mined"), (mine("", &format!("max_rise = 1\n{models}{penalties}")), "mill")]
    {
        for model in ["--robust 0.9", "--box 1", "--chance 0.9", "--info-gap 0.1", "--scenarios 5"] {
            mine.solved(&format!("solve mine.toml {model} --out out"));
            assert_eq!(column(&mine, &format!("{stream} tonnes")), [1.0, 2.0, 3.0], "{model}");
            mine.solved(&format!("verify mine.toml out {model}"));
        }
    }
    mine("", "max_rise = 1\n[scenarios]\nrouting = 'best_value'")
        .run("solve mine.toml --scenarios 5")
        .assert_refused(&["add surplus to [scenarios.penalties.mill]"]);
}

#[test]
fn under_price_paths_a_plant_may_pass_it_at_a_price() {
    // Milling all at once is 5 too many, which costs less than waiting.
    let mine = mine("", "max_rise = 1\n[scenarios.penalties.mill]\nsurplus = 0.5");
    assert_near(&mine.solved("solve mine.toml --scenarios 5")["objective"], 48.0 - 5.0 * 0.5);
}

#[test]
fn it_holds_in_phases_beside_piles_and_expansions_and_after_kept_periods() {
    for more in [
        "[phases]\ncolumn = 'phase'\nadvance = 90",
        "[stockpiles.low]\nfeeds = 'mill'",
        "max_tonnes = 2\n[expansions.line]\ncost = 0\nadds.mill = 1",
    ] {
        let mine = mine("max_rise = 1", more);
        assert_near(&mine.solved("solve mine.toml --out out")["npv"], 22.0);
        assert_near(&mine.solved("solve mine.toml --start out --keep 1")["npv"], 22.0);
    }
    let designed = mine("max_rise = 1", "[phases]\ncount = 1");
    designed.run("solve mine.toml --out out").assert_warned(&["sees mining.max_rise only at the price"]);
    designed.solved("verify mine.toml out");
}

#[test]
fn a_negative_change_is_refused() {
    mine("", "max_fall = [1, -1]").run("solve mine.toml").assert_refused(&["line 18", "destinations.mill.max_fall"]);
}
