//! Tables of phases: the planner's own, and those that were designed with a schedule.

use std::path::Path;

use orebound_mine::phases::{FILE_COLUMN, NO_PHASE, PHASE_COLUMNS, phase_number};
use orebound_mine::{BlockTable, Blocks, Labels, Model, Regular};

use crate::error::FileError;
use crate::minelib;
use crate::plans::locator::{Locator, Locators, own_column};
use crate::table::{Records, label, with_numbers};

/// The phase of each of so many `blocks`, which are found by what `locate` makes. Those that the file does not list have none.
fn read<'a>(
    path: &Path,
    keys: &Blocks,
    blocks: usize,
    locate: impl Fn(&Records) -> Result<Locators<'a>, FileError>,
) -> Result<Vec<u16>, FileError> {
    with_numbers(path, None, |numbers| {
        let records = Records::open(path, &["phase"], &[])?;
        let column = own_column(&records, "phase", keys.coordinates())?;
        let locator = locate(&records)?;
        let has_semicolons = records.has_semicolons();
        let mut phases = vec![NO_PHASE; blocks];
        let mut lines = vec![None; blocks];
        records.for_each(|record| {
            let block = locator.find(&record, numbers)?;
            if let Some(line) = lines[block].replace(record.line as u32) {
                return Err(format!("the block is repeated from line {line}; give each block one row"));
            }
            let cell = label(record.field(column));
            phases[block] = phase_number(&cell).map_err(|why| format!("phase is '{cell}', but {why}"))?;
            Ok(())
        })?;
        Ok((phases, has_semicolons))
    })
}

/// Adds what the file of `phases.file` says of the blocks of `regular` to the rows of `table`, which make those.
pub(crate) fn read_into(table: &mut BlockTable, path: &Path, regular: &Regular) -> Result<(), FileError> {
    let (keys, blocks) = (&regular.keys, &*regular.table);
    let locate = |records: &Records| {
        Ok(Locator::new(blocks.rows, Some((keys, blocks)), keys.coordinates(), records, &PHASE_COLUMNS)?.into())
    };
    let phases = read(path, keys, blocks.rows, locate)?;
    let codes: Vec<u16> =
        (0..table.rows).map(|row| regular.records.block_of(row).map_or(NO_PHASE, |block| phases[block])).collect();
    let highest = codes.iter().copied().max().unwrap_or(NO_PHASE);
    let names = (0..=highest).map(|phase| phase.to_string()).collect();
    table.labels.insert(FILE_COLUMN.into(), Labels { names, codes });
    Ok(())
}

/// The designed phases of the schedule at `path`: those in its comments, or else those of the `phases.csv` beside it.
pub(crate) fn of_schedule(path: &Path, model: &Model) -> Result<Option<Vec<u16>>, FileError> {
    let Some(mine) = model.mine().filter(|_| model.designs_phases() && path.is_file()) else { return Ok(None) };
    if let Some(phases) = minelib::read_phases(path, mine.deposit.table.rows)? {
        return Ok(Some(phases));
    }
    let beside = path.with_file_name("phases.csv");
    let locate = |records: &Records| Locators::new(model, records, &PHASE_COLUMNS);
    beside.is_file().then(|| read(&beside, &mine.deposit.keys, mine.deposit.table.rows, locate)).transpose()
}

/// Says what was changed or is amiss in the planner's own phases.
pub(crate) fn warn_of_flaws(model: &Model) {
    let Some((mine, phases)) = model.mine().and_then(|mine| Some((mine, mine.phases.as_ref()?))) else { return };
    if phases.repaired > 0 {
        tracing::warn!("blocks that phases.repair moved to another phase, to keep the slopes: {}", phases.repaired);
    }
    if let Some(&block) = phases.flaws.0.iter().find_map(|part| part.narrow.first()) {
        let count = phases.flaws.narrow_blocks();
        tracing::warn!("blocks in cuts narrower than phases.width: {count}, such as {}", mine.deposit.describe(block));
    }
}
