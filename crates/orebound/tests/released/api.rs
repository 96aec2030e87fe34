//! The documented API of `orebound` and `orebound-closure` as released, used as an outside program would.
//!
//! Signatures are pinned by giving each function, field and variant its type, so most of this is checked by compiling.

// A signature is as complex as the release made it.
#![allow(clippy::type_complexity)]

use std::error::Error as StdError;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::{self, Write};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::time::Duration;

use orebound::{
    Best, Block, Cancel, Cell, Column, Deposit, Destination, Distribution, Dual, Error, Evaluation, Extraction,
    FileError, Findings, Fit, FitOptions, Gain, InfoGap, Outcome, Period, Pit, Problem, ProblemBuilder, Progress,
    ReadOptions, Relaxation, Sampling, Schedule, Settings, Shape, Sheet, Solution, Stage, Status, Study, Sweep,
    Uncertainty, Verification, Violation, WorstCase, WriteOptions, write_starter,
};
use orebound_closure::{GraphError, Node, Precedence, max_closure};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub type Fallible<T> = Result<T, Error>;

/// Compiles if each of the types has the bounds.
macro_rules! implement {
    ([$($bounds:tt)+] for $($kind:ty),+) => {
        const _: () = {
            const fn holds<T: $($bounds)+>() {}
            $(holds::<$kind>();)+
        };
    };
}

/// Compiles if the struct has these public fields, of exactly these types.
macro_rules! fields {
    ($owner:ty { $($field:ident: $kind:ty),+ }) => {
        $(const _: fn($owner) -> $kind = |owner| owner.$field;)+
    };
}

/// Compiles if each function, or each variant with fields, can be used with that signature.
macro_rules! signatures {
    ($($function:expr => $signature:ty;)+) => {
        $(const _: $signature = $function;)+
    };
}

pub(crate) use {fields, implement, signatures};

pub trait Plain: Debug + Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static {}
impl<T: Debug + Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static> Plain for T {}

implement!([Plain] for Problem, ProblemBuilder, Deposit, Precedence);
implement!([Plain + Default] for Cancel, FitOptions, ReadOptions, Sampling, WriteOptions);
implement!([Debug + Clone + Default + Send + Sync + Unpin] for Settings);
implement!([Plain + PartialEq] for Column, Error, Fit, Sweep, Uncertainty, Verification);
implement!([Plain + PartialEq + Serialize + DeserializeOwned] for
    Best, Block, Cell, Destination, Distribution, Dual, Evaluation, Extraction, Findings, Gain, InfoGap, Period, Pit,
    Progress, Relaxation, Schedule, Sheet, Solution, Stage, Status, Study, Violation, WorstCase);
implement!([Plain + Eq] for FileError, GraphError, Shape, Stage, Status);
implement!([Copy] for Extraction, Progress, Shape, Stage, Status, Uncertainty, WorstCase);
implement!([Copy + Ord + Hash + Display] for Block, Destination, Period);
implement!([Default] for Findings, Schedule, Shape, Sheet);
implement!([Display] for Cell, Sheet);
implement!([StdError] for Error, FileError, GraphError, Violation);
implement!([Outcome] for Evaluation, Pit, Relaxation, Solution, Study);
implement!([From<FileError>] for Error);
implement!([From<f64> + From<Option<f64>> + for<'a> From<&'a str>] for Cell);
implement!([From<Vec<Extraction>> + FromIterator<Extraction>] for Schedule);
implement!([From<Schedule>] for Vec<Extraction>);

