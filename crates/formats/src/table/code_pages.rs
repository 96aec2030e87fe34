//! Which code page a table is in, if it is not in Unicode.

use std::path::Path;

use chardetng::EncodingDetector;
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use crate::error::FileError;
use crate::text::Text;

/// The code pages that are tried on a scenario's own words, the most common first.
const USUAL: [&str; 14] = [
    "windows-1252",
    "windows-1251",
    "windows-1250",
    "windows-1254",
    "windows-1253",
    "windows-1257",
    "windows-1256",
    "windows-1255",
    "windows-874",
    "ibm866",
    "gbk",
    "shift_jis",
    "euc-kr",
    "big5",
];
/// Words in Latin letters seldom have this many bytes in a row that are not ASCII. Those in other scripts do.
const FOREIGN_RUN: usize = 4;
/// The most different words that are looked at.
const MOST_WORDS: usize = 200;

/// The encoding with this name, or with this number on Windows.
pub(crate) fn named(name: &str) -> Option<&'static Encoding> {
    let name = name.trim().to_lowercase();
    let label = match name.trim_start_matches("cp") {
        "932" => "shift_jis".into(),
        "936" => "gbk".into(),
        "949" => "euc-kr".into(),
        "950" => "big5".into(),
        "866" => "ibm866".into(),
        number if number.parse::<u16>().is_ok() => format!("windows-{number}"),
        _ => name.replace("latin-", "latin"),
    };
    Encoding::for_label_no_replacement(label.as_bytes())
}

/// Whether `encoding` is one that text shows by itself.
pub(super) fn is_unicode(encoding: &'static Encoding) -> bool {
    encoding.output_encoding() == UTF_8
}

/// Whether the start of a file has letters beyond ASCII, all of them in Unicode.
pub(super) fn is_plainly_unicode(path: &Path) -> Result<bool, FileError> {
    let chunk = Text::open(path)?.for_blocks(None).next_chunk()?;
    Ok(chunk.is_some_and(|chunk| std::str::from_utf8(chunk.bytes()).is_ok_and(|text| !text.is_ascii())))
}

/// The likely code page of a file whose start is not in Unicode: that in which most of its words are among the `clues`, or
/// else what its letters suggest.
pub(super) fn guess(path: &Path, clues: &str) -> Result<Option<&'static Encoding>, FileError> {
    let Some(chunk) = Text::open(path)?.for_blocks(None).next_chunk()? else { return Ok(None) };
    if std::str::from_utf8(chunk.bytes()).is_ok() {
        return Ok(None);
    }
    let mut words: Vec<&[u8]> = Vec::new();
    for word in chunk.bytes().split(|byte| b",;\t\r\n\" ".contains(byte)).filter(|word| !word.is_ascii()) {
        if words.len() < MOST_WORDS && !words.contains(&word) {
            words.push(word);
        }
    }
    let clues = clues.to_lowercase();
    let known = |encoding: &'static Encoding| {
        let is_known = |word: &&&[u8]| clues.contains(&encoding.decode_without_bom_handling(word).0.to_lowercase());
        words.iter().filter(is_known).count()
    };
    // Of equals, the last wins.
    let best = USUAL.into_iter().rev().filter_map(named).max_by_key(|&encoding| known(encoding));
    if let Some(best) = best.filter(|&best| known(best) > 0) {
        return Ok(Some(best));
    }
    if !words.iter().any(|word| word.split(u8::is_ascii).any(|run| run.len() >= FOREIGN_RUN)) {
        return Ok(Some(WINDOWS_1252));
    }
    let mut detector = EncodingDetector::new();
    detector.feed(&words.join(&b' '), true);
    Ok(Some(detector.guess(None, false)))
}
