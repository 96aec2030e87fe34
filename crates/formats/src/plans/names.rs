//! Names in results, which must not repeat within a file and must be known again when it is read.

use std::collections::HashMap;

use orebound_mine::{MineError, Scenario};

use crate::table::label;

/// `name`, or if that is taken the first of `name (2)`, `name (3)` and so on that is not.
pub fn distinct(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut candidate = name.to_owned();
    let mut number = 1;
    while is_taken(&candidate) {
        number += 1;
        candidate = format!("{name} ({number})");
    }
    candidate
}

/// `text`, after an apostrophe if a spreadsheet would otherwise run it as a formula.
pub(crate) fn guarded(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    if is_formula { format!("'{text}") } else { text.to_owned() }
}

/// What a reader finds in the field of a result to which `name` was written.
pub(crate) fn as_read(name: &str) -> String {
    label(guarded(name).replace("\r\n", " ").replace(['\r', '\n'], " ").as_bytes())
}

/// Refuses the names that could not be read back from a result, in the `scenario` of one block model of the `whole`.
pub(crate) fn check(scenario: &Scenario, whole: &Scenario) -> Result<(), MineError> {
    let destinations = scenario.destinations.keys().map(|name| ("destinations", name));
    let places: Vec<_> = destinations.chain(scenario.stockpiles.keys().map(|name| ("stockpiles", name))).collect();
    let expansions: Vec<_> = scenario.expansions.keys().map(|name| ("expansions", name)).collect();
    let pits: Vec<_> = whole.pits.keys().map(|name| ("pits", name)).collect();
    // These stand in the headers of tables that are read back.
    let metals = scenario.metals.keys().map(|name| ("metals", name));
    let coordinates = scenario.blocks.coordinates().iter().map(|name| ("blocks", name));
    for (table, name) in places.iter().chain(&expansions).chain(&pits).copied().chain(metals).chain(coordinates) {
        if name.contains(['\n', '\r', '\0']) {
            let cause = format!("the name {name:?} has a line break or a NUL, which a result cannot hold; rename it");
            return Err(MineError::key(&[table], cause));
        }
    }
    check_apart(&places)?;
    check_apart(&pits)?;
    check_apart(&expansions)
}

/// `names` share a column of a result. Each comes with the table of the scenario that has it.
fn check_apart(names: &[(&str, &String)]) -> Result<(), MineError> {
    match clash(names.iter().map(|(_, name)| name.as_str())) {
        Some((at, cause)) => Err(MineError::key(&[names[at].0, names[at].1], cause)),
        None => Ok(()),
    }
}

/// The position of the first of `names` that is read back as an earlier one is, and what to say of it.
pub(crate) fn clash<'a>(names: impl Iterator<Item = &'a str>) -> Option<(usize, String)> {
    let mut seen = HashMap::new();
    for (at, name) in names.enumerate() {
        if let Some(other) = seen.insert(as_read(name), name) {
            return Some((at, format!("{name:?} and {other:?} are the same name in a CSV file; rename one")));
        }
    }
    None
}
