//! A model from a scenario or columns in memory, under the rules that hold for a table in a file.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use orebound_mine::{Model, Scenario};
use orebound_model::ModelError;

use crate::Overrides;
use crate::error::FileError;
use crate::models::model::warn_of_doubts;
use crate::scenario::models::Common;
use crate::scenario::{ScenarioFile, with_its_files};
use crate::table::{Format, Source, Typed, Value};

/// What messages call the columns and the scenario, in place of files.
const TABLE: &str = "the table";
const SCENARIO: &str = "the scenario";

/// One column of a block table.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Column {
    /// Numbers. NaN is an empty cell.
    Numbers(Vec<f64>),
    /// Names, or numbers as a file would spell them.
    Text(Vec<String>),
}

fn parsed(text: &str) -> Result<(ScenarioFile<'static>, Scenario), FileError> {
    let file = ScenarioFile { path: Path::new(SCENARIO), text: text.to_owned() };
    let mut scenario = file.parse(None)?;
    scenario.name = scenario.name.map(|name| if name == SCENARIO { "mine".into() } else { name });
    Ok((file, scenario))
}

/// Builds the scenario of this `text` on the files that it names, whose paths start at the working directory.
pub fn model_from_text(text: &str) -> Result<Model, FileError> {
    let (file, scenario) = parsed(text)?;
    let model = with_its_files(&file, scenario, &Overrides::default())?;
    warn_of_doubts(&model, file.path);
    Ok(model)
}

/// Whether `error` is of a scenario or a table in memory, and not of a file that those name.
pub fn is_of_no_file(error: &FileError) -> bool {
    matches!(error.path.to_str(), Some(TABLE | SCENARIO))
}

/// Builds the scenario of this `text` on `columns`. Any other file that it names starts at the working directory.
pub fn model_from_columns(text: &str, columns: &[(String, Column)]) -> Result<Model, FileError> {
    let (file, scenario) = parsed(text)?;
    let keys = scenario.blocks.clone();
    let precedence = scenario.slopes.file.clone();
    let phases = scenario.phases.as_ref().and_then(|phases| phases.file.clone());
    let source = source_of(columns, &keys);
    let model = if scenario.has_own_models() {
        file.build_on_several(scenario, Common::Columns(&source))?
    } else {
        file.build_on(scenario, &source, precedence.as_deref(), phases.as_deref())?
    };
    warn_of_doubts(&model, Path::new(SCENARIO));
    Ok(model)
}

/// An error of [`model_from_columns`] in words that speak of no file.
pub fn without_files(error: &FileError) -> ModelError {
    ModelError(match (error.path.to_str(), error.line) {
        (Some(TABLE), Some(row)) => format!("row {row} of {TABLE}: {}", error.cause),
        (Some(TABLE), None) => error.cause.replace("there is no column", "the table has no column"),
        (Some(SCENARIO), _) => format!("{SCENARIO}: {}", error.cause),
        _ => error.to_string(),
    })
}

pub(crate) fn source_of<'a>(columns: &'a [(String, Column)], keys: &'a orebound_mine::Blocks) -> Source<'a> {
    let names = columns.iter().map(|(name, _)| name.clone()).collect();
    Source { path: TABLE.into(), keys, format: Format::Typed(Arc::new(InMemory { names, columns })) }
}

struct InMemory<'a> {
    names: Vec<String>,
    columns: &'a [(String, Column)],
}

impl Typed for InMemory<'_> {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn rows(&self) -> usize {
        self.columns.first().map_or(0, |(_, column)| column.len())
    }

    fn read(&self, column: usize, rows: Range<usize>, take: &mut dyn FnMut(Value)) -> Result<(), String> {
        match &self.columns[column] {
            (name, column) if column.len() != self.rows() => {
                return Err(format!(
                    "the column '{name}' has {} rows, and the first has {}",
                    column.len(),
                    self.rows()
                ));
            }
            (_, Column::Numbers(numbers)) => numbers[rows].iter().for_each(|&number| take(Value::Number(number))),
            (_, Column::Text(texts)) => texts[rows].iter().for_each(|text| take(Value::Text(text.as_bytes()))),
        }
        Ok(())
    }
}

impl Column {
    fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Text(texts) => texts.len(),
        }
    }
}
