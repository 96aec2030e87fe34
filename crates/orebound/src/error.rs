//! What can go wrong. An infeasible problem is no error, but a [`Status`](crate::Status).

use orebound_formats::FileError;
use orebound_model::ModelError;

/// Input that cannot be used, output that cannot be written, or a fault in the engine.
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
    /// The model cannot fit in this machine's memory.
    #[error("{0}")]
    Memory(String),
    /// The engine contradicted itself, as by finding a schedule above its own bound. Nothing is wrong with the input.
    #[error("internal error: {0}. No result is given, for it could be wrong. Please report this, with the model")]
    Internal(String),
}

#[doc(hidden)]
impl From<ModelError> for Error {
    fn from(error: ModelError) -> Self {
        Self::Model(error.0)
    }
}
