//! A workbook's cell as a field of text.

use calamine::{DataRef, ExcelDateTime, Style};
use orebound_mine::Decimal;

const MILLISECONDS_PER_DAY: f64 = 86_400_000.0;

/// A cell that is not empty.
#[derive(Clone)]
pub(super) struct Field {
    pub text: String,
    /// Whether it is a number that is shown in per cent.
    pub is_percent: bool,
}

/// A cell's text, unless it is empty.
pub(super) fn text_of(cell: &DataRef, decimal: Decimal) -> Option<String> {
    Some(match cell {
        DataRef::Empty => return None,
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) if decimal == Decimal::Comma => number.to_string().replace('.', ","),
        DataRef::Float(number) => number.to_string(),
        DataRef::SharedString(text) => quoted(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => quoted(text),
        DataRef::Bool(truth) => truth.to_string(),
        // A date in a column of numbers is most likely a number that Excel has spoilt, and must not pass for one.
        DataRef::DateTime(moment) => quoted(&date_and_time(moment)),
        DataRef::Error(error) => quoted(&error.to_string()),
    })
}

pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace(char::is_control, " ").replace('"', "\"\""))
}

/// A date, with its time unless that is midnight. A time of day or a duration has no date.
fn date_and_time(moment: &ExcelDateTime) -> String {
    let days = moment.as_f64();
    if moment.is_duration() || (0.0..1.0).contains(&days) {
        let sign = if days < 0.0 { "-" } else { "" };
        return format!("{sign}{}", clock((days.abs() * MILLISECONDS_PER_DAY).round() as u64));
    }
    let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
    let date = format!("{year}-{month:02}-{day:02}");
    match ((u64::from(hour) * 60 + u64::from(minute)) * 60 + u64::from(second)) * 1000 + u64::from(milli) {
        0 => date,
        milliseconds => format!("{date} {}", clock(milliseconds)),
    }
}

fn clock(milliseconds: u64) -> String {
    let seconds = milliseconds / 1000;
    let whole = format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    match milliseconds % 1000 {
        0 => whole,
        rest => format!("{whole}.{rest:03}"),
    }
}

/// Whether a style shows a hundred times the stored number. A `%` that is quoted or escaped is only a sign.
pub(super) fn shows_percent(style: &Style) -> bool {
    let Some(format) = &style.number_format else { return false };
    let mut code = format.format_code.chars();
    while let Some(c) = code.next() {
        match c {
            '%' => return true,
            '"' => _ = code.find(|&c| c == '"'),
            '[' => _ = code.find(|&c| c == ']'),
            '\\' | '_' | '*' => _ = code.next(),
            _ => {}
        }
    }
    false
}
