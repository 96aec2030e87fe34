//! Splits a record into its fields.

use std::ops::Range;

use crate::text::decode;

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

    /// Finds the fields of `record`, without their padding and quotes. Returns false if a quote is left open.
    pub fn split(self, record: &[u8], fields: &mut Vec<Range<usize>>) -> bool {
        let is_blank = |byte: u8| (byte == b' ' || byte == b'\t') && self != Self::Byte(byte);
        let ends_field = |byte: u8| if let Self::Byte(end) = self { byte == end } else { is_blank(byte) };
        let until = |from: usize, stops: &dyn Fn(u8) -> bool| {
            record[from..].iter().position(|&byte| stops(byte)).map_or(record.len(), |at| from + at)
        };
        fields.clear();
        let mut at = 0;
        loop {
            while record.get(at).is_some_and(|&byte| is_blank(byte)) {
                at += 1;
            }
            if at == record.len() && self == Self::Blanks {
                return true;
            }
            let mut field = at..at;
            if record.get(at) == Some(&b'"') {
                loop {
                    at = until(at + 1, &|byte| byte == b'"') + 1;
                    match record.get(at) {
                        Some(b'"') => {}
                        _ if at > record.len() => return false,
                        _ => break,
                    }
                }
                let closed = at;
                at = until(at, &ends_field);
                let is_clean = record[closed..at].iter().all(|&byte| is_blank(byte));
                field = if is_clean { field.start + 1..closed - 1 } else { field.start..at };
            } else {
                while record.get(at).is_some_and(|&byte| !ends_field(byte)) {
                    at += 1;
                }
                field.end = at;
            }
            while !field.is_empty() && record[field.end - 1].is_ascii_whitespace() {
                field.end -= 1;
            }
            while !field.is_empty() && record[field.start].is_ascii_whitespace() {
                field.start += 1;
            }
            fields.push(field);
            if at == record.len() {
                return true;
            }
            at += 1;
        }
    }

    pub fn fields(self, record: &[u8]) -> Vec<&[u8]> {
        let mut ranges = Vec::new();
        self.split(record, &mut ranges);
        ranges.into_iter().map(|range| &record[range]).collect()
    }
}

/// A field as text, without the apostrophe that keeps a spreadsheet from running it.
pub(crate) fn label(field: &[u8]) -> String {
    let text = decode(field).replace("\"\"", "\"");
    let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}' || c == '\u{200b}');
    text.strip_prefix('\'')
        .filter(|rest| rest.trim_start().starts_with(['=', '+', '-', '@']))
        .unwrap_or(text)
        .to_owned()
}
