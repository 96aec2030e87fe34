//! The schedule and the table of periods that a planner opens.

use crate::planner::{TABLE, add, adding, mine, widened};
use crate::support::{Mine, assert_near, edit};

/// There is room for the upper ore alone at first. The rest of the pit follows: 8,000 + 84,000 / 2.
fn scenario() -> String {
    adding("mining", "max_tonnes = [1000, 4000]")
}

const NPV: f64 = 50_000.0;
const SCHEDULE: &str = "\
block,x,y,z,period,destination,fraction
1,15,5,15,0,mill,1
0,5,5,15,1,waste,1
2,25,5,15,1,waste,1
4,15,5,5,1,mill,1
";

#[track_caller]
fn solved(scenario: &str, table: &str) -> Mine {
    let mine = mine(scenario, table);
    assert_near(&mine.solved("solve mine.toml --out out")["npv"], NPV);
    assert_near(&mine.solved("verify mine.toml out/schedule.csv")["npv"], NPV);
    mine
}

fn sorted(text: &str) -> Vec<&str> {
    let mut lines: Vec<&str> = text.lines().collect();
    lines[1..].sort_unstable();
    lines
}

#[test]
fn the_schedule_has_coordinates_and_names() {
    for scenario in [scenario(), add(&scenario(), "schedule", "routing = \"best_value\"")] {
        assert_eq!(sorted(&solved(&scenario, TABLE).read("out/schedule.csv")), sorted(SCHEDULE));
    }
}

#[test]
fn blocks_keep_their_own_ids() {
    let table = widened(["id", "60", "50", "40", "30", "20", "10"]);
    let schedule = solved(&add(&scenario(), "blocks", "id = \"id\""), &table).read("out/schedule.csv");
    assert!(schedule.contains("\n50,15,5,15,0,mill,1\n") && schedule.contains("\n20,15,5,5,1,mill,1\n"), "{schedule}");
}

#[test]
fn the_table_of_periods() {
    let table = solved(&scenario(), TABLE).read("out/periods.csv");
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split(',').collect()).collect();
    let expected = [
        ("period", [0.0, 1.0]),
        ("mined tonnes", [1000.0, 3000.0]),
        ("waste tonnes", [0.0, 2000.0]),
        ("mill tonnes", [1000.0, 1000.0]),
        ("strip ratio", [0.0, 2.0]),
        ("mill cu head grade (%)", [0.5, 2.5]),
        ("mill cut-off (% cu)", [0.5, 2.5]),
        ("cu recovered (t)", [4.0, 20.0]),
        ("cash flow", [8_000.0, 84_000.0]),
        ("present value", [8_000.0, 42_000.0]),
        // The pit averages 23 a tonne, and a tonne brought forward gains half of that.
        ("worth of more mined tonnes", [11.5, 0.0]),
    ];
    assert_eq!((rows.len(), &rows[0][..]), (3, &expected.map(|(name, _)| name)[..]));
    for (column, (_, values)) in expected.iter().enumerate() {
        (0..2).for_each(|t| assert_near(&rows[t + 1][column].parse().unwrap(), values[t]));
    }
}

#[test]
fn a_period_without_waste_has_a_strip_ratio_of_exactly_0() {
    // In floating point, (0.1 + 0.2) + 0.3 is more than 0.1 + (0.2 + 0.3).
    let table = "x,z,t,cu,rock\n0,0,0.1,1,a\n1,0,0.2,1,b\n2,0,0.3,1,b\n";
    let scenario = r#"
blocks = { file = "blocks.csv", indices = ["x", "z"], size = [10, 10, 10], tonnes = "t" }
slopes = { angle = 45, benches = 1 }
metals.cu = { grade = "cu", unit = "%", price = 5000 }
mining.cost = 1
destinations.waste = {}
destinations.mill = { recovery.cu = 0.9, only.rock = "a" }
destinations.leach = { recovery.cu = 0.6, only.rock = "b" }
"#;
    let mine = mine(scenario, table);
    mine.solved("solve mine.toml --out out");
    let periods = mine.read("out/periods.csv");
    assert!(periods.contains("leach tonnes,strip ratio,") && periods.contains(",0.1,0.5,0,"), "{periods}");
}

#[test]
fn verify_reads_a_schedule_back_from_a_spreadsheet() {
    let saved = format!("\u{feff}{}", SCHEDULE.to_uppercase().replace(',', ";").replace(";1\n", ";1,0\r\n"));
    let mine = mine(scenario(), TABLE).with("plan.csv", saved);
    assert_near(&mine.solved("verify mine.toml plan.csv")["npv"], NPV);
}

#[test]
fn verify_fails_a_schedule_that_undercuts() {
    let mine = mine(scenario(), TABLE).with("plan.csv", edit(SCHEDULE, "0,5,5,15,1,waste,1\n", ""));
    let run = mine.run("verify mine.toml plan.csv --json");
    let result: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!((run.code, result["violations"].as_array().unwrap().len()), (Some(1), 1), "{run:?}");
}

#[test]
fn verify_warns_of_an_empty_schedule() {
    for text in ["", "block,x,y,z,period,destination,fraction\n"] {
        let run = mine(scenario(), TABLE).with("plan.csv", text).run("verify mine.toml plan.csv --json");
        assert_near(&run.json(0, "solved")["npv"], 0.0);
        assert!(run.stderr.contains("the schedule is empty"), "{run:?}");
    }
}

#[test]
fn a_name_like_a_formula_stays_text() {
    let mine = solved(&edit(&scenario(), "destinations.mill", "destinations.\"=mill\""), TABLE);
    assert_eq!(sorted(&mine.read("out/schedule.csv")), sorted(&SCHEDULE.replace("mill", "'=mill")));
    let periods = mine.read("out/periods.csv");
    assert!(periods.contains(",'=mill tonnes,") && !periods.contains(",="), "{periods}");
}
