//! Several block models side by side, as one deposit. Their blocks and their rows are numbered on from one to the next.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use orebound_closure::{Arcs, Node, Precedence};
use orebound_model::{Column, limits};

use super::records::{Members, NO_BLOCK, TableRecords};
use crate::scenario::values::same_label;
use crate::{BlockTable, Deposit, Geometry, Labels, MineError};

/// One of several block models of a deposit.
#[derive(Debug, Clone)]
pub struct Part {
    /// The pit whose own model it is, if any.
    pub owner: Option<String>,
    /// The model alone.
    pub deposit: Deposit,
    first_block: usize,
    first_row: usize,
}

/// A block model: a deposit that has but one, or a part of one. Its methods take the numbers of the whole deposit.
#[derive(Debug, Clone, Copy)]
pub struct BlockModel<'a> {
    /// The pit whose own model it is, if any.
    pub owner: Option<&'a str>,
    /// The model alone, whose blocks and rows count from 0.
    pub deposit: &'a Deposit,
    /// What the whole deposit calls its first block.
    pub first_block: usize,
    /// The same for its first row.
    pub first_row: usize,
}

impl Part {
    fn model(&self) -> BlockModel<'_> {
        let (first_block, first_row) = (self.first_block, self.first_row);
        BlockModel { owner: self.owner.as_deref(), deposit: &self.deposit, first_block, first_row }
    }
}

impl<'a> BlockModel<'a> {
    /// Its blocks.
    pub fn blocks(self) -> Range<usize> {
        self.first_block..self.first_block + self.deposit.table.rows
    }

    /// Its grid, if it has coordinates. That counts its blocks from 0.
    pub fn geometry(self) -> Option<&'a Geometry> {
        self.deposit.geometry.as_deref()
    }

    /// The bench of a block, counted down from the grid's top one.
    pub fn depth(self, block: usize) -> u32 {
        self.geometry().map_or(0, |geometry| geometry.depth(block - self.first_block))
    }

    /// The benches by which a block lies below the highest that has rock.
    pub fn below_top(self, block: usize) -> u32 {
        self.geometry().map_or(0, |geometry| geometry.below_top(block - self.first_block))
    }
}

impl Deposit {
    /// Its block models, of which there is at least one.
    pub fn models(&self) -> impl Iterator<Item = BlockModel<'_>> {
        self.parts.iter().map(Part::model).chain(self.parts.is_empty().then(|| self.model_of(0)))
    }

    /// The one that has a block.
    #[inline]
    pub fn model_of(&self, block: usize) -> BlockModel<'_> {
        match self.parts.iter().rfind(|part| part.first_block <= block) {
            Some(part) => part.model(),
            None => BlockModel { owner: None, deposit: self, first_block: 0, first_row: 0 },
        }
    }

    /// These `models` as one, each with its owner. `read` is their [packed](BlockTable::packed) table.
    ///
    /// It has the keys of the first, and no grid. A column that a model lacks is 0 or empty there.
    pub(crate) fn side_by_side(read: Arc<BlockTable>, models: Vec<(Option<String>, Self)>) -> Result<Self, MineError> {
        let (mut parts, mut first_block, mut first_row) = (Vec::new(), 0, 0);
        for (owner, deposit) in models {
            let (blocks, rows) = (deposit.table.rows, deposit.source.rows);
            parts.push(Part { owner, deposit, first_block, first_row });
            (first_block, first_row) = (first_block + blocks, first_row + rows);
        }
        let deposits: Vec<&Self> = parts.iter().map(|part| &part.deposit).collect();
        let numbers = |of: &dyn Fn(&Self) -> &Column| -> Column {
            Arc::new(deposits.iter().flat_map(|deposit| of(deposit).iter().copied()).collect())
        };
        let rows = Arc::new(stacked(&Vec::from_iter(deposits.iter().map(|deposit| &*deposit.records.table)))?);
        let members = members(&parts, first_block).map(Arc::new);
        let mut table = match members {
            Some(_) => stacked(&Vec::from_iter(deposits.iter().map(|deposit| &*deposit.table)))?,
            None => BlockTable::clone(&rows),
        };
        for (axis, name) in deposits[0].keys.coordinates().iter().enumerate() {
            table.numbers.insert(name.clone(), numbers(&|own| own.table.numbers(&own.keys.coordinates()[axis])));
        }
        let is_air = |own: &Self| Vec::from_iter((0..own.table.rows).map(|block| own.air.get(block) == Some(&true)));
        let air: Vec<bool> = deposits.iter().flat_map(|own| is_air(own)).collect();
        let (tonnes, ore) = (numbers(&|own| &own.records.tonnes), numbers(&|own| &own.records.ore));
        let whole = Self {
            read,
            source: rows.clone(),
            records: TableRecords { table: rows, tonnes, ore, members },
            table: table.into(),
            is_rotation_found: false,
            geometry: None,
            slopes: slopes(&parts, first_block)?.into(),
            tonnes: numbers(&|own| &own.tonnes),
            ore: numbers(&|own| &own.ore),
            air: if air.contains(&true) { air.into() } else { Arc::default() },
            ..deposits[0].clone()
        };
        Ok(Self { parts: parts.into(), ..whole })
    }
}

