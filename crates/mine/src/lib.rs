//! A planner's view of a mine: a table of blocks and a scenario, and the [`Problem`](orebound_model::Problem) that they make.
//!
//! A [`Scenario`] holds the keys. The table and the slopes make a [`Deposit`], and the economics value its blocks at each
//! destination. Each *component*, such as blending or stockpiles, then adds its part to the problem.

mod arcs;
mod audit;
mod components;
mod deposit;
mod economics;
mod error;
pub mod figures;
mod formulas;
mod layout;
mod mine;
mod model;
pub mod overview;
mod phase_set;
mod pits;
pub mod production;
mod random;
mod regions;
mod scenario;
mod simulated;
pub mod warnings;

pub use audit::Discrepancy;
pub use components::phases::{self, broken_phase_rules};
pub use components::{PURCHASE_COLUMNS, RECLAIM_COLUMNS, audit, rate_key, take_opening_amounts};
pub use deposit::geometry::{Geometry, along_grid};
pub use deposit::merge::Regular;
pub use deposit::models::BlockModel;
pub use deposit::parents::Spans;
pub use deposit::polygon::Outline;
pub use deposit::records::{Members, TableRecords};
pub use deposit::rotation::{Lattice, turned};
pub use deposit::slopes::{Walls, pattern};
pub use deposit::surface::{Surface, Triangle};
pub use deposit::table::{BlockTable, Labels};
pub use deposit::{Deposit, invented};
pub use economics::accounts::{Account, Accounts, Heading};
pub use economics::places::{Dilution, Place, Portion};
pub use economics::returns::Returns;
pub use economics::routes::best_destination;
pub use error::{MineError, suggestion};
pub use layout::{CostChange, Layout};
pub use mine::{HeadGrade, Mine, Prices};
pub use model::{Model, Origin, TableFile};
pub use pits::{NestedPits, Shell};
pub use production::cutoff::Cutoffs;
pub use production::placed::Placed;
pub use production::stock;
pub use random::{Random, normal};
pub use regions::{PitsOfBlocks, Region};
pub use scenario::*;
