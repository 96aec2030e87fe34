//! Warns of the keys that a scenario states in vain.

use std::path::Path;

use orebound_mine::{MineError, Model, Scenario};
use toml::Table;

use crate::scenario::ScenarioFile;

/// Gives one warning for each such key. `path` is what the warnings call the scenario.
pub(crate) fn warn_of_idle_keys(model: &Model, path: &Path) {
    let Some(origin) = &model.origin else { return };
    let Ok(document) = origin.text.parse::<Table>() else { return };
    let file = ScenarioFile { path, text: origin.text.clone() };
    warn_within(&file, &origin.mine.stated, &[], &document);
}

fn warn_within(file: &ScenarioFile, scenario: &Scenario, tables: &[&str], table: &Table) {
    for (word, value) in table {
        let key = [tables, &[word.as_str()]].concat();
        if let Some(cause) = scenario.why_idle(&key) {
            tracing::warn!("{}", file.fault(MineError::key(&key, format!("it has no effect, for {cause}"))));
        } else if let Some(inner) = value.as_table() {
            warn_within(file, scenario, &key, inner);
        }
    }
}
