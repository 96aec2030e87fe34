//! Tables on their way to pandas.

use orebound::{Cell, Sheet};
use pyo3::prelude::*;

/// Named columns.
pub type Frame = Vec<(String, Cells)>;

/// Numbers as bytes, with NaN for an empty cell, or else text.
#[derive(IntoPyObject)]
pub enum Cells {
    Numbers(Vec<u8>),
    Text(Vec<Option<String>>),
}

pub fn frame(sheet: &Sheet) -> Frame {
    sheet.columns().iter().map(|(name, column)| (name.clone(), cells(column))).collect()
}

fn cells(column: &[Cell]) -> Cells {
    let text = |cell: &Cell| if let Cell::Text(text) = cell { Some(text.clone()) } else { None };
    if column.iter().any(|cell| matches!(cell, Cell::Text(_))) {
        Cells::Text(column.iter().map(text).collect())
    } else {
        Cells::Numbers(column.iter().flat_map(|cell| cell.number().unwrap_or(f64::NAN).to_ne_bytes()).collect())
    }
}
