//! Problems that decide more than their blocks: piles, purchases and closing.
//!
//! The tree bounds one problem, and the search works on another:
//!
//! - In the [`bounded`] problem, purchases and [`closing`] are switches, the [`tax`] is a row for each period, and the piles
//!   are unmixed. Every schedule is one of its plans, at the same value.
//! - Once a [`strategy`] and the [`reclaiming`] of each mixed pile are set, a problem [`fold`]s into one of blocks alone.
//!   Each of its schedules is one of the whole problem. Its tax is at set marginal rates, so its value is then an estimate.
//!
//! The tree's leaves choose the folds that the search [`starts`] in.

mod band;
pub(crate) mod bounded;
pub(crate) mod closing;
mod fold;
mod openings;
mod piles;
mod reclaiming;
pub(crate) mod starts;
pub(crate) mod strategy;
mod tax;
