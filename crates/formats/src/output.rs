//! Output files that appear whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::TempPath;

use crate::error::{FileError, in_file};

/// Files that are written under temporary names and get their real names together.
///
/// Dropping it before [`commit`](Self::commit) leaves every existing file as it was.
#[derive(Debug, Default)]
pub struct Outputs(Vec<(TempPath, PathBuf)>);

impl Outputs {
    /// Writes one file, creating its folder. A name that ends in `.gz` is compressed.
    pub fn add(&mut self, path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), FileError> {
        let draft = draft(path, write).map_err(|error| in_file(path, format!("cannot write it: {error}")))?;
        self.0.push((draft, path.to_owned()));
        Ok(())
    }

    /// Puts the files in place.
    pub fn commit(self) -> Result<(), FileError> {
        self.0.into_iter().try_for_each(|(draft, path)| {
            draft.persist(&path).map_err(|error| in_file(&path, format!("cannot write it: {}", error.error)))
        })
    }

    /// Writes a file by itself.
    pub fn single(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), FileError> {
        let mut outputs = Self::default();
        outputs.add(path, write)?;
        outputs.commit()
    }

    /// Creates `folder` and tries it, so that a long run does not end at a folder that takes no files.
    pub fn check_folder(folder: &Path) -> Result<(), FileError> {
        let tried = std::fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder));
        tried.map(drop).map_err(|error| in_file(folder, format!("cannot write to this folder: {error}")))
    }
}

fn draft(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<TempPath> {
    if path.is_dir() {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;
    // Made like any other file, so that it has the user's usual permissions.
    let mut file =
        tempfile::Builder::new().prefix(".orebound").make_in(folder, |path| std::fs::File::create_new(path))?;
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
        let mut sink = BufWriter::new(GzEncoder::new(file.as_file_mut(), Compression::new(3)));
        write(&mut sink)?;
        sink.into_inner().map_err(io::IntoInnerError::into_error)?.finish()?;
    } else {
        let mut sink = BufWriter::new(file.as_file_mut());
        write(&mut sink)?;
        sink.flush()?;
    }
    file.as_file().sync_data()?;
    Ok(file.into_temp_path())
}
