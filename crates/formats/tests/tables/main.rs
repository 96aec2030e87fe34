//! Block tables that could be misread without a word, each with its right values.

mod benches;
mod exports;
mod names;
#[cfg(feature = "parquet")]
mod parquet_files;
mod starters;
mod support;
mod text;
#[cfg(feature = "excel")]
mod workbooks;
