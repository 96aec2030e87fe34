//! Trucks, dumps, and expansions that are bought several times.

use crate::support::{Mine, assert_near, cells, figures, four_blocks};

/// Each block is one trip. It leaves by its own place along x, 100 m higher, which takes 9 minutes there and back.
/// The mill lies 2 km and 6 minutes further. With 3 minutes of loading, a trip to the mill is 0.3 hours.
fn hauled(more: &str) -> Mine {
    let keys = "
        haulage.payload = 100
        haulage.speed = { flat = 40, up = 10, down = 20 }
        haulage.gradient = 0.1
        haulage.fixed_minutes = 3
        haulage.exits = [[5, 5, 105], [-9000, 5, 105]]
        destinations.mill.location = [5, 2005, 105]";
    let is_replaced = |line: &&str| line.split_once('=').is_some_and(|(key, _)| more.contains(key.trim_start()));
    let kept: Vec<&str> = keys.lines().filter(|line| !is_replaced(line)).collect();
    let mine = four_blocks(&format!("{more}{}", kept.join("\n")));
    let text = mine.read("mine.toml").replace("destinations.waste = {}", "destinations.waste.location = [5, 5, 105]");
    mine.with("mine.toml", text)
}

#[test]
fn hours_cost_money_and_are_limited() {
    let mine = hauled("haulage.cost_per_hour = [1000, 2000]\nhaulage.max_hours = 0.6");
    assert_near(&mine.solved("solve mine.toml --out out")["npv"], 7000.0 - 1200.0 + (3000.0 - 1800.0) / 2.0);
    assert_eq!(figures(&mine, "out/periods.csv", "truck hours"), [0.6, 0.6]);
    assert_eq!(figures(&mine, "out/periods.csv", "mean cycle time (minutes)"), [18.0, 18.0]);
    assert!(mine.read("out/cashflow.csv").contains("haulage,costs,-1"), "{}", mine.read("out/cashflow.csv"));
    let plan = "0 1 0 1\n1 1 0 1\n2 0 0 1\n";
    let broken = mine.with("plan.sol", plan).json("verify mine.toml plan.sol", 1, "infeasible");
    assert!(broken["violations"][0].to_string().contains("truck hours in period 0"), "{broken}");
}

#[test]
fn lengths_may_be_feet_and_the_rest_of_a_block_goes_to_the_dump() {
    let in_feet = hauled("haulage.cost_per_hour = 1000\nhaulage.lengths = 'feet'");
    assert_near(&in_feet.solved("solve mine.toml")["npv"], 8800.0 - 4000.0 * (0.05 + 0.25 * 0.3048));
    let parted =
        hauled("haulage.cost_per_hour = 100\nblocks.ore_share = 'half'\ncolumns.half = 0.5\nmining.dilution = 0.5");
    assert_near(&parted.solved("solve mine.toml")["npv"], 5000.0 - 400.0 - 600.0 - 4.0 * 25.0);
}

#[test]
fn an_expansion_is_bought_as_often_as_it_pays_up_to_its_count() {
    let mine = hauled("haulage.max_hours = 0.3\nexpansions.truck = { cost = 1000, adds.haulage = 0.3, count = 3 }");
    assert_near(&mine.solved("solve mine.toml --out out")["npv"], 6400.0 + 2400.0 / 2.0 - 1000.0);
    assert_eq!(cells(&mine, "out/expansions.csv", "expansion"), ["truck/1"]);
    assert_near(&mine.solved("verify mine.toml out")["npv"], 6600.0);
    let cheap = mine.solved("study mine.toml --sweep expansions.truck.cost=100");
    assert_near(&cheap["points"][0]["npv"], 8800.0 - 300.0);
}

#[test]
fn a_limit_may_have_a_figure_for_each_destination() {
    let mine = four_blocks(
        "limits.hours = { per_tonne = { mill = 'cu', default = 0.5 }, max = 750 }\nmining.min_tonnes = [300, 0]",
    );
    // The two richest blocks leave hours for a third only as waste, so the second richest waits.
    assert_near(&mine.solved("solve mine.toml --out out")["npv"], 3700.0 + 1700.0 + 700.0 + 2700.0 / 2.0);
    assert_eq!(figures(&mine, "out/periods.csv", "hours"), [700.0, 300.0]);
    let check = mine.with("plan.sol", "0 0 0 1\n2 1 0 1\n3 1 0 1\n");
    assert_near(&check.solved("verify mine.toml plan.sol")["npv"], 6300.0);
    four_blocks("limits.hours.per_tonne.mill = 1")
        .run("solve mine.toml")
        .assert_refused(&["line 2", "no figure for waste"]);
}

