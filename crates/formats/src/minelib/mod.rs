//! MineLib's files (Espinoza, Goycoolea, Moreno and Newman, Annals of Operations Research 206, 2013).

mod header;
mod model;
mod precedence;
mod solution;
mod words;

pub use model::read_model;
pub use precedence::read_precedence;
pub use solution::{read_schedule, write_blocks, write_schedule};

/// A value at or below this forbids its destination.
const FORBIDDEN: f64 = -1e19;
