//! The scenarios that `init` and `generate` write.

use crate::planner::TABLE;
use crate::support::{Mine, assert_near, number};

#[test]
fn a_starter_scenario_solves() {
    let mine = Mine::empty().with("blocks.csv", TABLE);
    assert_eq!(mine.run("init blocks.csv").code, Some(0));
    assert!(mine.read("scenario.toml").contains("# CHECK"));
    // It guesses 9,000 a tonne of copper, a recovery of 0.85, and costs of 2.5 and 10.
    assert_near(&mine.solved("pit scenario.toml")["value"], 1000.0 * (3.0 * 76.5 - 4.0 * 2.5 - 2.0 * 10.0));
    let solution = mine.solved("solve scenario.toml --out out");
    assert!(number(&solution["bound"]) > 0.0);
    assert_near(&mine.solved("verify scenario.toml out/schedule.csv")["npv"], number(&solution["npv"]));
}

#[test]
fn init_keeps_an_existing_scenario() {
    let mine = Mine::empty().with("blocks.csv", TABLE).with("scenario.toml", "# Mine.");
    mine.run("init blocks.csv").assert_refused(&["scenario.toml"]);
    assert_eq!(mine.read("scenario.toml"), "# Mine.");
}

#[test]
fn a_deposit_depends_on_its_seed_alone() {
    let mine = Mine::empty();
    let table = |folder: &str, options: &str| {
        assert_eq!(mine.run(&format!("generate --size 8 8 4 --out {folder} {options}")).code, Some(0));
        mine.bytes(&format!("{folder}/blocks.csv"))
    };
    let first = table("a", "--seed 1");
    assert_eq!(first, table("b", "--seed 1 --threads 1"));
    assert_ne!(first, table("c", "--seed 2"));
    assert_eq!(mine.read("a/scenario.toml"), mine.read("b/scenario.toml"));
    assert!(number(&mine.solved("pit a/scenario.toml")["value"]) > 0.0);
}

#[test]
fn generate_replaces_its_own_files_but_not_a_planners() {
    let mine = Mine::empty().with("own/blocks.csv", "mine");
    mine.run("generate --out own --size 100").assert_refused(&["blocks.csv", "exists already"]);
    assert_eq!(mine.read("own/blocks.csv"), "mine");
    mine.solved("generate --out new --size 100");
    mine.solved("generate --out new --size 200");
}
