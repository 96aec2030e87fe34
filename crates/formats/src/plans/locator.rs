//! Finds the blocks that the rows of a table of results name.

use std::collections::HashMap;

use orebound_mine::{BlockModel, BlockTable, Blocks, Mine, Model, Region, turned};

use crate::error::FileError;
use crate::files::text::quote;
use crate::plans::choices::position;
use crate::plans::names::distinct;
use crate::table::{Numbers, Record, Records, same_name};

/// A coordinate may miss its block's by this share of a block, for a spreadsheet may have rounded it.
const SLACK: f64 = 0.1;

/// The column of each block's pit, which follows the coordinates if the mine names any pits.
pub const PIT_COLUMN: &str = "pit";

/// The title and the numbers of each coordinate of `mine`, for a table with these columns of its `own`.
pub fn coordinate_columns<'a>(mine: &'a Mine, own: &[&str]) -> Vec<(String, &'a [f64])> {
    let names = mine.deposit.keys.coordinates();
    names.iter().map(|name| (coordinate_title(name, names, own), &mine.deposit.table.numbers(name)[..])).collect()
}

/// The title of the column of `name`, one of the `coordinates`, in a table with these columns of its `own`.
fn coordinate_title(name: &str, coordinates: &[String], own: &[&str]) -> String {
    if !own.iter().any(|own| same_name(own, name)) {
        return name.to_owned();
    }
    distinct(&format!("{name} coordinate"), |title| coordinates.iter().any(|other| same_name(other, title)))
}

/// The column of `name`, one of the `coordinates`, in such a table.
///
/// Version 0.1.0 kept a coordinate's name even if it clashed. Its place then tells it from the table's own column.
fn coordinate_column(records: &Records, name: &str, coordinates: &[String], own: &[&str]) -> Option<usize> {
    if let Ok(at) = records.column(&coordinate_title(name, coordinates, own)) {
        return Some(at);
    }
    match *own.iter().find(|own| same_name(own, name))? {
        "block" => records.columns(name).pop(),
        own => {
            let taken = own_column(records, own, coordinates).ok()?;
            records.columns(name).into_iter().find(|&at| at != taken)
        }
    }
}

/// One of the table's own columns. It follows any of the `coordinates` that has the same name.
pub(crate) fn own_column(records: &Records, name: &str, coordinates: &[String]) -> Result<usize, FileError> {
    match records.columns(name)[..] {
        [_, last] if coordinates.iter().any(|coordinate| same_name(coordinate, name)) => Ok(last),
        _ => records.column(name),
    }
}

/// Finds the blocks of a whole model. Where that has several block models, the column `pit` says in which to look.
pub(crate) struct Locators<'a> {
    /// For each block model, the number of its first block.
    models: Vec<(usize, Locator<'a>)>,
    /// The position of that column, the pits' names, and the model of each.
    pits: Option<(usize, Vec<&'a str>, Vec<usize>)>,
}

impl<'a> Locators<'a> {
    /// Those for `model`, in a table with these columns of its `own`.
    pub fn new(model: &'a Model, records: &Records, own: &[&str]) -> Result<Self, FileError> {
        let Some(mine) = model.mine() else {
            return Ok(Locator::new(model.problem.blocks, None, &[], records, own)?.into());
        };
        let titles = mine.deposit.keys.coordinates();
        let mut models = Vec::new();
        for BlockModel { deposit, first_block, .. } in mine.deposit.models() {
            models.push((
                first_block,
                Locator::new(deposit.table.rows, Some((&deposit.keys, &deposit.table)), titles, records, own)?,
            ));
        }
        let mut pits = None;
        if models.len() > 1 {
            let model_of = |region: Region| models.partition_point(|(first, _)| *first < region.model.first_block);
            let names = mine.scenario.pits.keys().map(String::as_str).collect();
            pits = Some((own_column(records, PIT_COLUMN, titles)?, names, mine.regions().map(model_of).collect()));
        }
        Ok(Self { models, pits })
    }

    /// The block of `record`.
    pub fn find(&self, record: &Record, numbers: &mut Numbers) -> Result<usize, String> {
        let model = match &self.pits {
            // Only air is mined in no pit, and that is of the first model.
            Some((at, names, models)) if !record.field(*at).is_empty() => models[position(record, *at, "pit", names)?],
            _ => 0,
        };
        let (first, locator) = &self.models[model];
        Ok(first + locator.find(record, numbers)?)
    }
}

impl<'a> From<Locator<'a>> for Locators<'a> {
    fn from(locator: Locator<'a>) -> Self {
        Self { models: vec![(0, locator)], pits: None }
    }
}

