//! Tables of results, as CSV that is safe to open in a spreadsheet.

use std::collections::BTreeSet;
use std::io::{self, Write};

use orebound_formats::distinct;
use orebound_formats::planned::text_field;
use serde::{Deserialize, Serialize};

/// One cell of a table.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Cell {
    /// A figure that does not exist, such as the grade of no ore.
    Empty,
    /// A figure.
    Number(f64),
    /// A name.
    Text(String),
}

impl Cell {
    /// Its figure, if it is one.
    pub fn number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        if number.is_finite() { Self::Number(number + 0.0) } else { Self::Empty }
    }
}

impl From<Option<f64>> for Cell {
    fn from(number: Option<f64>) -> Self {
        number.map_or(Self::Empty, Self::from)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

/// A table of results with named columns. No two have the same name.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Sheet {
    columns: Vec<(String, Vec<Cell>)>,
    /// The names of the columns, to find a repeat quickly among thousands.
    taken: BTreeSet<String>,
}

impl Sheet {
    /// Each column's name and cells. All have the same length.
    #[doc(hidden)]
    pub fn columns(&self) -> &[(String, Vec<Cell>)] {
        &self.columns
    }

    /// Adds a column on the right. A name that is taken gets a number, as in `period (2)`.
    #[doc(hidden)]
    pub fn push(&mut self, name: impl AsRef<str>, cells: impl IntoIterator<Item = impl Into<Cell>>) {
        let name = distinct(name.as_ref(), |name| self.taken.contains(name));
        self.taken.insert(name.clone());
        self.columns.push((name, cells.into_iter().map(Into::into).collect()));
    }

    /// The columns of whose position and name `is_wanted` holds.
    #[doc(hidden)]
    pub fn select(&self, is_wanted: impl Fn(usize, &str) -> bool) -> Self {
        let mut sheet = Self::default();
        for (_, (name, cells)) in self.columns.iter().enumerate().filter(|(at, (name, _))| is_wanted(*at, name)) {
            sheet.push(name, cells.iter().cloned());
        }
        sheet
    }

    /// The columns' names, from the left.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|(name, _)| &name[..])
    }

    /// The cells of the column with this name.
    pub fn column(&self, name: &str) -> Option<&[Cell]> {
        self.columns.iter().find(|(title, _)| title == name).map(|(_, cells)| &cells[..])
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.columns.iter().map(|(_, cells)| cells.len()).min().unwrap_or(0)
    }

    /// Writes the table as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let names: Vec<String> = self.columns.iter().map(|(name, _)| text_field(name)).collect();
        writeln!(out, "{}", names.join(","))?;
        for row in 0..self.rows() {
            for (at, (_, cells)) in self.columns.iter().enumerate() {
                let comma = if at == 0 { "" } else { "," };
                match &cells[row] {
                    Cell::Empty => write!(out, "{comma}")?,
                    Cell::Number(number) => write!(out, "{comma}{number}")?,
                    Cell::Text(text) => write!(out, "{comma}{}", text_field(text))?,
                }
            }
            writeln!(out)?;
        }
        Ok(())
    }
}
