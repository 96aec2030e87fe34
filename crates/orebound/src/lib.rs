//! Open-pit mine scheduling with a proved bound.
//!
//! ```
//! use orebound::{Problem, Settings, Status};
//!
//! // Three blocks of waste cover one of ore. The mine moves two blocks a year.
//! let problem = Problem::builder(3)
//!     .predecessors([vec![], vec![], vec![], vec![0, 1, 2]])
//!     .destination("mill", vec![-1.0, -1.0, -1.0, 12.0])
//!     .discount_rate(0.1)
//!     .resource("rock", [vec![1.0; 4]], [(0.0, 2.0); 3])
//!     .build()?;
//!
//! let solution = problem.solve(&Settings::default())?;
//! assert_eq!(solution.status, Status::Solved);
//! let best = solution.best.expect("a solved problem has a schedule");
//! assert!((best.npv - 8.0).abs() < 1e-9); // -2 in the first year, then 11 / 1.1
//! println!("no schedule is worth over {:.1} % more", 100.0 * best.gap);
//! # Ok::<(), orebound::Error>(())
//! ```
//!
//! A [`Problem`] comes from arrays, from files or from a typed [`scenario`]. [`Problem::solve`] returns a verified schedule with an upper bound
//! on every schedule, and [`Settings`] carries the time limit, a progress observer and cancellation.
//! [`Problem::under`] poses it under [`Uncertainty`], and every result is an [`Outcome`] that can be saved with its report.
//! Results also implement serde's traits, to pass between processes. That form may change from one version to the next.

mod adapt;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod command;
mod error;
mod output;
mod problem;
mod runs;
pub mod scenario;
mod setup;
mod study;

#[doc(hidden)]
pub use adapt::PathJournal;
pub use adapt::Reviews;
pub use error::Error;
pub use orebound_formats::{Column, FileError};
pub use orebound_mine::Returns;
pub use orebound_mine::invented::Shape;
pub use orebound_model::{Block, Destination, Extraction, Period, Purchase, Reclaim, Schedule, Violation};
pub use orebound_planner::results::statements::{CashFlow, CashLine, Feed, Heading, Phase, PileMoves, Production};
#[doc(hidden)]
pub use orebound_planner::results::study::{Kept, Point};
pub use orebound_planner::results::{
    Adaptation, Best, Cell, Comparison, Design, Dual, Estimate, Evaluation, Findings, InfoGap, Miss, Overview,
    PhaseSummary, Pit, Relaxation, Response, RiskProfile, Sensitivity, Sheet, Solution, Spread, Study, Worth,
};
pub use orebound_robust::{Distribution, Gain, Uncertainty, Verification, WorstCase};
pub use orebound_tree::{Progress, Stage, Status};
pub use output::outcome::{Outcome, WriteOptions};
pub use problem::builder::ProblemBuilder;
pub use problem::{Problem, ReadOptions};
pub use runs::sampling::Sampling;
pub use runs::settings::{Cancel, Settings};
#[doc(hidden)]
pub use runs::threads::{in_own_pool, with_logs};
pub use setup::deposit::Deposit;
pub use setup::fit::{Fit, FitOptions};
#[doc(hidden)]
pub use setup::starter::starter_text;
pub use setup::starter::{starter_for, write_starter};
#[doc(hidden)]
pub use study::Journal;
pub use study::{Steps, Sweep};
