//! What results are saved as.

pub(crate) mod certificate;
pub(crate) mod outcome;
pub(crate) mod stated_problem;
mod statements;
#[cfg(feature = "excel")]
mod workbook;
