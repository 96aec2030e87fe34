//! Schedules as CSV, in the planner's own coordinates and names.

use std::collections::HashMap;
use std::path::Path;

use orebound_mine::{Mine, Model, suggestion};
use orebound_model::{Block, Destination, Extraction, Period, Schedule};

use crate::error::{FileError, at_line};
use crate::minelib;
use crate::names::distinct;
use crate::table::{Records, label, same_name, with_numbers};
use crate::text::{Text, quote};

/// The columns of a schedule besides the coordinates, which stand after the first.
pub const SCHEDULE_COLUMNS: [&str; 4] = ["block", "period", "destination", "fraction"];
/// The same for a pit.
pub const PIT_COLUMNS: [&str; 2] = ["block", "shell"];
/// A header may follow notes, but not more lines of them than this.
const HEADER_LINES: usize = 100;

/// Reads a schedule, as CSV if it has a header and otherwise in MineLib's format.
pub fn read(path: &Path, model: &Model) -> Result<Schedule, FileError> {
    let is_header =
        |line: &[u8]| !line.starts_with(b"%") && line.windows(6).any(|word| word.eq_ignore_ascii_case(b"period"));
    let head = if path.is_file() { Text::open(path)?.next_chunk()? } else { None };
    let has_header = head.is_some_and(|chunk| chunk.lines().take(HEADER_LINES).any(|(_, line)| is_header(line)));
    let schedule = if has_header { read_csv(path, model)? } else { minelib::read_schedule(path, &model.problem)? };
    if schedule.extractions().is_empty() {
        tracing::warn!("{}: the schedule is empty, so it mines nothing", path.display());
    }
    Ok(schedule)
}

/// The title and the numbers of each coordinate of `mine`, for a table with these columns of its `own`.
pub fn coordinate_columns<'a>(mine: &'a Mine, own: &[&str]) -> Vec<(String, &'a [f64])> {
    let (names, columns) = coordinates(mine);
    names.iter().map(|name| coordinate_title(name, &names, own)).zip(columns).collect()
}

/// The title of the column of `name`, one of the `coordinates`, in a table with these columns of its `own`.
fn coordinate_title(name: &str, coordinates: &[&str], own: &[&str]) -> String {
    if !own.iter().any(|own| same_name(own, name)) {
        return name.to_owned();
    }
    distinct(&format!("{name} coordinate"), |title| coordinates.iter().any(|other| same_name(other, title)))
}

/// The column of `name`, one of the `coordinates`, in a schedule.
///
/// Version 0.1.0 kept a coordinate's name even if it clashed. Its place then tells it from the schedule's own column.
fn coordinate_column(records: &Records, name: &str, coordinates: &[&str]) -> Option<usize> {
    let title = coordinate_title(name, coordinates, &SCHEDULE_COLUMNS);
    if let Ok(at) = records.column(&title) {
        return Some(at);
    }
    match *SCHEDULE_COLUMNS.iter().find(|own| same_name(own, name))? {
        "block" => records.columns(name).pop(),
        own => {
            let taken = own_column(records, own, coordinates).ok()?;
            records.columns(name).into_iter().find(|&at| at != taken)
        }
    }
}

/// The column of the period, destination or fraction. It follows any of the `coordinates` that has the same name.
fn own_column(records: &Records, name: &str, coordinates: &[&str]) -> Result<usize, FileError> {
    match records.columns(name)[..] {
        [_, last] if coordinates.iter().any(|coordinate| same_name(coordinate, name)) => Ok(last),
        _ => records.column(name),
    }
}

fn ids(mine: &Mine) -> Option<&[f64]> {
    mine.scenario.blocks.id.as_ref().map(|name| &mine.table.numbers(name)[..])
}

fn coordinates(mine: &Mine) -> (Vec<&str>, Vec<&[f64]>) {
    mine.scenario.blocks.coordinates().iter().map(|name| (&name[..], &mine.table.numbers(name)[..])).unzip()
}

fn destinations(model: &Model) -> Vec<&str> {
    match model.mine() {
        Some(mine) => mine.scenario.destinations.keys().map(String::as_str).collect(),
        None => model.problem.destinations.iter().map(String::as_str).collect(),
    }
}

/// Finds blocks by their coordinates, which survive a sorted table, or else by their ids.
struct Locator<'a> {
    columns: Vec<usize>,
    /// The step from block to block along each axis; empty when going by id.
    steps: Vec<f64>,
    places: HashMap<[i64; 3], u32>,
    origin: Vec<f64>,
    model: &'a Model,
}

