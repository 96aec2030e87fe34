//! Reads the columns of a block table.

use std::sync::Arc;

use orebound_mine::{BlockTable, Blocks, Role, Scenario, turned};

use super::air::settle;
use super::cells::Cells;
use super::percent::scale_grades;
use super::scan::scan;
use super::simulations::{add_means, is_mean, place_in_file, unstack};
use super::single_precision::restore_grid;
use super::source::Source;
use super::unnamed::warn_of_unnamed;
use crate::error::{FileError, in_file};

/// A float holds every whole number up to about this one.
const LARGEST_ID: f64 = 9e15;

/// Reads what `scenario` uses, with the rows in the order of their ids. Also returns the line of each.
pub(crate) fn read_blocks(source: &Source, scenario: &Scenario) -> Result<(BlockTable, Vec<u32>), FileError> {
    let blocks = &scenario.blocks;
    let (stated, generated) =
        if blocks.grid.is_some() { (&[][..], blocks.coordinates()) } else { (blocks.coordinates(), &[][..]) };
    let needed = scenario.columns_to_read();
    let mut wanted: Vec<(&str, Role)> = Vec::new();
    for (name, role) in needed
        .iter()
        .filter(|(name, _)| !is_mean(scenario, name))
        .map(|(name, role)| (place_in_file(scenario, name).0, *role))
    {
        // A column of numbers that has several roles is read once, in the last of them.
        wanted.retain(|&(own, own_role)| own != name || (own_role == Role::Label) != (role == Role::Label));
        if role == Role::Label || !generated.iter().any(|own| own == name) {
            wanted.push((name, role));
        }
    }
    let stated: Vec<String> =
        stated.iter().filter(|name| needed.iter().any(|(own, _)| own == *name)).cloned().collect();
    let empty = || wanted.iter().map(|&(name, role)| Cells::new(name, role, &blocks.missing)).collect();
    let (mut columns, mut lines) = scan(source, empty, &stated, scenario.least_bytes_per_block())?;
    scale_grades(&mut columns, scenario, source, &lines)?;
    settle(&mut columns, scenario, &source.path).map_err(|(row, cause)| source.fault(lines[row], cause))?;
    warn_of_unnamed(&columns, scenario, source, &lines);
    let mut table = BlockTable { rows: lines.len(), ..BlockTable::default() };
    for Cells { name, role, numbers, labels, .. } in columns {
        if role == Role::Label {
            table.labels.insert(name.to_owned(), labels);
        } else {
            table.numbers.insert(name.to_owned(), numbers.into());
        }
    }
    let numbers = needed.iter().filter(|(_, role)| *role != Role::Label).map(|(name, _)| &name[..]);
    unstack(&mut table, scenario, numbers)
        .and_then(|()| add_grid(&mut table, blocks))
        .map_err(|cause| in_file(&source.path, cause))?;
    lines.truncate(table.rows);
    add_means(&mut table, scenario);
    restore_grid(&mut table, blocks, &source.path);
    sort_by_id(&mut table, &mut lines, blocks, source.noun()).map_err(|(line, cause)| source.fault(line, cause))?;
    Ok((table, lines))
}

/// Gives the rows of a grid their coordinates, with x changing fastest and z slowest.
fn add_grid(table: &mut BlockTable, blocks: &Blocks) -> Result<(), String> {
    let (Some([nx, ny, nz]), Some(size)) = (blocks.grid, blocks.size) else { return Ok(()) };
    if nx.checked_mul(ny).and_then(|bench| bench.checked_mul(nz)) != Some(table.rows) {
        let is_multiple = table.rows.is_multiple_of(nx * ny * nz) && blocks.stacked.is_none();
        let way_out = if is_multiple { "; if simulations follow each other, count them in blocks.stacked" } else { "" };
        return Err(format!("it has {} rows, and blocks.grid asks for {nx} x {ny} x {nz}{way_out}", table.rows));
    }
    let origin = blocks.origin.unwrap_or(size.map(|side| side / 2.0));
    let turn_back = turned(-blocks.turn());
    let centre = |row: usize| {
        let [x, y] = turn_back([(row % nx) as f64 * size[0], (row / nx % ny) as f64 * size[1]]);
        [origin[0] + x, origin[1] + y, origin[2] + (row / nx / ny) as f64 * size[2]]
    };
    for (axis, name) in blocks.coordinates().iter().enumerate() {
        table.numbers.insert(name.clone(), Arc::new((0..table.rows).map(|row| centre(row)[axis]).collect()));
    }
    Ok(())
}

/// Puts the rows in the order of their ids, if they have any. `lines` number them as users do, and `noun` names those.
fn sort_by_id(table: &mut BlockTable, lines: &mut Vec<u32>, blocks: &Blocks, noun: &str) -> Result<(), (u32, String)> {
    let Some(name) = &blocks.id else { return Ok(()) };
    let ids = table.numbers(name).clone();
    if let Some(row) = ids.iter().position(|id| id.fract() != 0.0 || id.abs() > LARGEST_ID) {
        let cause = format!("{name} is {:?}, but an id is a whole number of up to 15 digits", ids[row]);
        return Err((lines[row], cause));
    }
    if ids.is_sorted_by(|a, b| a < b) {
        return Ok(());
    }
    let mut order: Vec<usize> = (0..table.rows).collect();
    order.sort_by_key(|&row| ids[row] as i64);
    if let Some(&[first, second]) = order.windows(2).find(|pair| ids[pair[0]] == ids[pair[1]]) {
        let cause = format!("the id {} is repeated from {noun} {}; give each block one row", ids[first], lines[first]);
        return Err((lines[second], cause));
    }
    for column in table.numbers.values_mut() {
        *column = Arc::new(arranged(column, &order));
    }
    for labels in table.labels.values_mut() {
        labels.codes = arranged(&labels.codes, &order);
    }
    *lines = arranged(lines, &order);
    Ok(())
}

fn arranged<T: Copy>(column: &[T], order: &[usize]) -> Vec<T> {
    order.iter().map(|&row| column[row]).collect()
}
