//! MineLib's files (Espinoza, Goycoolea, Moreno and Newman, Annals of Operations Research 206, 2013).

mod header;
mod model;
mod precedence;
mod solution;
mod words;
mod writer;

pub use header::Kind;
pub(crate) use model::read_model;
pub(crate) use precedence::{predecessor_lists, read_precedence};
pub(crate) use solution::read_schedule;
pub use solution::{write_blocks, write_schedule};
pub use writer::write_model;

/// A value at or below this forbids its destination.
const FORBIDDEN: f64 = -1e19;
