//! What a plan earns and risks under uncertainty.

pub(crate) mod distribution;
pub(crate) mod evaluation;
pub(crate) mod findings;
pub(crate) mod path_outcome;
pub(crate) mod risk_profile;
pub(crate) mod tradeoff;
