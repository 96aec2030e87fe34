//! The cells of a Parquet file that a float cannot hold: long numbers, dates, times and bytes.

use std::fmt;

use time::Date;

const NANOSECONDS_PER_SECOND: i128 = 1_000_000_000;
pub(super) const NANOSECONDS_PER_DAY: i128 = 86_400 * NANOSECONDS_PER_SECOND;
/// The Julian day of 1 January 1970, from which dates and times count.
pub(super) const EPOCH: i128 = 2_440_588;

/// One such cell. It is displayed in full, in a form that pandas and spreadsheets read.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Logical<'a> {
    /// A whole number, and how many of its digits follow the decimal point.
    Decimal(i128, u8),
    /// Days since the epoch.
    Date(i32),
    /// Nanoseconds since midnight.
    Time(i128),
    /// Nanoseconds since the epoch, on a clock that has no time zone.
    Local(i128),
    /// Nanoseconds since the epoch in UTC.
    Utc(i128),
    Uuid(u128),
    Bytes(&'a [u8]),
}

impl Logical<'_> {
    /// The nearest float, if it is a number.
    pub fn number(self) -> Option<f64> {
        let Self::Decimal(digits, scale) = self else { return None };
        Some(digits as f64 / 10_f64.powi(scale.into()))
    }
}

impl fmt::Display for Logical<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Decimal(digits, scale) => {
                let scale = usize::from(scale);
                let padded = format!("{:0>width$}", digits.unsigned_abs(), width = scale + 1);
                let (whole, fraction) = padded.split_at(padded.len() - scale);
                write!(f, "{}{whole}", if digits < 0 { "-" } else { "" })?;
                write_fraction(f, fraction)
            }
            Self::Date(days) => write_date(f, days.into()),
            Self::Time(nanoseconds) => {
                let seconds = nanoseconds.div_euclid(NANOSECONDS_PER_SECOND);
                write!(f, "{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)?;
                write_fraction(f, &format!("{:09}", nanoseconds.rem_euclid(NANOSECONDS_PER_SECOND)))
            }
            Self::Local(nanoseconds) => {
                write_date(f, nanoseconds.div_euclid(NANOSECONDS_PER_DAY))?;
                write!(f, " {}", Self::Time(nanoseconds.rem_euclid(NANOSECONDS_PER_DAY)))
            }
            Self::Utc(nanoseconds) => write!(f, "{}+00:00", Self::Local(nanoseconds)),
            Self::Uuid(bits) => {
                let hex = format!("{bits:032x}");
                write!(f, "{}-{}-{}-{}-{}", &hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..])
            }
            Self::Bytes(bytes) => {
                f.write_str("0x")?;
                bytes.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
            }
        }
    }
}

/// Writes the digits after a decimal point, without the zeros at their end.
fn write_fraction(f: &mut fmt::Formatter, digits: &str) -> fmt::Result {
    match digits.trim_end_matches('0') {
        "" => Ok(()),
        digits => write!(f, ".{digits}"),
    }
}

fn write_date(f: &mut fmt::Formatter, days: i128) -> fmt::Result {
    match i32::try_from(days + EPOCH).ok().and_then(|day| Date::from_julian_day(day).ok()) {
        Some(date) => write!(f, "{:04}-{:02}-{:02}", date.year(), u8::from(date.month()), date.day()),
        None => write!(f, "day {days} from 1970-01-01"),
    }
}
