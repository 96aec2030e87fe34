//! Notes that a spreadsheet has on the right of its table, past an empty column.

use super::fields::Delimiter;
use super::heading::Line;

/// A table has at least two coordinates and a figure.
const FEWEST_COLUMNS: usize = 3;

/// The `lines` without such notes, if they have any, with their delimiter and their whole width.
pub(super) fn cut_off<'a>(lines: &[Line<'a>]) -> Option<(Vec<Line<'a>>, Delimiter, usize)> {
    Delimiter::ALL.into_iter().find_map(|delimiter| {
        let Delimiter::Byte(byte) = delimiter else { return None };
        let rows: Vec<_> = lines.iter().map(|(_, line)| delimiter.fields(line)).collect();
        let width = rows.iter().map(Vec::len).max()?;
        let filled = |column: usize| {
            rows.iter().filter(|fields| fields.get(column).is_some_and(|field| !field.is_empty())).count()
        };
        let last_full = (0..width).rev().find(|&column| 2 * filled(column) > rows.len())?;
        let gap = (FEWEST_COLUMNS.max(last_full)..width).find(|&column| filled(column) == 0)?;
        let cut = |&(number, line): &Line<'a>| (number, first_fields(line, byte, gap));
        (gap..width).any(|column| filled(column) > 0).then(|| (lines.iter().map(cut).collect(), delimiter, width))
    })
}

/// The part of `line` that has its first `count` fields.
fn first_fields(line: &[u8], delimiter: u8, count: usize) -> &[u8] {
    let mut is_quoted = false;
    let mut ends = line.iter().enumerate().filter(|&(_, &byte)| {
        is_quoted ^= byte == b'"';
        byte == delimiter && !is_quoted
    });
    ends.nth(count - 1).map_or(line, |(end, _)| &line[..end])
}
