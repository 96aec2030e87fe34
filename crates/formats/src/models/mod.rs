//! Whole models: from a file of any kind, from the binary form and from columns in memory.

pub mod binary;
pub(crate) mod columns;
pub(crate) mod model;
pub(crate) mod overrides;
