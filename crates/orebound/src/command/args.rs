//! The flags.

use std::path::PathBuf;
use std::time::Duration;

use crate::{Settings, Sweep};
use clap::{Args, Parser, Subcommand, ValueEnum};

/// Schedules an open-pit mine, and proves how far the schedule can be from the best.
#[derive(Parser)]
#[command(name = "orebound", version, after_help = EXIT_CODES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

const EXIT_CODES: &str = "Exit codes: 0 success; 1 infeasible, no schedule or a failed verify; 2 bad input, too little \
                          memory or output that cannot be written; 3 an internal error.";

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
    /// Sum up a scenario's table, and warn of what can hardly be right
    Check {
        #[command(flatten)]
        model: Model,
        #[command(flatten)]
        out: Out,
    },
    /// Find the ultimate pit
    Pit {
        #[command(flatten)]
        model: Model,
        #[command(flatten)]
        out: BlocksOut,
        /// Also find nested pits, at revenue factors 1/N, 2/N and so on up to 1
        #[arg(long, value_name = "N", default_value_t = 1)]
        shells: usize,
        /// Find nested pits at these revenue factors instead, also above 1
        #[arg(long, value_name = "A,B,... | FROM:TO:COUNT", value_parser = numbers, conflicts_with = "shells", allow_hyphen_values = true)]
        revenue_factors: Option<Numbers>,
    },
    /// Design the scenario's phases, or describe those that it has, and stop there
    Phases {
        #[command(flatten)]
        model: Model,
        #[command(flatten)]
        out: BlocksOut,
        /// Return the best design after this long
        #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
        time_limit: Option<Duration>,
        /// The seed of the design
        #[arg(long, value_name = "N", default_value_t = 0)]
        seed: u64,
    },
    /// Bound the value of every schedule
    Bound {
        #[command(flatten)]
        model: Model,
        #[command(flatten)]
        out: BlocksOut,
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
        out: BlocksOut,
        #[command(flatten)]
        effort: Effort,
        #[command(flatten)]
        uncertainty: Uncertainty,
        #[command(flatten)]
        search: Search,
        /// Write the proof of the bound [default FILE: certificate.json, in the folder of --out if there is one]
        #[arg(long, value_name = "FILE")]
        certificate: Option<Option<PathBuf>>,
    },
    /// Solve at each of several levels of a model, or values of a scenario's keys
    Study {
        #[command(flatten)]
        model: Model,
        /// What to sweep, such as box=0,0.5,1 or metals.cu.price=7000:11000:5 (five even steps), or changes such as
        /// mining.cost=-10%,0%,10%. Several make a grid
        #[arg(long, value_name = "KEY=A,B,... | KEY=FROM:TO:COUNT", value_parser = sweep, required = true)]
        sweep: Vec<Axis>,
        /// Also write each point's schedule and report, into a folder of its own
        #[arg(long, requires = "folder")]
        schedules: bool,
        /// Stop each run at its bound, which is far quicker
        #[arg(long, conflicts_with_all = ["gap", "seed", "no_split", "start"])]
        bound_only: bool,
        #[command(flatten)]
        out: Out,
        #[command(flatten)]
        effort: Effort,
        #[command(flatten)]
        uncertainty: Uncertainty,
        #[command(flatten)]
        search: Search,
    },
    /// Show how the NPV answers to prices, grades, recoveries, costs, capital and the discount rate
    Sensitivity {
        #[command(flatten)]
        model: Model,
        /// The plan to hold, and to plan again from [default: solve for one]
        schedule: Option<PathBuf>,
        /// The changes, in per cent
        #[arg(long, value_name = "A,B,... | FROM:TO:COUNT", value_parser = percents, default_value = "-20,-10,10,20", allow_hyphen_values = true)]
        steps: Numbers,
        /// Only value the plan as it is, which takes no solving
        #[arg(long)]
        held_only: bool,
        #[command(flatten)]
        out: Out,
        #[command(flatten)]
        effort: Effort,
        /// Run each plan until this relative gap between bound and schedule is proved, or the time is up
        #[arg(long, value_name = "X", allow_negative_numbers = true)]
        gap: Option<f64>,
        /// The seed of the search
        #[arg(long, value_name = "N", default_value_t = 0)]
        seed: u64,
        /// Send each block to one destination
        #[arg(long)]
        no_split: bool,
    },
    /// Value planning again as prices move, with a statistical bound on every policy
    Adapt(Adapt),
    /// Check a schedule and give its NPV
    Verify {
        #[command(flatten)]
        model: Model,
        /// The schedule to check
        schedule: PathBuf,
        #[command(flatten)]
        uncertainty: Uncertainty,
    },
    /// Value a schedule at expected, worst and sampled prices, and in simulations of the grades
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
        /// Leave out the first N simulations, on which the schedule was planned
        #[arg(long, value_name = "N", default_value_t = 0)]
        simulations: usize,
    },
    /// Put several plans side by side
    Compare {
        #[command(flatten)]
        model: Model,
        /// The schedules, or their folders. Gains and moves are against the first
        #[arg(value_name = "SCHEDULE", num_args = 2.., required = true)]
        schedules: Vec<PathBuf>,
        #[command(flatten)]
        out: Out,
        #[command(flatten)]
        uncertainty: Uncertainty,
        /// The number of sampled price paths
        #[arg(long, value_name = "N", default_value_t = 10_000, conflicts_with = "scenarios")]
        paths: usize,
        /// The seed of the paths
        #[arg(long, value_name = "N", default_value_t = 0, conflicts_with = "scenarios")]
        seed: u64,
    },
    /// Fit a price process to a history, and print it as scenario keys
    Fit {
        /// A table of dates and prices
        prices: PathBuf,
        /// What reverts to a mean
        #[arg(long, value_enum, default_value = "arithmetic")]
        process: Process,
        /// The length of the scenario's periods
        #[arg(long, value_name = "MONTHS", default_value_t = 12.0)]
        period_months: f64,
        /// The time from each row to the next [default: the dates say]
        #[arg(long, value_name = "MONTHS")]
        spacing_months: Option<f64>,
        /// The column of prices [default: the only one]
        #[arg(long, value_name = "NAME")]
        column: Option<String>,
        /// The decimal mark [default: the numbers say]
        #[arg(long, value_name = "MARK", value_parser = ["point", "comma"])]
        decimal: Option<String>,
        /// The metal's name in the scenario
        #[arg(long, value_name = "NAME", default_value = "NAME")]
        metal: String,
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
        #[arg(long, value_enum, default_value = "porphyry")]
        shape: Shape,
        /// The seed of the grades
        #[arg(long, value_name = "N", default_value_t = 0)]
        seed: u64,
        /// Add the variance of each grade
        #[arg(long)]
        variances: bool,
        /// Add this many simulated grades of each metal
        #[arg(long, alias = "realizations", value_name = "N", default_value_t = 0)]
        realisations: usize,
        /// Make a pit of each body, for the shape pods
        #[arg(long)]
        pits: bool,
        /// Add trucks, and a dump in lifts
        #[arg(long)]
        haulage: bool,
    },
    /// Print a script that completes these commands in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Adapt {
    #[command(flatten)]
    pub model: Model,
    /// The first plan [default: solve for one]
    pub schedule: Option<PathBuf>,
    /// The number of sampled price paths, in mirrored pairs
    #[arg(long, value_name = "N", default_value_t = 40)]
    pub paths: usize,
    /// The number of reviews on each path [default: as many as fit]
    #[arg(long, value_name = "N")]
    pub reviews: Option<usize>,
    /// The periods from one review to the next
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub every: usize,
    /// The time for each review [default: a small fixed effort]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub review_time: Option<Duration>,
    #[command(flatten)]
    pub out: Out,
    /// The time for the first plan
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true, conflicts_with = "schedule")]
    pub time_limit: Option<Duration>,
    /// The relative gap to prove for the first plan
    #[arg(long, value_name = "X", allow_negative_numbers = true, conflicts_with = "schedule")]
    pub gap: Option<f64>,
    /// The seed of the paths and of the search
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Send each block to one destination
    #[arg(long)]
    pub no_split: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Shape {
    /// One rounded body
    Porphyry,
    /// A narrow pipe that goes deep
    Deep,
    /// A wide, shallow blanket
    Flat,
    /// Four bodies far apart
    Pods,
    /// One body in which many blocks have equal values
    Even,
}

