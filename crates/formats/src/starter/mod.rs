//! A first scenario for a block table, guessed from the names and contents of its columns.

mod blocks;
mod datamine;
mod economics;
mod grid;
mod names;
mod survey;
mod words;

use std::path::Path;

use orebound_mine::Blocks;

use crate::error::FileError;
use crate::models::columns::{Column, source_of};
use crate::table::Source;
use survey::Survey;
use words::{list, quoted};

/// The text of a commented scenario for the table at `path`, which the scenario will call `file`.
pub fn scenario(path: &Path, file: &str) -> Result<String, FileError> {
    Source::with(path, &Blocks::default(), "", |source| describe(source, Some(file)))
}

/// The same for columns in memory.
pub fn scenario_for(columns: &[(String, Column)]) -> Result<String, FileError> {
    describe(&source_of(columns, &Blocks::default()), None)
}

fn describe(source: &Source, file: Option<&str>) -> Result<String, FileError> {
    let survey = Survey::of(source)?;
    let mut text = String::from("# A scenario to start from. Every line marked CHECK is a guess or a placeholder.\n");
    if !survey.unused.is_empty() {
        text += &format!("# Columns of numbers that it does not use: {}\n", list(&survey.unused));
    }
    text += "\n[blocks]\n";
    text.extend(file.map(|file| format!("file = {}\n", quoted(file))));
    text.extend(
        source
            .guessed_code_page()
            .map(|guess| format!("encoding = \"{}\" # CHECK: guessed from its letters\n", guess.name())),
    );
    let body = blocks::describe(&survey, &mut text);
    text += &match &survey.angle {
        Some(column) => format!(
            "\n[slopes]\nangle = {} # CHECK: guessed from its name, in degrees{}\n",
            quoted(column),
            survey.rivals_of([column])
        ),
        None => "\n[slopes]\nangle = 45 # CHECK: degrees. Or by_azimuth = [[0, 45], [180, 40]]\n".into(),
    };
    text += "benches = 8\n";
    economics::describe(&survey, &body, &mut text);
    Ok(text + "\n[schedule]\nperiods = 10 # CHECK\ndiscount_rate = 0.1 # CHECK: for a year\n")
}
