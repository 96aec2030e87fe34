//! The first schedules of a search.

pub(crate) mod cubes;
pub(crate) mod start;
pub(crate) mod toposort;
