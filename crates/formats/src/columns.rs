//! A model from columns in memory, under the rules that hold for a table in a file.

use std::path::Path;
use std::sync::Arc;

use orebound_mine::{BlockTable, Blocks, MineError, Model, Role, suggestion};
use orebound_model::memory::{self, Refusal};
use orebound_model::{ModelError, Problem};

use crate::error::{FileError, at_line};
use crate::idle::warn_of_idle_keys;
use crate::scenario::ScenarioFile;
use crate::table::{Cells, same_name, sort_by_id, with_numbers};
use crate::{minelib, phases};

/// What messages call the columns, in place of a file.
const SOURCE: &str = "the table";

/// One column of a block table.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Column {
    /// Numbers. NaN is an empty cell.
    Numbers(Vec<f64>),
    /// Names, or numbers as a file would spell them.
    Text(Vec<String>),
}

/// Builds the scenario of this `text` on `columns`. Any other file that it names starts at the working directory.
pub fn model_from_columns(text: &str, columns: &[(String, Column)]) -> Result<Model, Refusal> {
    let file = ScenarioFile { path: Path::new("mine"), text: text.to_owned() };
    let scenario = file.parse(None).map_err(|error| ModelError(format!("the scenario: {}", error.cause)))?;
    let mut table = BlockTable { rows: columns.first().map_or(0, |(_, column)| column.len()), ..BlockTable::default() };
    Problem::check_size(table.rows, 1, 1)?;
    memory::check(table.rows as u64 * scenario.least_bytes_per_block(), &format!("{} blocks", table.rows))?;
    let at_row = |(row, cause): (u32, String)| ModelError(format!("row {row} of {SOURCE}: {cause}"));
    for (name, role) in scenario.columns() {
        let cells = find(columns, name, table.rows).map_err(ModelError)?.read(name, role, &scenario.blocks);
        let cells = cells.map_err(|error| at_row((error.line.unwrap_or(0) as u32, error.cause)))?;
        cells.put_into(&mut table, Path::new(SOURCE));
    }
    let mut rows: Vec<u32> = (0..table.rows as u32).collect();
    sort_by_id(&mut table, &mut rows, &scenario.blocks, "row").map_err(at_row)?;
    if let Some(path) = scenario.phases.as_ref().and_then(|phases| phases.file.as_ref()) {
        phases::read_into(&mut table, path, &scenario.blocks).map_err(|error| ModelError(error.to_string()))?;
    }
    let graph = scenario.slopes.file.as_ref().map(|path| minelib::read_precedence(path, table.rows)).transpose();
    let graph = graph.map_err(|error| ModelError(error.to_string()))?.map(Arc::new);
    let is_listed = graph.is_some();
    let model = file.build(scenario, table.into(), graph, is_listed).map_err(|error| match error {
        MineError::Memory(shortage) => Refusal::Memory(shortage),
        MineError::Row { row, cause } => at_row((rows[row], cause)).into(),
        MineError::Repeated(first, second) => {
            at_row((rows[second], format!("row {} has the same place", rows[first]))).into()
        }
        error => ModelError(format!("the scenario: {error}")).into(),
    })?;
    warn_of_idle_keys(&model, Path::new("the scenario"));
    phases::warn_of_flaws(&model);
    Ok(model)
}

fn find<'a>(columns: &'a [(String, Column)], name: &str, rows: usize) -> Result<&'a Column, String> {
    let is_exact = columns.iter().any(|(own, _)| own == name);
    let found = columns.iter().filter(|(own, _)| if is_exact { own == name } else { same_name(own, name) });
    match found.collect::<Vec<_>>()[..] {
        [(_, column)] if column.len() == rows => Ok(column),
        [(_, column)] => Err(format!("the column '{name}' has {} rows, and the first has {rows}", column.len())),
        [] => Err(format!(
            "the table has no column '{name}'; {}",
            suggestion(name, columns.iter().map(|(own, _)| &own[..]))
        )),
        _ => Err(format!("more than one column is called '{name}'; rename one")),
    }
}

impl Column {
    fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Text(texts) => texts.len(),
        }
    }

    fn text(&self, row: usize) -> String {
        match self {
            Self::Numbers(numbers) if numbers[row].is_nan() => String::new(),
            Self::Numbers(numbers) => numbers[row].to_string(),
            Self::Text(texts) => texts[row].trim().to_owned(),
        }
    }

    /// An error's line is the row.
    fn read<'a>(&self, name: &'a str, role: Role, blocks: &'a Blocks) -> Result<Cells<'a>, FileError> {
        let source = Path::new(SOURCE);
        with_numbers(source, blocks.decimal, |numbers| {
            let mut cells = Cells::new(name, role, &blocks.missing);
            for row in 0..self.len() {
                match self {
                    Self::Numbers(own) if role != Role::Label && own[row].is_finite() => cells.take_number(own[row]),
                    _ => {
                        cells.take(self.text(row).as_bytes(), row, numbers).map_err(|why| at_line(source, row, why))?
                    }
                }
            }
            Ok((cells, false))
        })
    }
}
