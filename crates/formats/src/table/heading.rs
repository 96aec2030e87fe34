//! Works out from a table's first lines how it is laid out.

use super::fields::{Delimiter, label};
use super::numbers::is_numeric;

/// The lines that are searched for the names of the wanted columns.
const NAME_LINES: usize = 100;
/// A header has a line of names, and perhaps one of units.
const HEADER_LINES: usize = 2;
/// A title may hold one number, such as a year. A record holds at least this many.
const FEWEST_NUMBERS: usize = 2;
/// A line with this many numbers is a record, even if the next has another width.
const SURE_NUMBERS: usize = 4;
/// GSLIB has the number of columns on this line.
const GSLIB_COUNT_LINE: usize = 2;

/// A line with its number.
pub(super) type Line<'a> = (usize, &'a [u8]);

#[derive(Debug, Clone)]
pub(super) struct Heading {
    pub delimiter: Delimiter,
    pub names: Vec<String>,
    /// The line of the names, or where the file has none, of the first record.
    pub line: usize,
    /// Whether the names are the file's own.
    pub is_named: bool,
    /// Records follow this line.
    pub end: usize,
}

/// Whether two column names are the same but for letter case and spacing.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    let plain = |name: &str| name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
    plain(a) == plain(b)
}

fn numeric_fields(delimiter: Delimiter, line: &[u8]) -> usize {
    delimiter.fields(line).into_iter().filter(|field| is_numeric(field)).count()
}

/// The first line and delimiter of which `holds` is true, among `count` lines.
fn first_where(count: usize, holds: impl Fn(usize, Delimiter) -> bool) -> Option<(usize, Delimiter)> {
    for at in 0..count {
        for delimiter in Delimiter::ALL {
            if holds(at, delimiter) {
                return Some((at, delimiter));
            }
        }
    }
    None
}

/// Goes up from the line `at` for as long as `holds` is true of the line above, and returns where it stops.
fn climb(mut at: usize, holds: impl Fn(usize) -> bool) -> usize {
    while at > 0 && holds(at - 1) {
        at -= 1;
    }
    at
}

fn numbered_names(width: usize) -> Vec<String> {
    (1..=width).map(|at| format!("column{at}")).collect()
}

impl Heading {
    /// `lines` are the first that are not blank. Names in `wanted` give away the header, and `names` stand in for one.
    pub fn find(lines: &[Line], wanted: &[&str], names: &[String]) -> Option<Self> {
        Self::gslib(lines).or_else(|| Self::by_names(lines, wanted)).or_else(|| Self::by_shape(lines, names))
    }

    /// The heading above the first two lines of as many fields of which `starts` holds.
    pub fn before(lines: &[Line], starts: impl Fn(&[Vec<u8>], &[Vec<u8>]) -> bool) -> Option<Self> {
        let fields = |at: usize, delimiter: Delimiter| delimiter.fields(lines[at].1);
        let (first, mut delimiter) = first_where(lines.len().saturating_sub(1), |at, delimiter| {
            let first = fields(at, delimiter);
            let next = fields(at + 1, delimiter);
            first.len() == next.len() && starts(&first, &next)
        })?;
        // 1982,9000 is one number or two, and the header tells which.
        let comma = Delimiter::Byte(b',');
        let is_single = fields(first, delimiter).len() == 1;
        if is_single && first > 0 && fields(first - 1, comma).len() == fields(first, comma).len() {
            delimiter = comma;
        }
        let width = fields(first, delimiter).len();
        // A line just above with a number in it is a record, however damaged, and must not pass as a header.
        let is_record = |at: usize| fields(at, delimiter).len() == width && numeric_fields(delimiter, lines[at].1) > 0;
        let first = climb(first, is_record);

        let is_header = |at: usize| first - at <= HEADER_LINES && Self::at(lines, at, delimiter).names.len() == width;
        // A spreadsheet pads a title to the table's width, but a title fills one cell.
        let is_full =
            |at: usize| fields(at, delimiter).iter().filter(|field| !field.is_empty()).count() >= width.min(2);
        let line = lines[first].0;
        Some(match (climb(first, is_header)..first).find(|&at| is_full(at)) {
            Some(at) => Self { end: line - 1, ..Self::at(lines, at, delimiter) },
            None => Self::unnamed(delimiter, numbered_names(width), line),
        })
    }

