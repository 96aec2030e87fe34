//! Reads scenarios, and places their faults at a line.

pub(crate) mod backslash;
pub mod edit;
pub(crate) mod idle;
pub(crate) mod models;
mod scale;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::WINDOWS_1252;
use orebound_closure::Precedence;
use orebound_mine::{
    BlockTable, Blocks, Mine, MineError, Model, ModelKeys, Origin, Regular, Scenario, TableFile, suggestion,
};
use orebound_model::Problem;
use toml::de::{DeTable, DeValue};

use crate::error::{FileError, at_line, in_file, too_large};
use crate::files::text::{Text, decode};
use crate::plans::{names, phases};
use crate::table::{Source, code_pages, read_blocks};
use crate::{Overrides, ground, minelib};
use models::Common;

/// The longest scenario, in bytes.
const LENGTH_LIMIT: usize = 1 << 20;

pub(crate) fn read(path: &Path, overrides: &Overrides) -> Result<Model, FileError> {
    let mut text = String::new();
    Text::open(path)?.for_each_line(|_, line| {
        text.extend(with_plain_spaces(&decode(line)).chain(['\n']));
        if text.len() > LENGTH_LIMIT { Err(format!("a scenario may have {LENGTH_LIMIT} bytes")) } else { Ok(()) }
    })?;
    let file = ScenarioFile { path, text: text.trim_end_matches(['\u{1a}', '\n']).to_owned() + "\n" };
    with_its_files(&file, file.parse(overrides.periods)?, overrides)
}

/// The model of the `scenario` of `file`, on the tables that it or the `overrides` name.
pub(crate) fn with_its_files(
    file: &ScenarioFile,
    scenario: Scenario,
    overrides: &Overrides,
) -> Result<Model, FileError> {
    if scenario.has_own_models() {
        if overrides.precedence.is_some() {
            return Err(file.fault(MineError::key(&["pits"], "with several block models, --prec does not apply")));
        }
        return file.build_on_several(scenario, overrides.blocks.as_deref().map_or(Common::Named, Common::File));
    }
    let blocks = match &overrides.blocks {
        Some(path) => path.clone(),
        None => file.table_of(&scenario, &scenario.models()[0])?,
    };
    let listed =
        |name: &Option<PathBuf>, table: &str| name.as_ref().map(|name| file.locate(&[table, "file"], name)).transpose();
    let precedence = if overrides.precedence.is_some() {
        overrides.precedence.clone()
    } else {
        listed(&scenario.slopes.file, "slopes")?
    };
    let phases = listed(&scenario.phases.as_ref().and_then(|phases| phases.file.clone()), "phases")?;
    file.with_source(&blocks, &scenario.blocks, |source| {
        file.build_on(scenario.clone(), source, precedence.as_deref(), phases.as_deref())
    })
}

/// What to say of a block that has the same place as the one on an earlier `line`, which users know by this `noun`.
fn repeated(noun: &str, line: u32) -> String {
    let way_out = "keep one row for each block, and name the sizes of any sub-blocks in blocks.size_columns";
    format!("the block is repeated: {noun} {line} has the same place; {way_out}")
}

/// Replaces the no-break spaces that come with text pasted from a document, except in quotes.
fn with_plain_spaces(line: &str) -> impl Iterator<Item = char> {
    let mut quote = None;
    line.chars().map(move |c| {
        match (quote, c) {
            (None, '\u{a0}' | '\u{202f}') => return ' ',
            (None, '"' | '\'') => quote = Some(c),
            _ if quote == Some(c) => quote = None,
            _ => {}
        }
        c
    })
}

/// The text of a scenario, and the file to blame for it.
pub(crate) struct ScenarioFile<'a> {
    pub path: &'a Path,
    pub text: String,
}

