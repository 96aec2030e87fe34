//! What the stored values of a Parquet column stand for.

use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::data_type::Int96;
use parquet::schema::types::ColumnDescriptor;

use super::Value;
use super::logical::{EPOCH, Logical, NANOSECONDS_PER_DAY};

/// A float holds every whole number up to this one.
const LARGEST_EXACT: u128 = 1 << f64::MANTISSA_DIGITS;
const NANOSECONDS_PER_MILLI: i128 = 1_000_000;
const NANOSECONDS_PER_MICRO: i128 = 1_000;

/// The type of a column. Those of times have the nanoseconds in their unit.
#[derive(Clone, Copy)]
pub(super) enum Kind {
    /// Signed numbers, or bytes of no stated kind.
    Plain,
    Unsigned,
    /// With so many digits after the point.
    Decimal(u8),
    Text,
    Date,
    Time(i128),
    Local(i128),
    Utc(i128),
    Uuid,
    HalfFloat,
}

impl Kind {
    pub fn of(column: &ColumnDescriptor) -> Self {
        let nanoseconds = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => NANOSECONDS_PER_MILLI,
            TimeUnit::MICROS => NANOSECONDS_PER_MICRO,
            TimeUnit::NANOS => 1,
        };
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(about)), _) if about.is_adjusted_to_u_t_c => {
                Self::Utc(nanoseconds(&about.unit))
            }
            (Some(LogicalType::Timestamp(about)), _) => Self::Local(nanoseconds(&about.unit)),
            (Some(LogicalType::Time(about)), _) => Self::Time(nanoseconds(&about.unit)),
            (Some(LogicalType::Uuid), _) => Self::Uuid,
            (Some(LogicalType::Float16), _) => Self::HalfFloat,
            (_, ConvertedType::TIMESTAMP_MILLIS) => Self::Local(NANOSECONDS_PER_MILLI),
            (_, ConvertedType::TIMESTAMP_MICROS) => Self::Local(NANOSECONDS_PER_MICRO),
            (_, ConvertedType::TIME_MILLIS) => Self::Time(NANOSECONDS_PER_MILLI),
            (_, ConvertedType::TIME_MICROS) => Self::Time(NANOSECONDS_PER_MICRO),
            (_, ConvertedType::DATE) => Self::Date,
            (_, ConvertedType::DECIMAL) => Self::Decimal(u8::try_from(column.type_scale()).unwrap_or(u8::MAX)),
            (_, ConvertedType::UINT_32 | ConvertedType::UINT_64) => Self::Unsigned,
            (_, ConvertedType::UTF8 | ConvertedType::ENUM | ConvertedType::JSON) => Self::Text,
            _ => Self::Plain,
        }
    }

    #[inline]
    pub fn of_i32(self, stored: i32) -> Value<'static> {
        match self {
            Self::Unsigned => Value::Number((stored as u32).into()),
            Self::Date => Value::Logical(Logical::Date(stored)),
            _ => self.of_i64(stored.into()),
        }
    }

    #[inline]
    pub fn of_i64(self, stored: i64) -> Value<'static> {
        let count = if let Self::Unsigned = self { i128::from(stored as u64) } else { i128::from(stored) };
        Value::Logical(match self {
            Self::Decimal(scale) => Logical::Decimal(count, scale),
            Self::Time(unit) => Logical::Time(count * unit),
            Self::Local(unit) => Logical::Local(count * unit),
            Self::Utc(unit) => Logical::Utc(count * unit),
            _ if count.unsigned_abs() <= LARGEST_EXACT => return Value::Number(stored as f64),
            _ => Logical::Decimal(count, 0),
        })
    }

    #[inline]
    pub fn of_bytes(self, bytes: &[u8]) -> Value<'_> {
        match (self, bytes) {
            (Self::Text, _) => Value::Text(bytes),
            (Self::Decimal(scale), _) => decimal(bytes, scale),
            (Self::HalfFloat, &[low, high]) => Value::Double(half_float(u16::from_le_bytes([low, high]))),
            (Self::Uuid, _) => Value::Logical(
                bytes.try_into().map_or(Logical::Bytes(bytes), |bytes| Logical::Uuid(u128::from_be_bytes(bytes))),
            ),
            _ if is_text(bytes) => Value::Text(bytes),
            _ => Value::Logical(Logical::Bytes(bytes)),
        }
    }
}

/// Older writers do not mark their text as such, and may pad it with NULs.
fn is_text(bytes: &[u8]) -> bool {
    let length = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    bytes[..length].iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace())
}

/// The timestamp of Spark and Impala: the nanoseconds of the day, and then the Julian day.
pub(super) fn of_int96(stored: &Int96) -> Value<'_> {
    let word = |at: usize| i128::from(stored.data()[at]);
    Value::Logical(Logical::Local((word(2) - EPOCH) * NANOSECONDS_PER_DAY + (word(1) << u32::BITS) + word(0)))
}

/// `bytes` are a whole number in two's complement, with the highest first. One past 38 digits is rounded.
fn decimal(bytes: &[u8], scale: u8) -> Value<'static> {
    let sign: i8 = if bytes.first().is_some_and(|&first| first >= 0x80) { -1 } else { 0 };
    let exact =
        bytes.iter().try_fold(i128::from(sign), |number, &byte| number.checked_mul(256)?.checked_add(byte.into()));
    match exact {
        Some(digits) => Value::Logical(Logical::Decimal(digits, scale)),
        None => {
            let digits = bytes.iter().fold(f64::from(sign), |number, &byte| number * 256.0 + f64::from(byte));
            Value::Double(digits / 10_f64.powi(scale.into()))
        }
    }
}

/// IEEE 754's binary16: a sign, five bits of exponent, and ten of fraction.
fn half_float(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3ff) / 1024.0;
    let size = match i32::from((bits >> 10) & 0x1f) {
        0 => fraction * 2_f64.powi(-14),
        0x1f if fraction == 0.0 => f64::INFINITY,
        0x1f => f64::NAN,
        exponent => (1.0 + fraction) * 2_f64.powi(exponent - 15),
    };
    if bits >> 15 == 1 { -size } else { size }
}
