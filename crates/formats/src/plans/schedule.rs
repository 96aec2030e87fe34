//! Schedules as CSV, in the planner's own coordinates and names.

use std::path::Path;

use orebound_mine::Model;
use orebound_model::{Block, Destination, Extraction, Schedule};

use crate::error::{FileError, at_line, in_file};
use crate::files::text::Text;
use crate::minelib;
use crate::plans::locator::{Locators, index, number_in, own_column};
pub use crate::plans::locator::{PIT_COLUMN, coordinate_columns};
use crate::plans::names::clash;
use crate::plans::{choices, phases};
use crate::table::{Records, label, with_numbers};

/// The columns of a schedule besides the coordinates, which stand after the first.
pub const SCHEDULE_COLUMNS: [&str; 4] = ["block", "period", "destination", "fraction"];
/// The same for a pit.
pub const PIT_COLUMNS: [&str; 2] = ["block", "shell"];
/// A header may follow notes, but not more lines of them than this.
const HEADER_LINES: usize = 100;

/// Reads a schedule, as CSV if it has a header and otherwise in MineLib's format. A folder stands for its
/// `schedule.csv`. Its designed phases, reclaims and purchases are read too.
pub fn read(path: &Path, model: &Model) -> Result<Schedule, FileError> {
    let within = path.join("schedule.csv");
    let path = if within.is_file() { &within } else { path };
    let is_header =
        |line: &[u8]| !line.starts_with(b"%") && line.windows(6).any(|word| word.eq_ignore_ascii_case(b"period"));
    let head = if path.is_file() { Text::open(path)?.next_chunk()? } else { None };
    let has_header = head.is_some_and(|chunk| chunk.lines().take(HEADER_LINES).any(|(_, line)| is_header(line)));
    let schedule = match has_header {
        true => choices::read_beside(path, model, read_csv(path, model)?)?,
        false => minelib::read_schedule(path, &model.problem)?,
    };
    if schedule.extractions().is_empty() {
        tracing::warn!("{}: the schedule is empty, so it mines nothing", path.display());
    }
    match phases::of_schedule(path, model)? {
        Some(phases) => Ok(schedule.with_phases(phases)),
        None => Ok(schedule),
    }
}

fn destinations(model: &Model) -> Vec<&str> {
    match model.mine() {
        Some(mine) => mine.scenario.place_names().map(String::as_str).collect(),
        None => model.problem.destinations.iter().map(String::as_str).collect(),
    }
}

fn read_csv(path: &Path, model: &Model) -> Result<Schedule, FileError> {
    const COLUMNS: [&str; 3] = ["period", "destination", "fraction"];
    let names = destinations(model);
    // A model from arrays has no scenario to refuse such names.
    if let Some((_, cause)) = clash(names.iter().copied()) {
        return Err(in_file(path, format!("the destinations {cause}")));
    }
    let periods = usize::from(model.problem.periods());
    with_numbers(path, None, |numbers| {
        let records = Records::open_result(path, &COLUMNS)?;
        let locator = Locators::new(model, &records, &SCHEDULE_COLUMNS)?;
        let titles = records.names().to_vec();
        let has_semicolons = records.has_semicolons();
        let axes = model.mine().map_or(&[][..], |mine| mine.deposit.keys.coordinates());
        let [period, destination, fraction] = COLUMNS.map(|name| own_column(&records, name, axes));
        let period = period?;
        let destination = destination?;
        let fraction = fraction?;
        let mut extractions = Vec::new();
        let mut is_warned = false;
        records.for_each(|record| {
            if extractions.len() > model.problem.blocks * names.len() * periods {
                return Err("the schedule has more lines than the model has blocks, destinations and periods".into());
            }
            let block = locator.find(&record, numbers)?;
            let period = choices::period_in(&record, period, periods, numbers)?;
            let fraction = number_in(&record, fraction, &titles[fraction], numbers)?;
            let number = label(record.field(destination)).parse().ok().filter(|_| model.mine().is_none());
            let mut destination = choices::position(&record, destination, "destination", &names)
                .or_else(|unknown| number.and_then(|number| index(number, names.len())).ok_or(unknown))?;
            if let Some(routes) = model.mine().and_then(|mine| mine.routes.as_ref()) {
                // Fixed routes are the problem's one destination. Any other fails verification.
                let route = usize::from(routes[block]);
                if destination != route && !is_warned {
                    is_warned = true;
                    tracing::warn!("{}", at_line(path, record.line, format!("this block must go to {}", names[route])));
                }
                destination = usize::from(destination != route);
            }
            let block = Block(block as u32);
            let destination = Destination(destination as u16);
            extractions.push(Extraction::new(block, destination, period, fraction));
            Ok(())
        })?;
        Ok((extractions.into(), has_semicolons))
    })
}
