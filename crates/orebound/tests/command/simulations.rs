//! `--simulations`, and the risk profiles of `evaluate` and `compare`.

use crate::support::{Mine, assert_near, cells, figures, four_blocks};

/// Two blocks of 100 t. The first has 1 % in each simulation. The second has 0.5 % on average, but none or 1 % in each.
fn two_blocks(more: &str) -> Mine {
    let blocks = "x,y,z,cu,c1,c2,c3,c4\n5,5,5,1,1,1,1,1\n15,5,5,0.5,0,1,0,1\n";
    let keys = "metals.cu.realisations = { prefix = 'c', count = 4 }\ndestinations.mill.cost = 6\nschedule.periods = 1";
    four_blocks(&format!("{keys}\n{more}")).with("blocks.csv", blocks)
}

#[test]
fn a_block_that_pays_only_when_its_grade_is_known_is_mined() {
    // The first block earns 300. The second loses 200 at its mean grade, and either loses 100 as waste or earns 300.
    let mine = two_blocks("");
    assert_near(&mine.solved("solve mine.toml")["npv"], 300.0);
    let result = mine.solved("solve mine.toml --simulations 2 --out out");
    for (key, figure) in [
        ("objective", 400.0),
        ("npv", 200.0),
        ("fresh_mean", 400.0),
        ("gain", 100.0),
        ("gain_standard_error", 200.0),
        ("kept_back", 2.0),
    ] {
        assert_near(&result[key], figure);
    }
    assert_eq!(figures(&mine, "out/fresh_simulations.csv", "simulation"), [3.0, 4.0]);
    assert_eq!(figures(&mine, "out/fresh_simulations.csv", "this schedule"), [200.0, 600.0]);
    assert_near(&mine.solved("verify mine.toml out --simulations 2")["objective"], 400.0);
}

#[test]
fn a_run_says_when_no_simulation_was_kept_back() {
    let mine = two_blocks("");
    assert!(mine.solved("solve mine.toml --simulations 4")["gain"].is_null());
    assert!(mine.run("solve mine.toml --simulations 4").stdout.contains("no simulation, so nothing shows"));
    mine.run("solve mine.toml --simulations 5").assert_refused(&["5 simulations", "4 realisations"]);
    four_blocks("").run("solve mine.toml --simulations 1").assert_refused(&["realisations"]);
}

#[test]
fn a_risk_profile_has_quantiles_and_the_chance_of_each_miss() {
    // With both blocks mined the mill needs 150 t at 0.9 %, which a barren second block cannot give.
    let mine = two_blocks("destinations.mill.min_tonnes = 150\ndestinations.mill.min_grade.cu = 0.9")
        .with("both.sol", "0 1 0 1\n1 1 0 1\n");
    let result = mine.solved("evaluate mine.toml both.sol --out out");
    assert_near(&result["simulations"]["p90"], 600.0);
    assert_near(&result["paths"], 0.0);
    assert_eq!(figures(&mine, "out/risk_profile.csv", "tonnes to mill p90"), [200.0]);
    assert_eq!(figures(&mine, "out/risk_profile.csv", "head grade of cu at mill (%) p90"), [1.0]);
    let chances = figures(&mine, "out/missed_limits.csv", "chance");
    assert!(chances.contains(&0.5) && chances.iter().all(|chance| [0.0, 0.5].contains(chance)), "{chances:?}");
    assert!(mine.read("out/report.html").contains("Risk profile"));

    assert_near(&mine.solved("evaluate mine.toml both.sol --simulations 2")["simulations"]["count"], 2.0);
    mine.run("evaluate mine.toml both.sol --simulations 3").assert_refused(&["two simulations after the first 3"]);
}

#[test]
fn plans_are_compared_in_the_same_simulations_with_or_without_price_paths() {
    for (process, members) in [("", 4), ("metals.cu.process = { reversion = 0, volatility = 1 }", 200)] {
        let mine = two_blocks(process).with("one.sol", "0 1 0 1\n").with("both.sol", "0 1 0 1\n1 0 0 1\n");
        mine.solved("compare mine.toml one.sol both.sol --out out");
        assert_eq!(figures(&mine, "out/comparison.csv", "simulated mean npv"), [300.0, 400.0]);
        // The price of the first period is known, and more paths make four simulations no more.
        assert_eq!(figures(&mine, "out/comparison.csv", "simulated gain standard error"), [0.0, 115.47]);
        assert_eq!(cells(&mine, "out/simulated_npvs.csv", "both.sol").len(), members);
        assert_eq!(cells(&mine, "out/risk_profile.csv", "plan"), ["one.sol", "both.sol"]);
    }
}
