//! The tables and charts that several kinds of result share.

pub(crate) mod components;
pub(crate) mod convergence;
pub(crate) mod limits;
pub mod periods;
pub(crate) mod plan;
pub(crate) mod prices;
pub(crate) mod risk_profile;
pub(crate) mod risks;
