//! Lays a sheet's rows out as lines of tab-separated text.

use std::collections::BTreeMap;

use super::cells::Field;
use crate::table::sheet::Sheet;

/// The most bytes of text that a sheet's cells may have.
pub(super) const TEXT_LIMIT: usize = 256 << 20;

/// The text would pass [`TEXT_LIMIT`].
pub(super) struct TooLarge;

/// The rows so far.
#[derive(Default)]
pub(super) struct Lines {
    text: Vec<u8>,
    /// Where each row that has cells ends in the text, with its number and its width.
    rows: Vec<(usize, u32, u32)>,
    percent_lines: BTreeMap<usize, Vec<u32>>,
}

impl Lines {
    /// Adds a `row` below the others, and leaves `fields` empty. They are in the order of their columns.
    pub fn push(&mut self, row: u32, fields: &mut Vec<(u32, Field)>) -> Result<(), TooLarge> {
        let mut last = 0;
        for (column, field) in fields.drain(..) {
            let tabs = (column - last) as usize;
            if self.text.len() + tabs + row as usize > TEXT_LIMIT {
                return Err(TooLarge);
            }
            self.text.extend(std::iter::repeat_n(b'\t', tabs).chain(field.text.bytes()));
            if field.is_percent {
                self.percent_lines.entry(column as usize).or_default().push(row + 1);
            }
            last = column;
        }
        self.rows.push((self.text.len(), row, last + 1));
        Ok(())
    }

    /// Pads all rows to one width.
    pub fn finish(self) -> Result<Sheet, TooLarge> {
        let Self { text, rows, percent_lines } = self;
        let widest = rows.iter().map(|&(_, _, width)| width).max().unwrap_or(0);
        if text.len() + rows.iter().map(|&(_, _, width)| (widest - width) as usize).sum::<usize>() > TEXT_LIMIT {
            return Err(TooLarge);
        }
        let mut lines = Vec::new();
        let (mut start, mut line) = (0, 0);
        for (end, row, width) in rows {
            lines.extend(std::iter::repeat_n(b'\n', (row - line) as usize));
            lines.extend_from_slice(&text[start..end]);
            lines.extend(std::iter::repeat_n(b'\t', (widest - width) as usize));
            (start, line) = (end, row);
        }
        drop(text);
        Ok(Sheet { text: lines.into(), percent_lines })
    }
}
