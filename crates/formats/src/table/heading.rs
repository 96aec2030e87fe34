//! Works out from a table's first lines how it is laid out.

use super::fields::{Delimiter, label};
use super::numbers::is_numeric;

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

impl Heading {
    /// `lines` are the first that are not blank. Names in `wanted` give away the header, and `names` stand in for one.
    pub fn find(lines: &[Line], wanted: &[&str], names: &[String]) -> Option<Self> {
        Self::gslib(lines).or_else(|| Self::by_names(lines, wanted)).or_else(|| Self::by_shape(lines, names))
    }

    /// The heading above the first two lines of as many fields of which `starts` holds.
    pub fn before(lines: &[Line], starts: impl Fn(&[&[u8]], &[&[u8]]) -> bool) -> Option<Self> {
        let fields = |at: usize, delimiter: Delimiter| delimiter.fields(lines[at].1);
        let is_first = |&(at, delimiter): &(usize, Delimiter)| {
            let [first, next] = [at, at + 1].map(|at| fields(at, delimiter));
            first.len() == next.len() && starts(&first, &next)
        };
        let pairs = 0..lines.len().saturating_sub(1);
        let (first, delimiter) = pairs.flat_map(|at| Delimiter::ALL.map(|delimiter| (at, delimiter))).find(is_first)?;
        // 1982,9000 is one number or two, and the header tells which.
        let comma = Delimiter::Byte(b',');
        let is_parted = fields(first, delimiter).len() == 1
            && first > 0
            && fields(first - 1, comma).len() == fields(first, comma).len();
        let delimiter = if is_parted { comma } else { delimiter };
        // A line just above with a number in it is a record, however damaged, and must not pass as a header.
        let width = fields(first, delimiter).len();
        let is_record =
            |&at: &usize| fields(at, delimiter).len() == width && numeric_fields(delimiter, lines[at].1) > 0;
        let first = (0..first).rev().take_while(is_record).last().unwrap_or(first);
        let is_header = |&at: &usize| Self::at(lines, at, delimiter).names.len() == width;
        let is_full =
            |&at: &usize| fields(at, delimiter).iter().filter(|field| !field.is_empty()).count() >= width.min(2);
        let (line, end) = (lines[first].0, lines[first].0 - 1);
        Some(match (first.saturating_sub(2)..first).rev().take_while(is_header).filter(is_full).last() {
            Some(at) => Self { end, ..Self::at(lines, at, delimiter) },
            None => Self {
                delimiter,
                names: (1..=width).map(|at| format!("column{at}")).collect(),
                line,
                is_named: false,
                end,
            },
        })
    }

    /// A title, the number of columns, and one name to a line.
    fn gslib(lines: &[Line]) -> Option<Self> {
        let at = lines.iter().position(|&(number, _)| number == 2)?;
        let count: usize =
            label(Delimiter::Blanks.fields(lines[at].1).first()?).parse().ok().filter(|&count| count > 1)?;
        let (names, rest) = lines[at + 1..].split_at_checked(count)?;
        let is_name =
            |&(_, line): &Line| Delimiter::Blanks.fields(line).first().is_some_and(|first| !is_numeric(first));
        let delimiter = gslib_delimiter(rest.first()?.1, count)?;
        names.iter().all(is_name).then(|| Self {
            delimiter,
            names: names.iter().map(|(_, line)| label(line)).collect(),
            line: names[0].0,
            is_named: true,
            end: names[count - 1].0,
        })
    }

    fn by_names(lines: &[Line], wanted: &[&str]) -> Option<Self> {
        let headings =
            (0..lines.len().min(100)).flat_map(|at| Delimiter::ALL.map(|delimiter| Self::at(lines, at, delimiter)));
        let found =
            |heading: &Self| wanted.iter().filter(|name| heading.names.iter().any(|n| same_name(n, name))).count();
        headings.rev().max_by_key(found).filter(|heading| 2 * found(heading) > wanted.len())
    }

    /// The first record is a line of numbers that the next one matches. A header is a line of as many words above it.
    fn by_shape(lines: &[Line], names: &[String]) -> Option<Self> {
        let width = |at: usize, delimiter: Delimiter| delimiter.fields(lines[at].1).len();
        let is_record = |&(at, delimiter): &(usize, Delimiter)| {
            let numbers = numeric_fields(delimiter, lines[at].1);
            let is_matched = at + 1 == lines.len() || width(at + 1, delimiter) == width(at, delimiter);
            numbers >= 2 && (is_matched || numbers >= 4)
        };
        let (first, delimiter) = (0..lines.len()).flat_map(|at| Delimiter::ALL.map(|d| (at, d))).find(is_record)?;
        let filled = |at: usize| Self::at(lines, at, delimiter).names.iter().filter(|name| !name.is_empty()).count();
        let is_header = |&at: &usize| numeric_fields(delimiter, lines[at].1) == 0 && filled(at) + 1 >= filled(first);
        let header = (first.saturating_sub(2)..first).rev().take_while(is_header).last();
        let names = match header {
            Some(at) if names.len() != width(first, delimiter) => return Some(Self::at(lines, at, delimiter)),
            _ if names.is_empty() => (1..=width(first, delimiter)).map(|at| format!("column{at}")).collect(),
            _ => names.to_vec(),
        };
        // A line just above that starts like a record is one, however damaged, and must not pass as a title.
        let is_damaged = |&at: &usize| delimiter.fields(lines[at].1).first().is_some_and(|field| is_numeric(field));
        let line = lines[(0..first).rev().take_while(is_damaged).last().unwrap_or(first)].0;
        Some(Self { delimiter, names, line, is_named: false, end: line - 1 })
    }

    /// The heading with its names on `lines[at]`, and perhaps their units on the next.
    fn at(lines: &[Line], at: usize, delimiter: Delimiter) -> Self {
        let (line, text) = lines[at];
        let text = text.trim_ascii_start().strip_prefix(b"#").unwrap_or(text);
        let units =
            lines.get(at + 1).filter(|(_, next)| !next.iter().any(u8::is_ascii_digit) || is_units(delimiter, next));
        let names = delimiter.fields(text).into_iter().map(label).collect();
        Self { delimiter, names, line, is_named: true, end: units.map_or(line, |(number, _)| *number) }
    }
}

/// What parts the first `record` of a GSLIB table into its `count` fields. Blanks are the rule.
fn gslib_delimiter(record: &[u8], count: usize) -> Option<Delimiter> {
    let words = Delimiter::Blanks.fields(record);
    let is_bare = |word: &&[u8]| !b",;|".iter().any(|mark| word.first() == Some(mark) || word.last() == Some(mark));
    if words.len() == count && words.iter().all(is_bare) {
        return Some(Delimiter::Blanks);
    }
    // A decimal comma may also start a word, as in ",5". The other delimiter then cuts words together.
    let is_one_word = |field: &&[u8]| !field.contains(&b' ');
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
