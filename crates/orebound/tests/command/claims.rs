//! Closed ground, and what the command says of a scenario when its designed phases fall short.

use crate::support::{Mine, assert_near, edit, number};

/// One bench without slopes between its blocks. The western block lies outside the lease, and a front meets it first.
const BLOCKS: &str = "x,z,value,side\n0,0,50,out\n1,0,10,in\n2,0,8,in\n3,0,-3,in\n";

/// Two blocks a period, and the second period counts half.
const SCENARIO: &str = "
blocks = { file = 'blocks.csv', indices = ['x', 'z'], size = [10, 10, 10], tonnes = 1 }
slopes = { angle = 45, benches = 1 }
mining.max_tonnes = 2
destinations.mill.value = 'value'
schedule = { periods = 2, discount_rate = 1 }
limits.lease = { where.side = ['out'], max = 0 }
";
const PHASES: &str = "phases = { count = 2, advance = 90 }\n";

fn mine(scenario: &str) -> Mine {
    Mine::empty().with("mine.toml", scenario).with("blocks.csv", BLOCKS)
}

/// The same with each block cut into ten along y, for a design is a search that needs some room.
fn wide_mine(scenario: &str) -> Mine {
    let mut blocks = "x,y,z,value,side\n".to_owned();
    for (x, (value, side)) in [(5.0, "out"), (1.0, "in"), (0.8, "in"), (-0.3, "in")].into_iter().enumerate() {
        blocks.extend((0..10).map(|y| format!("{x},{y},0,{value},{side}\n")));
    }
    Mine::empty().with("mine.toml", widened(scenario)).with("blocks.csv", blocks)
}

fn widened(scenario: &str) -> String {
    edit(&edit(scenario, "'x', 'z'", "'x', 'y', 'z'"), "tonnes = 1 }", "tonnes = 0.1 }")
}

#[test]
fn a_lease_is_seen_by_the_pit_and_by_the_design() {
    let mine = mine(&(SCENARIO.to_owned() + PHASES));
    assert_near(&mine.solved("pit mine.toml")["value"], 18.0);
    let run = mine.run("solve mine.toml --json");
    assert_near(&run.json(0, "solved")["npv"], 18.0);
    assert!(!run.stderr.contains("only at the price"), "{run:?}");
}

#[test]
fn a_permit_delays_its_ground_in_the_design_and_leaves_the_pit_as_it_is() {
    for limit in ["max = [0, inf]", "max = [0, inf], cumulative = true"] {
        let mine = wide_mine(&(edit(SCENARIO, "max = 0", limit) + PHASES));
        assert_near(&mine.solved("pit mine.toml")["value"], 68.0);
        assert_near(&mine.solved("solve mine.toml")["npv"], 18.0 + 50.0 / 2.0);
    }
}

#[test]
fn ground_stays_open_where_a_penalty_an_expansion_or_another_destination_lets_it_be_mined() {
    let soft = edit(SCENARIO, "max = 0", "max = 0, penalty = 1");
    let bought = SCENARIO.to_owned() + "expansions.permit = { cost = 1, adds.lease = 1 }";
    let elsewhere = edit(SCENARIO, "max = 0", "max = 0, destinations = ['mill']") + "destinations.toll.value = 'value'";
    for (scenario, objective) in [(soft, 63.0), (bought, 63.0), (elsewhere, 64.0)] {
        assert_near(&mine(&scenario).solved("solve mine.toml")["objective"], objective);
    }
}

#[test]
fn a_conflict_names_the_limit_that_closes_the_ground() {
    let mine = mine(&edit(SCENARIO, "mining.max_tonnes = 2", "mining.min_tonnes = 2"));
    assert!(mine.json("bound mine.toml", 1, "infeasible")["conflict"].to_string().contains("lease in period"));
}

#[test]
fn closed_ground_keeps_its_certificate_and_its_kept_periods() {
    let mine = mine(&edit(SCENARIO, "max = 0", "max = [0, inf]"));
    assert_near(&mine.solved("solve mine.toml --certificate --out out")["bound"], 43.0);
    let certificate: serde_json::Value = serde_json::from_str(&mine.read("out/certificate.json")).unwrap();
    // Only a price on the permit's row can prove that to a checker, which knows no earliest periods.
    assert!(number(&certificate["nodes"][0]["duals"][2]) > 0.0, "{certificate}");
    assert_near(&mine.solved("solve mine.toml --start out --keep 1")["npv"], 43.0);
}

#[test]
fn a_limit_that_the_design_does_not_see_is_named_and_blamed() {
    let mine = mine(&(edit(SCENARIO, "max = 0", "max = 0.5") + "phases = { count = 1, advance = 90 }"));
    mine.run("phases mine.toml").assert_warned(&["the design of phases sees limits.lease.max only at the price"]);
    let run = mine.run("solve mine.toml");
    run.assert_warned(&["% under the bound for all phases", "the likely cause is limits.lease.max"]);
    assert!(!run.stderr.contains("nothing is worth mining"), "{run:?}");
}

#[test]
fn phases_of_a_start_that_cannot_meet_the_limits_give_way_to_new_ones() {
    let open =
        edit(SCENARIO, "limits.lease = { where.side = ['out'], max = 0 }", "phases = { count = 1, advance = 90 }");
    let busy = edit(&open, "mining.max_tonnes = 2", "mining = { min_tonnes = 2, max_tonnes = 2 }");
    let mine = wide_mine(&open).with("busy.toml", widened(&busy));
    mine.solved("solve mine.toml --out loose");
    // The minimum takes all 40 blocks, and these phases leave out at least the ten that lose money.
    assert!(mine.read("loose/phases.csv").lines().count() <= 1 + 30);
    let run = mine.run("solve busy.toml --start loose --json");
    assert_near(&run.json(0, "solved")["npv"], 60.0 + 5.0 / 2.0);
    run.assert_warned(&["new phases are designed"]);
    assert_eq!(mine.json("solve busy.toml --start loose --keep 1", 1, "no_schedule").get("conflict"), None);
}

#[test]
fn a_gap_of_zero_ends_the_run_once_only_rounding_is_left() {
    let scenario =
        edit(SCENARIO, "max = 0", "max = 0.5, destinations = ['mill']") + "mining.cost = 0\ndestinations.waste = {}";
    // A run that waited for its time limit would end in that status.
    assert_near(&mine(&scenario).solved("solve mine.toml --gap 0 --time-limit 60")["npv"], 35.0 + 8.0 / 2.0);
}