fields!(Best { schedule: Schedule, npv: f64, objective: f64, gap: f64 });
fields!(Distribution { mean: f64, standard_deviation: f64, p10: f64, p50: f64, p90: f64, cvar: f64, npvs: Vec<f64> });
fields!(Dual { limit: String, value: f64 });
fields!(Evaluation { elapsed: Duration, npv: f64, worst: Vec<WorstCase>, distribution: Distribution, paths: Sheet });
fields!(Evaluation { violations: Vec<Violation> });
fields!(Extraction { block: Block, destination: Destination, period: Period, fraction: f64 });
fields!(FileError { path: PathBuf, line: Option<usize>, cause: String });
fields!(Findings { worst_prices: Option<Sheet>, info_gap: Option<InfoGap>, standard_deviation: Option<f64> });
fields!(Findings { cutoffs: Option<Sheet>, gain: Option<Gain> });
fields!(Fit { is_log: bool, start: f64, mean: f64, reversion: f64, volatility: f64, steps: usize });
fields!(Fit { spacing_months: f64, period_months: f64 });
fields!(Gain {
    mean: f64,
    standard_error: f64,
    own: Distribution,
    expected_path: Distribution,
    expected_path_gap: f64
});
fields!(InfoGap { target: f64, horizon: Option<f64>, horizon_bound: f64, prices: Option<Sheet>, phases: Option<Pit> });
fields!(Pit { status: Status, elapsed: Duration, value: f64, blocks: Vec<Block>, shells: Vec<u16>, table: Sheet });
fields!(Progress { stage: Stage, elapsed: Duration, rounds: usize, bound: f64 });
fields!(Progress { relaxation: Option<f64>, objective: Option<f64> });
fields!(Relaxation { status: Status, elapsed: Duration, rounds: usize, bound: Option<f64>, value: Option<f64> });
fields!(Relaxation { plan: Schedule, findings: Findings, duals: Vec<Dual>, conflict: Vec<String> });
fields!(Solution { status: Status, elapsed: Duration, best: Option<Best>, relaxation: Relaxation, findings: Findings });
fields!(Study { status: Status, elapsed: Duration, table: Sheet });
fields!(Verification { npv: f64, objective: f64, violations: Vec<Violation> });
fields!(WorstCase { confidence: f64, radius: f64, npv: f64 });

const _: [Shape; 5] = [Shape::Porphyry, Shape::Deep, Shape::Flat, Shape::Pods, Shape::Even];
const _: [Stage; 2] = [Stage::Bound, Stage::Search];
const _: Cell = Cell::Empty;
const _: GraphError = GraphError::TooLarge;

