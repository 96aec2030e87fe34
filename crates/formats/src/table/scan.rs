//! Fills columns with the cells of a block table.

use orebound_mine::Role;
use orebound_model::limits;
use rayon::prelude::*;

use super::cells::Cells;
use super::notes::is_total;
use super::numbers::{is_numeric, with_numbers};
use super::records::{Record, column_among};
use super::source::{Format, Source};
use super::typed::Typed;
use crate::error::{FileError, in_file};
use crate::files::budget::Budget;

/// The cells of each column, and the line of each row. A table that is stored by column has its rows' numbers for those.
type Scanned<'a> = (Vec<Cells<'a>>, Vec<u32>);

/// Fills the `empty` columns. Rows of totals are told by their `coordinates`, and left out.
///
/// Stops once the rows so far cannot fit in memory, if each will take `bytes_per_row`.
pub(crate) fn scan<'a>(
    source: &Source,
    empty: impl Fn() -> Vec<Cells<'a>>,
    coordinates: &[String],
    bytes_per_row: u64,
) -> Result<Scanned<'a>, FileError> {
    let mut budget = Budget::default();

    let scanned = match &source.format {
        Format::Typed(table) if table.rows() > limits::BLOCKS => Err(in_file(&source.path, too_long())),
        Format::Typed(table) => {
            let checked = budget.check(table.rows() as u64 * bytes_per_row, &format!("{} blocks", table.rows()));
            checked.map_err(|cause| in_file(&source.path, cause)).and_then(|()| scan_typed(source, &**table, empty))
        }
        _ => scan_text(source, empty, coordinates, &mut |rows| {
            budget.check(rows as u64 * bytes_per_row, "the blocks up to this line")
        }),
    };
    let scanned = scanned.map_err(|error| budget.mark(error))?;
    if scanned.1.is_empty() { Err(in_file(&source.path, "the table has no blocks")) } else { Ok(scanned) }
}

fn scan_typed<'a>(
    source: &Source,
    table: &dyn Typed,
    empty: impl Fn() -> Vec<Cells<'a>>,
) -> Result<Scanned<'a>, FileError> {
    let fill = |blank: Cells<'a>| {
        let at = column_among(table.names(), blank.name).map_err(|cause| in_file(&source.path, cause))?;
        with_numbers(&source.path, source.decimal(), |numbers| {
            let mut cells = blank.clone();
            let (mut row, mut fault) = (0, None);
            let read = table.read(at, 0..table.rows(), &mut |value| {
                if fault.is_none() {
                    fault = cells.take_value(value, row, numbers).err().map(|cause| source.fault(row as u32, cause));
                }
                row += 1;
            });
            read.map_err(|cause| in_file(&source.path, cause))?;
            fault.map_or(Ok((cells, false)), Err)
        })
    };
    let columns: Vec<Result<Cells, FileError>> = empty().into_par_iter().map(fill).collect();
    Ok((columns.into_iter().collect::<Result<_, _>>()?, (0..table.rows() as u32).collect()))
}

