//! A Parquet table as pandas, Dask and Spark write it: perhaps a folder of parts, and perhaps with an index that is only described.

use std::ops::Range;
use std::path::{Path, PathBuf};

use serde_json::Value as Json;

use super::parquet::Parquet;
use super::{Typed, Value};

/// Each part's description is held in memory.
const MOST_PARTS: usize = 10_000;

/// The parts, one after another.
pub(super) struct Parts {
    parts: Vec<(Parquet, Option<Index>)>,
    /// The stored columns, and then any index.
    names: Vec<String>,
}

/// A named index of pandas that counts in even steps, and is not stored.
struct Index {
    name: String,
    start: f64,
    step: f64,
}

impl Index {
    fn of(part: &Parquet) -> Option<Self> {
        let about: Json = serde_json::from_str(part.note("pandas")?).ok()?;
        let index = about["index_columns"].as_array()?.iter().find(|index| index["kind"] == "range")?;
        let name = index["name"].as_str().filter(|name| part.names().iter().all(|own| own != name))?;
        Some(Self { name: name.into(), start: index["start"].as_f64()?, step: index["step"].as_f64()? })
    }
}

/// The files of a `folder` of parts, with `part.2` before `part.10`.
fn files_in(folder: &Path) -> Result<Vec<PathBuf>, String> {
    let entries = std::fs::read_dir(folder)
        .and_then(Iterator::collect::<Result<Vec<_>, _>>)
        .map_err(|error| format!("cannot read it: {error}"))?;
    let name = |path: &PathBuf| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let mut files: Vec<PathBuf> =
        entries.iter().map(|entry| entry.path()).filter(|path| !name(path).starts_with(['_', '.'])).collect();
    let is_part = |path: &PathBuf| {
        path.is_file() && [".parquet", ".parq", ".pq"].iter().any(|ending| name(path).ends_with(ending))
    };
    if files.is_empty() || files.len() > MOST_PARTS || !files.iter().all(is_part) {
        return Err(format!(
            "it is a folder, and can be read only if it holds up to {MOST_PARTS} Parquet files and nothing else; name the table's file, \
             or save one that is partitioned by a column as a single file"
        ));
    }
    files.sort_by_cached_key(|path| (name(path).len(), name(path)));
    Ok(files)
}

impl Parts {
    pub fn open(path: &Path) -> Result<Self, String> {
        let files = if path.is_dir() { files_in(path)? } else { vec![path.to_owned()] };
        let mut table = Self { parts: Vec::new(), names: Vec::new() };
        for file in files {
            let within = |cause: String| {
                if file == path {
                    cause
                } else {
                    format!("{}: {cause}", file.file_name().unwrap_or_default().display())
                }
            };
            let part = Parquet::open(&file).map_err(within)?;
            let index = Index::of(&part);
            let names: Vec<String> =
                part.names().iter().chain(index.iter().map(|index| &index.name)).cloned().collect();
            if !table.parts.is_empty() && names != table.names {
                return Err(within("its columns differ from those of the first part".into()));
            }
            table.names = names;
            table.parts.push((part, index));
        }
        Ok(table)
    }
}

impl Typed for Parts {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn nested_names(&self) -> &[String] {
        self.parts[0].0.nested_names()
    }

    fn rows(&self) -> usize {
        self.parts.iter().map(|(part, _)| part.rows()).sum()
    }

    fn read(&self, column: usize, rows: Range<usize>, take: &mut dyn FnMut(Value)) -> Result<(), String> {
        let mut first = 0;
        for (part, index) in &self.parts {
            let end = first + part.rows();
            let wanted = rows.start.clamp(first, end) - first..rows.end.clamp(first, end) - first;
            match index.as_ref().filter(|_| column == part.names().len()) {
                Some(index) => wanted.for_each(|row| take(Value::Double(index.start + row as f64 * index.step))),
                None => part.read(column, wanted, take)?,
            }
            first = end;
        }
        Ok(())
    }
}
