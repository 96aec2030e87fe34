//! Warns of rock that has no name in a column of names, for it takes a default without a word.

use orebound_mine::{Role, Scenario};

use super::cells::Cells;
use super::source::Source;

/// What programs write for a name that is not known. `NA` and `none` are left out, for they may be real names.
const NO_NAMES: [&str; 5] = ["", "n/a", "nan", "null", "<na>"];

/// Whether `name` is one of a spreadsheet's errors, such as `#REF!` or `#SPILL!`.
fn is_error(name: &str) -> bool {
    name.eq_ignore_ascii_case("#n/a") || name.starts_with('#') && name.ends_with(['!', '?'])
}

/// Gives one warning for each such column. Rows of air need no names.
pub(super) fn warn_of_unnamed(columns: &[Cells], scenario: &Scenario, source: &Source, lines: &[u32]) {
    let weight_column = scenario.blocks.weight_column().map(String::as_str);
    let weights = columns.iter().find(|cells| Some(cells.name) == weight_column && cells.role != Role::Label);
    let is_rock = |row: usize| weights.is_none_or(|weights| weights.numbers[row] > 0.0);
    for Cells { name, labels, .. } in columns {
        let is_no_name = |name: &String| is_error(name) || NO_NAMES.iter().any(|mark| mark.eq_ignore_ascii_case(name));
        let is_unnamed: Vec<bool> = labels.names.iter().map(is_no_name).collect();
        if !is_unnamed.contains(&true) {
            continue;
        }
        let mut rows = (0..lines.len()).filter(|&row| is_unnamed[usize::from(labels.codes[row])] && is_rock(row));
        if let Some(first) = rows.next() {
            let count = 1 + rows.count();
            let cause =
                format!("cells of {name} that are empty or have a mark such as #N/A, from this one on: {count}");
            tracing::warn!("{}", source.fault(lines[first], cause));
        }
    }
}
