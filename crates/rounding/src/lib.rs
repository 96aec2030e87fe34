//! From a fractional plan to a schedule of whole blocks.
//!
//! TopoSort rounds the plan. The [`Search`] then reschedules windows of periods, by fresh cuts, annealing and an exact
//! choice of destinations. [`Tuning`] holds the numbers that steer it.

mod bookkeeping;
pub mod effort;
mod moves;
mod search;
mod starts;
#[cfg(test)]
mod tests;
mod tuning;

pub use bookkeeping::pool::Pool;
pub use effort::Ticks;
pub use moves::destinations::best_division;
pub use search::{Options, Pace, Search};
pub use starts::cubes::Cubes;
pub use tuning::{Span, Tuning};
