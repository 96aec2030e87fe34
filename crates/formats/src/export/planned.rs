//! The planner's own table, row for row, with columns added that say what a result does with each row.

use std::io::{self, Write};

use orebound_mine::{Labels, Mine, Origin, TableFile};

use crate::error::FileError;
use crate::files::text::decode;
use crate::plans::names::{distinct, guarded};
use crate::table::{Format, Source, Typed, UNCALCULATED, Value, is_numeric, same_name};

/// The rows of a table that is stored by column which are held at a time.
const BATCH: usize = 1 << 18;

/// The title of a column, and what it says of each block.
pub type Added = (&'static str, Labels);

/// Writes the table as UTF-8. If its file is gone or has changed, or it had none, only the columns in use are left.
pub fn write(out: &mut dyn Write, origin: &Origin, added: &[Added]) -> io::Result<()> {
    let mine = &origin.mine;
    let mut writer = Writer { out, mine, added, delimiter: ',', line: String::new() };
    let order = row_order(origin);
    let Some(file) = origin.file.as_ref().filter(|file| file.stamp.is_some()) else {
        return writer.copy_stored(&order);
    };
    if file.stamp != TableFile::stamp_of(&file.path) {
        tracing::warn!(
            "{} has changed since it was read, so table.csv has only the columns in use",
            file.path.display()
        );
        return writer.copy_stored(&order);
    }
    let source = Source::settled(&file.path, &mine.deposit.keys, &origin.text).map_err(io::Error::other)?;
    match &source.format {
        Format::Typed(table) => writer.copy_typed(&**table, &order),
        _ => writer.copy_text(&source, &file.lines, &order).map_err(io::Error::other)?,
    }
}

/// The rows as they are stored, in the order that they were given in.
pub fn row_order(origin: &Origin) -> Vec<usize> {
    let mut order: Vec<usize> = (0..origin.mine.deposit.source.rows).collect();
    if let Some(file) = &origin.file {
        order.sort_by_key(|&row| file.lines[row]);
    }
    order
}

/// Text as one field that stays text in a spreadsheet, whichever delimiter that splits at.
pub fn text_field(text: &str) -> String {
    let text = guarded(text);
    if text.contains([',', ';', '\t', '"', '\n', '\r']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

struct Writer<'a> {
    out: &'a mut dyn Write,
    mine: &'a Mine,
    added: &'a [Added],
    delimiter: char,
    line: String,
}

impl Writer<'_> {
    fn push(&mut self, field: &[u8]) {
        let text = decode(field);
        let is_plain = text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'.');
        if is_plain || is_numeric(field) && !text.contains(self.delimiter) {
            self.line += &text;
        } else if is_numeric(field) {
            self.line += &format!("\"{text}\"");
        } else {
            self.line += &text_field(&text.replace('\0', ""));
        }
        self.line.push(self.delimiter);
    }

    fn end_line(&mut self) -> io::Result<()> {
        self.line.pop();
        writeln!(self.out, "{}", self.line)?;
        self.line.clear();
        Ok(())
    }

    fn header(&mut self, names: &[String]) -> io::Result<()> {
        names.iter().for_each(|name| self.push(name.as_bytes()));
        for (title, _) in self.added {
            self.push(distinct(title, |title| names.iter().any(|name| same_name(name, title))).as_bytes());
        }
        self.end_line()
    }

    /// Ends the line of the stored `row`, or of one that is not stored.
    fn end_row(&mut self, row: Option<usize>) -> io::Result<()> {
        let block = row.and_then(|row| self.mine.deposit.records.block_of(row));
        for (_, Labels { names, codes }) in self.added {
            self.push(block.map_or("", |block| &names[usize::from(codes[block])]).as_bytes());
        }
        self.end_line()
    }

    /// The outer error is the table's, and the inner one the output's.
    fn copy_text(&mut self, source: &Source, lines: &[u32], order: &[usize]) -> Result<io::Result<()>, FileError> {
        let blocks = &self.mine.deposit.keys;
        let wanted = self.mine.deposit.read.numbers.keys().chain(self.mine.deposit.read.labels.keys());
        let wanted = wanted
            .filter(|name| !name.starts_with('\0') && (blocks.grid.is_none() || !blocks.coordinates().contains(name)));
        let records = source.records(&wanted.map(String::as_str).collect::<Vec<_>>())?;
        if let Format::Text(_) | Format::Dos(_) = source.format {
            self.delimiter = records.delimiter().filter(|byte| b";\t".contains(byte)).map_or(',', char::from);
        }
        let width = records.names().len();
        let mut written = self.header(records.names());
        let mut rows = order.iter().copied().peekable();
        records.for_each(|record| {
            if written.is_ok() {
                for field in record.fields().chain(std::iter::repeat(&b""[..])).take(width) {
                    self.push(if field == UNCALCULATED.as_bytes() { b"" } else { field });
                }
                written = self.end_row(rows.next_if(|&row| lines[row] as usize == record.line));
            }
            Ok(())
        })?;
        Ok(written)
    }

    fn copy_typed(&mut self, table: &dyn Typed, order: &[usize]) -> io::Result<()> {
        if !table.nested_names().is_empty() {
            tracing::warn!("table.csv lacks the columns of lists and structures: {}", table.nested_names().join(", "));
        }
        self.header(table.names())?;
        for (batch, rows) in order.chunks(BATCH).enumerate() {
            // Each column's cells, one after the other, and where they end.
            let mut columns = vec![(Vec::new(), vec![0]); table.names().len()];
            for (at, (bytes, ends)) in columns.iter_mut().enumerate() {
                let read = table.read(at, batch * BATCH..batch * BATCH + rows.len(), &mut |value| {
                    match value {
                        Value::Text(text) => bytes.extend_from_slice(text),
                        value => bytes.extend_from_slice(&value.spelt()),
                    }
                    ends.push(bytes.len());
                });
                read.map_err(io::Error::other)?;
            }
            for (at, &row) in rows.iter().enumerate() {
                columns.iter().for_each(|(bytes, ends)| self.push(&bytes[ends[at]..ends[at + 1]]));
                self.end_row(Some(row))?;
            }
        }
        Ok(())
    }

    fn copy_stored(&mut self, order: &[usize]) -> io::Result<()> {
        let table = &*self.mine.deposit.read;
        let numbers: Vec<_> = table.numbers.iter().filter(|(name, _)| !name.starts_with('\0')).collect();
        let labels: Vec<_> = table
            .labels
            .iter()
            .filter(|(name, _)| !name.starts_with('\0') && !table.numbers.contains_key(*name))
            .collect();
        self.header(
            &numbers
                .iter()
                .map(|(name, _)| *name)
                .chain(labels.iter().map(|(name, _)| *name))
                .cloned()
                .collect::<Vec<_>>(),
        )?;
        for &row in order {
            numbers.iter().for_each(|(_, column)| self.push(&Value::Number(column[row]).spelt()));
            labels.iter().for_each(|(_, Labels { names, codes })| self.push(names[usize::from(codes[row])].as_bytes()));
            self.end_row(Some(row))?;
        }
        Ok(())
    }
}
