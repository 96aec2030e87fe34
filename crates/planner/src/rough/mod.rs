//! Rough schedules, which only decide how deep each phase is at the end of each period.
//!
//! One is valued in about a microsecond, whatever the size of the mine, and a move shifts a front by any distance. That
//! serves to judge designs, and to give the search of single blocks a start that it could not reach by itself.

mod forecast;
mod fronts;
mod limits;
mod piles;
mod pits;
mod worth;

pub(crate) use forecast::{Cut, Depths, Forecast, Terms};
pub(crate) use fronts::rough_schedule;
pub(crate) use limits::{Treatment, treatment};
pub(crate) use worth::{BLOCKS, TONNES, Valuation, Worth};
