//! What Orebound solves and what it returns: the [`Problem`], the [`Schedule`], and the check of one against the other.

mod choices;
mod goal;
mod ids;
pub mod limits;
pub mod memory;
mod mixing;
pub mod outlays;
mod problem;
#[cfg(feature = "samples")]
pub mod samples;
mod schedule;
mod verify;

pub use choices::{Choices, Expansion, Pile, Raise};
pub use goal::{Form, Goal, Row, Sense, Table, Term};
pub use ids::{Block, Destination, Period};
pub use mixing::{Mixing, PileBalance, leaving};
pub use problem::{Column, Dated, ModelError, Problem, Quantity};
pub use schedule::{Extraction, Purchase, Reclaim, Schedule, Unmixed, made_whole};
pub use verify::{Check, Violation, flows, leeway, npv, verify};
