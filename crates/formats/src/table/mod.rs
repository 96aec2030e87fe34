//! Tables as people save them: CSV, TSV, MineLib's `.blocks` and GSLIB.

mod blocks;
mod cells;
mod fields;
mod heading;
mod numbers;
mod records;

pub(crate) use blocks::{read_blocks, read_columns, sort_by_id};
pub(crate) use cells::Cells;
pub(crate) use fields::label;
pub(crate) use heading::same_name;
pub(crate) use numbers::{Numbers, is_numeric, with_numbers};
pub(crate) use records::{Record, Records, Sample};
