//! What a schedule reclaims and buys, from the tables beside it.

use std::path::Path;

use orebound_mine::{Mine, Model, suggestion};
use orebound_model::{Destination, Period, Purchase, Reclaim, Schedule};

use crate::error::FileError;
use crate::plans::locator::{index, number_in};
use crate::plans::names::as_read;
use crate::table::{Numbers, Record, Records, label, with_numbers};
use orebound_mine::{PURCHASE_COLUMNS, RECLAIM_COLUMNS};

/// The most rows of either. No scenario has a tenth as many piles times periods.
const MOST_ROWS: usize = 100_000;

/// Adds to the `schedule` that was read from the CSV file at `path`.
pub(crate) fn read_beside(path: &Path, model: &Model, mut schedule: Schedule) -> Result<Schedule, FileError> {
    let Some(mine) = model.mine() else { return Ok(schedule) };
    let scenario = &mine.scenario;
    let periods = usize::from(model.problem.periods());
    let [piles, expansions] = ["stockpiles.csv", "expansions.csv"].map(|name| path.with_file_name(name));
    let is_piled = schedule.extractions().iter().any(|share| share.destination.index() >= scenario.destinations.len());
    let has_stock = is_piled || scenario.stockpiles.values().any(|pile| pile.opening.is_some());
    if !scenario.stockpiles.is_empty() && piles.is_file() {
        schedule = schedule.with_reclaims(read_reclaims(&piles, mine, periods)?);
    } else if !scenario.stockpiles.is_empty() && has_stock {
        tracing::warn!("{}: there is no stockpiles.csv beside it, so nothing is reclaimed", path.display());
    }
    if !scenario.expansions.is_empty() && expansions.is_file() {
        schedule = schedule.with_purchases(read_purchases(&expansions, mine, periods)?);
    } else if !scenario.expansions.is_empty() {
        tracing::warn!("{}: there is no expansions.csv beside it, so nothing is bought", path.display());
    }
    Ok(schedule)
}

fn read_reclaims(path: &Path, mine: &Mine, periods: usize) -> Result<Vec<Reclaim>, FileError> {
    let names: Vec<&str> = mine.scenario.stockpiles.keys().map(String::as_str).collect();
    read_rows(path, RECLAIM_COLUMNS, |record, [pile, period, tonnes], numbers| {
        let tonnes = number_in(record, tonnes, RECLAIM_COLUMNS[2], numbers)?;
        if !(0.0..f64::INFINITY).contains(&tonnes) {
            return Err(format!("reclaimed tonnes is {tonnes}, and cannot be negative"));
        }
        let pile = mine.scenario.destinations.len() + position(record, pile, "stockpile", &names)?;
        Ok(Some(Reclaim::new(Destination(pile as u16), period_in(record, period, periods, numbers)?, tonnes)))
    })
}

/// An expansion without a period is not bought.
fn read_purchases(path: &Path, mine: &Mine, periods: usize) -> Result<Vec<Purchase>, FileError> {
    let names: Vec<&str> = mine.scenario.expansions.keys().map(String::as_str).collect();
    read_rows(path, PURCHASE_COLUMNS, |record, [expansion, period], numbers| {
        let expansion = position(record, expansion, "expansion", &names)?;
        if label(record.field(period)).is_empty() {
            return Ok(None);
        }
        Ok(Some(Purchase::new(expansion, period_in(record, period, periods, numbers)?)))
    })
}

/// What `read` makes of each row, given the positions of the columns with these `titles`.
fn read_rows<T, const N: usize>(
    path: &Path,
    titles: [&str; N],
    read: impl Fn(&Record, [usize; N], &mut Numbers) -> Result<Option<T>, String>,
) -> Result<Vec<T>, FileError> {
    with_numbers(path, None, |numbers| {
        let records = Records::open_result(path, &titles)?;
        let mut columns = [0; N];
        for (column, title) in columns.iter_mut().zip(titles) {
            *column = records.column(title)?;
        }
        let has_semicolons = records.has_semicolons();
        let mut rows = Vec::new();
        records.for_each(|record| {
            rows.extend(read(&record, columns, numbers)?);
            if rows.len() > MOST_ROWS { Err(format!("the table may have {MOST_ROWS} rows")) } else { Ok(()) }
        })?;
        Ok((rows, has_semicolons))
    })
}

/// The position among `names` of the one in the column at `at`, which names things of this `kind`.
pub(crate) fn position(record: &Record, at: usize, kind: &str, names: &[&str]) -> Result<usize, String> {
    let name = label(record.field(at));
    let exact = names.iter().position(|known| *known == name);
    let found = exact.or_else(|| names.iter().position(|known| as_read(known) == name));
    let is_alike = |known: &&str| {
        [known.trim(), &as_read(known)].iter().any(|spelling| spelling.to_lowercase() == name.to_lowercase())
    };
    let found = found.or_else(|| names.iter().position(is_alike));
    found.ok_or_else(|| format!("unknown {kind} '{name}'; {}", suggestion(&name, names.iter().copied())))
}

/// The period in the column at `at`, of which there are so many.
pub(crate) fn period_in(record: &Record, at: usize, periods: usize, numbers: &mut Numbers) -> Result<Period, String> {
    let period = number_in(record, at, "period", numbers)?;
    let known = index(period, periods).map(|period| Period(period as u16));
    known.ok_or_else(|| format!("unknown period {period}: there are {periods}, counted from 0"))
}
