//! Tables that are stored by column and know their types: Parquet files, and columns in memory.

use std::borrow::Cow;
use std::ops::Range;

use super::logical::Logical;

/// One cell. NaN and empty text are both an empty cell.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Value<'a> {
    /// A number that may have been of single precision.
    Number(f64),
    /// One of which every digit counts.
    #[cfg_attr(not(feature = "parquet"), expect(dead_code))]
    Double(f64),
    Text(&'a [u8]),
    #[cfg_attr(not(feature = "parquet"), expect(dead_code))]
    Logical(Logical<'a>),
}

/// Such a table.
pub(crate) trait Typed: Send + Sync {
    fn names(&self) -> &[String];

    fn rows(&self) -> usize;

    /// The names of its lists and structures, which cannot be read.
    fn nested_names(&self) -> &[String] {
        &[]
    }

    /// Passes on one cell for each of these `rows` of the column at this position.
    fn read(&self, column: usize, rows: Range<usize>, take: &mut dyn FnMut(Value)) -> Result<(), String>;
}

impl<'a> Value<'a> {
    /// The cell as a finite number, if it is stored as one.
    #[inline]
    pub fn number(self) -> Option<f64> {
        match self {
            Self::Number(number) | Self::Double(number) => Some(number).filter(|number| number.is_finite()),
            Self::Logical(logical) => logical.number(),
            Self::Text(_) => None,
        }
    }

    /// The cell as a text file would have it.
    pub fn spelt(self) -> Cow<'a, [u8]> {
        match self {
            Self::Number(number) | Self::Double(number) if number.is_nan() => Cow::Borrowed(b""),
            // A number of single precision has no more digits than those that tell it from the next.
            Self::Number(number)
                if number.fract() != 0.0
                    && f64::from(number as f32) == number
                    && number.to_string().len() > SINGLE_LENGTH =>
            {
                (number as f32).to_string().into_bytes().into()
            }
            Self::Number(number) | Self::Double(number) => number.to_string().into_bytes().into(),
            Self::Logical(logical) => logical.to_string().into_bytes().into(),
            Self::Text(text) => text.trim_ascii().into(),
        }
    }
}

/// A float that needs more characters than this, and fits single precision, was of single precision.
const SINGLE_LENGTH: usize = 15;
