//! The relaxation before any branching on blocks, and its shadow prices.

pub(crate) mod relaxation;
pub(crate) mod shadow;
pub(crate) mod whole_switches;