type Term = (Block, Destination, Period, f64);
type Range = (f64, f64);
type NamedColumn = (String, Column);
type NamedSheet = (&'static str, Sheet);

// Closures stand for generic functions, whose arguments are given as both borrowed and owned types.
signatures! {
    Block => fn(u32) -> Block;
    Block::index => fn(Block) -> usize;
    Destination => fn(u16) -> Destination;
    Destination::index => fn(Destination) -> usize;
    Period => fn(u16) -> Period;
    Period::index => fn(Period) -> usize;
    Extraction::new => fn(Block, Destination, Period, f64) -> Extraction;
    Schedule::extractions => fn(&Schedule) -> &[Extraction];
    Violation::Unknown => fn(Extraction) -> Violation;
    Violation::Forbidden => fn(Extraction) -> Violation;
    Error::File => fn(FileError) -> Error;
    Error::Model => fn(String) -> Error;
    Error::Setting => fn(String) -> Error;

    Cell::Number => fn(f64) -> Cell;
    Cell::Text => fn(String) -> Cell;
    Cell::number => fn(&Cell) -> Option<f64>;
    Column::Numbers => fn(Vec<f64>) -> Column;
    Column::Text => fn(Vec<String>) -> Column;
    |sheet| sheet.names().collect() => fn(&Sheet) -> Vec<&str>;
    Sheet::column => for<'a> fn(&'a Sheet, &str) -> Option<&'a [Cell]>;
    Sheet::rows => fn(&Sheet) -> usize;
    Sheet::write_csv => fn(&Sheet, &mut dyn Write) -> io::Result<()>;

    Problem::builder => fn(usize) -> ProblemBuilder;
    |builder, name| builder.name("mine").name(name) => fn(ProblemBuilder, String) -> ProblemBuilder;
    ProblemBuilder::discount_rate => fn(ProblemBuilder, f64) -> ProblemBuilder;
    |builder, lists| builder.predecessors(&lists).predecessors(lists) => fn(ProblemBuilder, Vec<Vec<u32>>) -> ProblemBuilder;
    ProblemBuilder::destination => fn(ProblemBuilder, String, Vec<f64>) -> ProblemBuilder;
    ProblemBuilder::resource => fn(ProblemBuilder, String, Vec<Vec<f64>>, Vec<Range>) -> ProblemBuilder;
    ProblemBuilder::row => fn(ProblemBuilder, String, Vec<Term>, Range) -> ProblemBuilder;
    |builder, term| builder.row("row", [term], (0.0, 1.0)) => fn(ProblemBuilder, Term) -> ProblemBuilder;
    ProblemBuilder::build => fn(ProblemBuilder) -> Fallible<Problem>;

    |options, path| options.precedence("a").precedence(path) => fn(ReadOptions, PathBuf) -> ReadOptions;
    |options, path| options.blocks("a").blocks(path) => fn(ReadOptions, PathBuf) -> ReadOptions;
    ReadOptions::periods => fn(ReadOptions, usize) -> ReadOptions;
    |path| Problem::read("a").and(Problem::read(path)) => fn(PathBuf) -> Fallible<Problem>;
    |path, how| Problem::read_with("a", how).and(Problem::read_with(path, how)) => fn(PathBuf, &ReadOptions) -> Fallible<Problem>;
    Problem::from_table => fn(&str, &[NamedColumn]) -> Fallible<Problem>;
    |problem, path| problem.write("a").and(problem.write(path)) => fn(&Problem, PathBuf) -> Fallible<()>;
    |problem, path| problem.read_schedule("a").and(problem.read_schedule(path)) => fn(&Problem, PathBuf) -> Fallible<Schedule>;
    |problem, path| problem.read_start("a").and(problem.read_start(path)) => fn(&Problem, PathBuf) -> Fallible<Schedule>;
    Problem::name => fn(&Problem) -> &str;
    Problem::blocks => fn(&Problem) -> usize;
    Problem::periods => fn(&Problem) -> usize;
    Problem::destinations => fn(&Problem) -> &[String];
    Problem::destination_of => for<'a> fn(&'a Problem, &Extraction) -> Option<&'a str>;
    Problem::verify => fn(&Problem, &Schedule) -> Verification;
    Problem::explain => fn(&Problem, &Violation) -> String;
    Problem::with_key => fn(&Problem, &str, f64) -> Fallible<Problem>;
    Problem::under => fn(&Problem, Uncertainty) -> Fallible<Problem>;
    Problem::uncertainty => fn(&Problem) -> Option<Uncertainty>;
    Problem::pit => fn(&Problem, &Settings) -> Fallible<Pit>;
    Problem::nested_pits => fn(&Problem, usize, &Settings) -> Fallible<Pit>;
    Problem::bound => fn(&Problem, &Settings) -> Fallible<Relaxation>;
    Problem::solve => fn(&Problem, &Settings) -> Fallible<Solution>;
    Problem::study => fn(&Problem, &Sweep, &Settings) -> Fallible<Study>;
    Problem::evaluate => fn(&Problem, &Schedule, &Sampling) -> Fallible<Evaluation>;
    Problem::by_period => fn(&Problem, &Schedule, Option<&Relaxation>) -> Sheet;

    Settings::tolerance => fn(Settings, f64) -> Settings;
    Settings::time_limit => fn(Settings, Duration) -> Settings;
    Settings::seed => fn(Settings, u64) -> Settings;
    Settings::split => fn(Settings, bool) -> Settings;
    Settings::start => fn(Settings, Schedule) -> Settings;
    Settings::threads => fn(Settings, usize) -> Settings;
    Settings::cancel => fn(Settings, &Cancel) -> Settings;
    Settings::observer => fn(Settings, Box<dyn Fn(&Progress) + Send + Sync>) -> Settings;
    Cancel::cancel => fn(&Cancel);
    Cancel::is_cancelled => fn(&Cancel) -> bool;
    Status::name => fn(Status) -> &'static str;

    Uncertainty::name => fn(Uncertainty) -> &'static str;
    Uncertainty::level => fn(Uncertainty) -> f64;
    |sampling, all| sampling.confidences([0.5]).confidences(all) => fn(Sampling, Vec<f64>) -> Sampling;
    Sampling::paths => fn(Sampling, usize) -> Sampling;
    Sampling::seed => fn(Sampling, u64) -> Sampling;
    |key, values| Sweep::new("box", [0.5]).and(Sweep::new(key, values)) => fn(String, Vec<f64>) -> Fallible<Sweep>;
    Sweep::bound_only => fn(Sweep, bool) -> Sweep;

    |outcome| outcome.to_json() => fn(&dyn Outcome) -> String;
    |outcome, problem| outcome.tables(problem) => fn(&dyn Outcome, &Problem) -> Vec<NamedSheet>;
    |outcome, problem| outcome.to_html(problem) => fn(&dyn Outcome, &Problem) -> String;
    Solution::write => fn(&Solution, &Problem, &Path) -> Fallible<()>;
    Solution::write_with => fn(&Solution, &Problem, &Path, &WriteOptions) -> Fallible<()>;
    WriteOptions::vtk => fn(WriteOptions, bool) -> WriteOptions;
    |how, problem, path| how.prepare(problem, "a").and(how.prepare(problem, path)) => fn(&WriteOptions, &Problem, PathBuf) -> Fallible<()>;

    Deposit::with_blocks => fn(usize, Shape, u64) -> Deposit;
    Deposit::with_cells => fn([usize; 3], Shape, u64) -> Deposit;
    Deposit::variances => fn(Deposit, bool) -> Deposit;
    Deposit::realisations => fn(Deposit, usize) -> Deposit;
    Deposit::blocks => fn(&Deposit) -> usize;
    |deposit, path| deposit.write("a").and(deposit.write(path)) => fn(&Deposit, PathBuf) -> Fallible<PathBuf>;
    |path| write_starter("a", &path).and(write_starter(path, "a")) => fn(PathBuf) -> Fallible<()>;

    FitOptions::log => fn(FitOptions, bool) -> FitOptions;
    FitOptions::period_months => fn(FitOptions, f64) -> FitOptions;
    |options, name| options.column("price").column(name) => fn(FitOptions, String) -> FitOptions;
    FitOptions::decimal_comma => fn(FitOptions, bool) -> FitOptions;
    FitOptions::spacing_months => fn(FitOptions, f64) -> FitOptions;
    |path, how| Fit::of("a", how).and(Fit::of(path, how)) => fn(PathBuf, &FitOptions) -> Fallible<Fit>;
    Fit::kind => fn(&Fit) -> &'static str;
    Fit::to_toml => fn(&Fit, &str) -> String;

    |lists| Precedence::from_lists(&lists).and(Precedence::from_lists(lists)) => fn(Vec<Vec<Node>>) -> Result<Precedence, GraphError>;
    Precedence::nodes => fn(&Precedence) -> usize;
    max_closure => fn(&Precedence, &[f64]) -> Vec<u32>;
    GraphError::Cycle => fn(Vec<Node>) -> GraphError;
    |node, predecessor| GraphError::UnknownNode { node, predecessor } => fn(Node, Node) -> GraphError;
}

