//! Dates as spreadsheets save them.

use time::{Date, Month};

/// Which comes first in a date such as 01/02/2020. A date that cannot be mistaken is the same in both.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    DayFirst,
    MonthFirst,
}

/// How the months' names start in English, French, German, Portuguese and Spanish.
const MONTHS: [&str; 12] = [
    "jan jän ene",
    "feb fev fév",
    "mar mär mrz",
    "apr avr abr",
    "may mai",
    "jun juin",
    "jul juil",
    "aug aoû aou ago",
    "sep set",
    "oct okt out",
    "nov",
    "dec déc dez dic",
];

/// The Julian day of 30 December 1899, from which spreadsheets count.
const SPREADSHEET_EPOCH: i64 = 2_415_019;
/// A year of two digits lies in the hundred years from this one.
const FIRST_SHORT_YEAR: i64 = 1950;

/// A run of digits: its value, and how many they are.
type Digits = (i64, usize);

/// The day that `text` names, counted as spreadsheets do. A month, quarter or year stands for its first day.
pub(super) fn day(text: &str, order: Order) -> Option<i64> {
    let text = text.to_lowercase();
    let date = without_time(&text);
    let mut numbers: Vec<Digits> = Vec::new();
    for run in runs(date, |c| c.is_ascii_digit()) {
        numbers.push((run.parse().ok()?, run.len()));
    }
    let words: Vec<&str> = runs(date, char::is_alphabetic).collect();
    // A weekday comes before the month, and may start like one, as the French "mardi" does.
    let named_month = words.iter().rev().find_map(|word| month_named(word));
    let (year, month, day) = match (&numbers[..], named_month, &words[..]) {
        // April 2020
        (&[year], Some(month), _) => (year, month, 1),
        // 2020 April 1, or 1 April 20
        (&[year @ (_, 4), (day, _)] | &[(day, _), year], Some(month), _) => (year, month, day),
        // 2020 Q2, or 2Q20
        (&[year @ (_, 4), (quarter, 1)] | &[(quarter, 1), year], None, ["q"]) => (year, 3 * quarter - 2, 1),
        // 2020-04, 2020M04 or 04/2020
        (&[year @ (_, 4), (month, _)] | &[(month, _), year @ (_, 4)], None, [] | ["m"]) => (year, month, 1),
        // No other form has words.
        (_, _, [_, ..]) => return None,
        // 2020, 43922, 202004 and 20200401
        (&[year @ (_, 4)], ..) => (year, 1, 1),
        (&[(serial, 5)], ..) => return Some(serial),
        (&[(digits, 6)], ..) => ((digits / 100, 4), digits % 100, 1),
        (&[(digits, 8)], ..) => ((digits / 10_000, 4), digits / 100 % 100, digits % 100),
        // 2020-04-01, 01/04/2020 and 04/01/2020
        (&[year @ (_, 4), (month, _), (day, _)], ..) => (year, month, day),
        (&[(day, _), (month, _), year], ..) if order == Order::DayFirst => (year, month, day),
        (&[(month, _), (day, _), year], ..) => (year, month, day),
        _ => return None,
    };
    serial_number(full_year(year)?, month, day)
}

/// Drops a time of day, as in `2020-04-01t09:30`.
fn without_time(text: &str) -> &str {
    match text.split_once(':') {
        Some((to_the_hour, _)) => to_the_hour.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches('t'),
        None => text,
    }
}

fn runs(text: &str, is_part: fn(char) -> bool) -> impl Iterator<Item = &str> {
    text.split(move |c| !is_part(c)).filter(|run| !run.is_empty())
}

/// Counted from 1.
fn month_named(word: &str) -> Option<i64> {
    let at = MONTHS.iter().position(|starts| starts.split(' ').any(|start| word.starts_with(start)))?;
    Some(at as i64 + 1)
}

fn full_year(year: Digits) -> Option<i64> {
    match year {
        (year, 2) => Some(FIRST_SHORT_YEAR + (year - FIRST_SHORT_YEAR).rem_euclid(100)),
        (year, 4) => Some(year),
        _ => None,
    }
}

/// `None` if the calendar has no such day.
fn serial_number(year: i64, month: i64, day: i64) -> Option<i64> {
    let month = Month::try_from(u8::try_from(month).ok()?).ok()?;
    let date = Date::from_calendar_date(year.try_into().ok()?, month, day.try_into().ok()?).ok()?;
    Some(i64::from(date.to_julian_day()) - SPREADSHEET_EPOCH)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_day_is_its_serial_number() {
        let spellings = "43922|2020-04-01|2020/4/1|20200401|202004|2020-04|04/2020|2020M04|2020 Q2|Q2 2020|2Q20|Apr-20|\
            20-Apr|April 2020|1-Apr-20|April 1, 2020|Wednesday, 1 April 2020|01.04.2020|1/4/20|2020-04-01T00:00:00Z|\
            01/04/2020 12:00 AM|avr. 2020";
        for text in spellings.split('|') {
            assert_eq!(day(text, Order::DayFirst), Some(43_922), "{text}");
        }
        assert_eq!(day("4/1/2020", Order::MonthFirst), Some(43_922));
        assert_eq!(day("1999", Order::DayFirst), day("1/1/99", Order::DayFirst));
        assert_eq!(day("1950", Order::DayFirst), day("1/1/50", Order::DayFirst));
        assert_eq!(day("2049", Order::DayFirst), day("1/1/49", Order::DayFirst));
    }

    #[test]
    fn other_text_is_no_date() {
        for text in [
            "",
            "date",
            "30/02/2020",
            "2021-02-29",
            "2020-13",
            "Q5 2020",
            "6123.45",
            "price 2020",
            "1-99999999999999999",
        ] {
            assert_eq!(day(text, Order::DayFirst), None, "{text}");
        }
    }
}
