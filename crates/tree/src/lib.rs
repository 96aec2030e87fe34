//! The one place where a [`Problem`](orebound_model::Problem) is solved.
//!
//! [`bound`] solves the relaxation. [`solve`] does that and then searches for schedules of whole blocks, while
//! branch and bound tightens the bound. A schedule counts only once it has passed verification, and one that is worth more than the bound is an [`Error`].
//!
//! Stockpiles, expansions, fixed costs and kept periods are first folded into problems of blocks alone.

mod branch;
mod certificate;
mod choices;
mod clock;
mod cones;
mod early;
mod ending;
mod error;
mod incumbent;
mod node;
mod options;
mod relaxation;
mod search_loop;
mod shadow;
mod sharing;
mod solution;
mod status;
mod tree;

pub use certificate::Certificate;
pub use choices::{bound, solve};
pub use clock::Clock;
pub use error::Error;
pub use incumbent::{Incumbent, feasible_start, is_split, verified};
pub use options::Options;
pub use orebound_bz::{Halt, ShadowPrices, TimeSource};
pub use orebound_rounding::Tuning;
pub use relaxation::Relaxation;
pub use shadow::Shadow;
pub use solution::Solution;
pub use status::{Progress, Stage, Status};

/// The generator behind every random choice.
type Random = rand_xoshiro::Xoshiro256PlusPlus;
