//! Why a scenario and its table do not make a problem, and how to mend a misspelt name.

use orebound_model::memory::Shortage;

/// Why a scenario and its table do not make a problem.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[allow(missing_docs)]
pub enum MineError {
    /// A key of the scenario is at fault. It is given with the tables that lead to it.
    #[error("{}: {cause}", .key.join("."))]
    Key { key: Vec<String>, cause: String },
    /// A minimum lies above its maximum, so that no plan is feasible.
    #[error("{}: {cause}", .key.join("."))]
    Crossed { key: Vec<String>, cause: String },
    /// A row of the table is at fault.
    #[error("block {row}: {cause}")]
    Row { row: usize, cause: String },
    /// Two rows describe the same place.
    #[error("blocks {0} and {1} lie in the same place")]
    Repeated(usize, usize),
    /// The problem would not fit.
    #[error(transparent)]
    Memory(#[from] Shortage),
}

impl MineError {
    /// The same fault in a table that has this many `rows` before its own.
    #[must_use]
    pub fn after_rows(self, rows: usize) -> Self {
        match self {
            Self::Row { row, cause } => Self::Row { row: rows + row, cause },
            Self::Repeated(first, second) => Self::Repeated(rows + first, rows + second),
            Self::Key { .. } | Self::Crossed { .. } | Self::Memory(_) => self,
        }
    }

    /// A fault in `key`.
    pub fn key(key: &[&str], cause: impl ToString) -> Self {
        Self::Key { key: key.iter().map(ToString::to_string).collect(), cause: cause.to_string() }
    }
}

/// A name with a Jaro-Winkler likeness above this is probably the one that was meant.
const LIKELY: f64 = 0.75;
/// A table may have hundreds of columns, and a message lists no more than this many.
const MOST_CHOICES: usize = 40;

/// Words that offer the one of `known` that `unknown` was probably meant to be, or else list them.
pub fn suggestion<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let likeness = |name: &str| strsim::jaro_winkler(&name.to_lowercase(), &unknown.to_lowercase());
    match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(name) if likeness(name) > LIKELY => format!("did you mean '{name}'?"),
        Some(_) => format!("the choices are {}", known[..known.len().min(MOST_CHOICES)].join(", ")),
        None => "there are none".into(),
    }
}
