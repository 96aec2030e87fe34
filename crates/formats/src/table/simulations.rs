//! Simulated grades: grids that follow each other in one table, and the mean of a metal's realisations.

use std::sync::Arc;

use orebound_mine::{BlockTable, Scenario};

/// The column of the file that holds the scenario's column of this `name`, and its grid if it is only one of those.
///
/// In a stacked table the realisation `cu_2` is the second grid of the column `cu`.
pub(super) fn place_in_file<'a>(scenario: &Scenario, name: &'a str) -> (&'a str, Option<usize>) {
    let is_realisation = || {
        scenario
            .metals
            .values()
            .flat_map(|metal| &metal.realisations)
            .any(|columns| columns.0.iter().any(|own| own == name))
    };
    let numbered = || {
        let (column, number) =
            name.rsplit_once('_').filter(|_| scenario.blocks.stacked.is_some() && is_realisation())?;
        let grid = number.parse::<usize>().ok()?.checked_sub(1).filter(|&grid| Some(grid) < scenario.blocks.stacked)?;
        Some((column, Some(grid)))
    };
    numbered().unwrap_or((name, None))
}

/// Whether the column of this `name` is one that [`add_means`] makes.
pub(super) fn is_mean(scenario: &Scenario, name: &str) -> bool {
    scenario.metals.values().any(|metal| metal.is_mean && metal.grade == name)
}

/// The mean of `columns`, row by row. A number that is the same in all stays exactly as it is.
fn mean(columns: &[&[f64]]) -> Vec<f64> {
    let mean_at = |row: usize| {
        let first = columns[0][row];
        first + columns.iter().map(|column| column[row] - first).sum::<f64>() / columns.len() as f64
    };
    (0..columns[0].len()).map(mean_at).collect()
}

/// Makes a stacked `table` one grid with these columns of `numbers`. Each that is no realisation is the mean over the grids.
pub(super) fn unstack<'a>(
    table: &mut BlockTable,
    scenario: &Scenario,
    numbers: impl Iterator<Item = &'a str>,
) -> Result<(), String> {
    let Some(count) = scenario.blocks.stacked else { return Ok(()) };
    if !table.rows.is_multiple_of(count) {
        return Err(format!("its {} rows do not make the {count} equal grids of blocks.stacked", table.rows));
    }
    table.rows /= count;
    let stacked = std::mem::take(&mut table.numbers);
    for name in numbers {
        let (column, grid) = place_in_file(scenario, name);
        let Some(column) = stacked.get(column) else { continue };
        let grids: Vec<&[f64]> = column.chunks(table.rows).collect();
        let is_place = scenario.blocks.coordinates().iter().chain(&scenario.blocks.id).any(|own| own == name);
        if is_place && grids.iter().any(|grid| *grid != grids[0]) {
            return Err(format!(
                "{name} differs among the grids of blocks.stacked; each must have the same blocks in the same order"
            ));
        }
        table.numbers.insert(name.to_owned(), Arc::new(grid.map_or_else(|| mean(&grids), |grid| grids[grid].to_vec())));
    }
    table.labels.values_mut().for_each(|labels| labels.codes.truncate(table.rows));
    Ok(())
}

/// Adds the grades of each metal that has only realisations.
pub(super) fn add_means(table: &mut BlockTable, scenario: &Scenario) {
    for metal in scenario.metals.values().filter(|metal| metal.is_mean) {
        let columns: Option<Vec<&[f64]>> =
            metal.grade_columns().skip(1).map(|name| Some(&table.numbers.get(name)?[..])).collect();
        if let Some(mean) = columns.map(|columns| mean(&columns)) {
            table.numbers.insert(metal.grade.clone(), Arc::new(mean));
        }
    }
}
