//! The relaxation before any branching, and its shadow prices.

pub(crate) mod relaxation;
pub(crate) mod shadow;
