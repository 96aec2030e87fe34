//! The features of a scenario.

mod expansions;
mod limits;
pub mod phases;
pub(crate) mod stockpiles;
mod validate;
