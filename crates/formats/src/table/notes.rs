//! Rows of a table that are no records: units, types and defaults under its header, and totals.

use super::fields::label;
use super::numbers::is_numeric;

/// Units and types, as rows of them have them.
const UNITS: [&str; 41] = [
    "m",
    "ft",
    "t",
    "kt",
    "ton",
    "tons",
    "tonnes",
    "%",
    "pct",
    "percent",
    "g/t",
    "gpt",
    "ppm",
    "ppb",
    "oz/t",
    "oz/ton",
    "opt",
    "t/m3",
    "t/m³",
    "g/cm3",
    "m3",
    "$",
    "$/t",
    "usd",
    "deg",
    "metres",
    "meters",
    "double",
    "float",
    "real",
    "single",
    "int",
    "integer",
    "short",
    "long",
    "byte",
    "numeric",
    "text",
    "string",
    "name",
    "character",
];
/// The first words of rows that say what they hold.
const LABELS: [&str; 14] = [
    "variable",
    "description",
    "descriptions",
    "type",
    "types",
    "default",
    "defaults",
    "origin",
    "origins",
    "unit",
    "units",
    "minimum",
    "maximum",
    "precision",
];
/// The first words of rows of totals.
const TOTALS: [&str; 16] = [
    "total",
    "totals",
    "totales",
    "totais",
    "subtotal",
    "grand",
    "sum",
    "suma",
    "soma",
    "average",
    "mean",
    "promedio",
    "média",
    "gesamt",
    "итого",
    "всего",
];
/// What stands for a value that is not known.
const UNKNOWN: [&str; 12] =
    ["n/a", "na", "nan", "null", "none", "nd", "n.d.", "?", "#n/a", "#value!", "#div/0!", "#ref!"];

fn is_among(field: &[u8], words: &[&str]) -> bool {
    words.contains(&label(field).to_lowercase().trim_matches(['(', ')', '[', ']']))
}

fn starts_among(field: &[u8], words: &[&str]) -> bool {
    label(field)
        .to_lowercase()
        .split(|c: char| c.is_whitespace() || c == ':')
        .next()
        .is_some_and(|first| words.contains(&first))
}

/// Whether a field is a usual mark for a value that is not known.
pub(crate) fn is_unknown(field: &[u8]) -> bool {
    is_among(field, &UNKNOWN)
}

/// Whether a field says that its row holds totals.
pub(super) fn is_total(field: &[u8]) -> bool {
    starts_among(field, &TOTALS)
}

/// Whether a row says what it holds: with a colon, or in its first field if records have a number there.
fn is_labelled(fields: &[Vec<u8>], record: &[Vec<u8>]) -> bool {
    let starts_with_number = record.first().is_some_and(|first| is_numeric(first));
    let is_label = |(at, field): (usize, &Vec<u8>)| {
        (at == 0 && starts_with_number || field.ends_with(b":")) && starts_among(field, &LABELS)
    };
    fields.iter().enumerate().any(is_label)
}

/// Whether a row is surely a note, next to a typical `record`.
pub(super) fn is_known_note(fields: &[Vec<u8>], record: &[Vec<u8>]) -> bool {
    let units = fields.iter().filter(|field| is_among(field, &UNITS)).count();
    let filled = fields.iter().filter(|field| !matches!(&field[..], b"" | b"-") && !is_unknown(field)).count();
    is_labelled(fields, record) || is_of_letters(fields) || 2 * units > filled && is_wordy(fields)
}

/// Whether a row gives each column's type as a letter, as Micromine's do. Names would not repeat.
fn is_of_letters(fields: &[Vec<u8>]) -> bool {
    let is_type = |field: &Vec<u8>| matches!(&field[..], [b'R' | b'F' | b'L' | b'S' | b'N' | b'C']);
    fields.iter().all(is_type) && (1..fields.len()).any(|at| fields[..at].contains(&fields[at]))
}

/// Whether a row is the short one under such `types`, with the origin and the size along each axis, and perhaps one number more.
pub(super) fn is_of_origins(fields: &[Vec<u8>], types: &[Vec<u8>]) -> bool {
    const LENGTHS: [usize; 2] = [6, 7];
    is_of_letters(types)
        && LENGTHS.contains(&fields.len())
        && fields.len() != types.len()
        && fields.iter().all(|field| is_numeric(field))
}

/// Whether a row may be a note: no field starts like a number, and it is no record whose values are all unknown.
pub(super) fn may_be_note(fields: &[Vec<u8>]) -> bool {
    is_wordy(fields) && 2 * fields.iter().filter(|field| is_unknown(field)).count() < fields.len()
}

/// Units such as t/m3 may have digits further in.
fn is_wordy(fields: &[Vec<u8>]) -> bool {
    let is_figure = |field: &Vec<u8>| {
        field.first().is_some_and(|byte| b"0123456789+-.(".contains(byte)) && field.iter().any(u8::is_ascii_digit)
    };
    !fields.iter().any(|field| is_figure(field) && (field[0] != b'(' || is_numeric(field)))
}
