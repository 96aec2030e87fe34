//! The tables of a plan: its schedule, its phases, and what it reclaims and buys.

pub mod choices;
pub(crate) mod locator;
pub(crate) mod names;
pub mod phases;
pub mod schedule;
