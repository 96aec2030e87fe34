//! The rows of the planner's table, and the blocks that they make up.
//!
//! Mostly each row is a block. Sub-blocks and reblocking put several rows into one, and rows of air into none. Costs and
//! recoveries are always worked out row by row and then added up, so that each rock type keeps its own.

use std::sync::Arc;

use orebound_model::Column;
use rayon::prelude::*;

use crate::{BlockTable, DepositKeys, MineError, SHARE_BELOW, Source};

/// The block of a row that is in none.
pub const NO_BLOCK: u32 = u32::MAX;

/// The column of the grades that are worked out from what blocks contain of this `metal`. No header can spell it.
pub(crate) fn derived_grades(metal: &str) -> String {
    format!("\0{metal}")
}

/// Which rows make each block.
#[derive(Debug, PartialEq)]
pub struct Members {
    /// The block of each row, or `u32::MAX` for one in none.
    pub block_of: Vec<u32>,
    starts: Vec<u32>,
    rows: Vec<u32>,
}

/// The table as it was read, with what each row weighs.
#[derive(Debug, Clone)]
pub struct TableRecords {
    /// Its columns, and any grades that are worked out from contained metal. Air that was marked as such weighs NaN here.
    pub table: Arc<BlockTable>,
    /// The tonnes of each row.
    pub tonnes: Column,
    /// The part of those that has the row's grades. It is the same column, unless the blocks have a share of ore.
    pub ore: Column,
    /// Which rows make each block, unless each is one.
    pub members: Option<Arc<Members>>,
}

impl Members {
    /// Groups rows into this many `blocks`, given the block of each.
    pub(crate) fn new(block_of: Vec<u32>, blocks: usize) -> Self {
        let mut starts = vec![0; blocks + 2];
        let placed = || (0..).zip(&block_of).filter(|(_, block)| **block != NO_BLOCK);
        for (_, &block) in placed() {
            starts[block as usize + 2] += 1;
        }
        for at in 2..starts.len() {
            starts[at] += starts[at - 1];
        }
        let mut rows = vec![0; starts[blocks + 1] as usize];
        for (row, &block) in placed() {
            rows[starts[block as usize + 1] as usize] = row;
            starts[block as usize + 1] += 1;
        }
        starts.pop();
        Self { block_of, starts, rows }
    }

    /// The number of blocks.
    pub fn blocks(&self) -> usize {
        self.starts.len() - 1
    }

    /// The rows of one block, of which there is at least one.
    pub fn of(&self, block: usize) -> impl Iterator<Item = usize> + Clone {
        self.rows[self.starts[block] as usize..self.starts[block + 1] as usize].iter().map(|&row| row as usize)
    }
}

impl TableRecords {
    /// Weighs the rows of `table`. A metal with a `contained` column is given a column of grades.
    pub(crate) fn new(keys: &DepositKeys, table: &BlockTable) -> Result<Self, MineError> {
        let blocks = keys.blocks;
        let sizes: Vec<&Column> = blocks.size_columns.iter().flatten().map(|name| table.numbers(name)).collect();
        let volume = |row: usize| match (&sizes[..], blocks.size) {
            ([x, z], Some([_, y, _])) => x[row] * y * z[row],
            ([], size) => size.iter().flatten().product(),
            (sizes, _) => sizes.iter().map(|sizes| sizes[row]).product(),
        };
        let each = |amount: &(dyn Fn(usize) -> f64 + Sync)| -> Column {
            Arc::new(
                (0..table.rows)
                    .into_par_iter()
                    .map(amount)
                    .map(|amount| if amount.is_nan() { 0.0 } else { amount })
                    .collect(),
            )
        };
        let stated = blocks.weight_column().map(|name| table.numbers(name));
        let tonnes = match (&blocks.tonnes, &blocks.density, stated) {
            (Some(_), _, Some(tonnes)) if !tonnes.iter().any(|tonnes| tonnes.is_nan()) => tonnes.clone(),
            (Some(_), _, Some(tonnes)) => each(&|row| tonnes[row]),
            (None, _, Some(densities)) => each(&|row| densities[row] * volume(row)),
            (Some(Source::Constant(tonnes)), _, _) => each(&|_| *tonnes),
            (_, Some(Source::Constant(density)), _) => each(&|row| density * volume(row)),
            _ => each(&|_| 0.0),
        };
        let ore = match blocks.ore_share.as_ref().map(|name| table.numbers(name)) {
            Some(shares) => each(&|row| tonnes[row] * (shares[row] / blocks.ore_share_unit.whole())),
            None => tonnes.clone(),
        };

        let mut graded = table.clone();
        for (name, metal) in keys.metals {
            let Some(column) = &metal.contained else { continue };
            let (contained, unit) = (table.numbers(column), metal.contained_per_grade());
            let grades = each(&|row| contained[row] / (ore[row] * unit));
            if let Some(row) = grades.iter().position(|&grade| grade > metal.unit.pure()) {
                let cause = format!(
                    "{column} is {:?}: that is more than the block weighs; check metals.{name}.contained_in",
                    contained[row]
                );
                return Err(MineError::Row { row, cause });
            }
            graded.numbers.insert(derived_grades(name), grades);
        }
        // The grades are those of whole rows, so the topography comes last.
        let (tonnes, ore) = match blocks.topography.as_ref().and(table.numbers.get(SHARE_BELOW)) {
            Some(below) => (each(&|row| tonnes[row] * below[row]), each(&|row| ore[row] * below[row])),
            None => (tonnes, ore),
        };
        Ok(Self { table: graded.into(), tonnes, ore, members: None })
    }

    /// The block of a row, if it is in one.
    pub fn block_of(&self, row: usize) -> Option<usize> {
        let block = self.members.as_ref().map_or(row as u32, |members| members.block_of[row]);
        (block != NO_BLOCK).then_some(block as usize)
    }

    /// The rows of a block.
    pub fn rows_of(&self, block: usize) -> impl Iterator<Item = usize> + Clone {
        let members = self.members.iter().flat_map(move |members| members.of(block));
        members.chain(self.members.is_none().then_some(block))
    }

    /// For each block, the sum of `amount(row, block)` over its rows.
    pub fn summed(&self, amount: impl Fn(usize, usize) -> f64 + Sync + Send) -> Vec<f64> {
        match &self.members {
            Some(members) => (0..members.blocks())
                .into_par_iter()
                .map(|block| members.of(block).map(|row| amount(row, block)).sum())
                .collect(),
            None => (0..self.table.rows).into_par_iter().map(|row| amount(row, row)).collect(),
        }
    }

    /// For each block, the sum of a `column` over its rows. The column is shared if each row is a block.
    pub fn total(&self, column: &Column) -> Column {
        if self.members.is_some() { self.summed(|row, _| column[row]).into() } else { column.clone() }
    }

    /// Whether each row is air: a column or the topography leaves it no weight, and none gives it a value.
    pub(crate) fn air(&self, keys: &DepositKeys) -> Vec<bool> {
        let values: Vec<&Column> = keys.value_columns.iter().map(|name| self.table.numbers(name)).collect();
        let is_air = |row: usize| self.tonnes[row] == 0.0 && values.iter().all(|values| values[row] == 0.0);
        let may_vary = keys.blocks.weight_column().is_some() || keys.blocks.topography.is_some();
        if !may_vary || !(0..self.table.rows).any(is_air) {
            return Vec::new();
        }
        (0..self.table.rows).map(is_air).collect()
    }
}
