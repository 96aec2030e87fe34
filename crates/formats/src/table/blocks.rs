//! Reads the columns of a block table.

use std::path::Path;
use std::sync::Arc;

use orebound_mine::{BlockTable, Blocks, Code, Decimal, Role, Scenario};
use orebound_model::limits;

use super::{Cells, Records, with_numbers};
use crate::budget::Budget;
use crate::error::{FileError, at_line, in_file};
use crate::text::Text;

/// A float holds every whole number up to about this one.
const LARGEST_ID: f64 = 9e15;

/// A table, and the line of each row.
type Rows = (BlockTable, Vec<u32>);

/// Reads what `scenario` uses, with the rows in the order of their ids.
pub(crate) fn read_blocks(path: &Path, scenario: &Scenario) -> Result<Rows, FileError> {
    let blocks = &scenario.blocks;
    let (mut table, mut lines) = read_columns(
        path,
        scenario.columns(),
        &blocks.columns,
        &blocks.missing,
        blocks.decimal,
        scenario.least_bytes_per_block(),
    )?;
    sort_by_id(&mut table, &mut lines, blocks, "line").map_err(|(line, cause)| at_line(path, line as usize, cause))?;
    Ok((table, lines))
}

/// Puts the rows in the order of their ids, if they have any. `lines` number them as users do, and `noun` names those.
pub(crate) fn sort_by_id(
    table: &mut BlockTable,
    lines: &mut Vec<u32>,
    blocks: &Blocks,
    noun: &str,
) -> Result<(), (u32, String)> {
    let Some(name) = &blocks.id else { return Ok(()) };
    let ids = table.numbers(name).clone();
    if let Some(row) = ids.iter().position(|id| id.fract() != 0.0 || id.abs() > LARGEST_ID) {
        let cause = format!("{name} is {:?}, but an id is a whole number of up to 15 digits", ids[row]);
        return Err((lines[row], cause));
    }
    if ids.is_sorted_by(|a, b| a < b) {
        return Ok(());
    }
    let mut order: Vec<usize> = (0..table.rows).collect();
    order.sort_by_key(|&row| ids[row] as i64);
    if let Some(&[first, second]) = order.windows(2).find(|pair| ids[pair[0]] == ids[pair[1]]) {
        let cause = format!("the id {} is repeated from {noun} {}; give each block one row", ids[first], lines[first]);
        return Err((lines[second], cause));
    }
    for column in table.numbers.values_mut() {
        *column = Arc::new(arranged(column, &order));
    }
    for labels in table.labels.values_mut() {
        labels.codes = arranged(&labels.codes, &order);
    }
    *lines = arranged(lines, &order);
    Ok(())
}

fn arranged<T: Copy>(column: &[T], order: &[usize]) -> Vec<T> {
    order.iter().map(|&row| column[row]).collect()
}

/// Reads the `wanted` columns. A table without a header has the columns `names`.
///
/// Stops once the rows so far cannot fit in memory, if each will take `bytes_per_row`.
pub(crate) fn read_columns(
    path: &Path,
    wanted: Vec<(&str, Role)>,
    names: &[String],
    missing: &[Code],
    decimal: Option<Decimal>,
    bytes_per_row: u64,
) -> Result<Rows, FileError> {
    /// The rows between two looks at the limits on memory, each of which reads a few files.
    const STRIDE: usize = 1 << 14;
    let mut budget = Budget::default();
    let read = with_numbers(path, decimal, |numbers| {
        let records = Records::open(path, &wanted.iter().map(|(name, _)| *name).collect::<Vec<_>>(), names)?;
        let mut columns = Vec::new();
        for &(name, role) in &wanted {
            columns.push((records.column(name)?, Cells::new(name, role, missing)));
        }
        let has_semicolons = records.has_semicolons();
        let mut lines = Vec::new();
        records.for_each(|record| {
            check_count(path, lines.len())?;
            if lines.len() % STRIDE == 0 {
                budget.check(lines.len() as u64 * bytes_per_row, "the blocks up to this line")?;
            }
            lines.push(record.line as u32);
            for (at, cells) in &mut columns {
                cells.take(record.field(*at), record.line, numbers)?;
            }
            Ok(())
        })?;
        Ok(((columns, lines), has_semicolons))
    });
    let (columns, lines) = read.map_err(|error| budget.mark(error))?;
    if lines.is_empty() {
        return Err(in_file(path, "the table has no blocks"));
    }
    let mut table = BlockTable { rows: lines.len(), ..BlockTable::default() };
    for (_, cells) in columns {
        cells.put_into(&mut table, path);
    }
    Ok((table, lines))
}

/// Refuses a table with too many rows. A long one is read through first, before its rows take up memory.
fn check_count(path: &Path, rows: usize) -> Result<(), String> {
    /// More rows than nearly any real table has, so that few are read twice.
    const LONG: usize = 3_000_000;
    let mut is_too_long = rows >= limits::BLOCKS;
    if rows == LONG && path.is_file() {
        is_too_long =
            has_too_many_lines(path).map_err(|error| format!("the table cannot be read to its end: {error}"))?;
    }
    if is_too_long {
        return Err(format!("the table goes on past the limit of {} blocks", limits::BLOCKS));
    }
    Ok(())
}

fn has_too_many_lines(path: &Path) -> Result<bool, FileError> {
    /// Room for titles, the header and comments.
    const OTHER_LINES: usize = 1000;
    let mut text = Text::open(path)?;
    while text.next_chunk()?.is_some() {
        if text.last_line() > limits::BLOCKS + OTHER_LINES {
            return Ok(true);
        }
    }
    Ok(false)
}
