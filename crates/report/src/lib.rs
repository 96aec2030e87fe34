//! A page of figures, charts, tables and views of a pit, as one HTML file that needs no network.
//!
//! This crate lays out what it is given, and knows nothing of bounds or schedules.

mod chart;
mod page;
mod pit;

pub use chart::{Chart, Mark};
pub use page::{Page, Section};
pub use pit::PitView;
