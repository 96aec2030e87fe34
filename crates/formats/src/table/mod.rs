//! Tables as people save them: CSV, TSV, MineLib's `.blocks`, GSLIB, Excel and Parquet.

mod air;
mod blocks;
mod cells;
pub(crate) mod code_pages;
#[cfg(feature = "excel")]
mod excel;
mod fields;
mod foreign;
pub(crate) mod guard;
mod heading;
#[cfg_attr(not(feature = "parquet"), allow(dead_code))]
mod logical;
mod notes;
mod numbers;
#[cfg(feature = "parquet")]
mod pages;
#[cfg(feature = "parquet")]
mod parquet;
#[cfg(feature = "parquet")]
mod parquet_parts;
#[cfg(feature = "parquet")]
mod parquet_types;
mod percent;
mod records;
mod scan;
mod sheet;
mod side_notes;
mod simulations;
pub(crate) mod single_precision;
mod source;
mod typed;
mod unnamed;

pub(crate) use blocks::read_blocks;
pub(crate) use cells::Cells;
pub(crate) use fields::label;
pub(crate) use heading::same_name;
pub(crate) use notes::is_unknown;
pub(crate) use numbers::{Numbers, is_numeric, with_numbers};
pub(crate) use records::{Record, Records, Sample};
pub(crate) use scan::scan;
pub(crate) use sheet::UNCALCULATED;
pub(crate) use source::{Format, Source};
pub(crate) use typed::{Typed, Value};
