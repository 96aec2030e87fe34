//! A planner's view of a mine: a table of blocks and a scenario, and the [`Problem`] that they make.

mod audit;
mod economics;
mod geometry;
mod idle;
pub mod invented;
mod layout;
mod model;
mod random;
mod ranges;
mod scenario;
mod size;
mod slopes;
mod table;
mod uncertainty;
mod values;

use std::sync::Arc;

use orebound_closure::Precedence;

pub use audit::{Discrepancy, audit};
pub use economics::best_destination;
pub use geometry::Geometry;
pub use layout::{Layout, Limit, Prices};
pub use model::{Model, Origin};
pub use random::{Random, normal};
pub use scenario::*;
pub use slopes::pattern;
pub use table::{BlockTable, Labels, Role};
pub use uncertainty::*;
pub use values::{ByPeriod, ByRock, Code, Source};

use orebound_model::memory::Shortage;
use orebound_model::{Column, Problem};

/// Why a scenario and its table do not make a problem.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[allow(missing_docs)]
pub enum MineError {
    /// A key of the scenario is at fault. It is given with the tables that lead to it.
    #[error("{}: {cause}", .key.join("."))]
    Key { key: Vec<String>, cause: String },
    /// A minimum lies above its maximum, so that no plan is feasible.
    #[error("{}: {cause}", .key.join("."))]
    Crossed { key: Vec<String>, cause: String },
    /// A row of the table is at fault.
    #[error("block {row}: {cause}")]
    Row { row: usize, cause: String },
    /// Two rows describe the same place.
    #[error("blocks {0} and {1} lie in the same place")]
    Repeated(usize, usize),
    /// The problem would not fit.
    #[error(transparent)]
    Memory(#[from] Shortage),
}

impl MineError {
    /// A fault in `key`.
    pub fn key(key: &[&str], cause: impl ToString) -> Self {
        Self::Key { key: key.iter().map(ToString::to_string).collect(), cause: cause.to_string() }
    }
}

/// Words that offer the one of `known` that `unknown` was probably meant to be, or else list them.
pub fn suggestion<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let likeness = |name: &str| strsim::jaro_winkler(&name.to_lowercase(), &unknown.to_lowercase());
    match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(name) if likeness(name) > 0.75 => format!("did you mean '{name}'?"),
        Some(_) => format!("the choices are {}", known[..known.len().min(40)].join(", ")),
        None => "there are none".into(),
    }
}

/// What a problem was made from, kept for reports and for models of uncertainty.
#[derive(Debug, Clone)]
pub struct Mine {
    /// The scenario.
    pub scenario: Scenario,
    /// The columns that it uses.
    pub table: Arc<BlockTable>,
    /// Where the blocks lie, if it says.
    pub geometry: Option<Arc<Geometry>>,
    /// The tonnes of each block.
    pub tonnes: Column,
    /// Each block's destination, unless the optimiser picks it. The problem then has a single destination.
    pub routes: Option<Vec<u16>>,
    /// Where its quantities stand in the problem.
    pub layout: Layout,
}

impl Mine {
    /// Builds the problem. `graph` replaces the slopes.
    pub fn build(
        scenario: Scenario,
        table: Arc<BlockTable>,
        graph: Option<Arc<Precedence>>,
    ) -> Result<(Self, Problem), MineError> {
        scenario.validate()?;
        table.validate(&scenario)?;
        scenario.check_memory(table.rows, None)?;
        let geometry = Geometry::new(&scenario.blocks, &table)?.map(Arc::new);
        let graph = match (graph, &geometry) {
            (Some(graph), _) => graph,
            (None, Some(geometry)) => {
                scenario.check_memory(table.rows, Some(geometry.shape))?;
                Arc::new(slopes::precedence(&scenario, &table, geometry)?)
            }
            (None, None) => return Err(MineError::key(&["blocks"], "slopes need either indices or centroids")),
        };
        let tonnes = economics::tonnes(&scenario.blocks, &table);
        let mut mine = Self { scenario, table, geometry, tonnes, routes: None, layout: Layout::default() };
        let problem = mine.value(graph)?;
        Ok((mine, problem))
    }

    /// The scenario's destination for a block that the problem sends to `destination`.
    pub fn route(&self, block: usize, destination: usize) -> usize {
        self.routes.as_ref().map_or(destination, |routes| routes[block].into())
    }

    /// The number by which users know a block.
    pub fn id(&self, block: usize) -> f64 {
        self.scenario.blocks.id.as_ref().map_or(block as f64, |name| self.table.numbers(name)[block])
    }

    /// The grades of one metal.
    pub fn grades(&self, metal: &Metal) -> &Column {
        self.table.numbers(&metal.grade)
    }
}