/// All four blocks are mined, two in each period, and the mill takes only the last.
fn dumped(dumps: &str) -> Mine {
    let rates = "mining.min_tonnes = 200\nmining.max_tonnes = 200\ndestinations.mill.only.class = 'inferred'";
    let mine = four_blocks(&format!("destinations.far.cost = 5\n{rates}\n{dumps}"));
    let text = mine.read("mine.toml").replace("destinations.waste = {}", "destinations.waste.capacity = 0");
    mine.with("mine.toml", text)
}

#[test]
fn a_dump_has_a_capacity_and_a_period_in_which_it_opens() {
    let mine = dumped("destinations.near = { capacity = 150, opens = 1 }");
    assert_near(&mine.solved("solve mine.toml --out out")["npv"], 3700.0 - 600.0 - (200.0 + 250.0) / 2.0);
    assert_eq!(figures(&mine, "out/periods.csv", "near tonnes"), [0.0, 150.0]);
    assert_eq!(cells(&mine, "out/dumps.csv", "first period"), ["", "1"]);
}

#[test]
fn lifts_fill_in_order_and_only_keeps_rock_to_its_own_dump() {
    let mine = dumped("destinations.near = { lifts = [{ tonnes = 130 }, { tonnes = 500 }], only.class = 'measured' }");
    assert_near(&mine.solved("solve mine.toml --out out")["npv"], 3700.0 - 100.0 - (200.0 + 500.0) / 2.0);
    assert_eq!(figures(&mine, "out/periods.csv", "near/1 tonnes"), [100.0, 30.0]);
    assert_eq!(figures(&mine, "out/periods.csv", "near/2 tonnes"), [0.0, 70.0]);
    mine.solved("verify mine.toml out");
    assert!(!mine.read("out/shadow_prices.csv").contains("must be full"));
    mine.run("solve mine.toml --no-split").assert_refused(&["no-split", "lifts"]);
    let upper_first = mine.read("out/schedule.csv").replacen(",0,near/1,", ",0,near/2,", 1);
    let broken = mine.with("out/schedule.csv", upper_first).json("verify mine.toml out", 1, "infeasible");
    assert!(broken["violations"][0].to_string().contains("must be full once near/2 is used"), "{broken}");
}

#[test]
fn slips_have_their_lines() {
    for (keys, words) in [
        ("haulage.gradient = 0", "0.1 is one in ten"),
        ("haulage.exits = []", "from 1 to 20 points"),
        ("haulage.speed = { flat = 40, up = 0, down = 20 }", "haulage.speed.up"),
        ("destinations.far = {}", "give it location"),
        ("stockpiles.pad.feeds = 'mill'", "give it location"),
        ("destinations.far = { location = [0, 0, 0], lifts = [{ tonnes = 1 }] }", "the z of each lift"),
        ("destinations.far = { location = [0, 0, 0], lifts = [{ tonnes = 0, z = 0 }] }", "it is 0"),
        (
            "destinations.far = { location = [0, 0, 0], lifts = [{ tonnes = 1, z = 0 }], max_tonnes = 1 }",
            "give a limit",
        ),
        (
            "destinations.far = { location = [0, 0, 0], lifts = [{ tonnes = 1, z = 0 }], only.class = 'mesured' }",
            "far.only",
        ),
        ("expansions.truck = { cost = 1, adds.haulage = 1 }", "no maximum"),
        ("expansions.truck = { cost = 1, adds.mining = 1, count = 33 }", "past the limit of 32"),
    ] {
        hauled(keys).run("solve mine.toml").assert_refused(&["mine.toml, line ", words]);
    }
    hauled("haulage.gradient = 0").run("solve mine.toml").assert_refused(&["line 2: haulage.gradient"]);
}