    /// A title, the number of columns, and one name to a line.
    fn gslib(lines: &[Line]) -> Option<Self> {
        let at = lines.iter().position(|&(number, _)| number == GSLIB_COUNT_LINE)?;
        let count: usize = label(Delimiter::Blanks.fields(lines[at].1).first()?).parse().ok()?;
        let (names, rest) = lines[at + 1..].split_at_checked(count)?;
        let is_name =
            |&(_, line): &Line| Delimiter::Blanks.fields(line).first().is_some_and(|first| !is_numeric(first));
        if count <= 1 || !names.iter().all(is_name) {
            return None;
        }
        Some(Self {
            delimiter: gslib_delimiter(rest.first()?.1, count)?,
            names: names.iter().map(|(_, line)| label(line)).collect(),
            line: names[0].0,
            is_named: true,
            end: names[count - 1].0,
        })
    }

    /// The first line with the most names of `wanted`, if it has over half of them.
    fn by_names(lines: &[Line], wanted: &[&str]) -> Option<Self> {
        let mut best = None;
        let mut most = wanted.len() / 2;
        for at in 0..lines.len().min(NAME_LINES) {
            for delimiter in Delimiter::ALL {
                let heading = Self::at(lines, at, delimiter);
                let found = wanted.iter().filter(|name| heading.names.iter().any(|own| same_name(own, name))).count();
                if found > most {
                    most = found;
                    best = Some(heading);
                }
            }
        }
        best
    }

    /// The first record is a line of numbers that the next one matches. A header is a line of as many words above it.
    fn by_shape(lines: &[Line], names: &[String]) -> Option<Self> {
        let width = |at: usize, delimiter: Delimiter| delimiter.fields(lines[at].1).len();
        let (first, delimiter) = first_where(lines.len(), |at, delimiter| {
            let numbers = numeric_fields(delimiter, lines[at].1);
            let is_matched = at + 1 == lines.len() || width(at + 1, delimiter) == width(at, delimiter);
            numbers >= SURE_NUMBERS || (numbers >= FEWEST_NUMBERS && is_matched)
        })?;
        let filled = |at: usize| Self::at(lines, at, delimiter).names.iter().filter(|name| !name.is_empty()).count();
        let header = climb(first, |at| {
            first - at <= HEADER_LINES && numeric_fields(delimiter, lines[at].1) == 0 && filled(at) + 1 >= filled(first)
        });
        let width = width(first, delimiter);
        if header < first && names.len() != width {
            return Some(Self::at(lines, header, delimiter));
        }
        let names = if names.is_empty() { numbered_names(width) } else { names.to_vec() };
        // A line just above that starts like a record is one, however damaged, and must not pass as a title.
        let is_damaged = |at: usize| delimiter.fields(lines[at].1).first().is_some_and(|field| is_numeric(field));
        Some(Self::unnamed(delimiter, names, lines[climb(first, is_damaged)].0))
    }

    /// The heading of a table without a header, whose first record is on `line`.
    fn unnamed(delimiter: Delimiter, names: Vec<String>, line: usize) -> Self {
        Self { delimiter, names, line, is_named: false, end: line - 1 }
    }

    /// The heading with its names on `lines[at]`, and perhaps their units on the next.
    fn at(lines: &[Line], at: usize, delimiter: Delimiter) -> Self {
        let (line, text) = lines[at];
        let text = text.trim_ascii_start().strip_prefix(b"#").unwrap_or(text);
        let units =
            lines.get(at + 1).filter(|(_, next)| !next.iter().any(u8::is_ascii_digit) || is_units(delimiter, next));
        let names = delimiter.fields(text).iter().map(|name| label(name)).collect();
        Self { delimiter, names, line, is_named: true, end: units.map_or(line, |(number, _)| *number) }
    }
}

/// What parts the first `record` of a GSLIB table into its `count` fields. Blanks are the rule.
fn gslib_delimiter(record: &[u8], count: usize) -> Option<Delimiter> {
    let words = Delimiter::Blanks.fields(record);
    let is_bare = |word: &Vec<u8>| !b",;|".iter().any(|mark| word.first() == Some(mark) || word.last() == Some(mark));
    if words.len() == count && words.iter().all(is_bare) {
        return Some(Delimiter::Blanks);
    }
    // A decimal comma may also start a word, as in ",5". The other delimiter then cuts words together.
    let is_one_word = |field: &Vec<u8>| !field.contains(&b' ');
    Delimiter::ALL.into_iter().find(|delimiter| {
        let fields = delimiter.fields(record);
        let fits = fields.len() >= count && fields[count..].iter().all(|field| field.is_empty());
        fits && (*delimiter == Delimiter::Blanks || words.len() != count || fields.iter().all(is_one_word))
    })
}

/// Whether no field starts like a number. Units such as t/m3 may have digits further in.
fn is_units(delimiter: Delimiter, line: &[u8]) -> bool {
    let fields = delimiter.fields(line);
    fields.len() > 1 && !fields.iter().any(|field| field.first().is_some_and(|byte| b"0123456789+-.".contains(byte)))
}
