//! What can go wrong. An infeasible problem is no error, but a [`Status`](crate::Status).

use orebound_formats::{FileError, is_of_no_file, without_files};
use orebound_model::ModelError;
use orebound_model::memory::{Refusal, Shortage};
use orebound_robust as robust;
use orebound_tree as tree;

/// Input that cannot be used, output that cannot be written, or a fault in the engine.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file is missing, malformed or cannot be written.
    #[error(transparent)]
    File(FileError),
    /// The data does not make a problem, or not the kind that was asked for.
    #[error("{0}")]
    Model(String),
    /// A key of a typed [`Scenario`](crate::scenario::Scenario) is at fault.
    #[error("{key}: {cause}")]
    #[non_exhaustive]
    Key {
        /// The key, with its tables, such as `destinations.mill.cost`.
        key: String,
        /// What is wrong with it.
        cause: String,
    },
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

impl Error {
    /// The dotted key of the scenario that is at fault, whether that is typed or in a file.
    pub fn key(&self) -> Option<&str> {
        match self {
            Self::Key { key, .. } => Some(key),
            Self::File(error) => error.key.as_deref(),
            _ => None,
        }
    }

    /// The error of a typed scenario, whose lines nobody has seen.
    pub(crate) fn of_keys(error: FileError) -> Self {
        match error.key.as_deref() {
            _ if !is_of_no_file(&error) => error.into(),
            Some(key) => Self::Key {
                key: key.into(),
                cause: error.cause.strip_prefix(&format!("{key}: ")).unwrap_or(&error.cause).into(),
            },
            None => Self::of_columns(error),
        }
    }

    /// The error of a table and a scenario that are in memory.
    pub(crate) fn of_columns(error: FileError) -> Self {
        if error.lacks_memory { Self::Memory(error.cause) } else { without_files(&error).into() }
    }
}

impl From<FileError> for Error {
    fn from(error: FileError) -> Self {
        if error.lacks_memory { Self::Memory(error.to_string()) } else { Self::File(error) }
    }
}

#[doc(hidden)]
impl From<Shortage> for Error {
    fn from(shortage: Shortage) -> Self {
        Self::Memory(shortage.to_string())
    }
}

#[doc(hidden)]
impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Model(error) => error.into(),
            Refusal::Memory(shortage) => shortage.into(),
        }
    }
}

#[doc(hidden)]
impl From<ModelError> for Error {
    fn from(error: ModelError) -> Self {
        Self::Model(error.0)
    }
}

#[doc(hidden)]
impl From<robust::Error> for Error {
    fn from(error: robust::Error) -> Self {
        match error {
            robust::Error::Model(cause) => Self::Model(cause),
            robust::Error::Setting(cause) | robust::Error::Solver(tree::Error::Keep(cause)) => Self::Setting(cause),
            robust::Error::Memory(shortage) | robust::Error::Solver(tree::Error::Memory(shortage)) => shortage.into(),
            robust::Error::Solver(fault) => Self::Internal(fault.to_string()),
        }
    }
}