impl<'a> Locator<'a> {
    fn new(model: &'a Model, records: &Records) -> Result<Self, FileError> {
        let mut locator = Self { columns: vec![], steps: vec![], places: HashMap::new(), origin: vec![], model };
        let (names, values) = model.mine().map(coordinates).unwrap_or_default();
        let columns: Option<Vec<usize>> = names.iter().map(|name| coordinate_column(records, name, &names)).collect();
        match (model.mine(), columns) {
            (Some(mine), Some(columns)) if !columns.is_empty() => {
                let blocks = &mine.scenario.blocks;
                let [x, y, z] = blocks.size.filter(|_| blocks.centroids.is_some()).unwrap_or([1.0; 3]);
                locator.steps = if columns.len() == 2 { vec![x, z] } else { vec![x, y, z] };
                locator.origin = values.iter().map(|column| column[0]).collect();
                locator.columns = columns;
                let place =
                    |block: u32| Some((locator.place(values.iter().map(|column| column[block as usize]))?, block));
                locator.places = (0..model.problem.blocks as u32).filter_map(place).collect();
            }
            _ => locator.columns = vec![records.column("block")?],
        }
        Ok(locator)
    }

    fn place(&self, coordinates: impl Iterator<Item = f64>) -> Option<[i64; 3]> {
        let mut place = [0; 3];
        for (((cell, value), origin), size) in place.iter_mut().zip(coordinates).zip(&self.origin).zip(&self.steps) {
            let cells = (value - origin) / size;
            *cell = ((cells - cells.round()).abs() < 0.1).then_some(cells.round() as i64)?;
        }
        Some(place)
    }

    fn block(&self, numbers: &[f64]) -> Option<usize> {
        match self.model.mine().and_then(ids) {
            _ if !self.steps.is_empty() => self.places.get(&self.place(numbers.iter().copied())?).map(|&b| b as usize),
            Some(ids) => {
                Some(ids.partition_point(|&id| id < numbers[0])).filter(|&at| ids.get(at) == Some(&numbers[0]))
            }
            None => index(numbers[0], self.model.problem.blocks),
        }
    }
}

fn index(number: f64, count: usize) -> Option<usize> {
    (number.fract() == 0.0 && (0.0..count as f64).contains(&number)).then_some(number as usize)
}

fn read_csv(path: &Path, model: &Model) -> Result<Schedule, FileError> {
    const COLUMNS: [&str; 3] = ["period", "destination", "fraction"];
    let names = destinations(model);
    let periods = usize::from(model.problem.periods);
    with_numbers(path, None, |numbers| {
        let records = Records::open(path, &COLUMNS, &[])?;
        let locator = Locator::new(model, &records)?;
        let titles = records.names().to_vec();
        let has_semicolons = records.has_semicolons();
        let (axes, _) = model.mine().map(coordinates).unwrap_or_default();
        let [period, destination, fraction] = COLUMNS.map(|name| own_column(&records, name, &axes));
        let period = period?;
        let destination = destination?;
        let fraction = fraction?;
        let mut extractions = Vec::new();
        let mut is_warned = false;
        records.for_each(|record| {
            if extractions.len() > model.problem.blocks * names.len() * periods {
                return Err("the schedule has more lines than the model has blocks, destinations and periods".into());
            }
            let mut number = |at: usize| {
                let field = record.field(at);
                numbers.parse(field, record.line).map_err(|why| format!("{} is {}, {why}", titles[at], quote(field)))
            };
            let place: Vec<f64> = locator.columns.iter().map(|&at| number(at)).collect::<Result<_, _>>()?;
            let block =
                locator.block(&place).ok_or_else(|| format!("the model has no block at or numbered {place:?}"))?;
            let period = number(period)?;
            let fraction = number(fraction)?;
            let period = index(period, periods)
                .ok_or_else(|| format!("unknown period {period}: there are {periods}, counted from 0"))?;
            let name = label(record.field(destination));
            let by_name = names.iter().position(|known| *known == name);
            let found =
                by_name.or_else(|| names.iter().position(|known| known.trim().to_lowercase() == name.to_lowercase()));
            let found = found.or_else(|| index(name.parse().ok().filter(|_| model.mine().is_none())?, names.len()));
            let mut destination =
                found.ok_or_else(|| format!("unknown destination '{name}'; {}", suggestion(&name, names.clone())))?;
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
            extractions.push(Extraction::new(block, destination, Period(period as u16), fraction));
            Ok(())
        })?;
        Ok((extractions.into(), has_semicolons))
    })
}
