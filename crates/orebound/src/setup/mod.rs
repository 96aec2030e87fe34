//! What helps to write a scenario: a starter, a fitted price process and invented deposits.

pub(crate) mod deposit;
pub(crate) mod fit;
pub(crate) mod starter;
