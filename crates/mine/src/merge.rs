//! From the planner's rows to a table with one row for each block, on a grid.

use std::sync::Arc;

use orebound_model::Column;
use rayon::prelude::*;

use crate::rotation::Lattice;
use crate::rows::{Members, NO_BLOCK, Rows};
use crate::{BlockTable, Geometry, Labels, MineError, Scenario, Source, parents};

/// The column of ids that blocks get if rows of air are left out between them. No header can spell it.
const ROW_NUMBERS: &str = "\0row";

/// A table as blocks.
pub struct Regular {
    /// The scenario, with its `blocks.id` and any `blocks.rotation` as they hold for those blocks.
    pub scenario: Scenario,
    /// The rows behind them.
    pub rows: Rows,
    /// A row for each block.
    pub table: Arc<BlockTable>,
    /// Where they lie.
    pub geometry: Option<Geometry>,
    /// Whether the rotation was found, and not given.
    pub is_rotation_found: bool,
}

impl Regular {
    /// Merges the rows of `source` as the scenario says. With `keeps_air` every row stays a block, as a list of precedences
    /// needs.
    pub fn new(mut scenario: Scenario, source: &BlockTable, keeps_air: bool) -> Result<Self, MineError> {
        source.validate(&scenario)?;
        let mut rows = Rows::new(&mut scenario, source)?;
        let air = rows.air(&scenario);
        let has_marked_air = scenario
            .blocks
            .weight_column()
            .is_some_and(|name| source.numbers(name).iter().any(|weight| weight.is_nan()));
        let merges = scenario.blocks.merges();
        if merges && keeps_air {
            return Err(MineError::key(&["blocks"], "merged blocks need slope angles, and not --prec"));
        }
        let leaves_air = merges || has_marked_air && !keeps_air;
        if leaves_air && !air.is_empty() && !air.contains(&false) {
            return Err(MineError::key(&["blocks"], "every row of the table is air"));
        }
        let is_stated = scenario.blocks.rotation.is_some();
        let mut geometry = None;
        if scenario.blocks.size_columns.is_none() {
            geometry = place_rows(&mut scenario, source, &air)?;
        }
        let is_rotation_found = !is_stated && scenario.blocks.rotation.is_some();
        let mut table = rows.table.clone();
        if leaves_air {
            let (members, centres) =
                if merges { parents::find(&scenario.blocks, source, &air)? } else { (without(&air), Vec::new()) };
            let mut merged = merged(&scenario, &rows, &members);
            merged.numbers.extend(scenario.blocks.coordinates().iter().cloned().zip(centres.into_iter().map(Arc::new)));
            if merges {
                scenario.blocks.id = None;
            } else if scenario.blocks.id.is_none() {
                let numbers = (0..merged.rows).flat_map(|block| members.of(block)).map(|row| row as f64);
                merged
                    .numbers
                    .insert(scenario.blocks.id.insert(ROW_NUMBERS.into()).clone(), Arc::new(numbers.collect()));
            }
            let first_row = |block: usize| members.of(block).next().unwrap_or(0);
            geometry =
                Geometry::new(&scenario.blocks, scenario.blocks.cell_size(), &merged, Vec::new()).map_err(|error| {
                    match error {
                        MineError::Row { row, cause } => MineError::Row { row: first_row(row), cause },
                        error => error,
                    }
                })?;
            (table, rows.members) = (merged.into(), Some(members.into()));
        }
        Ok(Self { scenario, rows, table, geometry, is_rotation_found })
    }
}

/// Puts rows of one size on their grid. If they fit none, they may fit one that is turned.
fn place_rows(scenario: &mut Scenario, table: &BlockTable, air: &[bool]) -> Result<Option<Geometry>, MineError> {
    let blocks = &mut scenario.blocks;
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
fn merged(scenario: &Scenario, rows: &Rows, members: &Members) -> BlockTable {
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
        let blocks = &scenario.blocks;
        blocks.merges()
            && blocks.coordinates().iter().chain(blocks.size_columns.iter().flatten()).any(|own| own == name)
    };
    for (name, column) in rows.table.numbers.iter().filter(|(name, _)| !is_replaced(name)) {
        let column = if scenario.slopes.angle.as_ref().and_then(Source::column) == Some(name) {
            by_block(&|block| members.of(block).map(|row| column[row]).fold(f64::INFINITY, f64::min))
        } else if scenario.metals.values().any(|metal| metal.variance.as_ref() == Some(name)) {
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
