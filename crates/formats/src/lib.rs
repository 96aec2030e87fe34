//! The files that Orebound reads and writes.

mod error;
pub mod minelib;
mod output;
mod sheet;
mod text;

pub use error::FileError;
pub use output::Outputs;
pub use sheet::{Cell, Sheet};
