//! Results as users get them: typed figures, and the tables, JSON, terminal text and HTML that are made from those.
//!
//! Each kind of result has a file, which implements [`Contents`] for it.

mod calendar;
mod chart;
pub mod comparison;
mod components;
mod contents;
mod convergence;
pub mod evaluation;
mod figures;
mod findings;
mod limits;
mod map;
pub mod marks;
pub mod overview;
mod page;
pub mod periods;
pub mod phases;
pub mod pit;
mod plan;
mod prices;
mod print;
mod quoting;
pub mod relaxation;
mod risks;
mod sheet;
pub mod solution;
pub mod study;
mod text;
mod totals;
pub mod verification;
mod view;

pub use contents::{Blocks, Contents, Part, Subject};
pub use findings::{Findings, InfoGap};
pub use quoting::shell_word;
pub use sheet::{Cell, Sheet};
pub use text::fact;
