//! The files that Orebound reads and writes.

mod error;
mod export;
mod files;
mod ground;
pub mod history;
pub mod minelib;
mod models;
mod plans;
mod scenario;
pub mod starter;
mod table;

pub use error::FileError;
pub use export::{dxf, planned, vtk};
pub use files::output::Outputs;
pub use models::binary;
pub use models::columns::{Column, is_of_no_file, model_from_columns, model_from_text, without_files};
pub use models::model::read_model;
pub use models::overrides::Overrides;
pub use plans::names::distinct;
pub use plans::{choices, phases, schedule};
pub use scenario::edit;
pub use table::guard::is_panic_caught;
