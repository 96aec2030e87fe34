//! Plans once for the expected prices and once for the worst likely ones, then judges both plans alike.
//!
//! `cargo run --release --example robust_prices`

use orebound::{Error, Problem, Sampling, Settings, Uncertainty};

/// Its metals have price processes, which say how far prices may stray.
const DEMO: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../instances/demo.toml");
/// The share of all price paths that the robust plan guards against.
const CONFIDENCE: f64 = 0.9;

fn main() -> Result<(), Error> {
    let nominal = Problem::read(DEMO)?;
    let robust = nominal.under(Uncertainty::Robust(CONFIDENCE))?;
    let sampling = Sampling::default().confidences([CONFIDENCE]);

    for (name, problem) in [("nominal", &nominal), ("robust", &robust)] {
        let solution = problem.solve(&Settings::default())?;
        let best = solution.best.expect("the demonstration mine has a schedule");
        let judged = nominal.evaluate(&best.schedule, &sampling)?;
        println!(
            "The {name} plan earns {:.0} at expected prices, and {:.0} at worst.",
            judged.npv, judged.worst[0].npv
        );
    }
    Ok(())
}
