//! Names as a scenario spells them.

/// The comment on a column that was chosen by its name.
pub(super) const BY_NAME: &str = "# CHECK: guessed from its name";

pub(super) fn quoted(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        if c.is_control() || c == '"' || c == '\\' {
            escaped += &format!("\\u{:04x}", u32::from(c));
        } else {
            escaped.push(c);
        }
    }
    format!("\"{escaped}\"")
}

pub(super) fn list(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    format!("[{}]", names.into_iter().map(|name| quoted(name.as_ref())).collect::<Vec<_>>().join(", "))
}
