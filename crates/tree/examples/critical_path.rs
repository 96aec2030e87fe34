//! Reads a model and bounds it on one thread, and prints that time and what it would be on unlimited threads. The benchmark
//! runs this.
//!
//!     cargo run --release --example critical_path -- MODEL

use std::error::Error;
use std::path::PathBuf;
use std::time::Instant;

use orebound_bz::{Control, Halt, relax};
use orebound_closure::tasks::critical_path;
use orebound_formats::{Overrides, read_model};
use orebound_tree::Options;

fn main() -> Result<(), Box<dyn Error + Send + Sync>> {
    let path = PathBuf::from(std::env::args_os().nth(1).ok_or("give a MODEL")?);
    let bound = || -> Result<f64, Box<dyn Error + Send + Sync>> {
        let model = read_model(&path, &Overrides::default())?;
        Ok(relax(&model.problem, Control::quiet(Options::default().tolerance, &Halt::default()))?.1.bound)
    };
    let start = Instant::now();
    let (bound, shortest) = rayon::ThreadPoolBuilder::new().num_threads(1).build()?.install(|| critical_path(bound));
    let (seconds, shortest) = (start.elapsed().as_secs_f64(), shortest.as_secs_f64());
    println!("{}", serde_json::json!({"bound": bound?, "seconds": seconds, "critical_path": shortest}));
    Ok(())
}
