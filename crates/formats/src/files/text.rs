//! The one place where text files are opened: gzip, encodings, line ends and the limits on all three.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use orebound_closure::tasks;

use crate::error::{FileError, at_line, in_file};
use crate::files::gzip::Members;

/// The longest line, in bytes.
pub(crate) const LINE_LIMIT: usize = 1 << 20;
/// Past its first 64 MB, a gzip file may expand this many times. Block tables reach about 20.
const EXPANSION_LIMIT: u64 = 100;
const EXPANSION_ALLOWANCE: u64 = 64 << 20;
/// The bytes that are read at a time, few enough to stay in a core's cache.
const CHUNK: usize = 1 << 18;
/// The chunks that are parsed together, while as many more are read.
const BATCH: usize = 16;
/// How a gzip file starts.
const GZIP_MARK: [u8; 2] = [0x1f, 0x8b];
/// How DOS ends a file.
const END_MARK: u8 = 0x1a;
/// The most characters of the input that a message repeats.
const QUOTE_LENGTH: usize = 40;

/// A name may be padded with this many NUL bytes. A longer run is a hole that a crash left, or no text at all.
const MOST_NULS: usize = 32;

/// Turns the bytes of a code page into text.
pub(crate) type Decoder = fn(&[u8]) -> Cow<str>;

/// Whole lines of a file.
pub(crate) struct Chunk {
    first_line: usize,
    bytes: Vec<u8>,
}

impl Chunk {
    /// Each line with its number, without its line end.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &[u8])> {
        let mut rest = &self.bytes[..];
        (self.first_line..).map_while(move |number| {
            let (line, after) = rest.split_at(memchr::memchr(b'\n', rest)?);
            rest = &after[1..];
            Some((number, line.strip_suffix(b"\r").unwrap_or(line)))
        })
    }
}

/// A file that counts the bytes taken from it.
struct Metered(File, Arc<AtomicU64>);

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

/// A text file, read a chunk at a time. UTF-16 arrives as UTF-8; other bytes arrive as they are (see [`decode`]).
pub(crate) struct Text {
    path: PathBuf,
    source: Box<dyn Read + Send>,
    /// The most bytes that the file may hold.
    capacity: u64,
    /// The bytes taken from the file so far, and those that they expanded to.
    taken: Arc<AtomicU64>,
    read: u64,
    lines: usize,
    unfinished: Vec<u8>,
    /// Whether the last line had no line end.
    ragged: bool,
    /// Whether stray NUL bytes pass.
    takes_nuls: bool,
    /// If the text must be UTF-8, the flag to set where it is not.
    not_unicode: Option<Arc<AtomicBool>>,
    decoder: Option<Decoder>,
}

