//! Works out from a table's first lines how it is laid out.

use super::fields::{Delimiter, label};
use super::notes::{is_known_note, is_of_origins, may_be_note};
use super::numbers::is_numeric;
use super::side_notes;

/// The lines that are searched for the names of the wanted columns.
const NAME_LINES: usize = 100;
/// A header has a line of names, and perhaps one of units.
const HEADER_LINES: usize = 2;
/// The most rows of units, types and the like that are found under a header.
const NOTE_LINES: usize = 8;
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
    /// The lines up to that one which were skipped for holding no numbers, and are no known kind of note.
    pub doubtful: Vec<usize>,
    /// Without a header, the line above the records and its number of fields, if it looks like one of another width.
    pub misfit: Option<(usize, usize)>,
    /// The numbers after the count of columns in a GSLIB file, which describe its grid.
    pub grid: Vec<f64>,
}

/// What is known of a table beforehand.
#[derive(Default)]
pub(super) struct Hints<'a> {
    /// Names that give away the header.
    pub wanted: &'a [&'a str],
    /// Those that stand in for a header.
    pub names: &'a [String],
    /// The rows between the header, or the top, and the first record.
    pub skip_rows: Option<usize>,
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
    /// `lines` are the first that are not blank.
    pub fn find(lines: &[Line], hints: &Hints) -> Option<Self> {
        let Hints { wanted, names, skip_rows } = *hints;
        let gslib = Self::gslib(lines);
        let is_gslib = gslib.is_some();
        let single = || Self::single(lines, names);
        let found = gslib.or_else(|| Self::by_names(lines, wanted)).or_else(|| single().filter(|_| names.len() == 1));
        let mut heading = found
            .or_else(|| Self::beside_notes(lines).filter(|_| names.is_empty()))
            .or_else(|| Self::by_shape(lines, names))
            .or_else(single)?;
        if let Some(rows) = skip_rows {
            let header = if is_gslib {
                heading.end
            } else if heading.is_named {
                heading.line
            } else {
                0
            };
            let skipped = lines.iter().filter(|(number, _)| *number > header).take(rows);
            heading.end = skipped.last().map_or(header, |(number, _)| *number);
            heading.doubtful.clear();
        }
        Some(heading)
    }

    /// The line with the most of the `wanted` names. Every line below it that has a number is a record.
    pub fn of_result(lines: &[Line], wanted: &[&str]) -> Option<Self> {
        let mut heading = Self::by_names(lines, wanted)?;
        let mut notes = lines.iter().filter(|(number, _)| (heading.line + 1..=heading.end).contains(number));
        if let Some((number, _)) = notes.find(|(_, line)| numeric_fields(heading.delimiter, line) > 0) {
            heading.end = number - 1;
        }
        Some(heading)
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

        let is_header = |at: usize| first - at <= HEADER_LINES && names_on(lines[at].1, delimiter).len() == width;
        // A spreadsheet pads a title to the table's width, but a title fills one cell.
        let is_full =
            |at: usize| fields(at, delimiter).iter().filter(|field| !field.is_empty()).count() >= width.min(2);
        let line = lines[first].0;
        let Some(at) = (climb(first, is_header)..first).find(|&at| is_full(at)) else {
            // Words just above, in fewer or more fields, are a header that does not fit.
            let misfit = first
                .checked_sub(1)
                .filter(|&at| fields(at, delimiter).len() > 1)
                .map(|at| (lines[at].0, fields(at, delimiter).len()));
            return Some(Self { misfit, ..Self::unnamed(delimiter, numbered_names(width), line) });
        };
        Some(Self { end: line - 1, ..Self::at(lines, at, delimiter) })
    }

    /// A title, the number of columns, and one name to a line.
    fn gslib(lines: &[Line]) -> Option<Self> {
        let at = lines.iter().position(|&(number, _)| number == GSLIB_COUNT_LINE)?;
        let words: Vec<String> = Delimiter::Blanks.fields(lines[at].1).iter().map(|word| label(word)).collect();
        let count: usize = words.first()?.parse().ok()?;
        let (names, rest) = lines[at + 1..].split_at_checked(count)?;
        let is_name =
            |&(_, line): &Line| Delimiter::Blanks.fields(line).first().is_some_and(|first| !is_numeric(first));
        if count == 0 || !names.iter().all(is_name) {
            return None;
        }
        Some(Self {
            delimiter: gslib_delimiter(rest.first()?.1, count)?,
            names: names.iter().map(|(_, line)| label(line)).collect(),
            line: names[0].0,
            is_named: true,
            end: names[count - 1].0,
            doubtful: Vec::new(),
            misfit: None,
            grid: match words[1..].iter().map_while(|word| word.parse().ok()).collect::<Vec<f64>>() {
                stated if stated.is_empty() => grid_in_title(lines[0].1).unwrap_or_default(),
                stated => stated,
            },
        })
    }

    /// The first line with the most names of `wanted`, if it has over half of them.
    fn by_names(lines: &[Line], wanted: &[&str]) -> Option<Self> {
        let mut best = None;
        let mut most = wanted.len() / 2;
        for (at, (_, line)) in lines.iter().enumerate().take(NAME_LINES) {
            for delimiter in Delimiter::ALL {
                let names = names_on(line, delimiter);
                let found = wanted.iter().filter(|name| names.iter().any(|own| same_name(own, name))).count();
                if found > most {
                    most = found;
                    best = Some((at, delimiter));
                }
            }
        }
        best.map(|(at, delimiter)| Self::at(lines, at, delimiter))
    }

    /// The first record is a line of numbers that the next one matches. A header is a line of as many words above it.
    fn by_shape(lines: &[Line], names: &[String]) -> Option<Self> {
        let width = |at: usize, delimiter: Delimiter| delimiter.fields(lines[at].1).len();
        let preamble =
            lines.iter().take_while(|(_, line)| line.starts_with(b"#") && !line.starts_with(b"#N/A")).count();
        let (first, delimiter) = first_where(lines.len(), |at, delimiter| {
            let numbers = numeric_fields(delimiter, lines[at].1);
            let is_matched = at + 1 == lines.len() || width(at + 1, delimiter) == width(at, delimiter);
            let has_numbers = numbers >= SURE_NUMBERS || (numbers >= FEWEST_NUMBERS && is_matched);
            at >= preamble && has_numbers && !is_note(lines, at, delimiter)
        })?;
        let filled = |at: usize| names_on(lines[at].1, delimiter).iter().filter(|name| !name.is_empty()).count();
        let header_over = |row: usize| {
            let is_header = |at: usize| {
                // Only the last line of a preamble can be the header, and then no other is.
                let is_preamble = at < preamble && at + 1 < row;
                row - at <= HEADER_LINES
                    && !is_preamble
                    && numeric_fields(delimiter, lines[at].1) == 0
                    && filled(at) + 1 >= filled(first)
            };
            Some(climb(row, is_header)).filter(|&header| header < row)
        };
        // Any title has as many words as a header, so only other delimiters show one that has many notes under it.
        let is_over_notes = |&at: &usize| {
            let is_full = numeric_fields(delimiter, lines[at].1) == 0
                && filled(at) + 1 >= filled(first)
                && width(at, delimiter) == width(first, delimiter);
            delimiter != Delimiter::Blanks && is_full && Self::at(lines, at, delimiter).end == lines[first - 1].0
        };
        let over_notes = (preamble.max(first.saturating_sub(NOTE_LINES + 1))..first).find(is_over_notes);
        let over_known_notes = || header_over(climb(first, |at| is_note(lines, at, delimiter)));
        let header = over_notes.or_else(over_known_notes).or_else(|| header_over(first)).unwrap_or(first);
        let width = width(first, delimiter);
        if header < first && names.len() != width {
            return Some(Self::at(lines, header, delimiter));
        }
        let names = if names.is_empty() { numbered_names(width) } else { names.to_vec() };
        // A line just above that starts like a record is one, however damaged, and must not pass as a title.
        // In a table of two columns, either number shows one.
        let is_damaged = |at: usize| match &delimiter.fields(lines[at].1)[..] {
            [_, second] if width == 2 && delimiter != Delimiter::Blanks && is_numeric(second) => true,
            fields => fields.first().is_some_and(|field| is_numeric(field)),
        };
        Some(Self::unnamed(delimiter, names, lines[climb(first, is_damaged)].0))
    }

    /// The header of a table that has a few cells of notes on its right. Their figures would hide it, and they get no names.
    fn beside_notes(lines: &[Line]) -> Option<Self> {
        let (table, delimiter, width) = side_notes::cut_off(lines)?;
        let mut heading =
            Self::by_shape(&table, &[]).filter(|heading| heading.is_named && heading.delimiter == delimiter)?;
        // Columns that have names are the table's own, however empty.
        if Self::by_shape(lines, &[]).is_some_and(|whole| whole.is_named && whole.line == heading.line) {
            return None;
        }
        heading.names.resize(width, String::new());
        Some(heading)
    }

    /// A single column of numbers, perhaps under its name.
    fn single(lines: &[Line], names: &[String]) -> Option<Self> {
        let is_single = |(_, line): &Line| is_numeric(line.trim_ascii()) && !line.trim_ascii().contains(&b' ');
        let first = lines
            .iter()
            .take(HEADER_LINES)
            .position(is_single)
            .filter(|&first| lines.get(first + 1).is_some_and(is_single))?;
        let delimiter = Delimiter::Byte(b'\t');
        Some(match names {
            [] if first > 0 => Self::at(lines, 0, delimiter),
            [] => Self::unnamed(delimiter, numbered_names(1), lines[first].0),
            _ => Self::unnamed(delimiter, names.to_vec(), lines[first].0),
        })
    }

    /// The heading of a table without a header, whose first record is on `line`.
    fn unnamed(delimiter: Delimiter, names: Vec<String>, line: usize) -> Self {
        Self {
            delimiter,
            names,
            line,
            is_named: false,
            end: line - 1,
            doubtful: Vec::new(),
            misfit: None,
            grid: Vec::new(),
        }
    }

    /// The heading with its names on `lines[at]`, and perhaps notes on the next.
    fn at(lines: &[Line], at: usize, delimiter: Delimiter) -> Self {
        let (line, text) = lines[at];
        let mut heading =
            Self { is_named: true, end: line, ..Self::unnamed(delimiter, names_on(text, delimiter), line) };
        for (next, &(number, text)) in lines.iter().enumerate().skip(at + 1).take(NOTE_LINES) {
            if !is_note(lines, next, delimiter) {
                let fields = delimiter.fields(text);
                if !may_be_note(&fields) {
                    break;
                }
                // A name that is merged down over a row of units is repeated in it.
                let repeats = |(field, name): (&Vec<u8>, &String)| !name.is_empty() && label(field) == *name;
                if !text.starts_with(b"#") && !fields.iter().zip(&heading.names).any(repeats) {
                    heading.doubtful.push(number);
                }
            }
            heading.end = number;
        }
        heading
    }
}

