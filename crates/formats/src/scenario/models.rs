//! Reads a scenario whose pits have block models of their own.

use std::path::{Path, PathBuf};

use orebound_mine::{BlockTable, MineError, Model, ModelKeys, Scenario};

use super::{ScenarioFile, repeated};
use crate::error::{FileError, at_line, too_large};
use crate::table::Source;

/// Where the table of `[blocks]` comes from, if it is not the file that the scenario names.
#[derive(Clone, Copy)]
pub(crate) enum Common<'a> {
    Named,
    File(&'a Path),
    Columns(&'a Source<'a>),
}

impl ScenarioFile<'_> {
    /// The model of `scenario`, on the tables of all its block models.
    pub(crate) fn build_on_several(&self, scenario: Scenario, common: Common) -> Result<Model, FileError> {
        let models = scenario.models();
        if models[0].owner.is_some() && !matches!(common, Common::Named) {
            let cause = "every pit has blocks of its own, so no other table can be given; read the scenario from its file alone";
            return Err(self.fault(MineError::key(&["pits"], cause)));
        }
        let mut tables = Vec::new();
        // The file and the line of each row.
        let (mut paths, mut lines): (Vec<PathBuf>, Vec<(usize, u32)>) = Default::default();
        for model @ ModelKeys { owner, scenario: own } in &models {
            let read = |source: &Source| Ok((source.path.clone(), self.read_table(&scenario, model, source)?));
            let (path, (table, own_lines)) = match common {
                Common::Columns(source) if owner.is_none() => read(source)?,
                Common::File(path) if owner.is_none() => self.with_source(path, &own.blocks, read)?,
                _ => self.with_source(&self.table_of(&scenario, model)?, &own.blocks, read)?,
            };
            lines.extend(own_lines.into_iter().map(|line| (paths.len(), line)));
            paths.push(path);
            tables.push((owner.clone(), table));
        }
        for area in scenario.areas().filter(|area| area.polygon.is_some()) {
            if !tables
                .iter()
                .filter_map(|(_, table)| table.numbers.get(&area.column()))
                .any(|marks| marks.contains(&1.0))
            {
                let key = [area.table[0], area.table[1], "polygon"];
                return Err(self.fault(MineError::key(&key, "no block of any model lies inside it")));
            }
        }
        let at_row = |row: usize, cause: String| at_line(&paths[lines[row].0], lines[row].1 as usize, cause);
        self.build(scenario, BlockTable::packed(tables).into(), None, false, None).map_err(|error| match error {
            MineError::Row { row, cause } => at_row(row, cause),
            MineError::Repeated(first, second) => at_row(second, repeated("line", lines[first].1)),
            MineError::Memory(shortage) => too_large(self.path, &shortage),
            error => self.fault(error),
        })
    }
}
