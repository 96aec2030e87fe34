//! `adapt`: planning again as prices move.

use crate::support::{Mine, assert_near, figures, four_blocks, number};

/// One block can be mined in each of four periods, and the poorer ones pay only at a high price.
fn mine(volatility: f64, more: &str) -> Mine {
    four_blocks(&format!(
        "metals.cu.process = {{ reversion = 0.1, volatility = {volatility} }}\nmining.max_tonnes = 100\ndestinations.mill.cost = 18\n\
         schedule.periods = 4\nschedule.discount_rate = 0.1\n{more}"
    ))
}

#[test]
fn planning_again_lies_between_the_first_plan_and_the_statistical_bound() {
    let mine = mine(400.0, "");
    let result = mine.solved("adapt mine.toml --paths 60 --out out");
    // The process is arithmetic, so a path and its mirror average to the expected prices.
    assert_near(&result["kept"], number(&mine.solved("solve mine.toml")["npv"]));
    let [gain, error, charged, uncharged] =
        ["gain", "gain_standard_error", "statistical_bound_gain", "uncharged_statistical_bound_gain"]
            .map(|key| number(&result[key]));
    assert!(2.0 * error < gain && gain < uncharged && charged < uncharged, "{result}");
    let known = figures(&mine, "out/adapted_paths.csv", "with foresight");
    assert!(
        figures(&mine, "out/adapted_paths.csv", "policy")
            .iter()
            .zip(known)
            .all(|(policy, known)| *policy <= known + 1e-3)
    );
    let lives = figures(&mine, "out/adapted_paths.csv", "life in years");
    assert!(lives.iter().any(|&life| life != lives[0]));
    mine.solved("verify mine.toml out/schedule.sol");

    for text in [mine.run("adapt mine.toml --paths 4").stdout, result.to_string(), mine.read("out/adaptation.csv")] {
        let text = text.replace('_', " ");
        assert_eq!(text.matches("bound").count(), text.matches("statistical bound").count(), "{text}");
    }
}

#[test]
fn certain_prices_give_the_nominal_result_and_no_gain() {
    let mine = mine(0.0, "");
    let (result, nominal) = (mine.solved("adapt mine.toml --paths 4"), mine.solved("solve mine.toml"));
    assert_near(&result["policy"], number(&nominal["npv"]));
    assert!(result["gain"] == 0.0 && result["gain_standard_error"] == 0.0);
    assert!((number(&result["statistical_bound"]) / number(&nominal["root_bound"]) - 1.0).abs() < 2e-4);
}

#[test]
fn an_expansion_is_bought_on_the_paths_where_it_pays() {
    let mine = four_blocks(
        "metals.cu.price = 100\nmetals.cu.process = { kind = 'log', reversion = 0, volatility = 0.9 }\ndestinations.mill.max_tonnes = 0\n\
         expansions.plant = { cost = 900, adds.mill = 400 }\nschedule.periods = 3\nschedule.discount_rate = 0.1",
    );
    let result = mine.solved("adapt mine.toml --paths 20 --out out");
    assert!(result["kept"] == 0.0 && number(&result["gain"]) > 0.0, "{result}");
    let bought = figures(&mine, "out/adapted_paths.csv", "period of plant");
    assert!(bought.iter().any(|period| period.is_nan()) && bought.iter().any(|&period| period >= 1.0), "{bought:?}");
}

#[test]
fn paths_resume_and_do_not_depend_on_the_threads() {
    let mine = mine(400.0, "");
    let whole = mine.solved("adapt mine.toml --paths 8 --threads 1");
    mine.solved("adapt mine.toml --paths 4 --out out");
    let mine = mine.with("out/paths/1.json", "[1,");
    let resumed = mine.solved("adapt mine.toml --paths 8 --out out");
    assert!(
        resumed["resumed"] == 3
            && resumed["policy"] == whole["policy"]
            && resumed["statistical_bound"] == whole["statistical_bound"]
    );
    for other in ["--seed 1", "--reviews 1"] {
        assert_eq!(mine.solved(&format!("adapt mine.toml --paths 8 {other} --out out"))["resumed"], 0);
    }
}

#[test]
fn what_cannot_be_adapted_is_refused() {
    let mine = mine(400.0, "").with("rushed.sol", "2 1 0 1\n3 1 0 1\n");
    for (flags, cause) in [
        ("--paths 5", "even"),
        ("--paths 2", "from 4"),
        ("--reviews 4", "is 3, not 4"),
        ("--every 0", "every 0"),
        ("rushed.sol", "feasible first plan"),
    ] {
        mine.run(&format!("adapt mine.toml {flags}")).assert_refused(&[cause]);
    }
    four_blocks("").run("adapt mine.toml").assert_refused(&["price process"]);
}
