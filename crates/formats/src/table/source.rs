//! A block table's file, of whatever format.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use encoding_rs::{Encoding, WINDOWS_1252};
use orebound_mine::{Blocks, Decimal};

use super::heading::Hints;
use super::sheet::Sheet;
use super::{Records, Typed, code_pages, foreign};
use crate::error::{FileError, at_line, in_file};
use crate::files::text::{Decoder, Text};

/// How a zip file starts, as every Excel workbook is one.
const ZIP_MARK: [u8; 4] = *b"PK\x03\x04";
const PARQUET_MARK: [u8; 4] = *b"PAR1";

/// A table, opened as the keys of `[blocks]` say.
pub(crate) struct Source<'a> {
    pub path: PathBuf,
    pub keys: &'a Blocks,
    pub format: Format<'a>,
}

#[derive(Clone)]
pub(crate) enum Format<'a> {
    /// Text in Unicode, or in this code page.
    Text(Option<&'static Encoding>),
    /// Text in a code page of DOS.
    Dos(Decoder),
    /// Text that is taken for Unicode. Reading fails, and sets the flag, where it turns out to be in a code page.
    Untried(Arc<AtomicBool>),
    /// A workbook's sheet.
    #[cfg_attr(not(feature = "excel"), expect(dead_code))]
    Sheet(Arc<Sheet>),
    Typed(Arc<dyn Typed + 'a>),
}

/// The first bytes of a file. A pipe would lose them, and counts as text.
fn start_of(path: &Path) -> [u8; 4] {
    let mut start = [0; 4];
    if path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() {
        start
    } else {
        [0; 4]
    }
}

impl<'a> Source<'a> {
    /// Runs `read` on the table at `path`. `clues` is text that may have some of its words.
    ///
    /// If the table turns out to be in a code page, `read` fails and is run again. So one in Unicode is read only once.
    pub fn with<T>(
        path: &Path,
        keys: &'a Blocks,
        clues: &str,
        read: impl Fn(&Self) -> Result<T, FileError>,
    ) -> Result<T, FileError> {
        let start = start_of(path);
        let attempt = || {
            let mut source = Self { path: path.to_owned(), keys, format: Format::open(path, start, keys)? };
            let first = read(&source);
            if !matches!(&source.format, Format::Untried(has_code_page) if has_code_page.load(Ordering::Relaxed)) {
                return first;
            }
            source.format = Format::judged(path, keys, clues)?;
            read(&source)
        };
        attempt().map_err(|error| {
            let advice = foreign::advice(path, start).filter(|_| path.is_file() && !error.lacks_memory);
            advice.map_or(error, |advice| in_file(path, advice))
        })
    }

    /// Opens the table with its code page judged beforehand, for a reader that cannot start again.
    pub fn settled(path: &Path, keys: &'a Blocks, clues: &str) -> Result<Self, FileError> {
        let format = match Format::open(path, start_of(path), keys)? {
            Format::Untried(_) => Format::judged(path, keys, clues)?,
            format => format,
        };
        Ok(Self { path: path.to_owned(), keys, format })
    }

    /// The same table under other keys.
    pub fn with_keys<'b>(&'b self, keys: &'b Blocks) -> Source<'b> {
        Source { path: self.path.clone(), keys, format: self.format.clone() }
    }

    /// Its text, unless it is stored by column.
    pub fn text(&self) -> Result<Text, FileError> {
        match &self.format {
            // Text that is not transcoded is taken field by field as UTF-8 or Windows-1252, which serves a mixture too.
            Format::Text(code_page) => {
                Ok(Text::open(&self.path)?.for_blocks(code_page.filter(|&own| own != WINDOWS_1252)))
            }
            Format::Dos(decoder) => Ok(Text::open(&self.path)?.for_blocks(None).decoded_by(*decoder)),
            Format::Untried(flag) => Ok(Text::open(&self.path)?.for_blocks(None).while_unicode(flag.clone())),
            Format::Sheet(sheet) => Ok(Text::of_bytes(&self.path, sheet.text.clone())),
            Format::Typed(_) => Err(in_file(&self.path, "it is not text")),
        }
    }

    /// The records of that text, which should have the columns `wanted`.
    pub fn records(&self, wanted: &[&str]) -> Result<Records, FileError> {
        Records::of_text(
            &self.path,
            self.text()?,
            &Hints { wanted, names: &self.keys.columns, skip_rows: self.keys.skip_rows },
        )
    }

    /// The decimal mark, if it is known.
    pub fn decimal(&self) -> Option<Decimal> {
        self.keys.decimal.or(matches!(self.format, Format::Sheet(_)).then_some(Decimal::Point))
    }

    /// The code page, if the table is in one that no key has named.
    pub fn guessed_code_page(&self) -> Option<&'static Encoding> {
        if let Format::Text(code_page) = self.format {
            code_page.filter(|_| self.keys.encoding.is_none())
        } else {
            None
        }
    }

    /// What the places of its rows are called.
    pub fn noun(&self) -> &'static str {
        if matches!(self.format, Format::Typed(_)) { "row" } else { "line" }
    }

    /// A fault in the row at this place.
    pub fn fault(&self, line: u32, cause: impl std::fmt::Display) -> FileError {
        match self.format {
            Format::Typed(_) if self.path.exists() => {
                in_file(&self.path, format!("row {line}, counted from 0: {cause}"))
            }
            _ => at_line(&self.path, line as usize, cause),
        }
    }
}

