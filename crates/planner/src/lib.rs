//! Runs, their [`results`], and the decisions that come before a problem can be posed.
//!
//! A scenario may leave its phases to be designed. A [`Case`] makes that decision, poses the problem that follows from it
//! and has it solved. A schedule carries the decision with it, so that the same problem can be posed again to check it.

mod baseline;
mod case;
mod design;
mod replanning;
pub mod results;
mod rough;
mod run;
mod verification;
mod warnings;

pub use baseline::Baseline;
pub use case::Case;
pub use replanning::Replanning;
pub use run::Planned;
