//! What results are saved as.

pub(crate) mod certificate;
pub(crate) mod outcome;
