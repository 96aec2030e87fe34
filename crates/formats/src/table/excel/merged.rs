//! Gives each row the value of a cell that is merged down over it.
//!
//! A cell that is merged across stays in its first column, for that is how titles are laid out.

use std::collections::{BTreeMap, HashMap};

use calamine::Dimensions;

use super::cells::Field;

/// The merged cells of one sheet, which is read from the top down.
pub(super) struct Merged {
    /// The last row of each, by its first row and column.
    ends: HashMap<(u32, u32), u32>,
    /// By column, the last row and the value of the one that has begun.
    open: BTreeMap<u32, (u32, Field)>,
}

impl Merged {
    pub fn new(ranges: &[Dimensions]) -> Self {
        let tall = ranges.iter().filter(|range| range.end.0 > range.start.0);
        Self { ends: tall.map(|range| (range.start, range.end.0)).collect(), open: BTreeMap::new() }
    }

    /// Adds to the `fields` of this `row`, which are in the order of their columns and stay so.
    pub fn fill(&mut self, row: u32, fields: &mut Vec<(u32, Field)>) {
        if self.ends.is_empty() {
            return;
        }
        self.open.retain(|_, (end, _)| *end >= row);
        for (column, field) in fields.iter() {
            if let Some(&end) = self.ends.get(&(row, *column)) {
                self.open.insert(*column, (end, field.clone()));
            }
        }
        let own = fields.len();
        for (&column, (_, field)) in &self.open {
            if fields[..own].binary_search_by_key(&column, |(column, _)| *column).is_err() {
                fields.push((column, field.clone()));
            }
        }
        fields.sort_by_key(|(column, _)| *column);
    }
}
