//! A result's tables as one Excel workbook. Text is stored as text, so none of it is ever run as a formula.

use std::io::{self, Write};
use std::ops::Range;

use orebound_planner::results::{Cell, Sheet};
use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};

/// The rows that a worksheet has under its header. A longer table goes on in another.
const MOST_ROWS: usize = (1 << 20) - 1;
/// The width of a column, in characters: enough for billions with their decimals.
const WIDTH: u16 = 16;

/// Writes a worksheet for each of the named `tables`.
pub(crate) fn write(out: &mut dyn Write, tables: &[(&str, Sheet)]) -> io::Result<()> {
    out.write_all(&bytes_of(tables).map_err(io::Error::other)?)
}

fn bytes_of(tables: &[(&str, Sheet)]) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    // Rows go to a temporary file as they are written, and this fails now if none can be made.
    workbook.set_tempdir(std::env::temp_dir())?;
    // Tables by block are the longest and the least read, so they come last.
    let mut tables = Vec::from_iter(tables);
    tables.sort_by_key(|(_, table)| table.names().next() == Some("block"));
    for (name, table) in tables {
        for (part, first) in (0..table.rows().max(1)).step_by(MOST_ROWS).enumerate() {
            let worksheet = workbook.add_worksheet_with_constant_memory()?;
            worksheet.set_name(if part == 0 { name.to_string() } else { format!("{name} {}", part + 1) })?;
            fill(worksheet, table, first..table.rows().min(first + MOST_ROWS))?;
        }
    }
    workbook.save_to_buffer()
}

fn fill(worksheet: &mut Worksheet, table: &Sheet, rows: Range<usize>) -> Result<(), XlsxError> {
    let head = Format::new().set_bold().set_text_wrap();
    worksheet.set_freeze_panes(1, 1)?;
    for (column, name) in (0..=u16::MAX).zip(table.names()) {
        worksheet.set_column_width(column, WIDTH)?.write_string_with_format(0, column, name, &head)?;
    }
    for (line, row) in (1..).zip(rows) {
        for (column, (_, cells)) in (0..=u16::MAX).zip(table.columns()) {
            match &cells[row] {
                Cell::Number(number) => worksheet.write_number(line, column, *number).map(drop)?,
                Cell::Text(text) => worksheet.write_string(line, column, text).map(drop)?,
                _ => {}
            }
        }
    }
    Ok(())
}
