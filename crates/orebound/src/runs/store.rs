//! The finished parts of a long run, kept in a folder so that the same run can resume.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use orebound_formats::Outputs;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Error, Problem};

/// A folder of parts, or none.
#[derive(Debug)]
pub(crate) struct Store {
    folder: Option<PathBuf>,
    /// Tells the parts of this run from those of another problem, other settings or another version.
    fingerprint: u64,
}

impl Store {
    /// The store in any `folder` for runs of `problem` on these `terms`.
    pub fn open(folder: Option<&Path>, problem: &Problem, terms: impl Hash) -> Result<Self, Error> {
        let mut hasher = DefaultHasher::new();
        if let Some(folder) = folder {
            Outputs::check_folder(folder)?;
            let model = format!("{:?}", problem.uncertainty());
            (env!("CARGO_PKG_VERSION"), problem.to_bytes()?, model, terms).hash(&mut hasher);
        }
        Ok(Self { folder: folder.map(Path::to_owned), fingerprint: hasher.finish() })
    }

    fn path(&self, name: &str) -> Option<PathBuf> {
        Some(self.folder.as_ref()?.join(format!("{name}.json")))
    }

    /// A failure is only a warning, for the run is worth more than the chance to resume it.
    pub fn save(&self, name: &str, part: &impl Serialize) {
        if let Some(path) = self.path(name)
            && let Err(error) = Outputs::single(&path, |out| Ok(serde_json::to_writer(out, &(self.fingerprint, part))?))
        {
            tracing::warn!("a part is not saved, so a later run will do it again: {error}");
        }
    }

    /// A file that is damaged or another run's counts as none.
    pub fn load<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        let (fingerprint, part): (u64, T) = serde_json::from_slice(&std::fs::read(self.path(name)?).ok()?).ok()?;
        (fingerprint == self.fingerprint).then_some(part)
    }
}

/// A schedule as text, to tell runs from it apart.
pub(crate) fn spelt(schedule: Option<&crate::Schedule>) -> Option<String> {
    serde_json::to_string(schedule?).ok()
}
