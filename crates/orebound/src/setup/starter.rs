//! A first scenario for a block table.

use std::path::Path;

use orebound_formats::{Outputs, starter};

use crate::{Column, Error};

/// Writes a commented starter scenario for the table `blocks` to `scenario`, which must not exist yet.
pub fn write_starter(blocks: impl AsRef<Path>, scenario: impl AsRef<Path>) -> Result<(), Error> {
    let blocks = blocks.as_ref();
    let scenario = scenario.as_ref();
    if scenario.exists() {
        return Err(Error::Setting(format!("{} exists already; remove it or choose another name", scenario.display())));
    }
    // Paths in a scenario start at its folder.
    let [table, mut folder] = [blocks, scenario].map(|path| std::path::absolute(path).unwrap_or_else(|_| path.into()));
    folder.pop();
    let text = starter::scenario(blocks, &table.strip_prefix(folder).unwrap_or(&table).to_string_lossy())?;
    Ok(Outputs::single(scenario, |out| out.write_all(text.as_bytes()))?)
}

/// The text of a commented starter scenario for the table `blocks`, which it names as it is given.
pub fn starter_text(blocks: &Path) -> Result<String, Error> {
    Ok(starter::scenario(blocks, &blocks.to_string_lossy())?)
}

/// The text of a commented starter scenario for named columns, as [`Problem::from_table`](crate::Problem::from_table) takes both.
pub fn starter_for(columns: &[(String, Column)]) -> Result<String, Error> {
    starter::scenario_for(columns).map_err(Error::of_columns)
}
