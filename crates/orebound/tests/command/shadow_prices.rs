//! Shadow prices where duals are not unique, against gains worked out by hand.

use serde_json::Value;

use crate::planner::{SCENARIO, TABLE, adding, mine};
use crate::plans::column;
use crate::support::{Mine, section};

/// The column of `shadow_prices.csv` after `command`.
fn prices(scenario: &str, command: &str) -> Vec<String> {
    let mine = mine(scenario, TABLE);
    assert_eq!(mine.solved(&format!("{command} mine.toml --out out"))["prices_not_converged"], Value::Null);
    column(&mine, "out/shadow_prices.csv", "shadow price")
}

#[test]
fn a_closed_mill_is_worth_what_its_first_tonne_gains() {
    // A tonne of deep ore, with the upper ore over it dumped, earns 88 - 3 x 2. It no longer earns (88 + 8 - 2 x 2) / 2.
    let scenario = adding("destinations.mill", "max_tonnes = [0, 5000]");
    for command in ["bound", "solve"] {
        assert_eq!(prices(&scenario, command), ["36", "0"], "{command}");
    }
    // With a pile, the upper ore is kept for the next period, where it earns (20 - 10) / 2.
    assert_eq!(prices(&(scenario + "[stockpiles.heap]\nfeeds = 'mill'\n"), "bound"), ["41", "0"]);
}

#[test]
fn a_limit_that_keeps_blocks_in_the_ground_has_no_price() {
    let mine = mine(adding("mining", "max_tonnes = [0, 5000]"), TABLE);
    mine.solved("bound mine.toml --out out");
    for (file, name) in
        [("shadow_prices", "shadow price"), ("duals", "dual"), ("periods", "worth of more mined tonnes")]
    {
        assert_eq!(column(&mine, &format!("out/{file}.csv"), name), ["", "0"], "{file}");
    }
    assert!(mine.read("out/report.html").contains("A price is left empty"));
    let lease = "[limits.lease]\nwhere.rock = 'fresh'\nmax = 0\n";
    assert_eq!(prices(&(SCENARIO.to_owned() + lease), "bound"), ["", ""]);
    // The mill is not what keeps the deep ore in the ground. A tonne of the upper ore gains half of 8.
    assert_eq!(prices(&(adding("destinations.mill", "max_tonnes = [0, 5000]") + lease), "bound"), ["4", "0", "", ""]);
}

#[test]
fn of_a_minimum_equal_to_its_maximum_only_one_end_has_a_price() {
    // The pit averages 23 a tonne, and a tonne brought forward gains half of that.
    let scenario = adding("mining", "min_tonnes = [1000, 0]\nmax_tonnes = [1000, 5000]");
    let prices = prices(&scenario, "bound");
    assert_eq!(prices[..2], ["0", "11.5"]);
}

#[test]
fn loosening_one_of_two_twin_limits_gains_nothing() {
    let scenario = adding("mining", "max_tonnes = [1000, 5000]") + "[limits.trucks]\nmax = [1000, 5000]\n";
    assert_eq!(prices(&scenario, "bound"), ["0"; 4]);
}

#[test]
fn a_limit_that_the_pit_fills_exactly_has_no_price_to_pay() {
    assert_eq!(prices(&adding("mining", "max_tonnes = 4000"), "bound"), ["0", "0"]);
}

#[test]
fn under_price_paths_a_target_is_loosened_in_every_path() {
    // At the first, known price the poorer block earns 4, of which waiting would leave about half. The penalty is 3.
    let scenario = crate::uncertainty::SCENARIO.replace("cost = 0\nmax_tonnes = 1", "cost = 0");
    let mine = crate::uncertainty::mine(&scenario.replace("volatility = 1", "volatility = 1e-6"));
    mine.solved("bound m.toml --scenarios 4 --out out");
    assert_eq!(column(&mine, "out/shadow_prices.csv", "shadow price"), ["2", "0"]);
}

#[test]
fn prices_of_a_relaxation_that_did_not_converge_are_marked() {
    let (model, precedence) = section(30, 10);
    let mine = Mine::new(model, precedence);
    assert_eq!(mine.solved("bound mine.model --tolerance 0.2 --out rough")["prices_not_converged"], true);
    mine.solved("bound mine.model --out exact");
    for file in ["shadow_prices.csv", "duals.csv", "periods.csv"] {
        assert_eq!(column(&mine, &format!("rough/{file}"), "shadow prices")[0], "not converged", "{file}");
        assert!(!mine.read(&format!("exact/{file}")).contains("not converged"), "{file}");
    }
    assert!(mine.read("rough/report.html").contains("did not converge"));
    assert!(!mine.read("exact/report.html").contains("did not converge"));
    assert!(!column(&mine, "exact/shadow_prices.csv", "shadow price").contains(&String::new()));
}

#[test]
fn a_large_mine_keeps_its_prices_where_blocks_fill_periods_exactly() {
    // Free blocks are worth 20,000, 19,999 and so on, and each period but the last takes 100 of them.
    let (blocks, periods) = (5950, 60);
    let mut model = format!(
        "TYPE: CPIT\nNBLOCKS: {blocks}\nNPERIODS: {periods}\nNRESOURCE_SIDE_CONSTRAINTS: 1\nDISCOUNT_RATE: 0.05\n\
         OBJECTIVE_FUNCTION:\n"
    );
    model.extend((0..blocks).map(|block| format!("{block} {}\n", 20_000 - block)));
    model += "RESOURCE_CONSTRAINT_LIMITS:\n";
    model.extend((0..periods).map(|period| format!("0 {period} L 100\n")));
    model += "RESOURCE_CONSTRAINT_COEFFICIENTS:\n";
    model.extend((0..blocks).map(|block| format!("{block} 0 1\n")));
    let mine = Mine::new(model + "EOF\n", (0..blocks).map(|block| format!("{block} 0\n")).collect::<String>());
    mine.solved("bound mine.model --out out");

    // One more place in a period brings the best block of each later period forward by one.
    let mut gain = 0.0;
    for (period, price) in column(&mine, "out/shadow_prices.csv", "shadow price").iter().enumerate().rev().skip(1) {
        gain += (20_000.0 - 100.0 * (period + 1) as f64) * 0.05 / 1.05_f64.powi(period as i32 + 1);
        assert!(
            price.parse().is_ok_and(|price: f64| (price / gain - 1.0).abs() < 0.02),
            "{period}: {price}, not {gain}"
        );
    }
}
