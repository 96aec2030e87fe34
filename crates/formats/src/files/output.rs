//! Output files that appear whole or not at all, and sets of them that never mix with an earlier set.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::error::{FileError, in_file};
use crate::files::staging::{Staging, folder_of, free_name};

/// On a scale to 9. A low level keeps the writing of large tables quick.
const GZIP_LEVEL: u32 = 3;

/// Files of one folder, which are written out of sight and then take their places together.
///
/// Dropping it before [`commit`](Self::commit) leaves every existing file as it was.
#[derive(Debug, Default)]
pub struct Outputs {
    /// Made for the first file.
    staging: Option<Staging>,
    names: Vec<OsString>,
}

impl Outputs {
    /// Writes one file, creating its folder. A name that ends in `.gz` is compressed.
    pub fn add(&mut self, path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), FileError> {
        self.draft(path, write).map_err(|error| in_file(path, format!("cannot write it: {error}")))
    }

    /// Puts all the files in place, or none if one cannot take its place.
    pub fn commit(self) -> Result<(), FileError> {
        match &self.staging {
            Some(staging) => staging.replace(&self.names),
            None => Ok(()),
        }
    }

    /// The same for files that are costly to make again. If they cannot take their places, they are kept in a new
    /// subfolder, which the error names.
    pub fn commit_or_keep(self) -> Result<(), FileError> {
        let Some(staging) = &self.staging else { return Ok(()) };
        let Err(mut error) = staging.replace(&self.names) else { return Ok(()) };
        if let Ok(kept) = staging.keep_drafts() {
            error.cause += &format!(". The new files are in {}", kept.display());
        }
        Err(error)
    }

    /// Writes a file by itself.
    pub fn single(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), FileError> {
        let mut outputs = Self::default();
        outputs.add(path, write)?;
        outputs.commit()
    }

    /// Creates `folder` and tries it, so that a long run does not end at a folder that takes no files.
    pub fn check_folder(folder: &Path) -> Result<(), FileError> {
        Staging::new(folder).map(drop).map_err(|error| in_file(folder, format!("cannot write to this folder: {error}")))
    }

    /// The same for the folder of one file, whose name must be free or that of an ordinary file.
    pub fn check_file(path: &Path) -> Result<(), FileError> {
        if path.file_name().is_none() || (path.exists() && !path.is_file()) {
            return Err(in_file(path, "cannot write it: it is not a file"));
        }
        Self::check_folder(folder_of(path))
    }

    /// Frees the name of a file by giving the file a numbered one, which it returns: `best.sol` becomes `best-1.sol`.
    pub fn set_aside(path: &Path) -> Result<PathBuf, FileError> {
        let aside = free_name(path);
        fs::rename(path, &aside).map_err(|error| in_file(path, format!("cannot rename it: {error}")))?;
        Ok(aside)
    }

    fn draft(&mut self, path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let name = path.file_name().ok_or(io::ErrorKind::IsADirectory)?;
        let staging = match &self.staging {
            Some(staging) => staging,
            None => self.staging.insert(Staging::new(folder_of(path))?),
        };
        if staging.folder() != folder_of(path) {
            return Err(io::Error::other("files that are written together must share a folder"));
        }
        write_file(&staging.draft(name), write)?;
        self.names.push(name.to_owned());
        Ok(())
    }
}

fn write_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut file = File::create_new(path)?;
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
        let mut sink = BufWriter::new(GzEncoder::new(&mut file, Compression::new(GZIP_LEVEL)));
        write(&mut sink)?;
        sink.into_inner().map_err(io::IntoInnerError::into_error)?.finish()?;
    } else {
        let mut sink = BufWriter::new(&mut file);
        write(&mut sink)?;
        sink.flush()?;
    }
    file.sync_data()
}
