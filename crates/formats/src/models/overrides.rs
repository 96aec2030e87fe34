//! Parts of a model that the user replaces when reading it.

use std::path::{Path, PathBuf};

use crate::error::{FileError, in_file};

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

impl Overrides {
    /// Refuses those that only a scenario can take, for the model at `path`, which has none.
    pub(crate) fn need_no_scenario(&self, path: &Path) -> Result<(), FileError> {
        if self.blocks.is_some() || self.periods.is_some() {
            return Err(in_file(path, "--blocks and --periods apply to scenarios, and this model has none"));
        }
        Ok(())
    }
}
