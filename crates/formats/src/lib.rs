//! The files that Orebound reads and writes.

pub mod binary;
mod edit;
mod error;
pub mod history;
pub mod minelib;
mod model;
mod output;
mod scenario;
pub mod schedule;
mod sheet;
pub mod starter;
mod table;
mod text;

pub use error::FileError;
pub use model::{Model, Origin, Overrides};
pub use output::Outputs;
pub use sheet::{Cell, Sheet};
