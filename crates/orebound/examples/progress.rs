//! Watches a run, and cancels it once its schedule is good enough.
//!
//! `cargo run --release --example progress`

use orebound::{Cancel, Error, Problem, Progress, Settings};

const DEMO: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../instances/demo.toml");
/// A schedule that earns this share of the bound is good enough.
const ENOUGH: f64 = 0.9;

fn main() -> Result<(), Error> {
    // Clones of a `Cancel` share one flag, which any thread may set.
    let cancel = Cancel::default();
    let settings = Settings::default().cancel(&cancel).observer(move |progress: &Progress| {
        let Some(objective) = progress.objective else {
            println!("Round {}: the bound is {:.0}.", progress.rounds, progress.bound);
            return;
        };
        println!("A schedule earns {objective:.0}.");
        if objective >= ENOUGH * progress.bound {
            cancel.cancel();
        }
    });

    // A cancelled run still returns its best schedule, verified, and a valid bound.
    let solution = Problem::read(DEMO)?.solve(&settings)?;
    println!("The run ended as {}.", solution.status.name());
    if let Some(best) = solution.best {
        println!("The NPV is {:.0}, within {:.2} % of the bound.", best.npv, 100.0 * best.gap);
    }
    Ok(())
}
