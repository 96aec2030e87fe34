//! What Orebound solves and what it returns: the [`Problem`], the [`Schedule`], and the check of one against the other.

mod choices;
mod family;
mod goal;
mod ids;
pub mod limits;
mod linear;
pub mod memory;
mod mixing;
pub mod outlays;
mod problem;
#[cfg(feature = "samples")]
pub mod samples;
mod schedule;
pub mod switch;
pub mod tax;
mod timeline;
mod verify;

pub use choices::{Choices, Expansion, Pile, Upkeep, UpperLift};
pub use family::{Counts, Family, Key, Reach, RowKey, RowRole, Stream};
pub use goal::{FamilyRows, Form, Goal, Row, Sense, Table, Term};
pub use ids::{Block, Destination, Period};
pub use linear::RESOURCE_UNIT;
pub use mixing::{Mixing, PileBalance, leaving};
pub use problem::{Column, Dated, ModelError, Problem, Quantity};
pub use schedule::{Extraction, Purchase, Reclaim, Schedule, Unmixed, made_whole};
pub use switch::{Shift, Switch, SwitchLevels};
pub use tax::Tax;
pub use timeline::Timeline;
pub use verify::{Check, Violation, flows, flows_of_shares, leeway, npv, verify};
