//! The hidden folder in which output is drafted, and from which it replaces older files.
//!
//! A staging folder lies inside the folder that it serves, so that files move by renaming. It holds
//!
//! - `lock`, which its owner keeps locked. The system frees the lock when a process dies, and that is how a later run
//!   tells an abandoned folder from one in use;
//! - `new/`, the drafts;
//! - `old/`, the files that they replace. It is made once every draft is whole.
//!
//! All the old files leave before the first new one arrives, so that the two sets are never seen together.

use std::ffi::{OsStr, OsString};
use std::fs::{self, DirEntry, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use fs4::fs_std::FileExt;

use crate::error::{FileError, in_file};

const PREFIX: &str = ".orebound-staging-";
const LOCK: &str = "lock";
const NEW: &str = "new";
const OLD: &str = "old";

/// The name, before its number, of a folder of files that could not take their places.
const KEPT: &str = "unplaced";

/// How often to make a staging folder. Another run can take one for abandoned in the instant before it is locked.
const ATTEMPTS: usize = 10;

/// How long to wait for the turn to replace files. A run needs milliseconds, so a longer lock is another program's.
const PATIENCE: Duration = Duration::from_secs(5);

/// The time between tries for that turn.
const PAUSE: Duration = Duration::from_millis(2);

/// The age at which a loose draft, which has no lock, cannot belong to a run that is still writing.
const LOOSE_DRAFT_AGE: Duration = Duration::from_secs(3600);

/// A staging folder that this process owns. Dropping it removes it.
#[derive(Debug)]
pub(crate) struct Staging {
    folder: PathBuf,
    root: PathBuf,
    /// Open until the drop.
    lock: Option<File>,
}

impl Staging {
    /// Creates `folder` if need be, clears up after runs that died there, and makes a staging folder in it.
    pub fn new(folder: &Path) -> io::Result<Self> {
        fs::create_dir_all(folder)?;
        drop(take_turn(folder));
        for _ in 1..ATTEMPTS {
            match Self::create(folder) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                result => return result,
            }
        }
        Self::create(folder)
    }

    fn create(folder: &Path) -> io::Result<Self> {
        let root = tempfile::Builder::new().prefix(PREFIX).tempdir_in(folder)?.keep();
        let mut staging = Self { folder: folder.to_owned(), root, lock: None };
        let lock = staging.lock.insert(File::create_new(staging.root.join(LOCK))?);
        // On a file system without locks no other run gets the lock either, and so none clears this folder.
        let _ = lock.lock_exclusive();
        // This fails if another run had the lock first.
        fs::metadata(staging.root.join(LOCK))?;
        fs::create_dir(staging.root.join(NEW))?;
        Ok(staging)
    }

    /// Takes over the staging folder `root` if its owner is gone.
    fn adopt(folder: &Path, root: PathBuf) -> Option<Self> {
        let Ok(lock) = File::options().write(true).open(root.join(LOCK)) else {
            // The lock comes first and goes last, so a folder without one is empty, and only such a one is removed.
            let _ = fs::remove_dir(root);
            return None;
        };
        match lock.try_lock_exclusive() {
            Ok(true) => Some(Self { folder: folder.to_owned(), root, lock: Some(lock) }),
            _ => None,
        }
    }

    /// The folder that it serves.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Where to draft the file called `name`.
    pub fn draft(&self, name: &OsStr) -> PathBuf {
        self.root.join(NEW).join(name)
    }

    /// Puts the drafts in place, all or none. The last one's place is emptied first and filled last, so that a set
    /// is whole whenever its last file is there.
    pub fn replace(&self, names: &[OsString]) -> Result<(), FileError> {
        let _turn = take_turn(&self.folder);
        self.replace_in_turn(names)
    }

    fn replace_in_turn(&self, names: &[OsString]) -> Result<(), FileError> {
        let mut moves = Vec::new();
        // One rename replaces a single file, which is then never missing.
        if names.len() > 1 {
            let old = self.root.join(OLD);
            fs::create_dir_all(&old).map_err(|error| cannot_write(&self.folder, &error))?;
            for name in names.iter().rev() {
                let place = self.folder.join(name);
                // A folder of that name is the user's. It stays, and stops the draft.
                if place.symlink_metadata().is_ok() && !place.is_dir() {
                    moves.push(Move { name, from: place, to: old.join(name) });
                }
            }
        }
        for name in names {
            moves.push(Move { name, from: self.draft(name), to: self.folder.join(name) });
        }
        self.carry_out(&moves)
    }

    /// Makes every move, or takes back those before the one that fails.
    fn carry_out(&self, moves: &[Move]) -> Result<(), FileError> {
        for (done, step) in moves.iter().enumerate() {
            let Err(error) = fs::rename(&step.from, &step.to) else { continue };
            let mut error = cannot_write(&self.folder.join(step.name), &error);
            if moves[..done].iter().rev().try_for_each(|step| fs::rename(&step.to, &step.from)).is_err() {
                error.cause += ". Nor could the folder be put back as it was";
                if let Ok(kept) = self.keep(OLD) {
                    error.cause += &format!(": the earlier files are in {}", kept.display());
                }
            }
            return Err(error);
        }
        Ok(())
    }

    /// Moves the drafts to a visible folder of their own, which it returns.
    pub fn keep_drafts(&self) -> io::Result<PathBuf> {
        let _turn = take_turn(&self.folder);
        self.keep(NEW)
    }

    fn keep(&self, part: &str) -> io::Result<PathBuf> {
        let kept = free_name(&self.folder.join(KEPT));
        fs::rename(self.root.join(part), &kept)?;
        Ok(kept)
    }

    /// Finishes the work of an owner that died while it was replacing files.
    fn finish(&self) {
        if !self.root.join(OLD).is_dir() {
            return;
        }
        let names: Vec<OsString> = entries(&self.root.join(NEW)).map(|entry| entry.file_name()).collect();
        if let Err(error) = self.replace_in_turn(&names)
            && let Ok(kept) = self.keep(NEW)
        {
            tracing::warn!("{error}. The files that an earlier run did not put in place are in {}", kept.display());
        }
    }
}

