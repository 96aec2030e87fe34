//! Renders the results of `orebound-planner` as tables, JSON, terminal text and HTML.
//!
//! Each kind of result has a file, which implements [`Contents`] for it.

mod contents;
mod html;
pub mod marks;
mod results;
mod sections;
mod words;

pub use contents::{Blocks, Contents, Part, Subject};
pub use results::{overview, verification};
pub use sections::periods;
pub use words::quoting::shell_word;
pub use words::text::fact;