impl Text {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let taken = Arc::new(AtomicU64::new(0));
        let (source, capacity) =
            open_source(path, &taken).map_err(|error| in_file(path, format!("cannot read it: {error}")))?;
        Ok(Self::new(path, source, capacity, taken))
    }

    /// Text that was made from the file at `path`.
    pub fn of_bytes(path: &Path, bytes: Arc<[u8]>) -> Self {
        let length = bytes.len() as u64;
        Self::new(path, Box::new(Cursor::new(bytes)), length, Arc::new(length.into()))
    }

    fn new(path: &Path, source: Box<dyn Read + Send>, capacity: u64, taken: Arc<AtomicU64>) -> Self {
        let path = path.to_owned();
        Self {
            path,
            source,
            capacity,
            taken,
            read: 0,
            lines: 0,
            unfinished: Vec::new(),
            ragged: false,
            takes_nuls: false,
            not_unicode: None,
            decoder: None,
        }
    }

    /// The same as a block table, which may have stray NUL bytes and be in any `code_page`.
    pub fn for_blocks(mut self, code_page: Option<&'static Encoding>) -> Self {
        if code_page.is_some() {
            self.source = Box::new(DecodeReaderBytesBuilder::new().encoding(code_page).build(self.source));
        }
        Self { takes_nuls: true, ..self }
    }

    /// The same, in a code page of one byte for each letter.
    pub fn decoded_by(self, decoder: Decoder) -> Self {
        Self { decoder: Some(decoder), ..self }
    }

    /// The same, but it sets `flag` and fails at the first chunk that is not UTF-8.
    pub fn while_unicode(self, flag: Arc<AtomicBool>) -> Self {
        Self { not_unicode: Some(flag), ..self }
    }

    /// An upper limit on the number of lines in the file.
    pub fn room_for_lines(&self) -> u64 {
        self.capacity / 2
    }

    /// The number of the last line read.
    pub fn last_line(&self) -> usize {
        self.lines.max(1)
    }

    /// Whether the file, once read, turned out to stop in the middle of a line.
    pub fn is_ragged(&self) -> bool {
        self.ragged
    }

    pub fn next_chunk(&mut self) -> Result<Option<Chunk>, FileError> {
        let fault = |cause: String| at_line(&self.path, self.lines + 1, cause);
        let mut bytes = std::mem::take(&mut self.unfinished);
        loop {
            let start = bytes.len();
            bytes.reserve(CHUNK);
            let count = self.source.by_ref().take(CHUNK as u64).read_to_end(&mut bytes);
            let count = count.map_err(|error| fault(format!("the file is cut short or damaged: {error}")))?;
            self.read += count as u64;
            if self.read > EXPANSION_ALLOWANCE.max(self.taken.load(Ordering::Relaxed) * EXPANSION_LIMIT) {
                let cause = format!("it expands to over {EXPANSION_LIMIT} times its size; if that is right, unpack it");
                return Err(fault(cause));
            }
            mend_lone_returns(&mut bytes, start.saturating_sub(1));
            if memchr::memchr(b'\n', &bytes).unwrap_or(bytes.len()) > LINE_LIMIT {
                return Err(fault(format!("the line is longer than the limit of {LINE_LIMIT} bytes")));
            }
            if let Some(end) = memchr::memrchr(b'\n', &bytes) {
                self.unfinished = bytes.split_off(end + 1);
                break;
            }
            if count == 0 {
                if bytes.is_empty() {
                    return Ok(None);
                }
                self.ragged = bytes.last() != Some(&b'\r') && !trim(&bytes).is_empty();
                bytes.push(b'\n');
                break;
            }
        }
        let first_line = self.lines + 1;
        if let Some(at) =
            memchr::memchr(0, &bytes).and_then(|at| if self.takes_nuls { first_binary(&bytes) } else { Some(at) })
        {
            let line = first_line + memchr::memchr_iter(b'\n', &bytes[..at]).count();
            return Err(at_line(&self.path, line, "this is not a text file; save it as plain text or CSV"));
        }
        if let Some(flag) = self.not_unicode.as_ref().filter(|_| Encoding::utf8_valid_up_to(&bytes) < bytes.len()) {
            flag.store(true, Ordering::Relaxed);
            return Err(at_line(&self.path, first_line, "the text is not in Unicode"));
        }
        if let Some(decoder) = self.decoder {
            bytes = decoder(&bytes).into_owned().into_bytes();
        }
        self.lines += memchr::memchr_iter(b'\n', &bytes).count();
        Ok(Some(Chunk { first_line, bytes }))
    }

    /// Parses chunks on all threads, and returns what each gave, in order.
    pub fn parse_chunks<T: Default + Send>(
        &mut self,
        take: impl Fn(&mut T, usize, &[u8]) -> Result<(), String> + Sync,
        mut check: impl FnMut(&T) -> Result<(), String>,
    ) -> Result<Vec<T>, FileError> {
        let path = self.path.clone();
        let parse = |chunk: &Chunk| -> Result<T, FileError> {
            let mut part = T::default();
            for (number, line) in chunk.lines() {
                take(&mut part, number, line).map_err(|cause| at_line(&path, number, cause))?;
            }
            Ok(part)
        };
        let mut parts = Vec::new();
        let mut batch = self.next_batch()?;
        while !batch.is_empty() {
            let (next, parsed) = tasks::join(|| self.next_batch(), || tasks::map(&batch, parse));
            for (part, chunk) in parsed.into_iter().zip(&batch) {
                let part = part?;
                check(&part).map_err(|cause| at_line(&path, chunk.first_line, cause))?;
                parts.push(part);
            }
            batch = next?;
        }
        Ok(parts)
    }

    /// Empty at the end of the file.
    fn next_batch(&mut self) -> Result<Vec<Chunk>, FileError> {
        let mut batch = Vec::new();
        while batch.len() < BATCH {
            let Some(chunk) = self.next_chunk()? else { break };
            batch.push(chunk);
        }
        Ok(batch)
    }

    /// Passes on every line with its number. A fault that `take` returns is placed at that line.
    pub fn for_each_line(&mut self, mut take: impl FnMut(usize, &[u8]) -> Result<(), String>) -> Result<(), FileError> {
        while let Some(chunk) = self.next_chunk()? {
            for (number, line) in chunk.lines() {
                take(number, line).map_err(|cause| at_line(&self.path, number, cause))?;
            }
        }
        Ok(())
    }
}

