//! Reads a table of dates and prices.

mod dates;

use std::path::Path;

use orebound_mine::Decimal;

use crate::error::{FileError, at_line, in_file};
use crate::table::{Numbers, Records, is_numeric, label, with_numbers};
use dates::{Order, day};

/// The most rows.
const ROW_LIMIT: usize = 1_000_000;
const DAYS_PER_MONTH: f64 = 365.2425 / 12.0;
/// What sources put where they have no price.
const MISSING: [&str; 7] = ["", ".", "..", "-", "na", "n/a", "#n/a"];

/// What the file itself does not say.
#[derive(Debug, Clone, Default)]
pub struct Reading {
    /// The column of prices.
    pub column: Option<String>,
    /// The months from each row to the next. Dates are then ignored.
    pub spacing: Option<f64>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
}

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

struct Entry {
    line: usize,
    date: String,
    price: Option<f64>,
}

/// Reads the history at `path`, in whatever order its rows are.
pub fn read(path: &Path, reading: &Reading) -> Result<History, FileError> {
    let entries = with_numbers(path, reading.decimal, |numbers| entries(path, reading, numbers))?;
    let history = match reading.spacing {
        Some(spacing) => History {
            steps: entries.windows(2).filter_map(|pair| Some([pair[0].price?, pair[1].price?])).collect(),
            latest: entries.iter().rev().find_map(|entry| entry.price).unwrap_or(0.0),
            spacing,
        },
        None => match [Order::DayFirst, Order::MonthFirst].map(|order| by_dates(path, &entries, order)) {
            [Ok(a), Ok(b)] if a.steps.len() == b.steps.len() && a.spacing != b.spacing => {
                return Err(in_file(path, "the dates could have the day or the month first; write them as 2020-12-31"));
            }
            [Ok(a), Ok(b)] => std::cmp::max_by_key(b, a, |history| history.steps.len()),
            [Ok(history), Err(_)] | [Err(_), Ok(history)] => history,
            // The reading that got further is the file's.
            [Err(a), Err(b)] => return Err(std::cmp::max_by_key(b, a, |error| error.line.unwrap_or(usize::MAX))),
        },
    };
    let gaps = entries.len().saturating_sub(1 + history.steps.len());
    if gaps > 0 {
        tracing::warn!("{}: steps left out for a missing price or a gap in the dates: {gaps}", path.display());
    }
    Ok(history)
}

fn is_date(field: &[u8]) -> bool {
    [Order::DayFirst, Order::MonthFirst].into_iter().any(|order| day(&label(field), order).is_some())
}

/// A price without the sign or code of its currency.
fn amount(field: &[u8]) -> String {
    let text = label(field);
    let is_currency = |c: char| c.is_ascii_uppercase() || c.is_whitespace() || "$€£¥".contains(c);
    let bare = text.trim_matches(is_currency);
    let marks = text.chars().filter(|&c| is_currency(c) && !c.is_whitespace());
    // One stray capital, as in 6O00 or 6K, is a slip or a multiple.
    if marks.clone().all(|c| c.is_ascii_uppercase()) && marks.count() != 3 { text } else { bare.to_owned() }
}

