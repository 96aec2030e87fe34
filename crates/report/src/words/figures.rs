//! Figures as the page and JSON state them.

use orebound_planner::results::{Cell, Sheet};
use serde_json::{Value, json};

/// From here up, a figure on the page has no decimals.
const LARGE: f64 = 1e4;
/// Whole numbers below this are exact, and JSON has them without a point.
const EXACT: f64 = 1e15;

/// A figure for the page.
pub(crate) fn rounded(number: impl Into<Cell>) -> String {
    let number = number.into().number().map(|number| if number.abs() >= LARGE { number.round() } else { number });
    Cell::from(number).to_string()
}

/// A figure for the head of the page, with its name.
pub(crate) fn figure(name: &str, number: impl Into<Cell>) -> (String, String) {
    (name.into(), rounded(number))
}

/// `name` at the start of a line.
pub(crate) fn capitalised(name: &str) -> String {
    name.chars().take(1).flat_map(char::to_uppercase).chain(name.chars().skip(1)).collect()
}

pub(crate) fn percent(share: f64) -> String {
    format!("{:.3} %", 100.0 * share)
}

pub(crate) fn value(cell: &Cell) -> Value {
    match cell {
        Cell::Number(number) if number.fract() == 0.0 && number.abs() < EXACT => json!(*number as i64),
        Cell::Number(number) => json!(number),
        Cell::Text(text) => json!(text),
        _ => Value::Null,
    }
}

/// One object per row, with the columns' names in snake case as keys.
pub(crate) fn objects(sheet: &Sheet) -> Value {
    let row =
        |at: usize| sheet.columns().iter().map(|(name, cells)| (name.replace(' ', "_"), value(&cells[at]))).collect();
    Value::Array((0..sheet.rows()).map(|at| Value::Object(row(at))).collect())
}
