//! Settles what the missing values of a table mean: a row of air, a grade of 0, or a fault.

use std::path::Path;

use orebound_mine::{Role, Scenario};

use super::cells::{Cells, Marks};

/// A row, and what is wrong with it.
type Fault = (usize, String);

/// Leaves NaN in the column of weights alone, where it stands for air. Warnings name the table at `path`.
pub(super) fn settle(columns: &mut [Cells], scenario: &Scenario, path: &Path) -> Result<(), Fault> {
    let blocks = &scenario.blocks;
    let marks = Marks::new(&blocks.missing);
    let weighed = columns
        .iter()
        .position(|cells| Some(cells.name) == blocks.weight_column().map(String::as_str) && cells.role != Role::Label);
    let mut weights = weighed.map(|at| std::mem::take(&mut columns[at].numbers)).unwrap_or_default();
    // A mark such as 999 is no density, but could well be a block's tonnes.
    let is_marked = |weight: f64| {
        if weight < 0.0 {
            marks.any_negative || marks.lists(weight)
        } else {
            blocks.density.is_some() && weight > 0.0 && marks.lists(weight)
        }
    };
    weights.iter_mut().filter(|weight| is_marked(**weight)).for_each(|weight| *weight = f64::NAN);

    let mut faults = Vec::new();
    let mut warnings = Vec::new();
    for (at, cells) in columns.iter_mut().enumerate().filter(|(_, cells)| cells.role != Role::Label) {
        if Some(at) == weighed {
            continue;
        }
        let name = cells.name;
        let is_place = blocks.id.iter().chain(blocks.coordinates()).any(|own| own == name);
        let is_worth = scenario
            .metals
            .values()
            .flat_map(|metal| metal.grade_columns())
            .chain(scenario.destinations.values().flat_map(|plant| &plant.value))
            .any(|own| own == name);
        let weights = if is_place { &[] } else { &weights[..] };
        match settle_column(cells, weights, &marks, is_worth) {
            Ok(0) => {}
            Ok(count) if cells.role == Role::Input => {
                warnings.push(format!("missing values of {name} that count as 0: {count}"))
            }
            Ok(count) => warnings.push(format!("missing values of {name} that count as grade 0: {count}")),
            Err(fault) => faults.push(fault),
        }
    }
    if let Some(fault) = faults.into_iter().min_by_key(|(row, _)| *row) {
        return Err(fault);
    }
    if let Some(at) = weighed {
        let air = weights.iter().filter(|weight| weight.is_nan()).count();
        warnings.extend((air > 0).then(|| format!("rows without {}, which count as air: {air}", columns[at].name)));
        columns[at].numbers = weights;
    }
    for warning in warnings {
        tracing::warn!("{}: {warning}", path.display());
    }
    Ok(())
}

/// Returns how many grades of rock were missing. `is_worth` says that a number above 0 shows a row to be more than air.
fn settle_column(cells: &mut Cells, weights: &[f64], marks: &Marks, is_worth: bool) -> Result<usize, Fault> {
    let is_weightless = |row: usize| weights.get(row).is_some_and(|&weight| weight.is_nan() || weight == 0.0);
    let is_grade = cells.role == Role::Grade;
    // Whoever lists one negative mark has no negative grades to keep.
    let takes_negatives = marks.lists_a_negative();
    let blank = cells.blanks.iter().map(|&row| row as usize).find(|&row| !is_weightless(row));
    let mut missing = 0;
    for row in 0..blank.unwrap_or(cells.numbers.len()) {
        let number = cells.numbers[row];
        let is_air = weights.get(row).is_some_and(|weight| weight.is_nan());
        if is_air && is_worth && number > 0.0 && !marks.lists(number) {
            return Err((
                row,
                format!(
                    "the row has no tonnes or density, but {} is {number:?}; give it one, or drop the row",
                    cells.name
                ),
            ));
        }
        if is_air || is_weightless(row) && (number.is_nan() || is_grade && (number < 0.0 || marks.lists(number))) {
            cells.numbers[row] = 0.0;
        } else if is_grade && (number.is_nan() || marks.lists(number) || number < 0.0 && takes_negatives) {
            cells.numbers[row] = 0.0;
            missing += 1;
        } else if cells.role == Role::Input
            && (number.is_nan() || marks.lists(number) || number < 0.0 && marks.any_negative)
        {
            cells.numbers[row] = 0.0;
            missing += usize::from(!is_weightless(row));
        } else if number.is_nan() {
            return Err((
                row,
                format!(
                    "{} is missing, which only a grade or a row of air may be; mend the cell or drop the row",
                    cells.name
                ),
            ));
        }
    }
    blank.map_or(Ok(missing), |row| Err((row, cells.refusal("", ""))))
}
