//! The real mines, from the folder that `OREBOUND_MINELIB` names.

use std::path::PathBuf;

use orebound::{Cancel, Problem, ReadOptions, Settings, Solution};

/// A file in the mines' folder.
pub fn file(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("OREBOUND_MINELIB").expect("set OREBOUND_MINELIB to the mines' folder")).join(name)
}

/// The default search, cut short once its objective and bound are `good`.
pub fn solve_until(problem: &Problem, good: impl Fn(f64, f64) -> bool + Send + Sync + 'static) -> Solution {
    let cancel = Cancel::default();
    let settings = Settings::default().cancel(&cancel).observer(move |progress| {
        if progress.objective.is_some_and(|objective| good(objective, progress.bound)) {
            cancel.cancel();
        }
    });
    problem.solve(&settings).unwrap()
}

/// A test for [`solve_until`]: the objective is within this `gap` of the bound.
pub fn within(gap: f64) -> impl Fn(f64, f64) -> bool {
    move |objective, bound| objective > (1.0 - gap) * bound
}

/// A scenario from `instances`, over a table of `blocks` in the mines' folder.
pub fn scenario(mine: &str, blocks: &str, periods: usize) -> Problem {
    let path = format!("{}/../../instances/{mine}.toml", env!("CARGO_MANIFEST_DIR"));
    Problem::read_with(path, &ReadOptions::default().blocks(file(blocks)).periods(periods)).unwrap()
}