impl Format<'_> {
    fn open(path: &Path, start: [u8; 4], keys: &Blocks) -> Result<Self, FileError> {
        match start {
            ZIP_MARK => Self::of_workbook(path, keys).map_err(|cause| in_file(path, cause)),
            PARQUET_MARK => Self::of_parquet(path).map_err(|cause| in_file(path, cause)),
            _ if path.is_dir() && cfg!(feature = "parquet") => {
                Self::of_parquet(path).map_err(|cause| in_file(path, cause))
            }
            _ if path.is_file() => Ok(Self::Untried(Arc::default())),
            _ => Ok(keys.encoding.as_deref().map_or(Self::Text(None), Self::in_code_page)),
        }
    }

    fn in_code_page(name: &str) -> Self {
        code_pages::of_dos(name).map_or_else(|| Self::Text(code_pages::code_page_named(name)), Self::Dos)
    }

    /// That of a text file, by all of its letters.
    fn judged(path: &Path, keys: &Blocks, clues: &str) -> Result<Self, FileError> {
        let words = code_pages::Words::of(path)?;
        Ok(match &keys.encoding {
            // A file that is in Unicode has been saved anew since the key was written.
            Some(_) if words.are_mostly_unicode() => Self::Text(None),
            Some(name) => Self::in_code_page(name),
            None => Self::Text(words.guess(path, clues)),
        })
    }

    #[cfg(feature = "excel")]
    fn of_workbook(path: &Path, keys: &Blocks) -> Result<Self, String> {
        let sheet = super::guard::guarded(|| {
            super::excel::read_sheet(path, keys.sheet.as_deref(), keys.decimal.unwrap_or(Decimal::Point))
        })?;
        Ok(Self::Sheet(sheet.into()))
    }

    #[cfg(not(feature = "excel"))]
    fn of_workbook(_: &Path, _: &Blocks) -> Result<Self, String> {
        Err("reading Excel workbooks takes the crate's feature `excel`; turn it on, or save the table as CSV".into())
    }

    #[cfg(feature = "parquet")]
    fn of_parquet(path: &Path) -> Result<Self, String> {
        Ok(Self::Typed(Arc::new(super::parquet_parts::Parts::open(path)?)))
    }

    #[cfg(not(feature = "parquet"))]
    fn of_parquet(_: &Path) -> Result<Self, String> {
        Err("reading Parquet takes the crate's feature `parquet`; turn it on, or save the table as CSV".into())
    }
}
