//! From a fractional plan to a schedule of whole blocks.
//!
//! TopoSort rounds the plan. The [`search`] then reschedules windows of periods, by fresh cuts, annealing and an exact
//! choice of destinations. [`Tuning`] holds the numbers that steer it.

mod anneal;
mod assignment;
mod destinations;
mod effort;
mod exhaustive;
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
mod terrain;
#[cfg(test)]
mod tests;
mod toposort;
mod tuning;
mod window;

pub use effort::Ticks;
pub use pool::Pool;
pub use search::{Options, search};
pub use tuning::{Span, Tuning};
