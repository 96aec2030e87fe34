//! Tables on their way from and to pandas.

use orebound::{Cell, Column, Sheet};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::calls::floats;

/// A column's title and names, and as bytes each row's place among those.
pub type Coded = (&'static str, Vec<String>, Vec<u8>);

/// A column that Python gives.
#[derive(FromPyObject)]
pub enum Given {
    Numbers(PyBackedBytes),
    Text(Vec<String>),
}

pub fn columns_of(columns: Vec<(String, Given)>) -> Vec<(String, Column)> {
    let column = |(name, cells): (String, Given)| match cells {
        Given::Numbers(bytes) => (name, Column::Numbers(floats(&bytes))),
        Given::Text(texts) => (name, Column::Text(texts)),
    };
    columns.into_iter().map(column).collect()
}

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
