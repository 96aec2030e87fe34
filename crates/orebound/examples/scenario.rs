//! Schedules the mine of a scenario file, and prints its production by period.
//!
//! `cargo run --release --example scenario [SCENARIO]`

use orebound::{Error, Problem, Settings};

const DEMO: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../instances/demo.toml");

fn main() -> Result<(), Error> {
    let path = std::env::args_os().nth(1).unwrap_or(DEMO.into());
    let problem = Problem::read(path)?;
    let solution = problem.solve(&Settings::default())?;

    // A problem without a schedule is no error, but a status.
    let Some(best) = &solution.best else {
        println!("{} has no schedule: {}", problem.name(), solution.status.name());
        return Ok(());
    };
    println!("{}", problem.by_period(&best.schedule, Some(&solution.relaxation)));
    println!("The NPV is {:.0}, within {:.2} % of the bound.", best.npv, 100.0 * best.gap);
    Ok(())
}