fn names_on(line: &[u8], delimiter: Delimiter) -> Vec<String> {
    let text = line.trim_ascii_start().strip_prefix(b"#").unwrap_or(line);
    delimiter.fields(text).iter().map(|name| label(name)).collect()
}

/// Whether `lines[at]` is a known kind of note.
fn is_note(lines: &[Line], at: usize, delimiter: Delimiter) -> bool {
    let below = lines[at + 1..].iter().take(NOTE_LINES).map(|(_, line)| delimiter.fields(line));
    let record = below.max_by_key(|fields| fields.iter().filter(|field| is_numeric(field)).count());
    let fields = delimiter.fields(lines[at].1);
    is_known_note(&fields, &record.unwrap_or_default())
        || at > 0 && is_of_origins(&fields, &delimiter.fields(lines[at - 1].1))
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

/// The counts of a grid from a title such as SGeMS writes: `deposit (100x120x30)`.
fn grid_in_title(title: &[u8]) -> Option<Vec<f64>> {
    let title = label(title);
    let counts = title.rsplit_once('(')?.1.split_once(')')?.0.split('x');
    let counts: Vec<f64> =
        counts.map(|count| count.trim().parse::<u32>().ok().map(f64::from)).collect::<Option<_>>()?;
    (counts.len() == 3).then_some(counts)
}