impl ScenarioFile<'_> {
    pub fn parse(&self, periods: Option<usize>) -> Result<Scenario, FileError> {
        let scenario = self.keys(periods)?;
        scenario.validate().map_err(|error| self.fault(error))?;
        for ModelKeys { owner, scenario: own } in scenario.models() {
            let blame = |error: MineError| self.fault(scenario.blame_model(owner.as_deref(), error));
            if let Some(name) = own.blocks.encoding.as_ref().filter(|name| !code_pages::is_known(name)) {
                let cause = format!(
                    "'{name}' is no encoding that is known; try one such as utf-8, windows-1251, iso-8859-2 or gbk"
                );
                return Err(blame(MineError::key(&["blocks", "encoding"], cause)));
            }
            names::check(&own.unfolded(), &scenario).map_err(blame)?;
        }
        Ok(scenario)
    }

    /// The file of one `model` of `scenario`.
    fn table_of(&self, scenario: &Scenario, model: &ModelKeys) -> Result<PathBuf, FileError> {
        let key = scenario.key_as_written(model.owner.as_deref(), &["blocks", "file"]);
        let Some(name) = &model.scenario.blocks.file else {
            let cause = if model.owner.is_some() {
                "name the block table in `file`"
            } else {
                "name the block table in `file`, or with --blocks"
            };
            return Err(self.fault(MineError::key(&key[..key.len() - 1], cause)));
        };
        self.locate(&key, name)
    }

    /// What `read` makes of the table at `path`, which has these `keys`.
    fn with_source<T>(
        &self,
        path: &Path,
        keys: &Blocks,
        read: impl Fn(&Source) -> Result<T, FileError>,
    ) -> Result<T, FileError> {
        Source::with(path, keys, &self.text, |source| {
            if let Some(code_page) = source.guessed_code_page().filter(|&guess| guess != WINDOWS_1252) {
                tracing::warn!(
                    "{}: it is read as {}; blocks.encoding confirms that, or names another",
                    path.display(),
                    code_page.name()
                );
            }
            read(source)
        })
    }

    /// The table of one `model` of `scenario`, with the columns of its polygons and surfaces, and the line of each row.
    fn read_table(
        &self,
        scenario: &Scenario,
        model: &ModelKeys,
        source: &Source,
    ) -> Result<(BlockTable, Vec<u32>), FileError> {
        let (owner, own) = (model.owner.as_deref(), &model.scenario);
        let blame = |error: MineError| self.fault(scenario.blame_model(owner, error));
        let (mut table, lines) = read_blocks(source, own).map_err(|error| {
            // The blame for a column that the table lacks is on the formula that reads it, if one does.
            let is_lacking = |name: &str| error.cause.starts_with(&format!("there is no column '{name}';"));
            own.formula_reading(is_lacking, &error.cause).map_or(error, blame)
        })?;
        if !own.columns_of_ground().is_empty() {
            let completed = table.completed(own).map_err(|error| match error {
                MineError::Row { row, cause } => source.fault(lines[row], cause),
                error => blame(error),
            })?;
            let columns = ground::columns(self, scenario, model, &completed)?;
            table.numbers.extend(columns.into_iter().map(|(name, numbers)| (name, Arc::new(numbers))));
        }
        Ok((table, lines))
    }

    /// The keys, before their ranges are checked.
    pub fn keys(&self, periods: Option<usize>) -> Result<Scenario, FileError> {
        let mut scenario: Scenario = toml::from_str(&self.text).map_err(|error| {
            let span = error.span().unwrap_or(0..0);
            let line = self.line_at(span.start);
            if backslash::spoil_line(&self.text, line) {
                return at_line(self.path, line, backslash::ADVICE);
            }
            let key = DeTable::parse(&self.text).ok().and_then(|document| key_at(document.get_ref(), span.start));
            FileError {
                key: key.map(Into::into),
                ..at_line(self.path, line, explain(error.message(), self.text.get(span).unwrap_or("")))
            }
        })?;
        for (name, metal) in &mut scenario.metals {
            metal.default_to_mean(name);
        }
        if let Some(periods) = periods {
            Problem::check_size(1, periods, 1).map_err(|error| in_file(self.path, format!("--periods: {error}")))?;
            scenario.schedule.periods = periods;
        }
        scenario.name.get_or_insert_with(|| self.path.file_stem().unwrap_or_default().to_string_lossy().into());
        Ok(scenario)
    }

    /// The model of `scenario` on the table of `source`, with any files of precedences and phases.
    pub fn build_on(
        &self,
        scenario: Scenario,
        source: &Source,
        precedence: Option<&Path>,
        phases: Option<&Path>,
    ) -> Result<Model, FileError> {
        let stamp = TableFile::stamp_of(&source.path);
        let (mut table, lines) = self.read_table(&scenario, &scenario.models()[0], source)?;
        let file = Arc::new(TableFile { path: source.path.clone(), lines, stamp });
        let lines = &file.lines;
        let fault = |error: MineError| match error {
            MineError::Row { row, cause } => source.fault(lines[row], cause),
            MineError::Repeated(first, second) => {
                let (first, second) = (lines[first].min(lines[second]), lines[first].max(lines[second]));
                source.fault(second, repeated(source.noun(), first))
            }
            MineError::Memory(shortage) => too_large(self.path, &shortage),
            error => self.fault(error),
        };

        if let Some(path) = phases {
            let regular =
                Regular::new(&scenario.deposit(), &table.completed(&scenario).map_err(fault)?, precedence.is_some())
                    .map_err(fault)?;
            phases::read_into(&mut table, path, &regular)?;
        }
        let graph = precedence.map(|path| minelib::read_precedence(path, table.rows)).transpose()?;
        self.build(scenario, table.into(), graph.map(Arc::new), precedence.is_some(), Some(file.clone())).map_err(fault)
    }

    pub fn build(
        &self,
        scenario: Scenario,
        table: Arc<BlockTable>,
        graph: Option<Arc<Precedence>>,
        is_listed: bool,
        file: Option<Arc<TableFile>>,
    ) -> Result<Model, MineError> {
        if is_listed && scenario.has_own_models() {
            return Err(MineError::key(&["pits"], "with several block models, --prec does not apply"));
        }
        if is_listed && scenario.designs_phases() {
            return Err(MineError::key(&["phases", "count"], "a design needs slope angles, and not --prec"));
        }
        let (mine, problem) = Mine::build(scenario, table, graph, is_listed)?;
        Ok(Model { problem, origin: Some(Arc::new(Origin { text: self.text.clone(), mine, is_listed, file })) })
    }

    /// The path that `name`, which is at `key`, stands for.
    pub fn locate(&self, key: &[&str], name: &Path) -> Result<PathBuf, FileError> {
        // A scenario saved on Windows may have backslashes in its paths.
        let path = self.path.parent().unwrap_or(Path::new("")).join(name.to_string_lossy().replace('\\', "/"));
        // An escape that leads to a file was meant.
        if !path.exists()
            && let Some(span) = self.span_of(key)
            && let Some(written) = self.text.get(span.clone())
            && backslash::has_escape(written)
        {
            let cause = format!("there is no file {written}: {}", backslash::ADVICE);
            return Err(at_line(self.path, self.line_at(span.start), cause));
        }
        Ok(path)
    }

    /// Where the text has the value of `key`.
    fn span_of(&self, key: &[&str]) -> Option<Range<usize>> {
        let document = DeTable::parse(&self.text).ok()?;
        let value =
            key[1..].iter().try_fold(document.get_ref().get(key[0])?, |table, word| table.get_ref().get(*word))?;
        Some(value.span())
    }

    /// Places a fault at the line of its key, or of the nearest table around it.
    pub fn fault(&self, error: MineError) -> FileError {
        let (MineError::Key { key, .. } | MineError::Crossed { key, .. }) = &error else {
            return in_file(self.path, error);
        };
        let Ok(document) = DeTable::parse(&self.text) else { return in_file(self.path, error) };
        let mut table = document.get_ref();
        let mut start = 0;
        for word in key {
            let Some((name, value)) = table.iter().find(|(name, _)| name.get_ref() == word) else { break };
            start = name.span().start;
            let DeValue::Table(inner) = value.get_ref() else { break };
            table = inner;
        }
        FileError { key: Some(key.join(".").into()), ..at_line(self.path, self.line_at(start), &error) }
    }

    fn line_at(&self, offset: usize) -> usize {
        1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }
}

