//! Finds the formulas that were never calculated.
//!
//! A program that writes a formula cannot work it out. It stores no result, or stores 0 and asks for the workbook to be
//! calculated when it is opened. Excel drops that request when it saves.

use std::collections::BTreeMap;

use calamine::DataRef;

use super::{Workbook, damaged};

/// The formulas of one sheet.
#[derive(Default)]
pub(super) struct Formulas {
    /// The row and column of each that was never calculated, in ascending order.
    uncalculated: Vec<(u32, u32)>,
    /// Whether the sheet has several formulas, and all of them store 0 as if that were their result.
    pub are_all_zero: bool,
}

/// The formulas of one column.
#[derive(Default)]
struct Column {
    zeros: Vec<(u32, u32)>,
    has_other_result: bool,
}

impl Formulas {
    /// Those of the sheet with this `name`, in a workbook that may be one that `awaits_calculation`.
    pub fn of(workbook: &mut Workbook, name: &str, awaits_calculation: bool) -> Result<Self, String> {
        let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        let mut uncalculated = Vec::new();
        let mut columns: BTreeMap<u32, Column> = BTreeMap::new();
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            if cell.formula.is_none() {
                continue;
            }
            let column = columns.entry(cell.pos.1).or_default();
            match cell.value {
                DataRef::Empty => uncalculated.push(cell.pos),
                DataRef::Int(0) | DataRef::Float(0.0) => column.zeros.push(cell.pos),
                DataRef::DateTime(moment) if moment.as_f64() == 0.0 => column.zeros.push(cell.pos),
                _ => column.has_other_result = true,
            }
        }
        let zeros: usize = columns.values().map(|column| column.zeros.len()).sum();
        let has_results = columns.values().any(|column| column.has_other_result);
        if awaits_calculation {
            // A writer that was given some results of a column was given its zeros too.
            let unworked = columns.into_values().filter(|column| !column.has_other_result);
            uncalculated.extend(unworked.flat_map(|column| column.zeros));
        }
        uncalculated.sort_unstable();
        Ok(Self { uncalculated, are_all_zero: !awaits_calculation && zeros > 1 && !has_results })
    }

    pub fn is_uncalculated(&self, position: (u32, u32)) -> bool {
        self.uncalculated.binary_search(&position).is_ok()
    }
}
