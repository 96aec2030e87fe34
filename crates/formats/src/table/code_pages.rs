//! Which code page a table is in, if it is not in Unicode.

use std::collections::BTreeSet;
use std::path::Path;

use chardetng::EncodingDetector;
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use crate::error::{FileError, at_line};
use crate::files::text::{Decoder, Text};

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
/// The most different words that are looked at, in Unicode and again out of it.
const MOST_WORDS: usize = 1000;

/// The encoding with this name, or with this number on Windows.
fn named(name: &str) -> Option<&'static Encoding> {
    let name = name.trim().to_lowercase();
    if let Some(encoding) = Encoding::for_label_no_replacement(name.as_bytes()) {
        return Some(encoding);
    }
    // Python spells with underscores, and has names for Unicode with and without its mark.
    let name = name.replace('_', "-");
    let label = match name.trim_start_matches("cp").trim_start_matches('-') {
        "65001" | "utf-8-sig" | "utf8-sig" | "utf-8-bom" => "utf-8".into(),
        "utf16" | "utf-16-le" | "utf-16-be" => "utf-16".into(),
        "mac-roman" | "macroman" => "macintosh".into(),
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

/// The decoder of a code page of DOS, as in `cp850` or `ibm437`. The web's standard has none of these.
pub(super) fn of_dos(name: &str) -> Option<Decoder> {
    use yore::code_pages::{CP437, CP737, CP850, CP852, CP855, CP860, CP863, CP865};
    let name = name.trim().to_lowercase();
    let number = ["cp", "ibm", "oem", ""].iter().find_map(|prefix| name.strip_prefix(prefix))?;
    Some(match number.trim_start_matches(['-', '_']) {
        "437" => |bytes| CP437.decode(bytes),
        "737" => |bytes| CP737.decode(bytes),
        "850" => |bytes| CP850.decode(bytes),
        "852" => |bytes| CP852.decode(bytes),
        "855" => |bytes| CP855.decode(bytes),
        "860" => |bytes| CP860.decode(bytes),
        "863" => |bytes| CP863.decode(bytes),
        "865" => |bytes| CP865.decode(bytes),
        _ => return None,
    })
}

/// Whether any encoding has this name.
pub(crate) fn is_known(name: &str) -> bool {
    named(name).is_some() || of_dos(name).is_some()
}

/// The encoding with this name, unless it is a form of Unicode, which text shows by itself.
pub(super) fn code_page_named(name: &str) -> Option<&'static Encoding> {
    named(name).filter(|encoding| encoding.output_encoding() != UTF_8)
}

/// The different words of a file that are not ASCII.
#[derive(Default)]
pub(super) struct Words {
    unicode: BTreeSet<Vec<u8>>,
    others: BTreeSet<Vec<u8>>,
    /// The first line that has one of the others.
    first_other: Option<usize>,
}

impl Words {
    /// Reads to the end of the file, or until there are enough words that are not in Unicode.
    pub fn of(path: &Path) -> Result<Self, FileError> {
        let mut words = Self::default();
        let mut text = Text::open(path)?.for_blocks(None);
        while words.others.len() < MOST_WORDS {
            let Some(chunk) = text.next_chunk()? else { break };
            for (number, line) in chunk.lines().filter(|(_, line)| !line.is_ascii()) {
                for word in line.split(|byte| b",;\t\" ".contains(byte)).filter(|word| !word.is_ascii()) {
                    words.take(word, number);
                }
            }
        }
        Ok(words)
    }

    fn take(&mut self, word: &[u8], line: usize) {
        let known = if std::str::from_utf8(word).is_ok() {
            &mut self.unicode
        } else {
            self.first_other.get_or_insert(line);
            &mut self.others
        };
        if known.len() < MOST_WORDS && !known.contains(word) {
            known.insert(word.to_vec());
        }
    }

    /// A word in a code page is seldom UTF-8 by chance, whereas a file in UTF-8 may have a word that was cut short.
    pub fn are_mostly_unicode(&self) -> bool {
        self.unicode.len() > self.others.len()
    }

    /// The likely code page of the file at `path`, unless it is in Unicode: that in which most of its words are among the
    /// `clues`, or else what its letters suggest.
    pub fn guess(&self, path: &Path, clues: &str) -> Option<&'static Encoding> {
        let first_other = self.first_other?;
        let clues = clues.to_lowercase();
        let known = |encoding: &'static Encoding| {
            let is_known =
                |word: &&Vec<u8>| clues.contains(&encoding.decode_without_bom_handling(word).0.to_lowercase());
            self.others.iter().chain(&self.unicode).filter(is_known).count()
        };
        // Of equals, the last wins.
        let best = USUAL.into_iter().rev().filter_map(named).max_by_key(|&encoding| known(encoding));
        let known_in_unicode = known(UTF_8);
        if let Some(best) = best.filter(|&best| known(best) > known_in_unicode) {
            return Some(best);
        }
        if !self.others.iter().any(|word| word.split(u8::is_ascii).any(|run| run.len() >= FOREIGN_RUN)) {
            return Some(WINDOWS_1252);
        }
        if self.are_mostly_unicode() || known_in_unicode > 0 {
            let cause =
                "the file is in UTF-8, but this line is not, so its names may be misread; save it in one encoding";
            tracing::warn!("{}", at_line(path, first_other, cause));
            return Some(WINDOWS_1252);
        }
        let mut detector = EncodingDetector::new();
        detector.feed(&Vec::from_iter(self.others.iter().map(Vec::as_slice)).join(&b' '), true);
        Some(detector.guess(None, false))
    }
}
