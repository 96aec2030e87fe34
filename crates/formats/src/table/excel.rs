//! A sheet of an Excel workbook as tab-separated text, with a line for each of its rows.

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::Path;

use calamine::{DataRef, Reader, SheetVisible, Xlsx};
use orebound_mine::{Decimal, suggestion};
use zip::ZipArchive;

/// The most bytes that a sheet may unpack to. A full one of twenty columns has about 800 million.
const SHEET_LIMIT: u64 = 2 << 30;
/// The same for the other parts together, which are held in memory.
const PARTS_LIMIT: u64 = 64 << 20;
/// Past that much, a workbook may expand this many times. Tables of numbers reach about 15.
const EXPANSION_LIMIT: u64 = 100;
/// The most bytes of text that a sheet's cells may have.
const TEXT_LIMIT: usize = 256 << 20;
/// The longest stretch without a tag that ends an element. Excel's longest cell has 32,767 characters.
const ELEMENT_LIMIT: usize = 1 << 20;

/// The sheet with this name, or else the one with the most numbers. Its numbers get the `decimal` mark.
pub(super) fn sheet_text(path: &Path, sheet: Option<&str>, decimal: Decimal) -> Result<Vec<u8>, String> {
    check_sizes(path)?;
    let mut workbook: Xlsx<BufReader<File>> = calamine::open_workbook(path).map_err(damaged)?;
    let names = workbook.sheet_names();
    if let Some(wanted) = sheet {
        let unknown =
            || format!("there is no sheet '{wanted}'; {}", suggestion(wanted, names.iter().map(String::as_str)));
        let name = names.iter().find(|name| super::same_name(name, wanted)).ok_or_else(unknown)?;
        return Ok(read(&mut workbook, name, decimal)?.0);
    }
    let visible = workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == calamine::SheetType::WorkSheet);
    let visible: Vec<String> = visible.map(|sheet| sheet.name.clone()).collect();
    let mut best: Option<(Vec<u8>, usize, &String)> = None;
    let mut filled = 0;
    for name in &visible {
        let (text, numbers) = read(&mut workbook, name, decimal)?;
        filled += usize::from(!text.is_empty());
        if best.as_ref().is_none_or(|(_, most, _)| numbers > *most) {
            best = Some((text, numbers, name));
        }
    }
    let (text, _, name) = best.ok_or("the workbook has no sheet that is visible")?;
    if filled > 1 {
        tracing::warn!(
            "{}: the sheet '{name}' is read, for it has the most numbers; blocks.sheet names another",
            path.display()
        );
    }
    Ok(text)
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("the workbook is damaged: {error}")
}

/// The text of one sheet, and how many of its cells are numbers.
fn read(workbook: &mut Xlsx<BufReader<File>>, name: &str, decimal: Decimal) -> Result<(Vec<u8>, usize), String> {
    let too_large = || format!("the sheet '{name}' holds over {} MiB of text; save it as CSV", TEXT_LIMIT >> 20);
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut text = Vec::new();
    // Where each row that has cells ends in the text, with its number and its width.
    let mut rows: Vec<(usize, u32, u32)> = Vec::new();
    let mut numbers = 0;
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let (row, column) = cell.get_position();
        let Some(field) = field(cell.get_value(), decimal) else { continue };
        numbers += usize::from(matches!(cell.get_value(), DataRef::Float(_) | DataRef::Int(_)));
        let tabs = match rows.last() {
            Some(&(_, last, width)) if last == row && width <= column => rows.pop().map_or(0, |_| column + 1 - width),
            Some(&(_, last, _)) if last >= row => return Err(damaged("its cells are out of order")),
            _ => column,
        };
        if text.len() + tabs as usize + row as usize > TEXT_LIMIT {
            return Err(too_large());
        }
        text.extend(std::iter::repeat_n(b'\t', tabs as usize).chain(field.bytes()));
        rows.push((text.len(), row, column + 1));
    }
    let widest = rows.iter().map(|&(_, _, width)| width).max().unwrap_or(0);
    if text.len() + rows.iter().map(|&(_, _, width)| (widest - width) as usize).sum::<usize>() > TEXT_LIMIT {
        return Err(too_large());
    }
    let mut lines = Vec::new();
    let (mut start, mut line) = (0, 0);
    for (end, row, width) in rows {
        lines.extend(std::iter::repeat_n(b'\n', (row - line) as usize));
        lines.extend_from_slice(&text[start..end]);
        lines.extend(std::iter::repeat_n(b'\t', (widest - width) as usize));
        (start, line) = (end, row);
    }
    Ok((lines, numbers))
}

/// A cell as a field, unless it is empty.
fn field(cell: &DataRef, decimal: Decimal) -> Option<String> {
    let quoted = |text: &str| format!("\"{}\"", text.replace(char::is_control, " ").replace('"', "\"\""));
    Some(match cell {
        DataRef::Empty => return None,
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) if decimal == Decimal::Comma => number.to_string().replace('.', ","),
        DataRef::Float(number) => number.to_string(),
        DataRef::SharedString(text) => quoted(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => quoted(text),
        DataRef::Bool(truth) => truth.to_string(),
        // A date in a column of numbers is most likely a number that Excel has spoilt, and must not pass for one.
        DataRef::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}")
        }
        DataRef::Error(error) => quoted(&error.to_string()),
    })
}

/// Unpacks every part into nothing, and refuses a workbook that would fill the memory. Its own word on sizes counts for nothing.
fn check_sizes(path: &Path) -> Result<(), String> {
    let file = File::open(path).map_err(damaged)?;
    let length = file.metadata().map_err(damaged)?.len();
    let mut archive = ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
    let mut room_for_sheets = PARTS_LIMIT.max(length.saturating_mul(EXPANSION_LIMIT)).min(SHEET_LIMIT);
    let mut room_for_parts = PARTS_LIMIT;
    let mut has_workbook = false;
    for at in 0..archive.len() {
        let part = archive.by_index(at).map_err(damaged)?;
        let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
        has_workbook |= name.ends_with("workbook.xml");
        if !name.ends_with(".xml") && !name.ends_with(".rels")
            || name.contains("calcchain")
            || name.contains("pivotcache")
        {
            continue;
        }
        let room = if name.contains("worksheets") { &mut room_for_sheets } else { &mut room_for_parts };
        *room -= io::copy(&mut part.take(*room), &mut Watch::default()).map_err(damaged)?;
        if *room == 0 {
            return Err(format!(
                "the workbook's part {name} expands past its limit; if it is sound, save the table as CSV"
            ));
        }
    }
    if has_workbook {
        Ok(())
    } else {
        Err("this zip file is no Excel workbook; unpack it, or save the table as .xlsx or CSV".into())
    }
}

/// Takes a part's XML, and fails at what the parser would take on trust.
#[derive(Default)]
struct Watch {
    /// The first bytes, in which a list of strings states its length.
    start: Vec<u8>,
    since_tag: usize,
}

impl Write for Watch {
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
