//! Cells that a workbook shows in per cent and stores as fractions, and text such as `1.5%`, which is read likewise.

use orebound_mine::{GradeUnit, Scenario, ShareUnit};

use super::cells::{Cells, Marks};
use super::source::Source;
use crate::error::FileError;

/// Gives the grades whose unit is `%` the numbers that their cells show. Fractions, such as recoveries, stay as stored.
pub(super) fn scale_grades(
    columns: &mut [Cells],
    scenario: &Scenario,
    source: &Source,
    lines: &[u32],
) -> Result<(), FileError> {
    let marks = Marks::new(&scenario.blocks.missing);
    for cells in columns {
        let Some(&first) = cells.percent_rows.first() else { continue };
        let name = cells.name;
        let metals = scenario.metals.values().filter(|metal| {
            metal.contained.as_deref() != Some(name) && metal.grade_columns().any(|column| column == name)
        });
        let mut units: Vec<GradeUnit> = metals.map(|metal| metal.unit).collect();
        let blocks = &scenario.blocks;
        if blocks.ore_share.as_deref() == Some(name) && blocks.ore_share_unit == ShareUnit::Percent {
            units.push(GradeUnit::Percent);
        }
        let at_first = |cause: String| source.fault(lines[first], format!("{name} is formatted in per cent, {cause}"));
        if units.contains(&GradeUnit::Percent) {
            if units.iter().any(|&unit| unit != GradeUnit::Percent) {
                return Err(at_first("and metals read it in different units; give them all the unit \"%\"".into()));
            }
            warn_of_plain_cells(cells, &marks, source, lines);
            for &row in &cells.percent_rows {
                if !marks.lists(cells.numbers[row]) {
                    cells.numbers[row] = as_shown(cells.numbers[row]);
                }
            }
        } else if let Some(unit) = units.iter().find(|&&unit| unit != GradeUnit::Fraction) {
            let unit = unit.symbol();
            tracing::warn!("{}", at_first(format!("but its unit is {unit}, so 1% counts as 0.01 {unit}")));
        } else if scenario.metals.values().any(|metal| metal.variance.as_deref() == Some(name)) {
            tracing::warn!("{}", at_first("but it is a variance, so 1% counts as 0.01".into()));
        }
    }
    Ok(())
}

/// Such cells may hold fractions that the format was not copied to.
fn warn_of_plain_cells(cells: &Cells, marks: &Marks, source: &Source, lines: &[u32]) {
    let is_grade = |row: usize| cells.numbers[row] > 0.0 && !marks.lists(cells.numbers[row]);
    let mut plain = (0..lines.len()).filter(|&row| is_grade(row) && cells.percent_rows.binary_search(&row).is_err());
    if let Some(first) = plain.next() {
        let cause = format!(
            "cells of {} that are not formatted in per cent as the others are, from this one on: {}; each counts as \
             the number that it shows",
            cells.name,
            1 + plain.count()
        );
        tracing::warn!("{}", source.fault(lines[first], cause));
    }
}

/// The fraction that a cell which shows this `number` of per cent stores.
pub(super) fn as_stored(number: f64) -> f64 {
    format!("{number}e-2").parse().unwrap_or(number)
}

/// Moves the decimal point, for a product would make 0.07 into 7.000000000000001.
fn as_shown(stored: f64) -> f64 {
    format!("{stored}e2").parse().unwrap_or(stored)
}