fn entries(path: &Path, reading: &Reading, numbers: &mut Numbers) -> Result<(Vec<Entry>, bool), FileError> {
    let is_price = |field: &[u8]| is_numeric(amount(field).as_bytes());
    let starts = |first: &[&[u8]], next: &[&[u8]]| match reading.spacing {
        Some(_) => [first, next].iter().all(|fields| fields.iter().any(|field| is_price(field))),
        None => first.len() > 1 && first.iter().zip(next).any(|(first, next)| is_date(first) && is_date(next)),
    };
    let none = "found no prices in it: expected rows with a date and a price, or --spacing-months if it has no dates";
    let (records, sample) = Records::open_at(path, starts)?.ok_or_else(|| in_file(path, none))?;
    let (names, has_semicolons) = (records.names().to_vec(), records.has_semicolons());
    let count = |at: usize, holds: &dyn Fn(&[u8]) -> bool| {
        sample.iter().filter(|fields| fields.get(at).is_some_and(|field| holds(field))).count()
    };
    let is_mostly = |at: usize, holds: &dyn Fn(&[u8]) -> bool| 2 * count(at, holds) > sample.len();
    if names.len() == 1
        && !records.is_named()
        && reading.decimal.is_none()
        && count(0, &|field| field.contains(&b',')) > 0
    {
        return Err(in_file(path, "its commas could part columns or mark decimals; add a header, or give --decimal"));
    }
    let chosen = reading.column.as_ref().map(|name| records.column(name)).transpose()?;
    let is_called_so = |at: &usize| {
        let name = names[*at].split(['(', '[']).next().unwrap_or_default().trim();
        ["price", "close"].iter().any(|word| name.eq_ignore_ascii_case(word))
    };
    // A price can look like a year, so dates that are no numbers come first.
    let dates = (0..names.len())
        .filter(|&at| names.len() > 1 && Some(at) != chosen && !is_called_so(&at) && is_mostly(at, &is_date));
    let date = dates.min_by_key(|&at| is_mostly(at, &is_price));
    if date.is_none() && reading.spacing.is_none() {
        return Err(in_file(path, none));
    }
    let mut prices: Vec<usize> = (0..names.len()).filter(|&at| Some(at) != date && count(at, &is_price) > 0).collect();
    if prices.iter().filter(|at| is_called_so(at)).count() == 1 {
        prices.retain(is_called_so);
    }
    let price = match (chosen, &prices[..]) {
        (Some(at), _) => at,
        (None, &[at]) => at,
        (None, []) => return Err(in_file(path, none)),
        (None, _) => {
            let choices: Vec<&str> = prices.iter().map(|&at| &names[at][..]).collect();
            return Err(in_file(path, format!("say with --column which holds the prices: {}", choices.join(", "))));
        }
    };
    let mut entries = Vec::new();
    records.for_each(|record| {
        if entries.len() == ROW_LIMIT {
            return Err(format!("the history goes on past the limit of {ROW_LIMIT} rows"));
        }
        let text = label(record.field(price));
        let price = match numbers.parse(amount(record.field(price)).as_bytes(), record.line) {
            Ok(price) if price > 0.0 && price <= 1e15 => Some(price),
            Ok(_) => return Err(format!("the price is {text}, and must be above 0; leave a missing one empty")),
            Err(_) if MISSING.contains(&&text.to_lowercase()[..]) => None,
            Err(why) => return Err(format!("the price is '{text}', {why}")),
        };
        entries.push(Entry {
            line: record.line,
            date: date.map_or_else(String::new, |at| label(record.field(at))),
            price,
        });
        Ok(())
    })?;
    // Whole prices such as 8,829 settle nothing, so the mark is the one that spreadsheets pair with the delimiter.
    let (decimal, mark) = if has_semicolons { (Decimal::Comma, "comma") } else { (Decimal::Point, "point") };
    if let Some((line, text)) = numbers.assume(decimal) {
        let cause = format!("{text} is read with a decimal {mark}; --decimal says otherwise");
        tracing::warn!("{}", at_line(path, line, cause));
    }
    Ok((entries, has_semicolons))
}

/// Finds the usual step between the dates, and keeps the pairs of prices that lie one step apart.
fn by_dates(path: &Path, entries: &[Entry], order: Order) -> Result<History, FileError> {
    let dated = |entry: &Entry| match day(&entry.date, order) {
        Some(day) => Ok((day, entry.line, entry.price)),
        None => Err(at_line(path, entry.line, format!("'{}' is not a date like the others", entry.date))),
    };
    let mut rows: Vec<(i64, usize, Option<f64>)> = entries.iter().map(dated).collect::<Result<_, _>>()?;
    rows.sort_by_key(|&(day, line, _)| (day, line));
    if let Some(pair) = rows.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err(at_line(path, pair[1].1, format!("the date is repeated from line {}", pair[0].1)));
    }
    let prices: Vec<(i64, f64)> = rows.into_iter().filter_map(|(day, _, price)| Some((day, price?))).collect();
    let gap = |pair: &[(i64, f64)]| (pair[1].0 - pair[0].0) as f64;
    let mut gaps: Vec<f64> = prices.windows(2).map(gap).collect();
    gaps.sort_by(f64::total_cmp);
    let usual = gaps.get(gaps.len() / 2).copied().unwrap_or(1.0);
    // Markets shut for weekends and holidays, so the next day of trading may be up to five days on.
    let is_even = |pair: &&[(i64, f64)]| (gap(pair) - usual).abs() <= if usual == 1.0 { 4.0 } else { usual / 4.0 };
    let pairs: Vec<&[(i64, f64)]> = prices.windows(2).filter(is_even).collect();
    let days: f64 = pairs.iter().map(|pair| gap(pair)).sum();
    if 3 * pairs.len() < 2 * gaps.len() || 5.0 * days < gaps.iter().sum() {
        return Err(in_file(path, "the dates are not evenly spaced; keep one price for each month, say"));
    }
    let months = days / pairs.len().max(1) as f64 / DAYS_PER_MONTH;
    Ok(History {
        steps: pairs.iter().map(|pair| [pair[0].1, pair[1].1]).collect(),
        latest: prices.last().map_or(0.0, |(_, price)| *price),
        spacing: if months > 0.95 && (months / months.round() - 1.0).abs() < 0.05 { months.round() } else { months },
    })
}
