//! A model from a file of any kind.

use std::io::Read;
use std::path::Path;

use orebound_mine::{Model, warnings};

use crate::error::{FileError, in_file};
use crate::models::binary;
use crate::models::overrides::Overrides;
use crate::plans::phases;
use crate::scenario::idle::warn_of_idle_keys;
use crate::{minelib, scenario};

/// Reads a scenario, a binary model or a MineLib model.
pub fn read_model(path: &Path, overrides: &Overrides) -> Result<Model, FileError> {
    let model = read_by_kind(path, overrides)?;
    warn_of_doubts(&model, path);
    Ok(model)
}

/// Warns of all that is legal in a model and likely wrong. `path` is what the warnings call its scenario.
pub(crate) fn warn_of_doubts(model: &Model, path: &Path) {
    warn_of_idle_keys(model, path);
    phases::warn_of_flaws(model);
    for doubt in model.mine().map(warnings::of_table).unwrap_or_default() {
        tracing::warn!("{doubt}");
    }
}

fn read_by_kind(path: &Path, overrides: &Overrides) -> Result<Model, FileError> {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let ends = |endings: &[&str]| endings.iter().any(|ending| name.trim_end_matches(".gz").ends_with(ending));
    if ends(&[".toml"]) {
        scenario::read(path, overrides)
    } else if ends(&binary::ENDINGS) || starts_with(path, binary::MAGIC) {
        binary::read(path, overrides)
    } else if ends(&[".csv", ".tsv", ".blocks", ".gslib", ".xlsx", ".parquet"]) {
        Err(in_file(path, "a block table needs a scenario; `orebound init` writes one to start from"))
    } else {
        overrides.need_no_scenario(path)?;
        Ok(Model { problem: minelib::read_model(path, overrides.precedence.as_deref())?, origin: None })
    }
}

fn starts_with(path: &Path, magic: [u8; 8]) -> bool {
    let mut head = [0; 8];
    path.is_file() && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok() && head == magic
}
