//! The best schedule so far, as the library saves it and the command uses it.

use std::sync::Once;
use std::time::{Duration, Instant};

use orebound::{Cancel, Error, Problem, Settings, Stage, Sweep};

use crate::planner::{self, SCENARIO, TABLE};
use crate::support::*;

/// How long a test waits for a file before it fails. Only a fault makes it wait so long.
const PATIENCE: Duration = Duration::from_secs(60);

fn small_mine() -> Mine {
    Mine::new(CPIT, CPIT_PREC)
}

fn problem(mine: &Mine) -> Problem {
    Problem::read(mine.path("mine.model")).unwrap()
}

#[test]
fn it_is_saved_again_and_again_while_the_search_finds_nothing() {
    let mine = small_mine();
    let (path, cancel) = (mine.path("deep/saved.sol"), Cancel::default());
    // No schedule reaches this mine's bound, so the search goes on until it is cancelled.
    let settings = Settings::default().time_limit(PATIENCE).cancel(&cancel).checkpoint(&path);
    let settings = settings.checkpoint_interval(Duration::from_millis(5));
    let (once, watched, stop) = (Once::new(), path.clone(), cancel.clone());
    let (sender, seen) = std::sync::mpsc::channel();
    // The observer holds up the search, so any file that it sees was saved without the search's help.
    let settings = settings.observer(move |progress| {
        if progress.stage != Stage::Search || progress.objective != Some(13.0) {
            return;
        }
        once.call_once(|| {
            let began = Instant::now();
            let mut sightings = 0;
            while sightings < 2 && began.elapsed() < PATIENCE {
                if std::fs::read_to_string(&watched).is_ok_and(|text| text == CPIT_BEST) {
                    std::fs::remove_file(&watched).unwrap();
                    sightings += 1;
                }
                std::thread::sleep(Duration::from_millis(1));
            }
            sender.send(sightings).unwrap();
            stop.cancel();
        });
    });
    problem(&mine).solve(&settings).unwrap();
    assert_eq!(seen.try_recv(), Ok(2));
    assert_eq!(mine.list("deep"), ["saved.sol"]);
    assert_near(&mine.json("solve mine.model --start deep/saved.sol --time-limit 0", 0, "time_limit")["npv"], 13.0);
}

#[test]
fn a_checkpoint_that_cannot_be_is_refused_before_the_run() {
    let mine = small_mine().with("folder/note", "");
    for name in ["folder", "mine.prec/saved.sol"] {
        let settings = Settings::default().checkpoint(mine.path(name)).observer(|_| panic!("the run began"));
        assert!(matches!(problem(&mine).solve(&settings), Err(Error::File(_))));
    }
    let settings = Settings::default().checkpoint(mine.path("saved.sol")).checkpoint_interval(Duration::ZERO);
    assert!(matches!(problem(&mine).solve(&settings), Err(Error::Setting(_))));
}

#[test]
fn a_study_saves_none() {
    let mine = planner::mine(SCENARIO, TABLE);
    let problem = Problem::read(mine.path("mine.toml")).unwrap();
    let sweep = Sweep::new("mining.cost", [1.0, 2.0]).unwrap();
    problem.study(&sweep, &Settings::default().checkpoint(mine.path("saved.sol"))).unwrap();
    assert_eq!(mine.list("."), ["blocks.csv", "mine.toml"]);
}

#[test]
fn a_finished_run_removes_a_checkpoint_that_it_has_matched_or_passed() {
    for earlier in [CPIT_BEST, "2 0 0 1\n"] {
        let mine = small_mine().with("out/checkpoint.sol", earlier);
        let run = mine.run("solve mine.model --start out/checkpoint.sol --out out");
        assert_eq!((run.code, &run.stderr[..]), (Some(0), ""));
        assert_eq!(mine.list("out"), plan_files_and(&[]));
    }
}

#[test]
fn a_poorer_run_keeps_a_better_checkpoint() {
    let (model, precedence) = section(30, 8);
    let mine = Mine::new(model, precedence);
    let good = mine.solved("solve mine.model --out good");
    let saved = mine.read("good/schedule.sol");
    let mine = mine.with("out/checkpoint.sol", &saved);
    let run = mine.run("solve mine.model --time-limit 0 --out out --json");
    assert!(number(&run.json(0, "time_limit")["npv"]) < number(&good["npv"]));
    assert!(run.stderr.contains("checkpoint.sol holds a better schedule"), "{run:?}");
    assert_eq!(mine.read("out/checkpoint.sol"), saved);
}

#[test]
fn a_checkpoint_that_does_not_fit_this_run_is_set_aside() {
    let tighter = Mine::new(edit(CPIT, "0 0 L 2", "0 0 L 1"), CPIT_PREC);
    let split = "0 0 0 1\n1 0 0 0.5\n1 1 0 0.5\n";
    for (mine, earlier, flags) in [
        (tighter, CPIT_BEST, "--start out/checkpoint.sol"),
        (Mine::new(PCPSP, PCPSP_PREC), split, "--no-split"),
        (small_mine(), "99 0 0 1\n", ""),
    ] {
        let mine = mine.with("out/checkpoint.sol", earlier).with("out/checkpoint-1.sol", "taken");
        let run = mine.run(&format!("solve mine.model --out out {flags}"));
        assert!(run.code == Some(0) && run.stderr.contains("checkpoint-2.sol"), "{run:?}");
        assert_eq!([mine.read("out/checkpoint-1.sol"), mine.read("out/checkpoint-2.sol")], ["taken", earlier]);
    }
}
