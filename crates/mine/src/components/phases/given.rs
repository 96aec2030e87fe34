//! The planner's own phases, as the table holds them.

use orebound_model::limits;

use crate::phase_set::NO_PHASE;
use crate::scenario::phases::PhaseKeys;
use crate::scenario::values::same_label;
use crate::{Mine, MineError};

/// The column of names that holds what `phases.file` says, so that a binary model carries it. No header can spell it.
pub const FILE_COLUMN: &str = "\0phases.file";

/// The phase that a cell names. An empty one names none.
pub fn phase_number(cell: &str) -> Result<u16, String> {
    if cell.trim().is_empty() {
        return Ok(NO_PHASE);
    }
    match cell.trim().replace(',', ".").parse::<f64>() {
        Ok(number) if number.fract() == 0.0 && (0.0..=limits::PHASE_NUMBER.into()).contains(&number) => {
            Ok(number as u16)
        }
        _ => Err(format!("a phase is a whole number from 1 to {}, or 0 or empty for none", limits::PHASE_NUMBER)),
    }
}

/// The phase of each block, before any repair.
pub(super) fn stated(mine: &Mine, keys: &PhaseKeys) -> Result<Vec<u16>, MineError> {
    let (key, name) = keys.column.as_deref().map_or(("file", FILE_COLUMN), |name| ("column", name));
    let is_whole = |labels: &&crate::Labels| {
        labels.codes.len() == mine.deposit.table.rows
            && labels.codes.iter().all(|&code| usize::from(code) < labels.names.len())
    };
    let Some(labels) = mine.deposit.table.labels.get(name).filter(is_whole) else {
        return Err(MineError::key(&["phases", key], "the model does not hold these phases"));
    };
    let is_missing = |label: &str| mine.deposit.keys.missing.iter().any(|mark| same_label(&mark.0, label));
    let number = |label: &String| if is_missing(label) { Ok(NO_PHASE) } else { phase_number(label) };
    let numbers: Vec<Result<u16, String>> = labels.names.iter().map(number).collect();

    let mut phases = Vec::with_capacity(labels.codes.len());
    for (row, &code) in labels.codes.iter().enumerate() {
        match &numbers[usize::from(code)] {
            Ok(phase) => phases.push(*phase),
            Err(why) => {
                let cause = format!("{name} is '{}', but {why}", labels.names[usize::from(code)]);
                return Err(MineError::Row { row, cause });
            }
        }
    }
    if phases.iter().all(|&phase| phase == NO_PHASE) {
        return Err(MineError::key(&["phases", key], "no block has a phase, so nothing could be mined"));
    }
    Ok(phases)
}