impl From<Shape> for crate::Shape {
    fn from(shape: Shape) -> Self {
        match shape {
            Shape::Porphyry => Self::Porphyry,
            Shape::Deep => Self::Deep,
            Shape::Flat => Self::Flat,
            Shape::Pods => Self::Pods,
            Shape::Even => Self::Even,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Process {
    /// The price
    Arithmetic,
    /// Its logarithm
    Log,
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
    /// Write the results and report.html into this folder
    #[arg(long = "out", value_name = "DIR")]
    pub folder: Option<PathBuf>,
    /// Also write the tables as one Excel workbook
    #[arg(long, requires = "folder")]
    pub xlsx: bool,
}

#[derive(Args)]
pub struct BlocksOut {
    #[command(flatten)]
    pub out: Out,
    /// Also write the blocks as a file for ParaView
    #[arg(long, requires = "folder")]
    pub vtk: bool,
    /// Also write the ground after each period, phase or shell as DXF surfaces
    #[arg(long, requires = "folder")]
    pub dxf: bool,
    /// Also write the block table, row for row, with the period, destination and phase of each
    #[arg(long, requires = "folder")]
    pub table: bool,
}

#[derive(Args)]
pub struct Effort {
    /// The relative gap at which the bound is good enough [default: 1e-6]
    #[arg(long, allow_negative_numbers = true)]
    pub tolerance: Option<f64>,
    /// Return the best result after this long; solve searches until then
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,
}

#[derive(Args)]
#[group(multiple = false)]
pub struct Uncertainty {
    /// Maximise the NPV at the worst prices within this confidence, from 0 to below 1
    #[arg(long, value_name = "CONFIDENCE", allow_negative_numbers = true)]
    pub robust: Option<f64>,
    /// Plan for values, tonnes and capacities that are off by this multiple of the scenario's deviations
    #[arg(long = "box", value_name = "LEVEL", allow_negative_numbers = true)]
    pub box_level: Option<f64>,
    /// Withstand the largest fall in prices while losing at most this share of the nominal optimum
    #[arg(long, value_name = "LOSS", allow_negative_numbers = true)]
    pub info_gap: Option<f64>,
    /// Meet each head-grade limit with this probability, from 0.5 to below 1, or with one for each period
    #[arg(long, value_name = "PROBABILITY,...", value_parser = numbers, allow_negative_numbers = true)]
    pub chance: Option<Numbers>,
    /// Make one schedule for this many sampled price paths
    #[arg(long, value_name = "N")]
    pub scenarios: Option<usize>,
    /// Make one schedule for the first N simulations of the grades, and judge it on the others
    #[arg(long, value_name = "N")]
    pub simulations: Option<usize>,
}

#[derive(Args)]
pub struct Search {
    /// Run until this relative gap between bound and schedule is proved, or the time is up
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    pub gap: Option<f64>,
    /// The seed of the search
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Send each block to one destination
    #[arg(long)]
    pub no_split: bool,
    /// Continue from this schedule, repairing it if the model has changed
    #[arg(long, value_name = "SCHEDULE")]
    pub start: Option<PathBuf>,
    /// Hold the first N periods of --start as they are, and plan the rest again
    #[arg(long, value_name = "N", requires = "start")]
    pub keep: Option<usize>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).ok_or("give seconds, from 0 up")
}

/// The numbers of one argument.
#[derive(Clone)]
pub struct Numbers(pub Vec<f64>);

/// One key of a sweep, with its values.
#[derive(Clone)]
pub struct Axis {
    pub key: String,
    pub values: Vec<f64>,
    /// Whether those are changes in per cent.
    pub is_relative: bool,
}

fn sweep(text: &str) -> Result<Axis, String> {
    let (key, values) = text.rsplit_once('=').ok_or("give KEY=A,B,... or KEY=FROM:TO:COUNT")?;
    let is_relative = values.contains('%');
    // A count of values has no unit.
    let mut figures = values.split([',', ':']).take(if values.contains(':') { 2 } else { usize::MAX });
    if is_relative && !figures.all(|figure| figure.trim().ends_with('%') || figure.trim() == "0") {
        return Err("give every value as a change such as -10%, or none".into());
    }
    Ok(Axis { key: key.trim().into(), values: percents(values)?.0, is_relative })
}

fn percents(values: &str) -> Result<Numbers, String> {
    numbers(&values.replace('%', ""))
}

fn numbers(values: &str) -> Result<Numbers, String> {
    let number = |text: &str| text.trim().replace('_', "").parse().map_err(|_| format!("'{text}' is not a number"));
    let values: Vec<f64> = match values.split(':').collect::<Vec<_>>()[..] {
        [from, to, count] => {
            let counts = 2..=Sweep::MOST_VALUES;
            let fault = format!("COUNT is the number of values, from 2 to {}", counts.end());
            let count = count.trim().parse().ok().filter(|count| counts.contains(count)).ok_or(fault)?;
            let (from, to): (f64, f64) = (number(from)?, number(to)?);
            // Twelve digits keep 0.3 from becoming 0.30000000000000004.
            let value = |at: usize| number(&format!("{:.11e}", from + (to - from) * at as f64 / (count - 1) as f64));
            (0..count).map(value).collect::<Result<_, _>>()?
        }
        _ => values.split(',').map(number).collect::<Result<_, _>>()?,
    };
    Ok(Numbers(values))
}
