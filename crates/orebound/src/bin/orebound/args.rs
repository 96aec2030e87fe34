//! The flags.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};
use orebound::{Settings, Shape};

/// Schedules an open-pit mine, and proves how far the schedule can be from the best.
#[derive(Parser)]
#[command(name = "orebound", version, after_help = EXIT_CODES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

const EXIT_CODES: &str = "Exit codes: 0 success; 1 infeasible, no schedule or a failed verify; 2 bad input.";

#[derive(Args)]
#[command(next_help_heading = "Options of every command")]
pub struct Common {
    /// Print one JSON object instead of tables
    #[arg(long, global = true)]
    pub json: bool,
    /// Threads to use [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=Settings::MOST_THREADS as u64))]
    pub threads: Option<u64>,
    /// Show no progress and no warnings
    #[arg(short, long, global = true, conflicts_with = "verbose")]
    pub quiet: bool,
    /// Log every step
    #[arg(short, long, global = true)]
    pub verbose: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find the ultimate pit
    Pit {
        #[command(flatten)]
        model: Model,
        #[command(flatten)]
        out: Out,
        /// Also find nested pits, at revenue factors 1/N, 2/N and so on up to 1
        #[arg(long, value_name = "N", default_value_t = 1)]
        shells: usize,
    },
    /// Bound the value of every schedule
    Bound {
        #[command(flatten)]
        model: Model,
        #[command(flatten)]
        out: Out,
        #[command(flatten)]
        effort: Effort,
        #[command(flatten)]
        uncertainty: Uncertainty,
    },
    /// Find a schedule, with its bound and gap
    Solve {
        #[command(flatten)]
        model: Model,
        #[command(flatten)]
        out: Out,
        #[command(flatten)]
        effort: Effort,
        #[command(flatten)]
        uncertainty: Uncertainty,
        #[command(flatten)]
        search: Search,
    },
    /// Check a schedule and give its NPV
    Verify {
        #[command(flatten)]
        model: Model,
        /// The schedule to check
        schedule: PathBuf,
    },
    /// Value a schedule at expected, worst and sampled prices
    Evaluate {
        #[command(flatten)]
        model: Model,
        /// The schedule, or a fractional plan
        schedule: PathBuf,
        #[command(flatten)]
        out: Out,
        /// The confidences of the worst cases
        #[arg(
            long,
            value_name = "C,...",
            value_delimiter = ',',
            default_value = "0.01,0.5,0.9",
            allow_negative_numbers = true
        )]
        confidence: Vec<f64>,
        /// The number of sampled price paths
        #[arg(long, value_name = "N", default_value_t = 10_000)]
        paths: usize,
        /// The seed of the paths
        #[arg(long, value_name = "N", default_value_t = 0)]
        seed: u64,
    },
    /// Write a model as MineLib files or as one binary file
    Convert {
        #[command(flatten)]
        model: Model,
        /// The file to write: .obm (binary), .pcpsp, .cpit or .upit
        output: PathBuf,
    },
    /// Write a commented starter scenario for a block table
    Init {
        /// The block table
        blocks: PathBuf,
        /// The scenario to write, which must not exist yet
        #[arg(long, value_name = "FILE", default_value = "scenario.toml")]
        out: PathBuf,
    },
    /// Write an invented deposit and a scenario for it
    Generate {
        /// The folder for blocks.csv and scenario.toml
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
        /// About how many blocks, or how many along x, y and z
        #[arg(long, value_name = "N | X Y Z", num_args = 1..=3, default_value = "100000")]
        size: Vec<usize>,
        /// The form of the ore
        #[arg(long, value_enum, default_value_t)]
        shape: Shape,
        /// The seed of the grades
        #[arg(long, value_name = "N", default_value_t = 0)]
        seed: u64,
    },
}

#[derive(Args)]
pub struct Model {
    /// A scenario (.toml), a binary model or a MineLib model
    #[arg(value_name = "MODEL")]
    pub path: PathBuf,
    /// The precedences [default: the scenario's slopes, or the .prec beside a MineLib model]
    #[arg(long, value_name = "FILE")]
    pub prec: Option<PathBuf>,
    /// The block table, in place of the scenario's
    #[arg(long, value_name = "FILE")]
    pub blocks: Option<PathBuf>,
    /// The number of periods, in place of the scenario's
    #[arg(long, value_name = "N")]
    pub periods: Option<usize>,
}

#[derive(Args)]
pub struct Out {
    /// Write the results into this folder
    #[arg(long = "out", value_name = "DIR")]
    pub folder: Option<PathBuf>,
}

#[derive(Args)]
pub struct Effort {
    /// The relative gap at which the bound is good enough
    #[arg(long, default_value = "1e-6", allow_negative_numbers = true)]
    pub tolerance: f64,
    /// Return the best result after this long; solve searches until then
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,
}

#[derive(Args)]
pub struct Uncertainty {
    /// Maximise the NPV at the worst prices within this confidence, from 0 to below 1
    #[arg(long, value_name = "CONFIDENCE", allow_negative_numbers = true)]
    pub robust: Option<f64>,
}

#[derive(Args)]
pub struct Search {
    /// The seed of the search
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Send each block to one destination
    #[arg(long)]
    pub no_split: bool,
    /// Continue from this schedule, repairing it if the model has changed
    #[arg(long, value_name = "SCHEDULE")]
    pub start: Option<PathBuf>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).ok_or("give seconds, from 0 up")
}
