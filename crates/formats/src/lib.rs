//! The files that Orebound reads and writes.

mod backslash;
pub mod binary;
mod budget;
mod columns;
mod edit;
mod error;
mod gzip;
pub mod history;
mod idle;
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
