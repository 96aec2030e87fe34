//! What runs give their callers: typed figures, and the tables that are among them.
//!
//! Each kind of result has a file, whose `result` makes it. The items that are hidden from the documentation are there
//! for the crate that renders results, and are no part of the public interface.
//!
//! Studies and the Python module store results by the names of their fields. So a field keeps its stored name, and a
//! new one has a default.

pub mod adaptation;
pub mod comparison;
pub mod evaluation;
mod figure;
mod findings;
pub mod overview;
pub mod phases;
pub mod pit;
mod print;
pub mod relaxation;
pub mod risk_profile;
pub mod sensitivity;
mod shares;
mod sheet;
pub mod solution;
pub mod statements;
pub mod study;
pub mod totals;

pub use adaptation::{Adaptation, Estimate, Worth};
pub use comparison::Comparison;
pub use evaluation::Evaluation;
pub use figure::Figure;
pub use findings::{Findings, InfoGap};
pub use overview::Overview;
pub use phases::{Design, PhaseSummary};
pub use pit::Pit;
pub use relaxation::{Dual, Relaxation};
pub use risk_profile::{Miss, RiskProfile, Spread};
pub use sensitivity::{Response, Sensitivity};
pub use shares::{MainShares, main_shares};
pub use sheet::{Cell, Sheet};
pub use solution::{Best, Solution};
pub use study::Study;

/// The unit of amounts of money, unless the scenario names its currency.
pub const MONEY: &str = "Money, in the model's currency";