/// The dotted key within `table` whose name or value holds the byte at this `offset`.
fn key_at(table: &DeTable, offset: usize) -> Option<String> {
    table.iter().find_map(|(name, value)| {
        let inner = value.get_ref().as_table().and_then(|inner| key_at(inner, offset));
        let is_own = name.span().contains(&offset) || value.span().contains(&offset);
        inner.map(|inner| format!("{}.{inner}", name.get_ref())).or_else(|| is_own.then(|| name.get_ref().to_string()))
    })
}

/// Puts the parser's message in a planner's words. `found` is the text that it points at.
fn explain(message: &str, found: &str) -> String {
    let mut quoted = message.split('`').skip(1).step_by(2);
    for (start, noun) in [("unknown field", "key"), ("unknown variant", "choice")] {
        if message.starts_with(start)
            && let Some(unknown) = quoted.next()
        {
            return format!("unknown {noun} '{unknown}'; {}", suggestion(unknown, quoted));
        }
    }
    let hint = match found {
        _ if found.contains(['“', '”', '‘', '’']) => "; use straight quotes",
        _ if message.starts_with("invalid type: string") && found.trim_matches(['"', '\'']).parse::<f64>().is_ok() => {
            "; write numbers without quotes"
        }
        _ if message.contains("escape") => return backslash::ADVICE.into(),
        _ if message.contains("expected newline") => "; write numbers like 1_000_000 or 0.5, without commas or units",
        _ => "",
    };
    format!("{}{hint}", message.trim().replace("missing field", "missing key"))
}
