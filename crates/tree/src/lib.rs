//! The one place where a [`Problem`](orebound_model::Problem) is solved.
//!
//! [`bound`] solves the relaxation. [`solve`] does that and then searches for schedules of whole blocks. A schedule
//! counts only once it has passed verification, and one that is worth more than the bound is an [`Error`].

mod clock;
mod error;
mod incumbent;
mod options;
mod relaxation;
mod solution;
mod status;

pub use clock::Clock;
pub use error::Error;
pub use incumbent::{Incumbent, feasible_start, is_split, verified};
pub use options::Options;
pub use orebound_bz::{Halt, TimeSource};
pub use orebound_rounding::Tuning;
pub use relaxation::{Relaxation, bound};
pub use solution::{Solution, solve};
pub use status::{Progress, Stage, Status};
