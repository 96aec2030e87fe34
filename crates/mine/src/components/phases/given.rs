//! The planner's own phases, as the table holds them.

use orebound_model::limits;

use crate::phase_set::NO_PHASE;
use crate::scenario::phases::PhaseKeys;
use crate::scenario::values::same_label;
use crate::{Mine, MineError, Region};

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
pub(super) fn stated(mine: &Mine) -> Result<Vec<u16>, MineError> {
    let mut phases = vec![NO_PHASE; mine.deposit.table.rows];
    for (pit, region) in mine.regions().enumerate() {
        read_into(&mut phases, region, &mine.scenario.phases_of(pit).unwrap_or_default())?;
    }
    Ok(phases)
}

/// Sets the `phases` of the blocks of one pit, which has these `keys`.
fn read_into(phases: &mut [u16], region: Region, keys: &PhaseKeys) -> Result<(), MineError> {
    let mine = region.mine;
    let (key, name) = keys.column.as_deref().map_or(("file", FILE_COLUMN), |name| ("column", name));
    let is_whole = |labels: &&crate::Labels| {
        labels.codes.len() == mine.deposit.table.rows
            && labels.codes.iter().all(|&code| usize::from(code) < labels.names.len())
    };
    let Some(labels) = mine.deposit.table.labels.get(name).filter(is_whole) else {
        return Err(MineError::key(&["phases", key], "the model does not hold these phases"));
    };
    let is_missing = |label: &str| region.model.deposit.keys.missing.iter().any(|mark| same_label(&mark.0, label));
    let number = |label: &String| if is_missing(label) { Ok(NO_PHASE) } else { phase_number(label) };
    let numbers: Vec<Result<u16, String>> = labels.names.iter().map(number).collect();

    let blocks = || region.model.blocks().filter(|&block| region.has(block));
    for block in blocks() {
        let code = labels.codes[block];
        match &numbers[usize::from(code)] {
            Ok(phase) => phases[block] = *phase,
            Err(why) => {
                let cause = format!("{name} is '{}', but {why}", labels.names[usize::from(code)]);
                let row = mine.deposit.records.rows_of(block).next().unwrap_or(block);
                return Err(MineError::Row { row, cause });
            }
        }
    }
    if blocks().all(|block| phases[block] == NO_PHASE) {
        let pit = region.name().map_or(String::new(), |name| format!(" of {name}"));
        return Err(MineError::key(&["phases", key], format!("no block{pit} has a phase, so nothing could be mined")));
    }
    Ok(())
}
