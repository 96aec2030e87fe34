//! The files that Orebound reads and writes.

mod backslash;
pub mod binary;
mod budget;
pub mod choices;
mod columns;
pub mod dxf;
pub mod edit;
mod error;
mod gzip;
pub mod history;
mod idle;
mod locator;
pub mod minelib;
mod model;
mod names;
mod output;
mod overrides;
pub mod phases;
pub mod planned;
mod scenario;
pub mod schedule;
mod staging;
pub mod starter;
mod table;
mod text;
pub mod vtk;

pub use columns::{Column, model_from_columns, without_files};
pub use error::FileError;
pub use model::read_model;
pub use names::distinct;
pub use output::Outputs;
pub use overrides::Overrides;
