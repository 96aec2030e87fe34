//! MineLib's files (Espinoza, Goycoolea, Moreno and Newman, Annals of Operations Research 206, 2013).

mod cells;
mod header;
mod model;
mod precedence;
mod solution;
mod words;
mod writer;

pub use header::Kind;
pub(crate) use model::read_model;
pub(crate) use precedence::{predecessor_lists, read_precedence};
pub(crate) use solution::{read_phases, read_schedule};
pub use solution::{write_blocks, write_schedule};
pub use writer::{write_model, written_row_names};

/// A value at or below this forbids its destination.
const FORBIDDEN: f64 = -1e19;

/// Whether `name` is one that the reader gives to a row.
pub fn is_row_name(name: &str) -> bool {
    let words: Vec<&str> = name.split(' ').collect();
    let is_number = |word: &str| word.parse::<usize>().is_ok();
    match words[..] {
        ["resource", resource, "in", "period", period] => is_number(resource) && is_number(period),
        ["general", "row", row] => is_number(row),
        _ => false,
    }
}
