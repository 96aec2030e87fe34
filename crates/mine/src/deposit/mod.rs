//! The rock in the ground: a block table on its grid, and the slopes. It knows nothing of plants, prices or periods.

mod footprints;
pub(crate) mod geometry;
pub mod invented;
pub(crate) mod merge;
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
use crate::scenario::{Blocks, Slopes};
use geometry::Geometry;
use merge::Regular;
use records::TableRecords;
use table::BlockTable;

/// One block model.
#[derive(Debug, Clone)]
pub struct Deposit {
    /// The keys of its table, with `id` and `rotation` as they hold for its blocks.
    pub keys: Blocks,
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
    /// Where the blocks lie, if the table says.
    pub geometry: Option<Arc<Geometry>>,
    /// What the slopes alone require.
    pub slopes: Arc<Precedence>,
    /// The tonnes of each block.
    pub tonnes: Column,
    /// Those of them that have the block's grades.
    pub ore: Column,
}

impl Deposit {
    /// The `regular` blocks of a table as it was `read` and as formulas complete it, under the `listed` precedences or else under the angles of `slopes`.
    pub(crate) fn new(
        [read, source]: [Arc<BlockTable>; 2],
        regular: Regular,
        slopes: &Slopes,
        listed: Option<Arc<Precedence>>,
    ) -> Result<Self, MineError> {
        let Regular { keys, records, table, geometry, is_rotation_found } = regular;
        let slopes = match (listed, &geometry) {
            (Some(graph), _) => graph,
            (None, Some(geometry)) => Arc::new(slopes::precedence(slopes, &table, geometry)?),
            (None, None) => return Err(MineError::key(&["blocks"], "slopes need either indices or centroids")),
        };
        let tonnes = records.total(&records.tonnes);
        let ore = if keys.ore_share.is_some() { records.total(&records.ore) } else { tonnes.clone() };
        Ok(Self {
            keys,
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

    /// The number by which users know a block.
    pub fn id(&self, block: usize) -> f64 {
        self.keys.id.as_ref().map_or(block as f64, |name| self.table.numbers(name)[block])
    }

    /// A block as messages name it, with its coordinates if it has any.
    pub fn describe(&self, block: usize) -> String {
        let coordinate = |name: &String| format!("{name} {}", self.table.numbers(name)[block]);
        let place: Vec<String> = self.keys.coordinates().iter().map(coordinate).collect();
        format!("block {} ({})", self.id(block), place.join(", "))
    }

    /// The last coordinate of a block, by which users know its bench.
    pub fn level(&self, block: usize) -> f64 {
        self.keys.coordinates().last().map_or(0.0, |name| self.table.numbers(name)[block])
    }
}
