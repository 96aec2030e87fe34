//! The records of a table, one at a time.

use std::ops::Range;
use std::path::{Path, PathBuf};

use orebound_mine::suggestion;

use super::fields::{Delimiter, Splitter};
use super::heading::{Heading, Hints, Line, same_name};
use super::notes::is_total;
use crate::error::{FileError, at_line, in_file};
use crate::files::text::{Chunk, LINE_LIMIT, Text, trim};

/// The lines that are searched for a heading.
const HEAD: usize = 1000;
/// The most chunks that are held for that search, so that very long lines do not fill the memory.
const HEAD_CHUNKS: usize = 8;
/// A quote that is still open after this many lines is a stray one.
const RECORD_LINES: usize = 1000;

/// The fields of a table's first records.
pub(crate) type Sample = Vec<Vec<Vec<u8>>>;

pub(crate) struct Records {
    path: PathBuf,
    text: Text,
    /// The chunks that were read to find the heading.
    head: Vec<Chunk>,
    heading: Heading,
}

/// The fields of one record.
pub(crate) struct Record<'a> {
    pub line: usize,
    bytes: &'a [u8],
    fields: &'a [Range<usize>],
}

impl Record<'_> {
    #[inline]
    pub fn field(&self, at: usize) -> &[u8] {
        &self.bytes[self.fields[at].clone()]
    }

    pub fn fields(&self) -> impl Iterator<Item = &[u8]> {
        self.fields.iter().map(|range| &self.bytes[range.clone()])
    }
}

/// Whether a line holds nothing but delimiters, as the empty rows of a spreadsheet do.
fn is_blank(line: &[u8]) -> bool {
    line.iter().all(|byte| b" \t,;|\"\x1a\0".contains(byte))
}

/// The positions of this name among `names`. Letter case only matters between those that differ in nothing else.
fn columns_among(names: &[String], name: &str) -> Vec<usize> {
    let mut found: Vec<usize> = (0..names.len()).filter(|&at| same_name(&names[at], name)).collect();
    if found.len() > 1 && found.iter().any(|&at| names[at] == name) {
        found.retain(|&at| names[at] == name);
    }
    found
}

/// The one such position.
pub(crate) fn column_among(names: &[String], name: &str) -> Result<usize, String> {
    match columns_among(names, name)[..] {
        [at] => Ok(at),
        [] => Err(format!("there is no column '{name}'; {}", suggestion(name, names.iter().map(String::as_str)))),
        _ => Err(format!("more than one column is called '{name}'; rename one")),
    }
}

fn no_table(path: &Path) -> FileError {
    in_file(path, "found no table in it: expected a line of column names, then lines of numbers")
}

impl Records {
    /// Opens a table that should have the columns `wanted`. If it has no header, its columns are `names`.
    pub fn open(path: &Path, wanted: &[&str], names: &[String]) -> Result<Self, FileError> {
        Self::of_text(path, Text::open(path)?, &Hints { wanted, names, skip_rows: None })
    }

    /// Opens a table of results, whose rows hold names that could pass for notes or for GSLIB's count of columns.
    pub fn open_result(path: &Path, wanted: &[&str]) -> Result<Self, FileError> {
        let hints = Hints { wanted, ..Hints::default() };
        let find = |lines: &[Line]| Heading::of_result(lines, wanted).or_else(|| Heading::find(lines, &hints));
        Self::open_by(path, Text::open(path)?, find)?.ok_or_else(|| no_table(path))
    }

    pub(super) fn of_text(path: &Path, text: Text, hints: &Hints) -> Result<Self, FileError> {
        Self::open_by(path, text, |lines| Heading::find(lines, hints))?.ok_or_else(|| no_table(path))
    }

    /// Opens a table whose records begin at the first two lines of which `starts` holds. Also returns its first records.
    pub fn open_at(
        path: &Path,
        starts: impl Fn(&[Vec<u8>], &[Vec<u8>]) -> bool,
    ) -> Result<Option<(Self, Sample)>, FileError> {
        let mut sample = Vec::new();
        let records = Self::open_by(path, Text::open(path)?, |lines| {
            let heading = Heading::before(lines, starts)?;
            let fields = |&(_, line): &Line| heading.delimiter.fields(line);
            sample = lines.iter().filter(|(number, _)| *number > heading.end).map(fields).collect();
            Some(heading)
        })?;
        Ok(records.map(|records| (records, sample)))
    }

    fn open_by(
        path: &Path,
        mut text: Text,
        find: impl FnOnce(&[Line]) -> Option<Heading>,
    ) -> Result<Option<Self>, FileError> {
        let mut head = Vec::new();
        while head.len() < HEAD_CHUNKS && text.last_line() < HEAD {
            let Some(chunk) = text.next_chunk()? else { break };
            head.push(chunk);
        }
        let lines: Vec<_> = head.iter().flat_map(Chunk::lines).filter(|(_, line)| !is_blank(line)).take(HEAD).collect();
        let heading = find(&lines);
        Ok(heading.map(|heading| Self { path: path.to_owned(), text, head, heading }))
    }

