//! `--start`.

use crate::support::*;

fn solved_once() -> (Mine, String, f64) {
    let (model, precedence) = section(12, 6);
    let mine = Mine::new(&model, precedence);
    let npv = number(&mine.solved("solve mine.model --out first")["npv"]);
    (mine, model, npv)
}

#[test]
fn a_feasible_start_is_never_made_worse_even_without_time() {
    let (mine, _, npv) = solved_once();
    assert!(number(&mine.json("solve mine.model --time-limit 0", 0, "time_limit")["npv"]) < npv);
    for file in ["first/schedule.sol", "first/schedule.csv"] {
        let rushed = mine.json(&format!("solve mine.model --start {file} --time-limit 0"), 0, "time_limit");
        assert_eq!(number(&rushed["npv"]), npv);
        assert!(number(&mine.solved(&format!("solve mine.model --start {file} --seed 7"))["npv"]) >= npv);
    }
}

#[test]
fn a_start_is_repaired_after_the_model_changes() {
    let (mine, model, npv) = solved_once();
    let tighter = model.replace(" L 10\n", " L 8\n");
    let shorter = edit(&edit(&model, "NPERIODS: 5", "NPERIODS: 4"), "0 4 L 10\n1 4 L 8\n", "");
    let mine = mine.with("mine.tighter", tighter).with("mine.shorter", shorter);
    mine.json("verify mine.tighter first/schedule.sol", 1, "infeasible");
    for changed in ["mine.tighter", "mine.shorter"] {
        // With no time there is no relaxation to round, so all of the value comes from the start.
        let repair = format!("solve {changed} --start first/schedule.sol --time-limit 0 --out second");
        let repaired = number(&mine.json(&repair, 0, "time_limit")["npv"]);
        assert!(0.5 * npv < repaired && repaired < npv, "{changed}: {repaired} of {npv}");
        assert_near(&mine.solved(&format!("verify {changed} second/schedule.sol"))["npv"], repaired);
    }
}

#[test]
fn a_start_gets_its_missing_predecessors() {
    let mine = Mine::new(CPIT, CPIT_PREC).with("ore.sol", "1 0 0 1\n");
    assert_near(&mine.json("solve mine.model --start ore.sol --time-limit 0", 0, "time_limit")["npv"], 10.0);
}

#[test]
fn no_split_does_not_return_a_split_start() {
    let mine = Mine::new(PCPSP, PCPSP_PREC).with("split.sol", "0 0 0 1\n1 0 0 0.5\n1 1 0 0.5\n");
    assert_near(&mine.solved("solve mine.model --start split.sol --no-split")["npv"], 10.0);
}
