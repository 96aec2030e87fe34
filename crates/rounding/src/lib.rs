//! From a fractional plan to a schedule of whole blocks.

mod anneal;
mod assignment;
mod destinations;
mod exhaustive;
mod frontier;
mod idle;
mod ledger;
mod pool;
mod recut;
mod search;
mod start;
mod strategy;
mod terrain;
mod toposort;
mod window;

pub use pool::Pool;
pub use search::{Options, search};

/// The generator behind every random choice.
type Random = rand_xoshiro::Xoshiro256PlusPlus;
