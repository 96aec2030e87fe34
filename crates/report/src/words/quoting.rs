//! Words of the command that a report gives for repeating its run.

/// `text` as one word for this system's shell: cmd.exe on Windows, and a POSIX shell elsewhere.
pub fn shell_word(text: &str) -> String {
    if cfg!(windows) { cmd_word(text) } else { posix_word(text) }
}

fn is_plain(text: &str, marks: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || marks.contains(c))
}

/// Double quotes where they do, for a report made on a server is often read on Windows.
fn posix_word(text: &str) -> String {
    if is_plain(text, "/._-=,:") {
        text.into()
    } else if text.contains(['"', '$', '`', '\\', '!']) {
        format!("'{}'", text.replace('\'', "'\\''"))
    } else {
        format!("\"{text}\"")
    }
}

/// cmd.exe knows only double quotes, and expands `%NAME%` even inside them. So each `%` stands outside, after a `^`.
fn cmd_word(text: &str) -> String {
    if is_plain(text, "\\/._-=,:") {
        return text.into();
    }
    text.split('%').map(cmd_quoted).collect::<Vec<_>>().join("^%")
}

/// A program on Windows halves the backslashes before a quote, and takes two quotes inside quotes for one.
fn cmd_quoted(text: &str) -> String {
    let before_quote = |part: &str| format!("{part}{}", &part[part.trim_end_matches('\\').len()..]);
    format!("\"{}\"", text.split('"').map(before_quote).collect::<Vec<_>>().join("\"\""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_for_cmd() {
        for (text, word) in [
            (r"C:\mines\north.toml", r"C:\mines\north.toml"),
            (r"C:\My mines\R&D (2).toml", r#""C:\My mines\R&D (2).toml""#),
            ("Ann's.toml", r#""Ann's.toml""#),
            (r"My mines\", r#""My mines\\""#),
            (r"a\%PATH%.toml", r#""a\\"^%"PATH"^%".toml""#),
            (r#"a"b"#, r#""a""b""#),
            ("", r#""""#),
        ] {
            assert_eq!(cmd_word(text), word);
        }
    }

    #[test]
    fn a_name_with_spaces_is_the_same_word_in_both_shells() {
        assert_eq!(posix_word("Ann's mines/R&D.toml"), cmd_word("Ann's mines/R&D.toml"));
    }

    #[cfg(unix)]
    #[test]
    fn a_posix_shell_reads_each_word_back() {
        for text in ["a.toml", "my mine.toml", "Ann's", r"a\b", "$x's", "a\"b", "5%*", "~", "a!b", ""] {
            let script = format!("printf '[%s]' {} end", posix_word(text));
            let output = std::process::Command::new("sh").args(["-c", &script]).output().unwrap();
            assert_eq!(String::from_utf8(output.stdout).unwrap(), format!("[{text}][end]"));
        }
    }
}