impl Drop for Staging {
    /// Whatever cannot be removed now is left to the next run.
    fn drop(&mut self) {
        // `old/` goes first: while it is there, the drafts count as a whole set.
        for part in [OLD, NEW] {
            if fs::remove_dir_all(self.root.join(part)).is_err_and(|error| error.kind() != io::ErrorKind::NotFound) {
                return;
            }
        }
        let _ = fs::remove_file(self.root.join(LOCK));
        // Windows and NFS keep a folder until its files are closed.
        self.lock = None;
        let _ = fs::remove_dir(&self.root);
    }
}

/// One rename, on behalf of the file called `name`.
struct Move<'a> {
    name: &'a OsStr,
    from: PathBuf,
    to: PathBuf,
}

fn cannot_write(path: &Path, error: &io::Error) -> FileError {
    let hint = if path.is_file() { "; close any program that has it open" } else { "" };
    in_file(path, format!("cannot write it: {error}{hint}"))
}

/// Keeps other runs from replacing files in `folder` until the result is dropped, and clears up after dead ones.
fn take_turn(folder: &Path) -> Option<File> {
    let turn = lock_folder(folder);
    clear_abandoned(folder);
    turn
}

/// Windows and some network file systems cannot lock a folder.
fn lock_folder(folder: &Path) -> Option<File> {
    let handle = File::open(folder).ok()?;
    let began = Instant::now();
    while !handle.try_lock_exclusive().ok()? {
        if began.elapsed() > PATIENCE {
            return None;
        }
        std::thread::sleep(PAUSE);
    }
    Some(handle)
}

fn clear_abandoned(folder: &Path) {
    for entry in entries(folder) {
        let is_folder = entry.file_type().is_ok_and(|kind| kind.is_dir());
        if is_folder && entry.file_name().to_string_lossy().starts_with(PREFIX) {
            if let Some(abandoned) = Staging::adopt(folder, entry.path()) {
                abandoned.finish();
            }
        } else if is_abandoned_loose_draft(&entry) {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// Version 0.1.0 drafts beside the results, under `.orebound` and six random letters and digits. Six small letters are
/// more likely a word, and the file the user's.
fn is_abandoned_loose_draft(entry: &DirEntry) -> bool {
    let name = entry.file_name();
    let Some(ending) = name.to_str().and_then(|name| name.strip_prefix(".orebound")) else { return false };
    let is_random = ending.len() == 6
        && ending.bytes().all(|byte| byte.is_ascii_alphanumeric())
        && !ending.bytes().all(|byte| byte.is_ascii_lowercase());
    let modified = entry.metadata().and_then(|metadata| metadata.modified());
    is_random && modified.is_ok_and(|time| time.elapsed().is_ok_and(|age| age > LOOSE_DRAFT_AGE))
}

/// Those that can be read.
fn entries(folder: &Path) -> impl Iterator<Item = DirEntry> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten()
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// `path` with the first number after its stem that gives a name not yet in use.
pub(crate) fn free_name(path: &Path) -> PathBuf {
    let mut number = 1;
    loop {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{number}"));
        if let Some(extension) = path.extension() {
            name.push(".");
            name.push(extension);
        }
        let numbered = path.with_file_name(name);
        if numbered.symlink_metadata().is_err() {
            return numbered;
        }
        number += 1;
    }
}
