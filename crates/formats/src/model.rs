//! A model from a file of any kind.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use orebound_model::Problem;
use orebound_model::mine::Mine;

use crate::error::{FileError, in_file};
use crate::{binary, minelib, scenario};

/// A problem, and the scenario behind it if there is one.
#[derive(Debug, Clone)]
pub struct Model {
    /// The problem.
    pub problem: Problem,
    /// What it was built from.
    pub origin: Option<Arc<Origin>>,
}

/// A scenario as written and as built.
#[derive(Debug, Clone)]
pub struct Origin {
    /// The scenario's text, which is what a binary model stores.
    pub text: String,
    /// The mine.
    pub mine: Mine,
    /// Whether the precedences came from lists and not from slope angles.
    pub is_listed: bool,
}

/// What to use in place of what a model's file says.
#[derive(Debug, Clone, Default)]
pub struct Overrides {
    /// A `.prec` file.
    pub precedence: Option<PathBuf>,
    /// A scenario's block table.
    pub blocks: Option<PathBuf>,
    /// A scenario's number of periods.
    pub periods: Option<usize>,
}

impl Model {
    /// Reads a scenario, a binary model or a MineLib model.
    pub fn read(path: &Path, overrides: &Overrides) -> Result<Self, FileError> {
        let model = Self::read_by_kind(path, overrides)?;
        model.warn_of_idle_keys(path);
        Ok(model)
    }

    fn read_by_kind(path: &Path, overrides: &Overrides) -> Result<Self, FileError> {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let ends = |endings: &[&str]| endings.iter().any(|ending| name.trim_end_matches(".gz").ends_with(ending));
        if ends(&[".toml"]) {
            scenario::read(path, overrides)
        } else if ends(&binary::ENDINGS) || starts_with(path, binary::MAGIC) {
            binary::read(path, overrides)
        } else if ends(&[".csv", ".tsv", ".blocks", ".gslib"]) {
            Err(in_file(path, "a block table needs a scenario; `orebound init` writes one to start from"))
        } else {
            overrides.need_no_scenario(path)?;
            Ok(Self { problem: minelib::read_model(path, overrides.precedence.as_deref())?, origin: None })
        }
    }

    /// The mine, if the model came from a scenario.
    pub fn mine(&self) -> Option<&Mine> {
        self.origin.as_ref().map(|origin| &origin.mine)
    }
}

impl Overrides {
    pub(crate) fn need_no_scenario(&self, path: &Path) -> Result<(), FileError> {
        match self.blocks.is_some() || self.periods.is_some() {
            true => Err(in_file(path, "--blocks and --periods apply to scenarios, and this model has none")),
            false => Ok(()),
        }
    }
}

fn starts_with(path: &Path, magic: [u8; 8]) -> bool {
    let mut head = [0; 8];
    path.is_file() && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok() && head == magic
}
