//! Cells with an error. The parser knows only Excel's oldest, and gives up on a sheet that has another, such as `#SPILL!`.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::Path;

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::parts::is_parsed;

/// How a cell says that it holds an error.
pub(super) const MARKS: [&str; 2] = [" t=\"e\"", " t='e'"];

/// A temporary copy of an [inspected](super::parts::inspect) workbook, in which every error is its text.
pub(super) fn as_text(path: &Path) -> io::Result<File> {
    let mut archive = ZipArchive::new(BufReader::new(File::open(path)?))?;
    let mut copy = ZipWriter::new(BufWriter::new(tempfile::tempfile()?));
    for at in 0..archive.len() {
        let part = archive.by_index(at)?;
        let name = String::from_utf8_lossy(part.name_raw()).into_owned();
        if is_parsed(&name.to_lowercase()) {
            copy.start_file(name, SimpleFileOptions::default().compression_method(CompressionMethod::Stored))?;
            copy_tags(BufReader::new(part), &mut copy)?;
        }
    }
    copy.finish()?.into_inner().map_err(io::IntoInnerError::into_error)
}

fn copy_tags(mut xml: impl BufRead, out: &mut impl Write) -> io::Result<()> {
    let mut piece = Vec::new();
    while xml.read_until(b'>', &mut piece)? > 0 {
        let tag = memchr::memrchr(b'<', &piece).unwrap_or(piece.len());
        if let Some(at) = MARKS.iter().find_map(|mark| memchr::memmem::find(&piece[tag..], mark.as_bytes())) {
            piece.splice(tag + at..tag + at + MARKS[0].len(), *b" t=\"str\"");
        }
        out.write_all(&piece)?;
        piece.clear();
    }
    Ok(())
}
