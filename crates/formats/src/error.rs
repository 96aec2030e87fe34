//! The error of every reader and writer.

use std::fmt;
use std::path::{Path, PathBuf};

use orebound_model::memory::Shortage;

/// A file that cannot be read or written: which, where and why.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileError {
    /// The file at fault.
    pub path: PathBuf,
    /// The line at fault, counted from 1, if the fault has one.
    pub line: Option<usize>,
    /// What is wrong, and where possible the way out.
    pub cause: String,
    /// The dotted key of a scenario that is at fault, if one is.
    pub key: Option<Box<str>>,
    /// Whether the file may be sound, but its model cannot fit in memory.
    #[doc(hidden)]
    pub lacks_memory: bool,
}

/// An error about a file as a whole.
pub(crate) fn in_file(path: &Path, cause: impl fmt::Display) -> FileError {
    FileError { path: path.to_owned(), line: None, cause: cause.to_string(), key: None, lacks_memory: false }
}

/// An error about a file whose model cannot fit in memory.
pub(crate) fn too_large(path: &Path, shortage: &Shortage) -> FileError {
    FileError { lacks_memory: true, ..in_file(path, shortage) }
}

/// An error about one line.
pub(crate) fn at_line(path: &Path, line: usize, cause: impl fmt::Display) -> FileError {
    FileError { line: Some(line), ..in_file(path, cause) }
}

impl fmt::Display for FileError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(formatter, "{}, line {line}: {}", self.path.display(), self.cause),
            None => write!(formatter, "{}: {}", self.path.display(), self.cause),
        }
    }
}

impl std::error::Error for FileError {}
