//! Splits a record into its fields.

use std::ops::Range;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder, Terminator};

use crate::files::text::decode;

/// What parts one field from the next.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Delimiter {
    Byte(u8),
    /// Any run of spaces and tabs.
    Blanks,
}

impl Delimiter {
    /// In the order to try them: a comma may be a decimal mark, and a space part of a name.
    pub const ALL: [Self; 5] = [Self::Byte(b'\t'), Self::Byte(b';'), Self::Byte(b'|'), Self::Byte(b','), Self::Blanks];

    /// The fields of `record`, up to any whose quote is left open.
    pub fn fields(self, record: &[u8]) -> Vec<Vec<u8>> {
        let mut splitter = Splitter::new(self);
        splitter.split(record);
        let (bytes, ranges) = splitter.fields(record);
        ranges.iter().map(|range| bytes[range.clone()].to_vec()).collect()
    }

    fn is_padding(self, byte: u8) -> bool {
        (byte == b' ' || byte == b'\t') && self != Self::Byte(byte)
    }

    fn ends_field(self, byte: u8) -> bool {
        match self {
            Self::Byte(end) => byte == end,
            Self::Blanks => self.is_padding(byte),
        }
    }

    /// One byte that ends a field.
    fn byte(self) -> u8 {
        match self {
            Self::Byte(end) => end,
            Self::Blanks => b' ',
        }
    }

    /// A reader that stops where a field ends. It knows one delimiter, so a tab among blanks passes as a record's end.
    fn reader(self) -> Reader {
        let terminator = if self == Self::Blanks { b'\t' } else { b'\n' };
        ReaderBuilder::new().delimiter(self.byte()).terminator(Terminator::Any(terminator)).build()
    }
}

/// Finds the fields of one record after another, without their padding and quotes.
///
/// `csv_core` reads the quoted ones. The others, which are nearly all of a block table, are found in place.
pub(super) struct Splitter {
    delimiter: Delimiter,
    ranges: Vec<Range<usize>>,
    /// A copy of the record in which each quoted field begins with its contents. Empty if no field is quoted.
    unquoted: Vec<u8>,
    /// Built at the first quote, for that takes longer than splitting a line.
    reader: Option<Reader>,
}

impl Splitter {
    pub fn new(delimiter: Delimiter) -> Self {
        Self { delimiter, ranges: Vec::new(), unquoted: Vec::new(), reader: None }
    }

    /// Returns false if a quote is left open.
    pub fn split(&mut self, record: &[u8]) -> bool {
        let delimiter = self.delimiter;
        self.ranges.clear();
        self.unquoted.clear();
        let mut at = 0;
        loop {
            while record.get(at).is_some_and(|&byte| delimiter.is_padding(byte)) {
                at += 1;
            }
            if at == record.len() && delimiter == Delimiter::Blanks {
                return true;
            }
            if record.get(at) == Some(&b'"') {
                let Some(end) = self.take_quoted(record, at) else { return false };
                at = end;
            } else {
                let start = at;
                while record.get(at).is_some_and(|&byte| !delimiter.ends_field(byte)) {
                    at += 1;
                }
                self.ranges.push(trimmed(record, start..at));
            }
            if at == record.len() {
                return true;
            }
            at += 1;
        }
    }

    /// Some bytes, and where in them the fields lie. `record` is the one that was split last.
    pub fn fields<'a>(&'a self, record: &'a [u8]) -> (&'a [u8], &'a [Range<usize>]) {
        (if self.unquoted.is_empty() { record } else { &self.unquoted }, &self.ranges)
    }

    /// Takes the field whose quote opens at `start`. Returns where it ends, if the quote is closed.
    fn take_quoted(&mut self, record: &[u8], start: usize) -> Option<usize> {
        if self.unquoted.is_empty() {
            self.unquoted.extend_from_slice(record);
        }
        let reader = self.reader.get_or_insert_with(|| self.delimiter.reader());
        reader.reset();
        // The contents are shorter than the field, so they always fit in its place.
        let (result, read, written) = reader.read_field(&record[start..], &mut self.unquoted[start..]);
        let end = if let ReadFieldResult::Field { .. } = result {
            start + read - 1
        } else {
            // The record has run out. One more delimiter ends the field, unless it falls inside the quotes.
            let (result, ..) = reader.read_field(&[self.delimiter.byte()], &mut [0]);
            let ReadFieldResult::Field { .. } = result else { return None };
            record.len()
        };
        let as_written = &record[start..end];
        if as_written.trim_ascii_end().ends_with(b"\"") {
            self.ranges.push(trimmed(&self.unquoted, start..start + written));
        } else {
            // Text follows the closing quote. The quotes stay, or "1"2 would pass for 12.
            self.unquoted[start..end].copy_from_slice(as_written);
            self.ranges.push(trimmed(record, start..end));
        }
        Some(end)
    }
}

/// `range` without the white space at its ends.
#[inline]
fn trimmed(bytes: &[u8], mut range: Range<usize>) -> Range<usize> {
    while !range.is_empty() && bytes[range.end - 1].is_ascii_whitespace() {
        range.end -= 1;
    }
    while !range.is_empty() && bytes[range.start].is_ascii_whitespace() {
        range.start += 1;
    }
    range
}

/// A field as text, without the apostrophe that keeps a spreadsheet from running it.
pub(crate) fn label(field: &[u8]) -> String {
    let text = decode(field);
    let text = text.trim_matches(|c: char| c.is_whitespace() || ['\0', '\u{feff}', '\u{200b}'].contains(&c));
    match text.strip_prefix('\'') {
        Some(formula) if formula.trim_start().starts_with(['=', '+', '-', '@']) => formula.to_owned(),
        _ => text.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const COMMA: Delimiter = Delimiter::Byte(b',');

    fn fields(delimiter: Delimiter, record: &str) -> Vec<String> {
        delimiter.fields(record.as_bytes()).into_iter().map(|field| String::from_utf8(field).unwrap()).collect()
    }

    #[test]
    fn quotes_and_padding_are_dropped() {
        let record = r#"1 , "a, b" ,"a ""vein""",6" core,"", " 2 ""#;
        assert_eq!(fields(COMMA, record), ["1", "a, b", "a \"vein\"", "6\" core", "", "2"]);
        assert_eq!(fields(COMMA, r#""a","#), ["a", ""]);
        assert_eq!(fields(Delimiter::Blanks, "\"a\tb\"\t\"c d\"  3 \"e\" "), ["a\tb", "c d", "3", "e"]);
    }

    #[test]
    fn text_after_a_closing_quote_does_not_join_a_number() {
        assert_eq!(fields(COMMA, r#""1"2,"3""#), [r#""1"2"#, "3"]);
    }

    #[test]
    fn an_open_quote_is_noticed() {
        for record in ["\"", "1,\"a", "1,\"a,", "1,\"a\"\""] {
            assert!(!Splitter::new(COMMA).split(record.as_bytes()), "{record}");
        }
    }
}
