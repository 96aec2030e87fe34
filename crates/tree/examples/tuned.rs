//! Solves a model with some of the search's constants changed, and prints the gap.
//!
//!     cargo run --release --example tuned -- MODEL '{"recuts": false}' [SECONDS]

use std::error::Error;
use std::path::Path;
use std::time::{Duration, Instant};

use orebound_formats::{Overrides, read_model};
use orebound_tree::{Clock, Halt, Options, Tuning, solve};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [path, changes, seconds @ ..] = &arguments[..] else { return Err("give MODEL CHANGES [SECONDS]".into()) };
    let tuning: Tuning = serde_json::from_str(changes)?;
    let limit = seconds.first().map(|seconds| seconds.parse()).transpose()?.map(Duration::from_secs);
    tracing_subscriber::fmt()
        .with_max_level(tracing::Level::DEBUG)
        .with_timer(tracing_subscriber::fmt::time::uptime())
        .with_writer(std::io::stderr)
        .init();

    let start = Instant::now();
    let model = read_model(Path::new(path), &Overrides::default())?;
    let clock = Clock { start, halt: Halt { deadline: limit.map(|limit| start + limit), ..Halt::default() } };
    let solution = solve(&model.problem, Options { tuning: &tuning, ..Options::default() }, &clock)?;
    let (objective, gap) = solution.best.map(|best| (best.objective, best.gap)).unzip();
    println!("{}", serde_json::json!({"objective": objective, "gap": gap, "seconds": solution.elapsed.as_secs_f64()}));
    Ok(())
}