/// The rows of `tables`, one table after the other.
fn stacked(tables: &[&BlockTable]) -> Result<BlockTable, MineError> {
    let mut all = BlockTable { rows: tables.iter().map(|table| table.rows).sum(), ..BlockTable::default() };
    for name in BTreeSet::from_iter(tables.iter().flat_map(|table| table.numbers.keys())) {
        let own =
            |table: &&BlockTable| table.numbers.get(name).map_or_else(|| vec![0.0; table.rows], |own| own.to_vec());
        all.numbers.insert(name.clone(), Arc::new(tables.iter().flat_map(own).collect()));
    }
    for title in BTreeSet::from_iter(tables.iter().flat_map(|table| table.labels.keys())) {
        let mut labels = Labels::default();
        for table in tables {
            let blank = || Labels { names: vec![String::new()], codes: vec![0; table.rows] };
            let Labels { names, codes } = table.labels.get(title).cloned().unwrap_or_else(blank);
            let mut positions = Vec::new();
            for name in names {
                let known = labels.names.iter().position(|other| same_label(other, &name));
                positions.push(known.unwrap_or(labels.names.len()) as u16);
                labels.names.extend(known.is_none().then_some(name));
            }
            if labels.names.len() > limits::LABELS {
                let cause = format!("{title} has more than {} different names in all the models", limits::LABELS);
                return Err(MineError::key(&["pits"], cause));
            }
            labels.codes.extend(codes.iter().map(|&code| positions[usize::from(code)]));
        }
        all.labels.insert(title.clone(), labels);
    }
    Ok(all)
}

/// Which rows make each of this many `blocks`, unless each is one in all the `parts`.
fn members(parts: &[Part], blocks: usize) -> Option<Members> {
    parts.iter().find(|part| part.deposit.records.members.is_some())?;
    let block_of = parts.iter().flat_map(|Part { deposit, first_block, .. }| {
        let block_of =
            move |row: usize| deposit.records.block_of(row).map_or(NO_BLOCK, |own| (first_block + own) as u32);
        (0..deposit.source.rows).map(block_of)
    });
    Some(Members::new(block_of.collect(), blocks))
}

/// The slopes of all `parts`, in which the air of each comes after all their `blocks`.
fn slopes(parts: &[Part], blocks: usize) -> Result<Precedence, MineError> {
    let mut first_air = vec![blocks];
    for Part { deposit, .. } in parts {
        first_air.push(first_air[first_air.len() - 1] + deposit.slopes.nodes() - deposit.table.rows);
    }
    let required = |(at, node): (usize, usize)| {
        let Part { deposit, first_block, .. } = &parts[at];
        let mut required = Vec::new();
        deposit.slopes.predecessors().for_each(node as Node, |above| {
            let air = (above as usize).checked_sub(deposit.table.rows);
            required.push(air.map_or(first_block + above as usize, |air| first_air[at] + air) as Node);
        });
        required
    };
    let nodes = |of: fn(&Deposit) -> Range<usize>| {
        parts.iter().enumerate().flat_map(move |(at, part)| of(&part.deposit).map(move |node| (at, node)))
    };
    let all = nodes(|own| 0..own.table.rows).chain(nodes(|own| own.table.rows..own.slopes.nodes()));
    Precedence::from_lists(all.map(required)).map_err(|error| MineError::key(&["pits"], error))
}

/// What starts the names of the columns of the model of this `owner` in a packed table. No header can spell it.
fn prefix(owner: Option<&str>) -> String {
    format!("\0model {}\0", owner.map_or(String::new(), |name| format!("of {name}")))
}

impl BlockTable {
    /// The `tables` of several models as one, which a binary model can store. Its columns differ in length.
    pub fn packed(tables: Vec<(Option<String>, Self)>) -> Self {
        let mut all = Self::default();
        for (owner, Self { rows, numbers, labels }) in tables {
            let prefix = prefix(owner.as_deref());
            all.rows += rows;
            all.numbers.extend(numbers.into_iter().map(|(name, column)| (format!("{prefix}{name}"), column)));
            all.labels.extend(labels.into_iter().map(|(name, column)| (format!("{prefix}{name}"), column)));
        }
        all
    }

    /// The table of the model of this `owner`, from one that is [packed](Self::packed).
    pub(crate) fn unpacked(&self, owner: Option<&str>) -> Self {
        let (prefix, mut table) = (prefix(owner), Self::default());
        let own = |name: &String| name.strip_prefix(&prefix).map(str::to_owned);
        table.numbers.extend(self.numbers.iter().filter_map(|(name, column)| Some((own(name)?, column.clone()))));
        table.labels.extend(self.labels.iter().filter_map(|(name, column)| Some((own(name)?, column.clone()))));
        table.rows = table.numbers.values().next().map_or(0, |column| column.len());
        table
    }
}
