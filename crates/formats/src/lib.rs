//! The files that Orebound reads and writes.

mod backslash;
pub mod binary;
mod columns;
mod edit;
mod error;
pub mod history;
pub mod minelib;
mod model;
mod output;
mod placed;
mod print;
mod scenario;
pub mod schedule;
mod sheet;
mod staging;
pub mod starter;
mod table;
mod text;
pub mod vtk;

pub use columns::Column;
pub use error::FileError;
pub use model::{Model, Origin, Overrides};
pub use output::Outputs;
pub use placed::Placed;
pub use print::escape;
pub use sheet::{Cell, Sheet};