fn scan_text<'a>(
    source: &Source,
    empty: impl Fn() -> Vec<Cells<'a>>,
    coordinates: &[String],
    check_memory: &mut dyn FnMut(usize) -> Result<(), String>,
) -> Result<Scanned<'a>, FileError> {
    /// The rows between two looks at the limits on memory, each of which reads a few files.
    const STRIDE: usize = 1 << 14;
    let (scanned, doubtful, totals) = with_numbers(&source.path, source.decimal(), |numbers| {
        let mut columns = empty();
        let records = source.records(&columns.iter().map(|cells| cells.name).collect::<Vec<_>>())?;
        let places: Vec<usize> = columns.iter().map(|cells| records.column(cells.name)).collect::<Result<_, _>>()?;
        let is_key = |cells: &Cells| {
            if coordinates.is_empty() {
                cells.role != Role::Label
            } else {
                coordinates.iter().any(|name| name == cells.name)
            }
        };
        let keys = places.iter().zip(&columns).filter(|(_, cells)| is_key(cells)).map(|(at, _)| *at).collect();
        let mut totals = Totals { keys, are_coordinates: !coordinates.is_empty(), lines: Vec::new(), unnamed: None };
        let (has_semicolons, doubtful) = (records.has_semicolons(), records.doubtful_lines().to_vec());
        let mut lines = Vec::new();
        let read = records.for_each(|record| {
            if totals.take(&record) {
                return Ok(());
            }
            if totals.unnamed.is_some() {
                return Err(String::new());
            }
            check_count(source, lines.len())?;
            if lines.len() % STRIDE == 0 {
                check_memory(lines.len())?;
            }
            lines.push(record.line as u32);
            columns
                .iter_mut()
                .zip(&places)
                .try_for_each(|(cells, &at)| cells.take(record.field(at), record.line, numbers))
        });
        read.map_err(|error| match totals.unnamed {
            Some(line) => source.fault(
                line as u32,
                format!(
                    "{} is empty; mend or drop the row, or under the header pass over it with blocks.skip_rows",
                    coordinates[0]
                ),
            ),
            None => error,
        })?;
        if let Format::Sheet(sheet) = &source.format {
            for (cells, &at) in columns.iter_mut().zip(&places).filter(|(cells, _)| cells.role != Role::Label) {
                cells.percent_rows.extend(sheet.percent_rows(at, &lines));
                cells.percent_rows.sort_unstable();
            }
        }
        Ok((((columns, lines), doubtful, totals.lines), has_semicolons))
    })?;
    // A survey is followed by a reading, which says these things.
    if scanned.0.iter().all(|cells| cells.words.is_none()) {
        for line in doubtful {
            tracing::warn!(
                "{}",
                source.fault(line as u32, "this row has no numbers, so it is skipped as part of the header")
            );
        }
        if let Some(&line) = totals.first() {
            tracing::warn!(
                "{}",
                source
                    .fault(line as u32, format!("rows of totals that are skipped, from this one on: {}", totals.len()))
            );
        }
    }
    Ok(scanned)
}

/// Finds rows of totals: those that say so, and those at the end that have no coordinates.
struct Totals {
    /// The columns in which every record has a number.
    keys: Vec<usize>,
    are_coordinates: bool,
    lines: Vec<usize>,
    /// The first of those lines that does not say what it is.
    unnamed: Option<usize>,
}

impl Totals {
    #[inline]
    fn take(&mut self, record: &Record) -> bool {
        let keys = || self.keys.iter().map(|&at| record.field(at));
        if keys().next().is_none_or(|first| first.first().is_some_and(u8::is_ascii_digit)) || keys().all(is_numeric) {
            return false;
        }
        if !record.fields().any(is_total) {
            if !(self.are_coordinates && keys().all(<[u8]>::is_empty)) {
                return false;
            }
            self.unnamed.get_or_insert(record.line);
        }
        self.lines.push(record.line);
        true
    }
}

fn too_long() -> String {
    format!("the table goes on past the limit of {} blocks", limits::BLOCKS)
}

/// Refuses a table with too many rows. A long one is read through first, before its rows take up memory.
fn check_count(source: &Source, rows: usize) -> Result<(), String> {
    /// More rows than nearly any real table has, so that few are read twice.
    const LONG: usize = 3_000_000;
    let mut is_too_long = rows >= limits::BLOCKS;
    if rows == LONG && source.path.is_file() {
        is_too_long =
            has_too_many_lines(source).map_err(|error| format!("the table cannot be read to its end: {error}"))?;
    }
    if is_too_long { Err(too_long()) } else { Ok(()) }
}

fn has_too_many_lines(source: &Source) -> Result<bool, FileError> {
    /// Room for titles, the header and comments.
    const OTHER_LINES: usize = 1000;
    let mut text = source.text()?;
    while text.next_chunk()?.is_some() {
        if text.last_line() > limits::BLOCKS + OTHER_LINES {
            return Ok(true);
        }
    }
    Ok(false)
}
