//! The one place where a [`Problem`](orebound_model::Problem) is solved.
//!
//! [`bound`] solves the relaxation. [`solve`] does that and then searches for schedules of whole blocks, while
//! branch and bound tightens the bound. A schedule counts only once it has passed verification, and one that is worth more than the bound is an [`Error`].
//!
//! There is one tree, which branches on purchases and closing as it does on blocks, and one best schedule.

mod branching;
mod choices;
mod control;
mod error;
mod kept;
mod root;
mod routing;
mod run;
mod solving;

pub use branching::certificate::{Certificate, Certified};
pub use control::clock::Clock;
pub use control::options::Options;
pub use control::status::{Progress, Stage, Status};
pub use error::Error;
pub use orebound_bz::{Halt, ShadowPrices, TimeSource};
pub use orebound_rounding::Tuning;
pub use root::relaxation::Relaxation;
pub use root::shadow::Shadow;
pub use routing::routed;
pub use run::{bound, solve};
pub use solving::incumbent::{Incumbent, feasible_start, is_split, verified};
pub use solving::solution::Solution;

/// The generator behind every random choice.
type Random = rand_xoshiro::Xoshiro256PlusPlus;
