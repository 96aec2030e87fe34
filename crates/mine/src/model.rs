//! A problem together with the scenario that it came from.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use orebound_model::{Extraction, Problem};

use crate::{Mine, MineError};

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
    /// Where its table's rows came from, unless that is a binary model.
    pub file: Option<Arc<TableFile>>,
}

/// Where a table's rows came from.
#[derive(Debug)]
pub struct TableFile {
    /// The file, or what messages call columns in memory.
    pub path: PathBuf,
    /// The line of each row.
    pub lines: Vec<u32>,
    /// Its length and the time of its last change when it was read, which show whether it is still the same.
    pub stamp: Option<(u64, SystemTime)>,
}

impl TableFile {
    /// The stamp that the file at `path` has now. A pipe has none.
    pub fn stamp_of(path: &Path) -> Option<(u64, SystemTime)> {
        let about = path.metadata().ok().filter(|about| about.is_file())?;
        Some((about.len(), about.modified().ok()?))
    }
}

impl Model {
    /// The name of the destination of a share that the problem has a place for, also where routes are fixed.
    pub fn destination_of(&self, share: &Extraction) -> &str {
        match self.mine() {
            Some(mine) => mine.destination_name(mine.route_of(share)),
            None => &self.problem.destinations[share.destination.index()],
        }
    }

    /// Whether its phases are to be designed, whether or not that has been done.
    pub fn designs_phases(&self) -> bool {
        self.mine().is_some_and(|mine| mine.scenario.designs_phases())
    }

    /// The same mine in these phases, one for each block, under the scenario's rules for phases.
    pub fn with_phases(&self, of_block: Arc<Vec<u16>>) -> Result<Self, MineError> {
        let mut model = self.without_phases();
        if let Some(origin) = &mut model.origin {
            Arc::make_mut(origin).mine.apply_phases(&mut model.problem, of_block, 0)?;
        }
        Ok(model)
    }

    /// The same mine under its slopes and limits alone.
    pub fn without_phases(&self) -> Self {
        let mut model = self.clone();
        if let Some(origin) = model.origin.as_mut().filter(|origin| origin.mine.phases.is_some()) {
            Arc::make_mut(origin).mine.lift_phases(&mut model.problem);
        }
        model
    }

    /// The mine, if the model came from a scenario.
    pub fn mine(&self) -> Option<&Mine> {
        self.origin.as_ref().map(|origin| &origin.mine)
    }
}
