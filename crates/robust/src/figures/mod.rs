//! What a plan earns and risks under uncertainty.

pub(crate) mod distribution;
pub(crate) mod evaluation;
pub(crate) mod findings;
pub(crate) mod path_outcome;
pub(crate) mod tradeoff;
