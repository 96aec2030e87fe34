//! The changes that improve a schedule.

pub(crate) mod anneal;
pub(crate) mod destinations;
pub(crate) mod frontier;
pub(crate) mod idle;
pub(crate) mod ore_order;
pub(crate) mod recut;
pub(crate) mod window;
