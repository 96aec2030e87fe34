//! Dates as spreadsheets save them.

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

/// The day that `text` names, counted as spreadsheets do. A month, quarter or year stands for its first day.
pub(super) fn day(text: &str, order: Order) -> Option<i64> {
    let text = text.to_lowercase();
    let time = text.find(':').map(|colon| text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let date = time.map_or(&text[..], |start| text[..start].trim_end_matches('t'));
    let runs = |is_part: fn(char) -> bool| date.split(move |c| !is_part(c)).filter(|run| !run.is_empty());
    let number = |run: &str| Some((run.parse::<i64>().ok()?, run.len()));
    let numbers: Vec<(i64, usize)> = runs(|c| c.is_ascii_digit()).map(number).collect::<Option<_>>()?;
    let words: Vec<&str> = runs(char::is_alphabetic).collect();
    let named =
        |word: &&str| (1..).zip(MONTHS).find(|(_, starts)| starts.split(' ').any(|start| word.starts_with(start)));
    let month = words.iter().rev().find_map(named).map(|(month, _)| month);
    let (year, month, day) = match (&numbers[..], month, &words[..]) {
        (&[year], Some(month), _) => (year, month, 1),
        (&[year @ (_, 4), (day, _)] | &[(day, _), year], Some(month), _) => (year, month, day),
        (&[year @ (_, 4), (quarter, 1)] | &[(quarter, 1), year], None, ["q"]) => (year, 3 * quarter - 2, 1),
        (&[year @ (_, 4), (month, _)] | &[(month, _), year @ (_, 4)], None, [] | ["m"]) => (year, month, 1),
        (_, _, [_, ..]) => return None,
        (&[year @ (_, 4)], ..) => (year, 1, 1),
        (&[(serial, 5)], ..) => return Some(serial),
        (&[(digits, 6)], ..) => ((digits / 100, 4), digits % 100, 1),
        (&[(digits, 8)], ..) => ((digits / 10_000, 4), digits / 100 % 100, digits % 100),
        (&[year @ (_, 4), (month, _), (day, _)], ..) => (year, month, day),
        (&[(day, _), (month, _), year], ..) if order == Order::DayFirst => (year, month, day),
        (&[(month, _), (day, _), year], ..) => (year, month, day),
        _ => return None,
    };
    let year = match year {
        (year @ 0..50, 2) => 2000 + year,
        (year, 2) => 1900 + year,
        (year, 4) => year,
        _ => return None,
    };
    let is_real = (1..=12).contains(&month) && (1..=first_day(year, month + 1) - first_day(year, month)).contains(&day);
    is_real.then(|| first_day(year, month) + day - 1)
}

/// Years are counted from March here, so that a leap day comes last.
fn first_day(year: i64, month: i64) -> i64 {
    let (year, month) = if month < 3 { (year - 1, month + 9) } else { (year, month - 3) };
    365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 - 693_899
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
