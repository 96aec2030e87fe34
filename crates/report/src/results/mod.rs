//! How each kind of result is rendered.

pub(crate) mod adaptation;
pub(crate) mod comparison;
pub(crate) mod evaluation;
pub(crate) mod findings;
pub mod overview;
pub(crate) mod phases;
pub(crate) mod pit;
pub(crate) mod relaxation;
pub(crate) mod sensitivity;
pub(crate) mod solution;
pub(crate) mod study;
pub mod verification;
