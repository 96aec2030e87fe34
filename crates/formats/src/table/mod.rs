//! Tables as people save them: CSV, TSV, MineLib's `.blocks` and GSLIB.

mod blocks;
mod fields;
mod heading;
mod numbers;
mod records;

pub(crate) use blocks::{read_blocks, read_columns};
pub(crate) use fields::label;
pub(crate) use numbers::{Numbers, is_numeric, with_numbers};
pub(crate) use records::Records;
