//! Renders the results of `orebound-planner` as tables, JSON, terminal text and HTML.
//!
//! Each kind of result has a file, which implements [`Contents`] for it.

mod calendar;
mod chart;
mod choices;
mod comparison;
mod contents;
mod convergence;
mod escaping;
mod evaluation;
mod figures;
mod findings;
mod layout;
mod limits;
mod map;
pub mod marks;
pub mod overview;
mod page;
pub mod periods;
mod phases;
mod pit;
mod plan;
mod prices;
mod quoting;
mod relaxation;
mod risks;
mod solution;
mod study;
mod text;
pub mod verification;
mod view;

pub use contents::{Blocks, Contents, Part, Subject};
pub use quoting::shell_word;
pub use text::fact;
