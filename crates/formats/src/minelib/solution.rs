//! Schedules (`block destination period fraction`) and pits (one block per line).

use std::io::{self, Write};
use std::path::Path;

use orebound_model::{Block, Destination, Extraction, Period, Problem, Purchase, Reclaim, Schedule, limits};

use super::words::Words;
use crate::error::FileError;
use crate::files::text::Text;

/// What starts a comment that gives a designed phase, and the first and the last of a run of its blocks.
const PHASE_COMMENT: &str = "%phase ";
/// What starts one that gives a stockpile's destination, a period and the tonnes reclaimed.
const RECLAIM_COMMENT: &str = "%reclaim ";
/// What starts one that gives an expansion and the period of its purchase.
const PURCHASE_COMMENT: &str = "%buy ";

/// Reads a schedule for `problem`. Where that has one period and one destination, a list of blocks serves too.
pub fn read_schedule(path: &Path, problem: &Problem) -> Result<Schedule, FileError> {
    let destinations = problem.named_destinations();
    let periods = usize::from(problem.periods());
    let (mut extractions, mut reclaims, mut purchases) = (Vec::new(), Vec::new(), Vec::new());
    Text::open(path)?.for_each_line(|_, line| {
        // To a problem without piles or expansions these are comments like any other.
        let after = |comment: &str, count: usize| {
            line.strip_prefix(comment.as_bytes()).filter(|_| count > 0).and_then(Words::of)
        };
        if reclaims.len().max(purchases.len()) > destinations.max(limits::PURCHASES) * periods {
            return Err("the schedule reclaims or buys more often than there are periods".into());
        }
        if let Some(mut words) = after(RECLAIM_COMMENT, problem.choices.piles.len()) {
            let pile = Destination(words.index("destination", destinations)? as u16);
            reclaims.push(Reclaim::new(pile, Period(words.index("period", periods)? as u16), words.number("tonnes")?));
            return words.end("a destination, a period and tonnes");
        }
        if let Some(mut words) = after(PURCHASE_COMMENT, problem.choices.named_expansions().len()) {
            let expansion = words.index("expansion", problem.choices.named_expansions().len())?;
            purchases.push(Purchase::new(expansion, Period(words.index("period", periods)? as u16)));
            return words.end("an expansion and a period");
        }
        let Some(mut words) = Words::of(line) else { return Ok(()) };
        if words.rest().eq_ignore_ascii_case(b"EOF") {
            return Ok(());
        }
        if extractions.len() > problem.blocks * destinations * usize::from(problem.periods()) {
            return Err("the schedule has more lines than the model has blocks, destinations and periods".into());
        }
        let block = Block(words.index("block", problem.blocks)? as u32);
        if problem.periods() == 1 && destinations == 1 && words.end("").is_ok() {
            extractions.push(Extraction::new(block, Destination(0), Period(0), 1.0));
            return Ok(());
        }
        let destination = Destination(words.index("destination", destinations)? as u16);
        let period = Period(words.index("period", problem.periods().into())? as u16);
        extractions.push(Extraction::new(block, destination, period, words.number("fraction")?));
        words.end("a block, a destination, a period and a fraction")
    })?;
    Ok(Schedule::from(extractions).with_reclaims(reclaims).with_purchases(purchases))
}

/// The designed phases in the comments of a schedule for this many `blocks`, if it has any.
pub(crate) fn read_phases(path: &Path, blocks: usize) -> Result<Option<Vec<u16>>, FileError> {
    let mut phases = None;
    Text::open(path)?.for_each_line(|_, line| {
        let Some(mut words) = line.strip_prefix(PHASE_COMMENT.as_bytes()).and_then(Words::of) else { return Ok(()) };
        let phase = words.index("phase", usize::from(limits::PHASE_NUMBER) + 1)? as u16;
        let run = words.index("block", blocks)?..=words.index("block", blocks)?;
        let phases = phases.get_or_insert_with(|| vec![0; blocks]);
        for block in run {
            phases[block] = phase;
        }
        words.end("a phase, its first block and its last")
    })?;
    Ok(phases)
}

/// Writes a schedule, with fractions that read back exactly. Designed phases, reclaims and purchases go into comments.
pub fn write_schedule(out: &mut dyn Write, schedule: &Schedule) -> io::Result<()> {
    let mut first = 0;
    for run in schedule.phases().unwrap_or_default().chunk_by(|a, b| a == b) {
        writeln!(out, "{PHASE_COMMENT}{} {first} {}", run[0], first + run.len() - 1)?;
        first += run.len();
    }
    for Reclaim { stockpile, period, tonnes, .. } in schedule.reclaims() {
        writeln!(out, "{RECLAIM_COMMENT}{stockpile} {period} {tonnes}")?;
    }
    for Purchase { expansion, period, .. } in schedule.purchases() {
        writeln!(out, "{PURCHASE_COMMENT}{expansion} {period}")?;
    }
    for Extraction { block, destination, period, fraction, .. } in schedule.extractions() {
        writeln!(out, "{block} {destination} {period} {fraction}")?;
    }
    Ok(())
}

/// Writes the blocks of a pit.
pub fn write_blocks(out: &mut dyn Write, blocks: &[Block]) -> io::Result<()> {
    for block in blocks {
        writeln!(out, "{block}")?;
    }
    Ok(())
}