#[test]
fn statuses_and_models_keep_their_names() {
    let statuses = [Status::Solved, Status::TimeLimit, Status::Cancelled, Status::Infeasible, Status::NoSchedule];
    assert_eq!(statuses.map(Status::name), ["solved", "time_limit", "cancelled", "infeasible", "no_schedule"]);
    let models = [
        Uncertainty::Robust(0.5),
        Uncertainty::Box(0.5),
        Uncertainty::InfoGap(0.5),
        Uncertainty::Chance(0.5),
        Uncertainty::Scenarios(2_usize),
    ];
    assert_eq!(models.map(Uncertainty::name), ["robust", "box", "info-gap", "chance", "scenarios"]);
}

#[test]
fn violations_keep_their_fields() {
    let problem = Problem::builder(2)
        .predecessors([vec![], vec![0], vec![]])
        .destination("mill", vec![1.0; 3])
        .resource("rock", [vec![1.0; 3]], [(f64::NEG_INFINITY, 0.75); 2])
        .build()
        .unwrap();
    let share = |block, period, fraction| Extraction::new(Block(block), Destination(0), Period(period), fraction);
    let schedule = Schedule::from(vec![share(1, 0, 0.5), share(2, 0, 0.5), share(2, 1, 0.5)]);
    let mut found = Vec::new();
    for violation in problem.verify(&schedule).violations {
        found.push(match violation {
            Violation::Repeated { block: Block(2), .. } => "repeated",
            Violation::Partial { block: Block(1), total: 0.5_f64, .. } => "partial",
            Violation::Precedence { block: Block(1), period: Period(0), predecessor: Block(0), .. } => "precedence",
            Violation::Limit { limit, total: 1.0_f64, .. } if String::as_str(&limit).contains("rock") => "limit",
            other => panic!("unexpected: {other}"),
        });
    }
    assert_eq!(found, ["partial", "repeated", "precedence", "limit"]);
}
