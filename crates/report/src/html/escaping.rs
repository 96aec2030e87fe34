//! How text stays text, and data stays data, in a page.

use std::fmt;

use askama::filters::Escaper;
use serde::Serialize;

/// The escaper of every template, as `askama.toml` says. Its text is safe in an element and between double quotes.
///
/// It writes entities by name and leaves apostrophes, so that the command in a page's source is easy to read and search for.
#[derive(Clone, Copy)]
pub(crate) struct NamedEntities;

impl Escaper for NamedEntities {
    fn write_escaped_str<W: fmt::Write>(&self, mut out: W, text: &str) -> fmt::Result {
        for character in text.chars() {
            match character {
                '&' => out.write_str("&amp;")?,
                '<' => out.write_str("&lt;")?,
                '>' => out.write_str("&gt;")?,
                '"' => out.write_str("&quot;")?,
                _ => out.write_char(character)?,
            }
        }
        Ok(())
    }
}

/// JSON for a `script` element. It has no `<`, so nothing in it can end the element, and a template may mark it `safe`.
pub(crate) struct ScriptData(String);

impl ScriptData {
    pub(crate) fn of(data: &impl Serialize) -> Self {
        Self(serde_json::to_string(data).unwrap_or_default().replace('<', "\\u003c"))
    }
}

impl fmt::Display for ScriptData {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}
