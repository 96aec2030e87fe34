//! A model from columns in memory, under the rules that hold for a table in a file.

use std::path::Path;
use std::sync::Arc;

use orebound_model::mine::{BlockTable, Code, Labels, MineError, Role, suggestion};
use orebound_model::{ModelError, Problem, limits};

use crate::scenario::ScenarioFile;
use crate::table::{same_name, sort_by_id};
use crate::{Model, minelib};

/// One column of a block table.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Column {
    /// Numbers. NaN is an empty cell.
    Numbers(Vec<f64>),
    /// Names, or numbers as text.
    Text(Vec<String>),
}

impl Model {
    /// Builds the scenario of this `text` on `columns`. A `.prec` file that it names starts at the working directory.
    pub fn from_columns(text: &str, columns: &[(String, Column)]) -> Result<Self, ModelError> {
        let file = ScenarioFile { path: Path::new("mine"), text: text.to_owned() };
        let scenario = file.parse(None).map_err(|error| ModelError(format!("the scenario: {}", error.cause)))?;
        let mut table =
            BlockTable { rows: columns.first().map_or(0, |(_, column)| column.len()), ..BlockTable::default() };
        Problem::check_size(table.rows, 1, 1)?;
        for (name, role) in scenario.columns() {
            let column = find(columns, name, table.rows).map_err(ModelError)?;
            let missing = if role == Role::Grade { &scenario.blocks.missing[..] } else { &[] };
            match role {
                Role::Label => drop(table.labels.insert(name.into(), column.labels(name).map_err(ModelError)?)),
                _ => drop(table.numbers.insert(name.into(), column.numbers(name, missing).map_err(ModelError)?.into())),
            }
        }
        let mut rows: Vec<u32> = (0..table.rows as u32).collect();
        let at_row = |(row, cause): (u32, String)| ModelError(format!("row {row} of the table: {cause}"));
        sort_by_id(&mut table, &mut rows, &scenario.blocks, "row").map_err(at_row)?;
        let graph = scenario.slopes.file.as_ref().map(|path| minelib::read_precedence(path, table.rows)).transpose();
        let graph = graph.map_err(|error| ModelError(error.to_string()))?.map(Arc::new);
        let is_listed = graph.is_some();
        file.build(scenario, table.into(), graph, is_listed).map_err(|error| match error {
            MineError::Row { row, cause } => at_row((rows[row], cause)),
            MineError::Repeated(first, second) => {
                at_row((rows[second], format!("row {} has the same place", rows[first])))
            }
            error => ModelError(format!("the scenario: {error}")),
        })
    }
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

    fn numbers(&self, name: &str, missing: &[Code]) -> Result<Vec<f64>, String> {
        let marks: Vec<f64> = missing.iter().filter_map(|code| code.0.parse().ok()).collect();
        let mut marked = 0;
        let number = |row: usize| {
            let number =
                if let Self::Numbers(numbers) = self { Some(numbers[row]) } else { self.text(row).parse().ok() };
            match number.filter(|number| number.is_finite()) {
                Some(number) if !marks.contains(&number) => Ok(number),
                None if !missing.iter().any(|code| code.0.eq_ignore_ascii_case(&self.text(row))) => Err(format!(
                    "row {row} of the table: {name} is {:?}, which is not a number; a grade's marks for a missing value \
                     go in blocks.missing",
                    self.text(row)
                )),
                _ => {
                    marked += 1;
                    Ok(0.0)
                }
            }
        };
        let numbers = (0..self.len()).map(number).collect();
        if marked > 0 {
            tracing::warn!("missing values of {name} that count as grade 0: {marked}");
        }
        numbers
    }

    fn labels(&self, name: &str) -> Result<Labels, String> {
        let (mut names, mut codes) = (indexmap::IndexSet::new(), Vec::new());
        for row in 0..self.len() {
            codes.push(names.insert_full(self.text(row)).0 as u16);
            if names.len() > limits::LABELS {
                return Err(format!("{name} has more than the limit of {} names", limits::LABELS));
            }
        }
        Ok(Labels { names: names.into_iter().collect(), codes })
    }
}
