//! Reads a table of dates and prices.

mod dates;
mod entries;

use std::path::Path;

use crate::error::{FileError, at_line, in_file};
use crate::table::with_numbers;
use dates::{Order, day};
use entries::Entry;
pub use entries::Reading;

const DAYS_PER_MONTH: f64 = 365.2425 / 12.0;
/// Markets shut for weekends and holidays, so the next day of trading may come this many days late.
const CLOSED_DAYS: f64 = 4.0;
/// A longer step may be off by this share of the usual one, as when a month's price is that of its last working day.
const STEP_SLACK: f64 = 0.25;
/// Dates are not evenly spaced if more than one step in this many is of another length.
const STEPS_PER_ODD_ONE: usize = 3;
/// Nor if the whole history is over this many times as long as its usual steps together.
const LONGEST_STRETCH: f64 = 5.0;
/// Months differ in length, so a step within this share of a whole number of them counts as that number.
const MONTH_SLACK: f64 = 0.05;

/// Prices at even steps.
#[derive(Debug, Clone, PartialEq)]
pub struct History {
    /// Each price that another follows one step later, with that one.
    pub steps: Vec<[f64; 2]>,
    /// The last price.
    pub latest: f64,
    /// The months in a step.
    pub spacing: f64,
}

/// A price, and the day of it.
#[derive(Clone, Copy)]
struct Quote {
    day: i64,
    price: f64,
}

/// Reads the history at `path`, in whatever order its rows are.
pub fn read(path: &Path, reading: &Reading) -> Result<History, FileError> {
    let entries = with_numbers(path, reading.decimal, |numbers| entries::read(path, reading, numbers))?;
    let history = match reading.spacing {
        Some(spacing) => History {
            steps: entries.windows(2).filter_map(|pair| Some([pair[0].price?, pair[1].price?])).collect(),
            latest: entries.iter().rev().find_map(|entry| entry.price).unwrap_or(0.0),
            spacing,
        },
        None => by_dates_in_either_order(path, &entries)?,
    };
    let gaps = entries.len().saturating_sub(1 + history.steps.len());
    if gaps > 0 {
        tracing::warn!("{}: steps left out for a missing price or a gap in the dates: {gaps}", path.display());
    }
    Ok(history)
}

/// Tries the day first and the month first, and keeps the reading that makes more sense.
fn by_dates_in_either_order(path: &Path, entries: &[Entry]) -> Result<History, FileError> {
    match (by_dates(path, entries, Order::DayFirst), by_dates(path, entries, Order::MonthFirst)) {
        (Ok(day_first), Ok(month_first)) => {
            if day_first.steps.len() == month_first.steps.len() && day_first.spacing != month_first.spacing {
                return Err(in_file(path, "the dates could have the day or the month first; write them as 2020-12-31"));
            }
            Ok(if month_first.steps.len() > day_first.steps.len() { month_first } else { day_first })
        }
        (Ok(history), Err(_)) | (Err(_), Ok(history)) => Ok(history),
        (Err(day_first), Err(month_first)) => {
            // The reading that got further is the file's. A fault without a line comes after all lines were read.
            let reach = |error: &FileError| error.line.unwrap_or(usize::MAX);
            Err(if reach(&month_first) > reach(&day_first) { month_first } else { day_first })
        }
    }
}

/// Finds the usual step between the dates, and keeps the pairs of prices that lie one step apart.
fn by_dates(path: &Path, entries: &[Entry], order: Order) -> Result<History, FileError> {
    let quotes = quotes_by_day(path, entries, order)?;
    let gap = |pair: &[Quote]| (pair[1].day - pair[0].day) as f64;
    let mut gaps: Vec<f64> = quotes.windows(2).map(gap).collect();
    gaps.sort_by(f64::total_cmp);
    let usual = gaps.get(gaps.len() / 2).copied().unwrap_or(1.0);
    let slack = if usual == 1.0 { CLOSED_DAYS } else { usual * STEP_SLACK };
    let pairs: Vec<&[Quote]> = quotes.windows(2).filter(|pair| (gap(pair) - usual).abs() <= slack).collect();
    let days: f64 = pairs.iter().map(|pair| gap(pair)).sum();
    let odd_steps = gaps.len() - pairs.len();
    if odd_steps * STEPS_PER_ODD_ONE > gaps.len() || LONGEST_STRETCH * days < gaps.iter().sum() {
        return Err(in_file(path, "the dates are not evenly spaced; keep one price for each month, say"));
    }
    let months = days / pairs.len().max(1) as f64 / DAYS_PER_MONTH;
    let is_whole = months > 1.0 - MONTH_SLACK && (months / months.round() - 1.0).abs() < MONTH_SLACK;
    Ok(History {
        steps: pairs.iter().map(|pair| [pair[0].price, pair[1].price]).collect(),
        latest: quotes.last().map_or(0.0, |quote| quote.price),
        spacing: if is_whole { months.round() } else { months },
    })
}

/// The prices that are not missing, from the earliest on.
fn quotes_by_day(path: &Path, entries: &[Entry], order: Order) -> Result<Vec<Quote>, FileError> {
    let mut dated = Vec::new();
    for entry in entries {
        let Some(day) = day(&entry.date, order) else {
            return Err(at_line(path, entry.line, format!("'{}' is not a date like the others", entry.date)));
        };
        dated.push((day, entry));
    }
    dated.sort_by_key(|&(day, entry)| (day, entry.line));
    if let Some([(_, first), (_, second)]) = dated.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err(at_line(path, second.line, format!("the date is repeated from line {}", first.line)));
    }
    Ok(dated.into_iter().filter_map(|(day, entry)| Some(Quote { day, price: entry.price? })).collect())
}