    pub fn names(&self) -> &[String] {
        &self.heading.names
    }

    /// Whether the names are the file's own.
    pub fn is_named(&self) -> bool {
        self.heading.is_named
    }

    /// The byte between its fields, unless blanks part them.
    pub fn delimiter(&self) -> Option<u8> {
        if let Delimiter::Byte(byte) = self.heading.delimiter { Some(byte) } else { None }
    }

    /// The numbers with which a GSLIB file describes its grid.
    pub fn grid(&self) -> &[f64] {
        &self.heading.grid
    }

    /// The lines under the header that are skipped without being a known kind of note.
    pub fn doubtful_lines(&self) -> &[usize] {
        &self.heading.doubtful
    }

    /// The fields of its first records.
    pub fn sample(&self) -> Sample {
        let lines = self
            .head
            .iter()
            .flat_map(Chunk::lines)
            .filter(|(number, line)| *number > self.heading.end && !is_blank(line));
        lines.take(HEAD).map(|(_, line)| self.heading.delimiter.fields(line)).collect()
    }

    pub fn has_semicolons(&self) -> bool {
        self.heading.delimiter == Delimiter::Byte(b';')
    }

    /// The positions of the columns of this name.
    pub fn columns(&self, name: &str) -> Vec<usize> {
        columns_among(self.names(), name)
    }

    /// The position of the one column of this name.
    pub fn column(&self, name: &str) -> Result<usize, FileError> {
        column_among(self.names(), name).map_err(|mut cause| {
            if !self.is_named() && self.columns(name).is_empty() {
                cause = format!(
                    "there is no header, so list the names of all columns, '{name}' among them, in blocks.columns"
                );
            }
            self.misfit().unwrap_or_else(|| at_line(&self.path, self.heading.line, cause))
        })
    }

    /// The fault of a header that was passed over, for it has fewer or more fields than the records.
    pub fn misfit(&self) -> Option<FileError> {
        let (line, fields) = self.heading.misfit?;
        let cause = format!(
            "the header has {fields} names, but the rows have {} fields; name every column",
            self.names().len()
        );
        Some(at_line(&self.path, line, cause))
    }

    /// Passes on every record. A fault that `take` returns is placed at the record's first line.
    pub fn for_each(mut self, mut take: impl FnMut(Record) -> Result<(), String>) -> Result<(), FileError> {
        let Heading { delimiter, names, end, .. } = &self.heading;
        let least = names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        let mut splitter = Splitter::new(*delimiter);
        // The lines so far of a record whose quotes are still open.
        let mut open = Vec::new();
        // The first line of the current record.
        let mut start = 0;
        let unclosed = |line: usize| at_line(&self.path, line, "a quote that opens here is not closed");
        let mut head = std::mem::take(&mut self.head).into_iter();
        let mut next_chunk = || match head.next() {
            Some(chunk) => Ok(Some(chunk)),
            None => self.text.next_chunk(),
        };
        while let Some(chunk) = next_chunk()? {
            for (number, mut bytes) in chunk.lines().filter(|(number, _)| number > end) {
                if !open.is_empty() {
                    open.push(b' ');
                    open.extend_from_slice(bytes);
                    if open.len() > LINE_LIMIT || number - start > RECORD_LINES {
                        return Err(unclosed(start));
                    }
                    bytes = &open;
                } else if is_blank(bytes) || is_comment(bytes, *delimiter, least) {
                    continue;
                } else {
                    start = number;
                }
                if !splitter.split(bytes) {
                    open = bytes.to_vec();
                    continue;
                }
                let (bytes, mut fields) = splitter.fields(bytes);
                // A row of totals may stop at its last figure.
                let padded: Vec<Range<usize>>;
                if fields.len() < least && fields.first().is_some_and(|first| is_total(&bytes[first.clone()])) {
                    padded = fields.iter().cloned().chain(std::iter::repeat(0..0)).take(least).collect();
                    fields = &padded;
                }
                if fields.len() < least || !fields.iter().skip(names.len()).all(Range::is_empty) {
                    let cause = format!("the line has {} fields, but the table has {least} columns", fields.len());
                    return Err(at_line(&self.path, start, cause));
                }
                take(Record { line: start, bytes, fields }).map_err(|cause| at_line(&self.path, start, cause))?;
                open.clear();
            }
        }
        if open.is_empty() { Ok(()) } else { Err(unclosed(start)) }
    }
}

/// Whether a line starts like a comment, and is not a record whose first field does, as `#N/A` would.
fn is_comment(line: &[u8], delimiter: Delimiter, columns: usize) -> bool {
    if !matches!(trim(line), [b'#' | b'%', ..]) {
        return false;
    }
    let fields = delimiter.fields(line);
    fields.len() != columns || !fields.iter().any(|field| super::is_numeric(field))
}
