//! Checks of memory in readers, whose faults travel as text until they are placed at a line.

use orebound_model::memory;

use crate::FileError;

/// Remembers whether a reader stopped for lack of memory.
#[derive(Debug, Default)]
pub(crate) struct Budget {
    is_exceeded: bool,
}

impl Budget {
    /// As [`memory::check`].
    pub fn check(&mut self, bytes: u64, purpose: &str) -> Result<(), String> {
        let checked = memory::check(bytes, purpose);
        self.is_exceeded = checked.is_err();
        checked.map_err(|shortage| shortage.to_string())
    }

    /// The reader's `error`, marked if a check caused it.
    pub fn mark(&self, error: FileError) -> FileError {
        FileError { lacks_memory: self.is_exceeded, ..error }
    }
}
