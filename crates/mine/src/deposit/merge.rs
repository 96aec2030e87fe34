//! From the planner's rows to a table with one row for each block, on a grid.

use std::sync::Arc;

use orebound_model::Column;
use rayon::prelude::*;

use crate::deposit::parents;
use crate::deposit::records::{Members, NO_BLOCK, TableRecords};
use crate::deposit::rotation::Lattice;
use crate::{BlockTable, Blocks, DepositKeys, Geometry, Labels, MineError, Source};

/// The column of ids that blocks get if rows of air are left out between them. No header can spell it.
const ROW_NUMBERS: &str = "\0row";

/// A table as blocks.
pub struct Regular {
    /// The keys of the table, with `id` and `rotation` as they hold for those blocks.
    pub keys: Blocks,
    /// The rows behind them.
    pub records: TableRecords,
    /// A row for each block.
    pub table: Arc<BlockTable>,
    /// Where they lie.
    pub geometry: Option<Geometry>,
    /// Whether the rotation was found, and not given.
    pub is_rotation_found: bool,
}

impl Regular {
    /// Merges the rows of `source` as the `deposit` says. With `keeps_air` every row stays a block, as a list of precedences
    /// needs.
    pub fn new(deposit: &DepositKeys, source: &BlockTable, keeps_air: bool) -> Result<Self, MineError> {
        let mut keys = deposit.blocks.clone();
        let mut rows = TableRecords::new(deposit, source)?;
        let air = rows.air(deposit);
        let has_marked_air =
            keys.weight_column().is_some_and(|name| source.numbers(name).iter().any(|weight| weight.is_nan()));
        let merges = keys.merges();
        if merges && keeps_air {
            return Err(MineError::key(&["blocks"], "merged blocks need slope angles, and not --prec"));
        }
        let leaves_air = merges || has_marked_air && !keeps_air;
        if leaves_air && !air.is_empty() && !air.contains(&false) {
            return Err(MineError::key(&["blocks"], "every row of the table is air"));
        }
        let is_stated = keys.rotation.is_some();
        let mut geometry = None;
        if keys.size_columns.is_none() {
            geometry = place_rows(&mut keys, source, &air)?;
        }
        let is_rotation_found = !is_stated && keys.rotation.is_some();
        let mut table = rows.table.clone();
        if leaves_air {
            let (members, centres) =
                if merges { parents::find(&keys, source, &air)? } else { (without(&air), Vec::new()) };
            let mut merged = merged(deposit, &rows, &members);
            merged.numbers.extend(keys.coordinates().iter().cloned().zip(centres.into_iter().map(Arc::new)));
            if merges {
                keys.id = None;
            } else if keys.id.is_none() {
                let numbers = (0..merged.rows).flat_map(|block| members.of(block)).map(|row| row as f64);
                merged.numbers.insert(keys.id.insert(ROW_NUMBERS.into()).clone(), Arc::new(numbers.collect()));
            }
            let first_row = |block: usize| members.of(block).next().unwrap_or(0);
            geometry = Geometry::new(&keys, keys.cell_size(), &merged, Vec::new()).map_err(|error| match error {
                MineError::Row { row, cause } => MineError::Row { row: first_row(row), cause },
                error => error,
            })?;
            (table, rows.members) = (merged.into(), Some(members.into()));
        }
        Ok(Self { keys, records: rows, table, geometry, is_rotation_found })
    }
}

/// Puts rows of one size on their grid. If they fit none, they may fit one that is turned.
fn place_rows(blocks: &mut Blocks, table: &BlockTable, air: &[bool]) -> Result<Option<Geometry>, MineError> {
    let size = blocks.size.unwrap_or([1.0; 3]);
    let placed = Geometry::new(blocks, size, table, air.to_vec());
    let (Err(_), Some([x, y, _]), None) = (&placed, blocks.centroids.as_deref(), blocks.rotation) else {
        return placed;
    };
    let Some(lattice) = Lattice::find(table.numbers(x), table.numbers(y)) else { return placed };
    for rotation in [lattice.rotation, lattice.rotation + 90.0] {
        blocks.rotation = Some(rotation);
        if let Ok(geometry) = Geometry::new(blocks, size, table, air.to_vec()) {
            return Ok(geometry);
        }
    }
    let Lattice { rotation, size: [x, y] } = lattice;
    Err(MineError::key(
        &["blocks", "size"],
        format!("the blocks lie {x} by {y} apart, on a grid with a rotation of {rotation}"),
    ))
}

/// A block for each row that is not `air`.
fn without(air: &[bool]) -> Members {
    let mut count = 0;
    let mut number = |is_air: bool| {
        count += u32::from(!is_air);
        if is_air { NO_BLOCK } else { count - 1 }
    };
    let block_of = air.iter().map(|&is_air| number(is_air)).collect();
    Members::new(block_of, count as usize)
}

/// The columns that are read by block: grades, names and slope angles. A block of one row keeps all of that row's.
fn merged(deposit: &DepositKeys, rows: &TableRecords, members: &Members) -> BlockTable {
    let by_block = |figure: &(dyn Fn(usize) -> f64 + Sync)| -> Column {
        Arc::new((0..members.blocks()).into_par_iter().map(figure).collect())
    };
    let mean = |column: &Column, block: usize| {
        let rows_of = members.of(block);
        let (held, ore) = rows_of
            .clone()
            .fold((0.0, 0.0), |(held, ore), row| (held + rows.ore[row] * column[row], ore + rows.ore[row]));
        if ore > 0.0 && rows_of.clone().nth(1).is_some() {
            held / ore
        } else {
            rows_of.map(|row| column[row]).next().unwrap_or(0.0)
        }
    };
    let mut table = BlockTable { rows: members.blocks(), ..BlockTable::default() };
    let is_replaced = |name: &String| {
        let blocks = deposit.blocks;
        blocks.merges()
            && blocks.coordinates().iter().chain(blocks.size_columns.iter().flatten()).any(|own| own == name)
    };
    for (name, column) in rows.table.numbers.iter().filter(|(name, _)| !is_replaced(name)) {
        let column = if deposit.slopes.angle.as_ref().and_then(Source::column) == Some(name) {
            by_block(&|block| members.of(block).map(|row| column[row]).fold(f64::INFINITY, f64::min))
        } else if deposit.metals.values().any(|metal| metal.variance.as_ref() == Some(name)) {
            // The rows of a block are taken to err together.
            let deviations: Column = Arc::new(column.iter().map(|variance| variance.sqrt()).collect());
            by_block(&|block| mean(&deviations, block).powi(2))
        } else {
            by_block(&|block| mean(column, block))
        };
        table.numbers.insert(name.clone(), column);
    }
    for (name, Labels { names, codes }) in &rows.table.labels {
        let codes = (0..members.blocks())
            .into_par_iter()
            .map(|block| heaviest(members.of(block).map(|row| (codes[row], rows.tonnes[row]))));
        table.labels.insert(name.clone(), Labels { names: names.clone(), codes: codes.collect() });
    }
    table
}

/// The code that has the most tonnes.
fn heaviest(rows: impl Iterator<Item = (u16, f64)> + Clone) -> u16 {
    let first = rows.clone().next().map_or(0, |(code, _)| code);
    if rows.clone().all(|(code, _)| code == first) {
        return first;
    }
    let mut rows = Vec::from_iter(rows);
    rows.sort_by_key(|&(code, _)| code);
    let totals =
        rows.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run.iter().map(|(_, tonnes)| tonnes).sum::<f64>()));
    totals.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(first, |(code, _)| code)
}
