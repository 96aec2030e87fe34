//! The models of uncertainty, each in a file or a folder of its own.

pub(crate) mod amounts;
pub(crate) mod box_counterpart;
pub(crate) mod chance;
pub(crate) mod ellipsoid;
pub(crate) mod info_gap;
pub(crate) mod nominal;
pub(crate) mod simulations;
pub(crate) mod two_stage;
