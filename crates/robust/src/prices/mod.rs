//! Uncertain prices: their processes, their paths and their fit to a history.

pub(crate) mod fit;
pub(crate) mod market;
pub(crate) mod process;
