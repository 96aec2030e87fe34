//! Why a model of uncertainty cannot be posed or solved.

use orebound_model::ModelError;
use orebound_model::memory::Shortage;

/// Input that does not suit a model, or a fault in the engine.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    /// The mine lacks what the model needs.
    #[error("{0}")]
    Model(String),
    /// A level or a count is out of range.
    #[error("{0}")]
    Setting(String),
    /// The problem would not fit.
    #[error(transparent)]
    Memory(#[from] Shortage),
    /// Solving failed.
    #[error(transparent)]
    Solver(#[from] orebound_tree::Error),
}

impl From<ModelError> for Error {
    fn from(error: ModelError) -> Self {
        Self::Model(error.0)
    }
}
