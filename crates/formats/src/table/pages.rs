//! Checks the pages of a Parquet column before its reader, which sets aside as much memory as they claim, sees them.

use std::io::{self, BufRead, Read};

use flate2::bufread::MultiGzDecoder;
use parquet::basic::Compression;

/// The most bytes that a page may unpack to. Writers aim at 1 MiB, or at a column of one row group.
const PAGE_LIMIT: i64 = 128 << 20;
/// The fields of a page's header: its sizes unpacked and packed, and the parts that only some kinds of page have.
const UNPACKED: i64 = 2;
const PACKED: i64 = 3;
const DICTIONARY: i64 = 7;
const SECOND_VERSION: i64 = 8;
/// The field of a dictionary's part that counts its values.
const VALUES: i64 = 1;
/// The fields of the second version's part with the lengths of the levels, which come first and are never packed.
const LEVELS: [i64; 2] = [5, 6];
/// The most values of a dictionary. Writers give up theirs long before.
const DICTIONARY_LIMIT: i64 = 4 << 20;
/// No header nests deeper.
const DEPTH: usize = 4;
/// The buffer for unpacking Brotli.
const BUFFER: usize = 4096;

/// The whole numbers of a header, each with the field that it lies in and its own.
type Fields = Vec<([i64; 2], i64)>;

/// Goes through the pages of one column of one row group.
pub(super) fn check(mut chunk: impl BufRead, compression: Compression) -> io::Result<()> {
    while !chunk.fill_buf()?.is_empty() {
        let mut fields = Fields::new();
        read_struct(&mut chunk, 0, 0, &mut fields)?;
        let field =
            |place: [i64; 2]| fields.iter().rev().find(|(own, _)| *own == place).map_or(0, |(_, number)| *number);
        let (unpacked, packed) = (field([0, UNPACKED]), field([0, PACKED]));
        if ![unpacked, packed].iter().all(|size| (0..=PAGE_LIMIT).contains(size))
            || field([DICTIONARY, VALUES]) > DICTIONARY_LIMIT.min(unpacked)
        {
            return Err(io::Error::other(format!("a page expands past the limit of {} MiB", PAGE_LIMIT >> 20)));
        }
        let mut page = chunk.by_ref().take(packed as u64);
        for levels in LEVELS {
            skip(&mut page, field([SECOND_VERSION, levels]) as u64)?;
        }
        // These two are unpacked to their ends, whatever the header says. Damage is left for the reader to name.
        let is_too_long = |source: &mut dyn Read| skip(source, unpacked as u64 + 1).is_ok();
        let is_endless = match compression {
            Compression::GZIP(_) => is_too_long(&mut MultiGzDecoder::new(&mut page)),
            Compression::BROTLI(_) => is_too_long(&mut brotli::Decompressor::new(&mut page, BUFFER)),
            _ => false,
        };
        if is_endless {
            return Err(io::Error::other("a page expands past its stated size"));
        }
        let left = page.limit();
        skip(&mut page, left)?;
    }
    Ok(())
}

fn skip(source: impl Read, bytes: u64) -> io::Result<()> {
    let skipped = io::copy(&mut source.take(bytes), &mut io::sink())?;
    if skipped == bytes { Ok(()) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
}

/// Reads a structure in Thrift's compact protocol, which lies in the field `parent` at this `depth`.
fn read_struct(source: &mut dyn Read, parent: i64, depth: usize, fields: &mut Fields) -> io::Result<()> {
    /// More whole numbers than any header has.
    const MOST_FIELDS: usize = 100;
    let mut id: i64 = 0;
    loop {
        let tag = byte(source)?;
        if tag == 0 {
            return Ok(());
        }
        // The upper half of a tag is the step from the last field, and the lower half is the type.
        id = if tag >> 4 == 0 { signed(source)? } else { id.wrapping_add((tag >> 4).into()) };
        match tag & 0xf {
            // A truth value, a byte, a whole number, a float, a string and a structure.
            1 | 2 => {}
            3 => skip(&mut *source, 1)?,
            4..=6 if fields.len() < MOST_FIELDS => fields.push(([parent, id], signed(source)?)),
            7 => skip(&mut *source, 8)?,
            8 => unsigned(source).and_then(|length| skip(&mut *source, length))?,
            12 if depth < DEPTH => read_struct(source, if depth == 0 { id } else { -1 }, depth + 1, fields)?,
            _ => return Err(io::Error::other("a page has no header")),
        }
    }
}

fn byte(source: &mut dyn Read) -> io::Result<u8> {
    let mut byte = [0];
    source.read_exact(&mut byte).map(|()| byte[0])
}

/// Seven bits to a byte, the lowest first. The top bit says that more follow.
fn unsigned(source: &mut dyn Read) -> io::Result<u64> {
    let mut number = 0;
    for shift in (0..u64::BITS).step_by(7) {
        let byte = byte(source)?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Ok(number);
        }
    }
    Err(io::Error::other("a page has no header"))
}

/// The same with the sign in the lowest bit.
fn signed(source: &mut dyn Read) -> io::Result<i64> {
    unsigned(source).map(|number| (number >> 1) as i64 ^ -((number & 1) as i64))
}
