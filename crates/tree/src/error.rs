//! Why a run gives no result. An infeasible problem is no error, but a status.

use orebound_model::memory::Shortage;

/// A run that cannot go on.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    /// The problem cannot fit in memory.
    #[error(transparent)]
    Memory(#[from] Shortage),
    /// The periods that were to be kept cannot be.
    #[error("{0}")]
    Keep(String),
    /// A result disproves its own bound, which only a fault in the engine can cause.
    #[error("{what} is worth {value}, which is more than the upper bound of {bound}")]
    AboveBound {
        /// The kind of result, such as "a fractional plan".
        what: &'static str,
        /// Its value.
        value: f64,
        /// The bound.
        bound: f64,
    },
}
