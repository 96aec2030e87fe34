//! Windows paths in double quotes, where TOML takes each backslash for the start of an escape.

use toml::de::DeTable;

/// The cause, and the way out.
pub(crate) const ADVICE: &str = "in double quotes a backslash starts an escape, such as \\t for a tab; write Windows \
                                 paths with / or in single quotes, as in 'data\\blocks.csv'";

/// Whether a value, as it is written, has an escape other than the doubled backslash.
pub(crate) fn has_escape(written: &str) -> bool {
    written.starts_with('"') && written.replace("\\\\", "").contains('\\')
}

/// Whether the backslashes in a line, counted from 1, are what keeps it from being TOML.
///
/// The parser's message cannot tell: it speaks of an escape for `"a\d"`, of digits for `"C:\Users"` and of a missing
/// quote for `"a\"`.
pub(crate) fn spoil_line(text: &str, line: usize) -> bool {
    let Some(written) = text.lines().nth(line - 1) else { return false };
    DeTable::parse(written).is_err() && DeTable::parse(&written.replace('\\', "/")).is_ok()
}
