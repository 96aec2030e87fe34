//! What can go wrong. An infeasible problem is no error, but a [`Status`](crate::Status).

use orebound_formats::FileError;
use orebound_model::ModelError;

/// Input that cannot be used, or output that cannot be written.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file is missing, malformed or cannot be written.
    #[error(transparent)]
    File(#[from] FileError),
    /// The data does not make a problem, or not the kind that was asked for.
    #[error("{0}")]
    Model(String),
    /// A setting is out of range.
    #[error("{0}")]
    Setting(String),
}

#[doc(hidden)]
impl From<ModelError> for Error {
    fn from(error: ModelError) -> Self {
        Self::Model(error.0)
    }
}
