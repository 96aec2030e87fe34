//! `sensitivity`, and sweeps by relative values.

use crate::support::{assert_near, cells, figures, four_blocks};

#[test]
fn each_driver_is_changed_with_the_plan_held_and_made_again() {
    let mine = four_blocks(
        "finance.capital = 1000\nmining.max_tonnes = 200\ndestinations.mill.recovery.cu = 0.8\nschedule.discount_rate = 0.25",
    );
    mine.solved("sensitivity mine.toml --steps=-75%,50% --out out");
    let drivers = ["none", "cu price", "cu grade", "cu recovery", "operating costs", "capital", "discount rate"];
    let mut named = cells(&mine, "out/sensitivity.csv", "driver");
    named.dedup();
    assert_eq!(named, drivers);
    // The plan sells 7,520 and pays 1,080 in present value. At a quarter of that revenue, the poorest block does not pay.
    let held =
        [5440.0, -200.0, 9200.0, -200.0, 9200.0, -200.0, 7320.0, 6250.0, 4900.0, 6190.0, 4940.0, 5694.118, 5309.091];
    assert_eq!(figures(&mine, "out/sensitivity.csv", "npv held"), held);
    let replanned = held.map(|npv| if npv == -200.0 { -120.0 } else { npv });
    assert_eq!(figures(&mine, "out/sensitivity.csv", "npv replanned"), replanned);
    assert_eq!(mine.read("out/report.html").matches("\"is_sideways\":true").count(), 2);
}

#[test]
fn a_given_plan_is_valued_without_solving_and_its_violations_are_counted() {
    let mine = four_blocks("limits.smelter = { metal = 'cu', max = 4 }\nschedule.discount_rate = 0.1")
        .with("plan.sol", "3 1 0 1\n");
    let result = mine.solved("sensitivity mine.toml plan.sol --held-only --steps 10");
    assert_near(&result["base"]["held"], 3700.0);
    let grade = &result["responses"][1];
    assert_near(&grade["held"], 4100.0);
    assert!(grade["driver"] == "cu grade" && grade["violations"] == 1 && grade["replanned"].is_null());
    mine.run("sensitivity mine.toml --steps=-100").assert_refused(&["above -100"]);
}

#[test]
fn relative_values_scale_lists_tables_and_columns() {
    let mine = four_blocks(
        "metals.cu.price = [1000, 3000]\nblocks.rock = 'class'\ndestinations.mill.cost = { default = 2, inferred = [2, 4] }",
    );
    for (sweep, npv) in [
        ("metals.cu.price=+10%", (33_000.0 - 1400.0) / 2.0),
        ("metals.cu.grade=-10%:0%:2", (27_000.0 - 1400.0) / 2.0),
        ("destinations.mill.cost=50%", (30_000.0 - 1900.0) / 2.0),
    ] {
        let run = mine.run(&format!("study mine.toml --sweep {sweep} --json --out out"));
        assert_near(&run.json(0, "solved")["points"][0]["npv"], npv);
        assert!(!run.stderr.contains("replaces"), "{run:?}");
    }
    assert_eq!(figures(&mine, "out/study.csv", "destinations.mill.cost (%)"), [50.0]);
    // For cmd.exe, the sign stands outside the quotes.
    let repeated = if cfg!(windows) { "destinations.mill.cost=+50&quot;^%" } else { "destinations.mill.cost=+50%" };
    assert!(mine.read("out/report.html").contains(repeated));
    mine.run("study mine.toml --sweep mining.cost=1,10%").assert_refused(&["every value as a change"]);
    mine.run("study mine.toml --sweep mining.max_tonnes=10%").assert_refused(&["a key that the scenario states"]);
    mine.run("study mine.toml --sweep blocks.rock=10%").assert_refused(&["no column of numbers"]);
}
