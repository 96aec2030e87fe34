//! From a fractional plan to a schedule of whole blocks.
//!
//! TopoSort rounds the plan. The [`Search`] then reschedules windows of periods, by fresh cuts, annealing and an exact
//! choice of destinations. [`Tuning`] holds the numbers that steer it.

mod anneal;
mod assignment;
mod calibration;
mod cubes;
mod destinations;
pub mod effort;
mod frontier;
mod idle;
mod ledger;
mod losses;
mod pool;
mod recut;
mod search;
mod start;
mod state;
mod strategy;
#[cfg(test)]
mod tests;
mod toposort;
mod tuning;
mod window;

pub use cubes::Cubes;
pub use effort::Ticks;
pub use pool::Pool;
pub use search::{Options, Pace, Search};
pub use tuning::{Span, Tuning};