/// Finds blocks by their coordinates, which survive a sorted table, or else by their ids.
pub(crate) struct Locator<'a> {
    /// The position and title of each column that names the block.
    columns: Vec<(usize, String)>,
    /// The step from block to block along each axis; empty when going by id.
    steps: Vec<f64>,
    places: HashMap<[i64; 3], u32>,
    origin: Vec<f64>,
    /// The degrees by which the grid is turned.
    turn: f64,
    ids: Option<&'a [f64]>,
    count: usize,
}

impl<'a> Locator<'a> {
    /// One for `count` blocks, which a scenario's keys and table may describe, in a table with these columns of its `own`.
    /// That table has the coordinates under these `titles`.
    pub fn new(
        count: usize,
        described: Option<(&Blocks, &'a BlockTable)>,
        titles: &[String],
        records: &Records,
        own: &[&str],
    ) -> Result<Self, FileError> {
        let ids = described.and_then(|(keys, table)| Some(&table.numbers(keys.id.as_ref()?)[..]));
        let mut locator =
            Self { columns: vec![], steps: vec![], places: HashMap::new(), origin: vec![], turn: 0.0, ids, count };
        let names = described.map_or(&[][..], |(keys, _)| keys.coordinates());
        let found: Option<Vec<usize>> =
            titles.iter().map(|name| coordinate_column(records, name, titles, own)).collect();
        let columns = match (described, found) {
            (Some((keys, table)), Some(columns)) if !columns.is_empty() => {
                let values: Vec<_> = names.iter().map(|name| table.numbers(name)).collect();
                let [x, y, z] = keys.in_steps(keys.cell_size());
                locator.turn = keys.turn();
                locator.steps = if columns.len() == 2 { vec![x, z] } else { vec![x, y, z] };
                locator.origin = values.iter().map(|column| column[0]).collect();
                let place =
                    |block: u32| Some((locator.place(values.iter().map(|column| column[block as usize]))?, block));
                locator.places = (0..count as u32).filter_map(place).collect();
                columns
            }
            _ => vec![records.column("block")?],
        };
        locator.columns = columns.into_iter().map(|at| (at, records.names()[at].clone())).collect();
        Ok(locator)
    }

    /// The block of `record`.
    pub fn find(&self, record: &Record, numbers: &mut Numbers) -> Result<usize, String> {
        let place = self.columns.iter().map(|(at, title)| number_in(record, *at, title, numbers));
        let place: Vec<f64> = place.collect::<Result<_, _>>()?;
        self.block(&place).ok_or_else(|| format!("the model has no block at or numbered {place:?}"))
    }

    fn place(&self, coordinates: impl Iterator<Item = f64>) -> Option<[i64; 3]> {
        let mut offsets = [0.0; 3];
        for ((offset, value), origin) in offsets.iter_mut().zip(coordinates).zip(&self.origin) {
            *offset = value - origin;
        }
        if self.turn != 0.0 {
            [offsets[0], offsets[1]] = turned(self.turn)([offsets[0], offsets[1]]);
        }
        let mut place = [0; 3];
        for ((cell, offset), size) in place.iter_mut().zip(offsets).zip(&self.steps) {
            let cells = offset / size;
            *cell = ((cells - cells.round()).abs() < SLACK).then_some(cells.round() as i64)?;
        }
        Some(place)
    }

    fn block(&self, numbers: &[f64]) -> Option<usize> {
        match self.ids {
            _ if !self.steps.is_empty() => self.places.get(&self.place(numbers.iter().copied())?).map(|&b| b as usize),
            Some(ids) => {
                Some(ids.partition_point(|&id| id < numbers[0])).filter(|&at| ids.get(at) == Some(&numbers[0]))
            }
            None => index(numbers[0], self.count),
        }
    }
}

/// The number in the column at `at`, which has this `title`.
pub(crate) fn number_in(record: &Record, at: usize, title: &str, numbers: &mut Numbers) -> Result<f64, String> {
    let field = record.field(at);
    numbers.parse(field, record.line).map_err(|why| format!("{title} is {}, {why}", quote(field)))
}

/// `number` as a position among `count` things.
pub(crate) fn index(number: f64, count: usize) -> Option<usize> {
    (number.fract() == 0.0 && (0.0..count as f64).contains(&number)).then_some(number as usize)
}
