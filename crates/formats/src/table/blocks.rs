//! Reads the columns of a block table.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use orebound_model::limits;
use orebound_model::mine::{BlockTable, Blocks, Code, Decimal, Labels, Role, Scenario};

use super::numbers::Numbers;
use super::{Records, label, with_numbers};
use crate::error::{FileError, at_line, in_file};
use crate::text::{Text, quote};

/// A table, and the line of each row.
type Rows = (BlockTable, Vec<u32>);

/// Reads what `scenario` uses, with the rows in the order of their ids.
pub(crate) fn read_blocks(path: &Path, scenario: &Scenario) -> Result<Rows, FileError> {
    let blocks = &scenario.blocks;
    let (mut table, mut lines) =
        read_columns(path, scenario.columns(), &blocks.columns, &blocks.missing, blocks.decimal)?;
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
    let Some((name, ids)) = blocks.id.as_ref().map(|name| (name, table.numbers(name).clone())) else { return Ok(()) };
    if let Some(row) = ids.iter().position(|id| id.fract() != 0.0 || id.abs() > 9e15) {
        let cause = format!("{name} is {:?}, but an id is a whole number of up to 15 digits", ids[row]);
        return Err((lines[row], cause));
    }
    if !ids.is_sorted_by(|a, b| a < b) {
        let mut order: Vec<usize> = (0..table.rows).collect();
        order.sort_by_key(|&row| ids[row] as i64);
        if let Some(&[first, second]) = order.windows(2).find(|pair| ids[pair[0]] == ids[pair[1]]) {
            let cause =
                format!("the id {} is repeated from {noun} {}; give each block one row", ids[first], lines[first]);
            return Err((lines[second], cause));
        }
        fn arranged<T: Copy>(column: &[T], order: &[usize]) -> Vec<T> {
            order.iter().map(|&row| column[row]).collect()
        }
        table.numbers.values_mut().for_each(|column| *column = Arc::new(arranged(column, &order)));
        table.labels.values_mut().for_each(|labels| labels.codes = arranged(&labels.codes, &order));
        *lines = arranged(lines, &order);
    }
    Ok(())
}

/// Reads the `wanted` columns. A table without a header has the columns `names`.
pub(crate) fn read_columns(
    path: &Path,
    wanted: Vec<(&str, Role)>,
    names: &[String],
    missing: &[Code],
    decimal: Option<Decimal>,
) -> Result<Rows, FileError> {
    let (readers, lines) = with_numbers(path, decimal, |numbers| {
        let records = Records::open(path, &wanted.iter().map(|(name, _)| *name).collect::<Vec<_>>(), names)?;
        let reader = |&(name, role)| Ok(Reader::new(name, role, records.column(name)?, missing));
        let mut readers: Vec<Reader> = wanted.iter().map(reader).collect::<Result<_, _>>()?;
        let (has_semicolons, mut lines) = (records.has_semicolons(), Vec::new());
        records.for_each(|record| {
            check_count(path, lines.len())?;
            lines.push(record.line as u32);
            readers.iter_mut().try_for_each(|reader| reader.take(record.field(reader.at), record.line, numbers))
        })?;
        Ok(((readers, lines), has_semicolons))
    })?;
    if lines.is_empty() {
        return Err(in_file(path, "the table has no blocks"));
    }
    let mut table = BlockTable { rows: lines.len(), ..BlockTable::default() };
    for Reader { name, role, numbers, labels, marked, .. } in readers {
        if marked > 0 {
            tracing::warn!("{}: missing values of {name} that count as grade 0: {marked}", path.display());
        }
        match role {
            Role::Label => drop(table.labels.insert(name.to_owned(), labels)),
            _ => drop(table.numbers.insert(name.to_owned(), numbers.into())),
        }
    }
    Ok((table, lines))
}

/// Refuses a table with too many rows. A long one is read through first, before its rows take up memory.
fn check_count(path: &Path, rows: usize) -> Result<(), String> {
    const LONG: usize = 3_000_000;
    let is_too_long = || {
        let mut text = Text::open(path)?;
        let is_past = |text: &Text| text.last_line() > limits::BLOCKS + 1000;
        while !is_past(&text) && text.next_chunk()?.is_some() {}
        Ok(is_past(&text))
    };
    let unreadable = |error: FileError| format!("the table cannot be read to its end: {error}");
    match rows >= limits::BLOCKS || rows == LONG && path.is_file() && is_too_long().map_err(unreadable)? {
        true => Err(format!("the table goes on past the limit of {} blocks", limits::BLOCKS)),
        false => Ok(()),
    }
}

/// Collects one column.
struct Reader<'a> {
    name: &'a str,
    role: Role,
    at: usize,
    numbers: Vec<f64>,
    labels: Labels,
    known: HashMap<Vec<u8>, u16>,
    missing: &'a [Code],
    missing_numbers: Vec<f64>,
    /// The cells that held one of those.
    marked: usize,
}

impl<'a> Reader<'a> {
    fn new(name: &'a str, role: Role, at: usize, missing: &'a [Code]) -> Self {
        let missing = if role == Role::Grade { missing } else { &[] };
        let missing_numbers = missing.iter().filter_map(|code| code.0.parse().ok()).collect();
        let (numbers, labels, known) = Default::default();
        Self { name, role, at, numbers, labels, known, missing, missing_numbers, marked: 0 }
    }

    #[inline]
    fn take(&mut self, field: &[u8], line: usize, numbers: &mut Numbers) -> Result<(), String> {
        if self.role == Role::Label {
            return self.take_label(field);
        }
        match numbers.parse(field, line) {
            Ok(number) if !self.missing_numbers.contains(&number) => self.numbers.push(number),
            Err(why) if !self.missing.iter().any(|code| code.0.eq_ignore_ascii_case(&label(field))) => {
                let what = if field.is_empty() { "empty".into() } else { format!("{}, {why}", quote(field)) };
                let way_out = match self.role {
                    Role::Grade => format!("if that marks a missing value, list {:?} in blocks.missing", label(field)),
                    _ => "mend the cell or drop the row".into(),
                };
                return Err(format!("{} is {what}; {way_out}", self.name));
            }
            _ => {
                self.marked += 1;
                self.numbers.push(0.0);
            }
        }
        Ok(())
    }

    fn take_label(&mut self, field: &[u8]) -> Result<(), String> {
        let code = match self.known.get(field) {
            Some(&code) => code,
            None if self.known.len() < limits::LABELS => {
                self.labels.names.push(label(field));
                *self.known.entry(field.to_vec()).or_insert(self.labels.names.len() as u16 - 1)
            }
            None => return Err(format!("{} has more than the limit of {} names", self.name, limits::LABELS)),
        };
        self.labels.codes.push(code);
        Ok(())
    }
}
