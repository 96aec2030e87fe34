//! Looks through the parts of a workbook before the parser does.

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::Path;

use zip::ZipArchive;

use super::{damaged, errors};

/// The most bytes that a sheet may unpack to. A full one of twenty columns has about 800 million.
const SHEET_LIMIT: u64 = 2 << 30;
/// The same for the other parts together, which are held in memory.
const PARTS_LIMIT: u64 = 64 << 20;
/// Past that much, a workbook may expand this many times. Tables of numbers reach about 15.
const EXPANSION_LIMIT: u64 = 100;
/// The longest stretch without a tag that ends an element. Excel's longest cell has 32,767 characters.
const ELEMENT_LIMIT: usize = 1 << 20;
/// The bytes of one write that are searched again with the next, which are more than any word that is sought has.
const OVERLAP: usize = 32;

/// What a workbook may have. Formulas and merged cells each take another pass over a sheet, which most are spared.
#[derive(Default)]
pub(super) struct Signs {
    pub has_formulas: bool,
    pub has_merged_cells: bool,
    pub has_errors: bool,
    /// Whether it asks to be calculated when it is opened.
    pub awaits_calculation: bool,
}

impl Signs {
    fn seek(&mut self, xml: &[u8]) {
        let has = |word: &str| memchr::memmem::find(xml, word.as_bytes()).is_some();
        self.has_formulas |= has("/f>") || has(":f>");
        self.has_merged_cells |= has("mergeCell");
        self.has_errors |= errors::MARKS.into_iter().any(has);
        if has("fullCalcOnLoad") {
            let yes = ["\"1", "'1", "\"true", "'true"];
            self.awaits_calculation |= yes.iter().any(|yes| has(&format!("fullCalcOnLoad={yes}")));
        }
    }
}

/// Whether the parser reads the part of this `name`, which is in lower case.
pub(super) fn is_parsed(name: &str) -> bool {
    (name.ends_with(".xml") || name.ends_with(".rels")) && !name.contains("calcchain") && !name.contains("pivotcache")
}

/// Unpacks every part into nothing, and refuses a workbook that would fill the memory. Its own word on sizes counts for nothing.
pub(super) fn inspect(path: &Path) -> Result<Signs, String> {
    let file = File::open(path).map_err(damaged)?;
    let length = file.metadata().map_err(damaged)?.len();
    let mut archive = ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
    let mut room_for_sheets = PARTS_LIMIT.max(length.saturating_mul(EXPANSION_LIMIT)).min(SHEET_LIMIT);
    let mut room_for_parts = PARTS_LIMIT;
    let mut has_workbook = false;
    let mut signs = Signs::default();
    for at in 0..archive.len() {
        let part = archive.by_index(at).map_err(damaged)?;
        let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
        has_workbook |= name.ends_with("workbook.xml");
        if !is_parsed(&name) {
            continue;
        }
        let room = if name.contains("worksheets") { &mut room_for_sheets } else { &mut room_for_parts };
        let mut watch = Watch { start: Vec::new(), since_tag: 0, recent: Vec::new(), signs: &mut signs };
        *room -= io::copy(&mut part.take(*room), &mut watch).map_err(damaged)?;
        if *room == 0 {
            return Err(format!(
                "the workbook's part {name} expands past its limit; if it is sound, save the table as CSV"
            ));
        }
    }
    if has_workbook {
        Ok(signs)
    } else {
        Err("this zip file is no Excel workbook; unpack it, or save the table as .xlsx or CSV".into())
    }
}

/// Takes a part's XML, and fails at what the parser would take on trust.
struct Watch<'a> {
    /// The first bytes, in which a list of strings states its length.
    start: Vec<u8>,
    since_tag: usize,
    /// The last write, after the end of the one before.
    recent: Vec<u8>,
    signs: &'a mut Signs,
}

impl Write for Watch<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        /// The length of that list is stated within this many bytes, and has at most this many digits.
        const START: usize = 1 << 16;
        const DIGITS: usize = 7;
        if self.start.len() < START {
            self.start.extend_from_slice(bytes);
            let after = memchr::memmem::find(&self.start, b"uniqueCount").map_or(&[][..], |at| &self.start[at..]);
            if after.iter().skip_while(|byte| !byte.is_ascii_digit()).take_while(|byte| byte.is_ascii_digit()).count()
                > DIGITS
            {
                return Err(io::Error::other("it claims more strings than it can hold"));
            }
        }
        self.recent.drain(..self.recent.len().saturating_sub(OVERLAP));
        self.recent.extend_from_slice(bytes);
        self.signs.seek(&self.recent);
        // The parser sets memory aside for every shared formula up to the one whose number it meets.
        for at in memchr::memmem::find_iter(&self.recent, b"si=") {
            let number = self.recent[at..].iter().skip("si='".len()).take_while(|byte| byte.is_ascii_digit());
            if self.recent[..at].last().is_some_and(u8::is_ascii_whitespace) && number.count() > DIGITS {
                return Err(io::Error::other("it claims more formulas than it can hold"));
            }
        }
        let has_tag = [b"</", b"/>"].iter().any(|end| memchr::memmem::find(bytes, *end).is_some());
        self.since_tag = if has_tag { 0 } else { self.since_tag + bytes.len() };
        if self.since_tag > ELEMENT_LIMIT {
            Err(io::Error::other("a cell expands past its limit"))
        } else {
            Ok(bytes.len())
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
