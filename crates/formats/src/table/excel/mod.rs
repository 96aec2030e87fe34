//! A sheet of an Excel workbook as tab-separated text, with a line for each of its rows.

mod cells;
mod errors;
mod formulas;
mod lines;
mod merged;
mod parts;

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use calamine::{DataRef, Reader, SheetVisible, Xlsx};
use orebound_mine::{Decimal, suggestion};

use super::sheet::{Sheet, UNCALCULATED};
use cells::Field;
use formulas::Formulas;
use lines::{Lines, TEXT_LIMIT, TooLarge};
use merged::Merged;
use parts::Signs;

/// The columns of a sheet end at XFD.
const MOST_COLUMNS: u32 = 1 << 14;

type Workbook = Xlsx<BufReader<File>>;

/// A sheet that may hold the table.
struct Candidate {
    name: String,
    sheet: Sheet,
    /// How many of its cells are numbers, or formulas that were never calculated.
    numbers: usize,
    has_only_zero_formulas: bool,
}

/// The sheet with this name, or else the one with the most numbers. Its numbers get the `decimal` mark.
pub(super) fn read_sheet(path: &Path, sheet: Option<&str>, decimal: Decimal) -> Result<Sheet, String> {
    let signs = parts::inspect(path)?;
    let file = if signs.has_errors { errors::as_text(path) } else { File::open(path) };
    let mut workbook =
        Workbook::new(BufReader::new(file.map_err(|error| format!("cannot read it: {error}"))?)).map_err(damaged)?;
    let mut best: Option<Candidate> = None;
    let mut filled = 0;
    for name in candidates(&workbook, sheet)? {
        let candidate = read(&mut workbook, name, &signs, decimal)?;
        filled += usize::from(!candidate.sheet.text.is_empty());
        if best.as_ref().is_none_or(|best| candidate.numbers > best.numbers) {
            best = Some(candidate);
        }
    }
    let Candidate { name, sheet, has_only_zero_formulas, .. } =
        best.ok_or("the workbook has no sheet that is visible")?;
    if filled > 1 {
        tracing::warn!(
            "{}: the sheet '{name}' is read, for it has the most numbers; blocks.sheet names another",
            path.display()
        );
    }
    if has_only_zero_formulas {
        tracing::warn!(
            "{}: every formula of the sheet '{name}' gives 0; if they were never calculated, recalculate the workbook and save it",
            path.display()
        );
    }
    Ok(sheet)
}

/// The name of the sheet that is `wanted`, or else those of all that are visible.
fn candidates(workbook: &Workbook, wanted: Option<&str>) -> Result<Vec<String>, String> {
    if let Some(wanted) = wanted {
        let names = workbook.sheet_names();
        let unknown =
            || format!("there is no sheet '{wanted}'; {}", suggestion(wanted, names.iter().map(String::as_str)));
        return Ok(vec![names.iter().find(|name| super::same_name(name, wanted)).ok_or_else(unknown)?.clone()]);
    }
    let visible = workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == calamine::SheetType::WorkSheet);
    Ok(visible.map(|sheet| sheet.name.clone()).collect())
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("the workbook is damaged: {error}")
}

fn read(workbook: &mut Workbook, name: String, signs: &Signs, decimal: Decimal) -> Result<Candidate, String> {
    let too_large =
        |TooLarge| format!("the sheet '{name}' holds over {} MiB of text; save it as CSV", TEXT_LIMIT >> 20);
    let formulas =
        if signs.has_formulas { Formulas::of(workbook, &name, signs.awaits_calculation)? } else { Formulas::default() };
    let ranges =
        if signs.has_merged_cells { workbook.merge_cells_by_sheet_name(&name).map_err(damaged)? } else { Vec::new() };
    let mut merged = Merged::new(&ranges);
    let mut lines = Lines::default();
    let mut end_row = |row: u32, fields: &mut Vec<(u32, Field)>| {
        merged.fill(row, fields);
        lines.push(row, fields).map_err(too_large)
    };
    let mut reader = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
    let percent_styles: Vec<bool> = reader.styles().iter().map(cells::shows_percent).collect();
    // The cells of the current row, with their columns.
    let mut fields = Vec::new();
    let mut last: Option<(u32, u32)> = None;
    let mut numbers = 0;
    let mut bytes = 0;
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
        let position @ (row, column) = cell.get_position();
        let field = if formulas.is_uncalculated(position) {
            numbers += 1;
            Field { text: cells::quoted(UNCALCULATED), is_percent: false }
        } else {
            let Some(text) = cells::text_of(cell.get_value(), decimal) else { continue };
            let is_number = matches!(cell.get_value(), DataRef::Float(_) | DataRef::Int(_));
            numbers += usize::from(is_number);
            Field { text, is_percent: is_number && percent_styles.get(style) == Some(&true) }
        };
        match last.replace(position) {
            Some(before) if before >= position => return Err(damaged("its cells are out of order")),
            Some((above, _)) if above < row => end_row(above, &mut fields)?,
            _ => {}
        }
        bytes += field.text.len();
        if column >= MOST_COLUMNS {
            return Err(damaged("a cell lies past the last column"));
        } else if bytes > TEXT_LIMIT {
            return Err(too_large(TooLarge));
        }
        fields.push((column, field));
    }
    if let Some((row, _)) = last {
        end_row(row, &mut fields)?;
    }
    let sheet = lines.finish().map_err(too_large)?;
    Ok(Candidate { name, sheet, numbers, has_only_zero_formulas: formulas.are_all_zero })
}
