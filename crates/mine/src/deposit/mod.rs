//! The rock in the ground: a block table on its grid, and the slopes. It knows nothing of plants, prices or periods.

mod footprints;
pub(crate) mod geometry;
pub mod invented;
pub(crate) mod merge;
pub(crate) mod models;
pub(crate) mod parents;
pub(crate) mod polygon;
pub(crate) mod records;
pub(crate) mod rotation;
pub(crate) mod slopes;
pub(crate) mod surface;
pub(crate) mod table;

use std::sync::Arc;

use orebound_closure::Precedence;
use orebound_model::Column;

use crate::error::MineError;
use crate::scenario::{Blocks, ModelKeys, Scenario, Slopes};
use geometry::Geometry;
use merge::Regular;
use models::{BlockModel, Part};
use records::TableRecords;
use table::BlockTable;

/// One block model, or several side by side.
#[derive(Debug, Clone)]
pub struct Deposit {
    /// The keys of its table, with `id` and `rotation` as they hold for its blocks.
    pub keys: Blocks,
    /// The keys of its slopes.
    pub slope_keys: Slopes,
    /// The columns as they were read, which is what a binary model stores.
    pub read: Arc<BlockTable>,
    /// Those, with the columns that formulas define.
    pub source: Arc<BlockTable>,
    /// Those rows, weighed, and the blocks that they make up.
    pub records: TableRecords,
    /// The columns by block.
    pub table: Arc<BlockTable>,
    /// Whether the grid's rotation was found, and not given.
    pub is_rotation_found: bool,
    /// Where the blocks lie, if the table says and they are of one model.
    pub geometry: Option<Arc<Geometry>>,
    /// What the slopes alone require.
    pub slopes: Arc<Precedence>,
    /// The tonnes of each block.
    pub tonnes: Column,
    /// Those of them that have the block's grades.
    pub ore: Column,
    /// Whether each block is a row of air; empty if none is.
    pub air: Arc<Vec<bool>>,
    /// Its block models, if it has several. Otherwise this is empty.
    pub parts: Arc<[Part]>,
}

impl Deposit {
    /// The blocks of a table as it was `read` for `scenario`, under its slopes or else in a `graph` that takes their place.
    ///
    /// If that `is_listed`, it has a node for every row.
    pub(crate) fn new(
        scenario: &Scenario,
        read: Arc<BlockTable>,
        graph: Option<Arc<Precedence>>,
        is_listed: bool,
    ) -> Result<Self, MineError> {
        read.validate_ground(scenario)?;
        let source = Arc::new(read.completed(scenario)?);
        let regular = Regular::new(&scenario.deposit(), &source, graph.is_some() && is_listed)?;
        let Regular { keys, records, table, geometry, is_rotation_found } = regular;
        let slopes = match (graph, &geometry) {
            (Some(graph), _) => graph,
            (None, Some(geometry)) => {
                scenario.check_memory(table.rows, Some(geometry.shape))?;
                Arc::new(slopes::precedence(&scenario.slopes, &table, geometry)?)
            }
            (None, None) => return Err(MineError::key(&["blocks"], "slopes need either indices or centroids")),
        };
        let tonnes = records.total(&records.tonnes);
        let ore = if keys.ore_share.is_some() { records.total(&records.ore) } else { tonnes.clone() };
        let air = if records.members.is_none() { records.air(&scenario.deposit()) } else { Vec::new() };
        Ok(Self {
            keys,
            slope_keys: scenario.slopes.clone(),
            air: air.into(),
            parts: Arc::default(),
            read,
            source,
            records,
            table,
            is_rotation_found,
            geometry: geometry.map(Arc::new),
            slopes,
            tonnes,
            ore,
        })
    }

    /// The block models of `scenario`, from their tables as they were `read` and [packed](BlockTable::packed).
    pub(crate) fn of_several(scenario: &Scenario, read: Arc<BlockTable>) -> Result<Self, MineError> {
        let (mut models, mut first_row) = (Vec::new(), 0);
        for ModelKeys { owner, scenario: own } in scenario.models() {
            let table = Arc::new(read.unpacked(owner.as_deref()));
            let blame = |error: MineError| scenario.blame_model(owner.as_deref(), error.after_rows(first_row));
            let deposit = Self::new(&own, table, None, false).map_err(blame)?;
            first_row += deposit.source.rows;
            models.push((owner, deposit));
        }
        Self::side_by_side(read, models)
    }

    /// The number by which users know a block.
    pub fn id(&self, block: usize) -> f64 {
        let BlockModel { deposit, first_block, .. } = self.model_of(block);
        let block = block - first_block;
        deposit.keys.id.as_ref().map_or(block as f64, |name| deposit.table.numbers(name)[block])
    }

    /// A block as messages name it, with its coordinates if it has any.
    pub fn describe(&self, block: usize) -> String {
        let coordinate = |name: &String| format!("{name} {}", self.table.numbers(name)[block]);
        let place: Vec<String> = self.keys.coordinates().iter().map(coordinate).collect();
        let owner = self.model_of(block).owner.map_or(String::new(), |name| format!(" of {name}"));
        format!("block {}{owner} ({})", self.id(block), place.join(", "))
    }

    /// The last coordinate of a block, by which users know its bench.
    pub fn level(&self, block: usize) -> f64 {
        self.keys.coordinates().last().map_or(0.0, |name| self.table.numbers(name)[block])
    }
}
