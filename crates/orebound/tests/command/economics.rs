//! Prices, costs, routes and limits, against values worked out by hand.

use crate::planner::{PIT, SCENARIO, TABLE, add, adding, assert_bound, assert_pit, mine, widened};
use crate::support::{assert_near, edit};

const MILL: &str = "destinations.mill";

#[test]
fn units_of_grade_and_price() {
    for (unit, price) in [
        ("%", "5\nprice_per = \"kg\""),
        ("%", "2.26796185\nprice_per = \"lb\""),
        ("g/t", "50"),
        ("g/t", "1555.17384\nprice_per = \"oz\""),
        ("oz/ton", "50"),
    ] {
        assert_pit(edit(&edit(SCENARIO, "%", unit), "5000", price), TABLE, PIT);
    }
}

#[test]
fn a_rising_price_is_worth_waiting_for() {
    assert_bound(&edit(SCENARIO, "5000", "[5000, 15000]"), (48_000.0 + 288_000.0 - 4_000.0) / 2.0);
}

#[test]
fn selling_cost() {
    // The pit yields 24 tonnes of copper.
    assert_pit(adding("metals.cu", "selling_cost = 1000"), TABLE, PIT - 24_000.0);
}

#[test]
fn figures_by_rock_type() {
    assert_pit(edit(SCENARIO, "cu = 0.8", "cu = { oxide = 0.6, fresh = 0.8 }"), TABLE, PIT - 5_000.0);
    assert_pit(edit(SCENARIO, "cost = 10", "cost = { oxide = 10, default = 20 }"), TABLE, PIT - 10_000.0);
    assert_pit(edit(SCENARIO, "cost = 2", "cost = { oxide = 1, fresh = 3 }"), TABLE, PIT + 3_000.0 - 1_000.0);
}

#[test]
fn cost_per_bench_starts_below_the_top() {
    assert_pit(adding("mining", "cost_per_bench = 1.5"), TABLE, PIT - 1_500.0);
}

#[test]
fn value_columns() {
    let scenario = edit(SCENARIO, "cost = 10\nrecovery.cu = 0.8", "value = \"milled\"");
    let table = widened(["milled,dumped", "-9,-1", "4,-1", "-9,-2", "-9,-1", "20,-1", "-9,-1"]);
    assert_pit(add(&scenario, "destinations.waste", "value = \"dumped\""), table, 21.0);
}

#[test]
fn the_optimiser_dumps_ore_that_best_value_must_mill() {
    let scenario = adding(MILL, "max_tonnes = 1000");
    assert_bound(&scenario, 88_000.0 - 3.0 * 2_000.0);
    assert_bound(&add(&scenario, "schedule", "routing = \"best_value\""), PIT / 2.0 + PIT / 4.0);
}

#[test]
fn routing_by_a_column_of_names_or_codes() {
    let scenario = adding("schedule", "routing = \"column\"\nrouting_column = \"to\"");
    let table = widened(["to", "mill", "waste", "waste", "waste", "MILL", "waste"]);
    let value = 88_000.0 - 12_000.0 - 2.0 * 2_000.0;
    assert_pit(&scenario, &table, value);
    assert_pit(add(&scenario, "destinations.waste", "code = 0"), table.replace("waste", "0"), value);
}

#[test]
fn tonnes_mined_by_period() {
    assert_bound(&adding("mining", "max_tonnes = [1000, 3000]"), PIT / 4.0 + 0.75 * PIT / 2.0);
    assert_bound(&adding("mining", "min_tonnes = [5000, 0]"), PIT - 2_000.0);
    assert_bound(&adding("mining", "min_tonnes = [0, 1000]"), PIT - 1_000.0);
}

#[test]
fn tonnes_milled_by_period() {
    assert_bound(&adding(MILL, "max_tonnes = [0, 2000]"), PIT / 2.0);
    assert_bound(&adding(MILL, "min_tonnes = [3000, 0]"), PIT - 8_000.0);
}

#[test]
fn least_head_grade_by_period() {
    // A third of the upper ore brings the feed down to 2 %. The rest forgoes 10 a tonne.
    assert_bound(&adding(MILL, "min_grade.cu = 2"), PIT - 10_000.0 * 2.0 / 3.0);
    assert_bound(&adding(MILL, "min_grade.cu = [3, 0]"), PIT / 2.0);
}

#[test]
fn greatest_head_grade_by_period() {
    // A share s of the last block dilutes the feed: 3 + 0.1 s = 1.25 (2 + s).
    assert_bound(&adding(MILL, "max_grade.cu = 1.25"), PIT - 8_000.0 * 0.5 / 1.15);
    assert_bound(&adding(MILL, "max_grade.cu = [0, 100]"), PIT / 2.0);
}

#[test]
fn a_contaminant_needs_no_price() {
    // The deep ore's 100 ppm of room takes in a quarter of the upper ore, which is 400 ppm over.
    let scenario = adding(MILL, "max_grade.as = 100") + "[metals.as]\ngrade = \"as\"\nunit = \"ppm\"\n";
    let table = widened(["as", "900", "500", "900", "900", "0", "900"]);
    let bound = mine(scenario, table).solved("bound mine.toml");
    assert_near(&bound["bound"], PIT - 7_500.0);
}
