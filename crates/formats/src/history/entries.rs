//! The rows of a history: which columns hold its dates and prices, and what they say.

use std::path::Path;

use orebound_mine::Decimal;

use super::dates::{Order, day};
use crate::error::{FileError, at_line, in_file};
use crate::table::{Numbers, Records, Sample, is_numeric, label};

/// The most rows.
const ROW_LIMIT: usize = 1_000_000;
/// Far above any real price, and low enough that sums of squares stay finite.
const PRICE_LIMIT: f64 = 1e15;
/// The letters in the code of a currency, such as USD.
const CODE_LENGTH: usize = 3;
/// What sources put where they have no price.
const MISSING: [&str; 11] = ["", ".", "..", "...", "…", "-", "–", "—", "na", "n/a", "#n/a"];
const NO_PRICES: &str =
    "found no prices in it: expected rows with a date and a price, or --spacing-months if it has no dates";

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

pub(super) struct Entry {
    pub line: usize,
    /// Empty if the table has no dates.
    pub date: String,
    pub price: Option<f64>,
}

/// The rows in the file's order, and whether semicolons part their fields.
pub(super) fn read(path: &Path, reading: &Reading, numbers: &mut Numbers) -> Result<(Vec<Entry>, bool), FileError> {
    let starts = |first: &[Vec<u8>], next: &[Vec<u8>]| match reading.spacing {
        Some(_) => [first, next].iter().all(|fields| fields.iter().any(|field| is_price(field))),
        None => first.len() > 1 && first.iter().zip(next).any(|(first, next)| is_date(first) && is_date(next)),
    };
    let (records, sample) = Records::open_at(path, starts)?.ok_or_else(|| in_file(path, NO_PRICES))?;
    let columns = Columns { names: records.names(), sample };
    let is_bare_column = columns.names.len() == 1 && !records.is_named();
    if is_bare_column && reading.decimal.is_none() && columns.count(0, |field| field.contains(&b',')) > 0 {
        return Err(in_file(path, "its commas could part columns or mark decimals; add a header, or give --decimal"));
    }
    let chosen = reading.column.as_ref().map(|name| records.column(name)).transpose()?;
    let dates = columns.of_dates(chosen);
    if dates.is_none() && reading.spacing.is_none() {
        return Err(in_file(path, NO_PRICES));
    }
    let prices = match chosen {
        Some(at) => at,
        None => columns.of_prices(dates).map_err(|cause| records.misfit().unwrap_or_else(|| in_file(path, cause)))?,
    };

    let has_semicolons = records.has_semicolons();
    let mut entries = Vec::new();
    records.for_each(|record| {
        if entries.len() == ROW_LIMIT {
            return Err(format!("the history goes on past the limit of {ROW_LIMIT} rows"));
        }
        let date = dates.map(|at| label(record.field(at))).unwrap_or_default();
        let price = price(record.field(prices), record.line, numbers)?;
        entries.push(Entry { line: record.line, date, price });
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

/// A table's names and first records, from which its columns are told apart.
struct Columns<'a> {
    names: &'a [String],
    sample: Sample,
}

impl Columns<'_> {
    /// The column of dates, which is not the one `chosen` for prices.
    fn of_dates(&self, chosen: Option<usize>) -> Option<usize> {
        if self.names.len() == 1 {
            return None;
        }
        let may_be_dates = |&at: &usize| Some(at) != chosen && !self.is_called_price(at) && self.is_mostly(at, is_date);
        // A price can look like a year, so dates that are no numbers come first.
        (0..self.names.len()).filter(may_be_dates).min_by_key(|&at| self.is_mostly(at, is_price))
    }

    /// The only column of numbers besides `dates`, or the only one of them that is called a price.
    fn of_prices(&self, dates: Option<usize>) -> Result<usize, String> {
        let has_prices = |&at: &usize| Some(at) != dates && self.count(at, is_price) > 0;
        let candidates: Vec<usize> = (0..self.names.len()).filter(has_prices).collect();
        let called_so: Vec<usize> = candidates.iter().copied().filter(|&at| self.is_called_price(at)).collect();
        match (&candidates[..], &called_so[..]) {
            ([], _) => Err(NO_PRICES.into()),
            (&[at], _) | (_, &[at]) => Ok(at),
            _ => {
                let choices: Vec<&str> = candidates.iter().map(|&at| self.names[at].as_str()).collect();
                Err(format!("say with --column which holds the prices: {}", choices.join(", ")))
            }
        }
    }

    /// A unit in brackets may follow the name.
    fn is_called_price(&self, at: usize) -> bool {
        let name = self.names[at].split(['(', '[']).next().unwrap_or_default().trim();
        ["price", "close"].iter().any(|word| name.eq_ignore_ascii_case(word))
    }

    fn count(&self, at: usize, holds: fn(&[u8]) -> bool) -> usize {
        self.sample.iter().filter(|fields| fields.get(at).is_some_and(|field| holds(field))).count()
    }

    fn is_mostly(&self, at: usize, holds: fn(&[u8]) -> bool) -> bool {
        2 * self.count(at, holds) > self.sample.len()
    }
}

/// The price in a field, or `None` if it is marked as missing.
fn price(field: &[u8], line: usize, numbers: &mut Numbers) -> Result<Option<f64>, String> {
    let text = label(field);
    match numbers.parse(amount(field).as_bytes(), line) {
        Ok(price) if price > 0.0 && price <= PRICE_LIMIT => Ok(Some(price)),
        Ok(_) => Err(format!("the price is {text}, and must be above 0; leave a missing one empty")),
        Err(_) if MISSING.contains(&text.to_lowercase().as_str()) => Ok(None),
        Err(why) => Err(format!("the price is '{text}', {why}")),
    }
}

fn is_price(field: &[u8]) -> bool {
    is_numeric(amount(field).as_bytes())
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
    if marks.clone().all(|c| c.is_ascii_uppercase()) && marks.count() != CODE_LENGTH { text } else { bare.to_owned() }
}
