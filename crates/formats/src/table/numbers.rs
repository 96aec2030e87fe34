//! Numbers with a decimal point or a decimal comma, and perhaps marks between thousands.
//!
//! `1,234` alone could mean either. A file has one convention, so its other numbers decide, and if they do not, the
//! user must.

use std::path::Path;

use orebound_mine::Decimal;

use crate::error::{FileError, at_line};
use crate::files::text::{decode, quote};

/// Reads one file's numbers, and learns its convention from them.
#[derive(Debug, Default)]
pub(crate) struct Numbers {
    decimal: Option<Decimal>,
    /// The first number with a point that could go either way and was taken as a decimal, and its line.
    guessed_point: Option<(usize, String)>,
    /// The same with a comma.
    guessed_comma: Option<(usize, String)>,
}

/// Runs `read`, and runs it again if a number late in the file shows that an earlier guess was wrong.
///
/// `read` also says whether the fields are parted by semicolons, which is how spreadsheets save decimal commas.
pub(crate) fn with_numbers<T>(
    path: &Path,
    decimal: Option<Decimal>,
    mut read: impl FnMut(&mut Numbers) -> Result<(T, bool), FileError>,
) -> Result<T, FileError> {
    let mut numbers = Numbers { decimal, ..Numbers::default() };
    let (result, has_semicolons) = match read(&mut numbers) {
        Ok(read) => read,
        // A guess may have named a block or a period that there is not. If the other reading fits throughout, that is the one.
        Err(error) => {
            let other = match (numbers.decimal, &numbers.guessed_point, &numbers.guessed_comma) {
                (None | Some(Decimal::Point), _, Some(_)) => Decimal::Point,
                (None | Some(Decimal::Comma), Some(_), None) => Decimal::Comma,
                _ => return Err(error),
            };
            return read(&mut Numbers { decimal: Some(other), ..Numbers::default() })
                .map(|(result, _)| result)
                .or(Err(error));
        }
    };
    match (numbers.decimal, &numbers.guessed_point, &numbers.guessed_comma) {
        (Some(Decimal::Point), _, Some(_)) | (Some(Decimal::Comma), Some(_), _) => Ok(read(&mut numbers)?.0),
        (None, point, Some((line, text))) if point.is_some() || !has_semicolons => {
            let way_out = "set blocks.decimal to \"point\" or \"comma\"";
            Err(at_line(path, *line, format!("the comma in {text} could mark decimals or thousands; {way_out}")))
        }
        _ => Ok(result),
    }
}

/// Whether a field is a number under either convention.
pub(crate) fn is_numeric(field: &[u8]) -> bool {
    Numbers::default().parse(field, 0).is_ok()
}

impl Numbers {
    /// A finite number, or why the field on this line is none.
    #[inline]
    pub fn parse(&mut self, field: &[u8], line: usize) -> Result<f64, &'static str> {
        match fast_float2::parse::<f64, _>(field) {
            Ok(number) if number.is_finite() && (self.decimal == Some(Decimal::Point) || !field.contains(&b'.')) => {
                Ok(number)
            }
            _ => self.parse_with_care(field, line),
        }
    }

    fn parse_with_care(&mut self, field: &[u8], line: usize) -> Result<f64, &'static str> {
        let text = decode(field);
        let mut text = text.trim().replace('−', "-");
        // Accountants put a negative number in brackets.
        if let Some(inner) = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
            text = format!("-{}", inner.trim());
        }
        match (self.decimal, read_as(&text, '.', ','), read_as(&text, ',', '.')) {
            (_, None, None) => Err("which is not a number"),
            (Some(Decimal::Point), point, _) => point.ok_or("but other numbers in the file have a decimal point"),
            (Some(Decimal::Comma), _, comma) => comma.ok_or("but other numbers in the file have a decimal comma"),
            (None, Some(point), Some(comma)) => {
                let has_comma = text.contains(',');
                if point != comma {
                    let guessed = if has_comma { &mut self.guessed_comma } else { &mut self.guessed_point };
                    guessed.get_or_insert_with(|| (line, quote(field)));
                }
                Ok(if has_comma { comma } else { point })
            }
            (None, Some(number), None) => Ok(self.learn(Decimal::Point, number)),
            (None, None, Some(number)) => Ok(self.learn(Decimal::Comma, number)),
        }
    }

    /// If every mark so far could go either way, takes `decimal` as the convention and returns a number in doubt.
    pub fn assume(&mut self, decimal: Decimal) -> Option<(usize, String)> {
        if self.decimal.is_some() {
            return None;
        }
        let doubt = self.guessed_point.as_ref().or(self.guessed_comma.as_ref())?.clone();
        self.decimal = Some(decimal);
        Some(doubt)
    }

    fn learn(&mut self, decimal: Decimal, number: f64) -> f64 {
        self.decimal = Some(decimal);
        number
    }
}

/// The number that `text` spells with this decimal mark, if its thousands are grouped properly or not at all.
fn read_as(text: &str, decimal: char, thousands: char) -> Option<f64> {
    let (whole, fraction) = match text.split_once(decimal) {
        Some((whole, fraction)) => (whole, Some(fraction)),
        None => (text, None),
    };
    let marks = [thousands, ' ', '\u{a0}', '\u{202f}', '\'', '’'];
    if whole.contains(marks) {
        let mut groups = whole.trim_start_matches(['-', '+']).split(marks);
        let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
        let first = groups.next().filter(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'))?;
        if !(is_digits(first) && groups.all(|group| group.len() == 3 && is_digits(group))) {
            return None;
        }
    }
    let mut plain = whole.replace(marks, "");
    if let Some(fraction) = fraction {
        plain.push('.');
        plain.push_str(fraction);
    }
    fast_float2::parse::<f64, _>(plain).ok().filter(|number| number.is_finite())
}
