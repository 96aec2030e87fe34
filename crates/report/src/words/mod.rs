//! Figures, lines and commands as people read them.

pub(crate) mod figures;
pub(crate) mod quoting;
pub(crate) mod text;