/// Where `bytes` have a long run of NULs, or one of the control characters after NUL, which no text has.
fn first_binary(bytes: &[u8]) -> Option<usize> {
    memchr::memmem::find(bytes, &[0; MOST_NULS + 1]).or_else(|| bytes.iter().position(|byte| (1..b'\t').contains(byte)))
}

/// The file's text, and the most bytes that this may have.
fn open_source(path: &Path, taken: &Arc<AtomicU64>) -> io::Result<(Box<dyn Read + Send>, u64)> {
    let file = File::open(path)?;
    let about = file.metadata()?;
    // A pipe has no size, so it gets the largest that the sums below can take.
    let size = if about.is_file() { about.len() } else { u64::MAX / 2 / EXPANSION_LIMIT };
    let mut file = BufReader::new(Metered(file, taken.clone()));
    if file.fill_buf()?.starts_with(&GZIP_MARK) {
        Ok((as_utf8(Members::new(file))?, EXPANSION_ALLOWANCE.max(size * EXPANSION_LIMIT)))
    } else {
        // UTF-16 may grow as it becomes UTF-8.
        Ok((as_utf8(file)?, 2 * size + CHUNK as u64))
    }
}

/// Drops a byte-order mark and transcodes UTF-16, which without a mark shows by the zero in its first character.
fn as_utf8(mut source: impl Read + Send + 'static) -> io::Result<Box<dyn Read + Send>> {
    let mut head = Vec::new();
    source.by_ref().take(3).read_to_end(&mut head)?;
    let encoding = match head[..] {
        [0xef, 0xbb, 0xbf] => return Ok(Box::new(source)),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => UTF_16BE,
        _ => return Ok(Box::new(Cursor::new(head).chain(source))),
    };
    let whole = Cursor::new(head).chain(source);
    Ok(Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).strip_bom(true).build(whole)))
}

/// Turns each carriage return that no line feed follows into one. The final byte waits for the next read.
fn mend_lone_returns(bytes: &mut [u8], mut from: usize) {
    while let Some(offset) = memchr::memchr(b'\r', &bytes[from..]) {
        let at = from + offset;
        if bytes.get(at + 1).is_some_and(|&next| next != b'\n') {
            bytes[at] = b'\n';
        }
        from = at + 1;
    }
}

/// Text as UTF-8 if it is valid, and otherwise as Windows-1252.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// Drops white space, and the end-of-file mark of DOS.
pub(crate) fn trim(bytes: &[u8]) -> &[u8] {
    let bytes = bytes.trim_ascii();
    bytes.strip_suffix(&[END_MARK]).unwrap_or(bytes)
}

/// A word of the input, short and printable enough for a message.
pub(crate) fn quote(bytes: &[u8]) -> String {
    let text = decode(bytes);
    let shown: String = text.chars().take(QUOTE_LENGTH).map(|c| if c.is_control() { '?' } else { c }).collect();
    format!("'{shown}{}'", if text.chars().nth(QUOTE_LENGTH).is_some() { "..." } else { "" })
}
