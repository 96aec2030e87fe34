//! The words of one line. Spaces, tabs and colons separate them, and `%` starts a comment.

use orebound_model::limits;

use crate::files::text::{quote, trim};

#[derive(Clone)]
pub(super) struct Words<'a>(&'a [u8]);

/// A number of this many digits fits in 32 bits.
const SAFE_DIGITS: usize = 9;

fn separates(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b':')
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        self.skip_separators();
        let (word, rest) = self.0.split_at(self.0.iter().position(|&byte| separates(byte)).unwrap_or(self.0.len()));
        self.0 = rest;
        (!word.is_empty()).then_some(word)
    }
}

impl<'a> Words<'a> {
    /// The words of `line`, unless it is blank or a comment.
    pub fn of(line: &'a [u8]) -> Option<Self> {
        let mut words = Self(trim(line));
        words.skip_separators();
        words.0.first().is_some_and(|&byte| byte != b'%').then_some(words)
    }

    #[inline]
    fn skip_separators(&mut self) {
        while let [first, rest @ ..] = self.0
            && separates(*first)
        {
            self.0 = rest;
        }
    }

    /// What is left of the line.
    pub fn rest(&mut self) -> &'a [u8] {
        self.skip_separators();
        self.0
    }

    pub fn word(&mut self, what: &str) -> Result<&'a [u8], String> {
        self.next().ok_or_else(|| format!("the line ends before the {what}"))
    }

    #[inline]
    pub fn integer(&mut self, what: &str) -> Result<usize, String> {
        // Precedence files are millions of short integers, so those are read in one pass.
        self.skip_separators();
        let mut value = 0;
        let mut length = 0;
        while length < SAFE_DIGITS
            && let Some(digit) = self.0.get(length).filter(|byte| byte.is_ascii_digit())
        {
            value = value * 10 + usize::from(digit - b'0');
            length += 1;
        }
        if length > 0 && self.0.get(length).is_none_or(|&byte| separates(byte)) {
            self.0 = &self.0[length..];
            return Ok(value);
        }
        self.unusual_integer(what)
    }

    #[cold]
    fn unusual_integer(&mut self, what: &str) -> Result<usize, String> {
        let word = self.word(what)?;
        match fast_float2::parse::<f64, _>(word) {
            Ok(value) if value >= 0.0 && value.fract() == 0.0 => Ok(value as usize),
            _ => Err(format!("the {what} is {}, which is not a whole number from 0 up", quote(word))),
        }
    }

    /// An index below `count`.
    #[inline]
    pub fn index(&mut self, what: &str, count: usize) -> Result<usize, String> {
        match self.integer(what)? {
            index if index < count => Ok(index),
            index => Err(format!("unknown {what} {index}: there are {count}, counted from 0")),
        }
    }

    /// Any number but NaN.
    pub fn extended(&mut self, what: &str) -> Result<f64, String> {
        let word = self.word(what)?;
        fast_float2::parse::<f64, _>(word).ok().filter(|value| !value.is_nan()).ok_or_else(|| {
            let hint = if word.contains(&b',') { "; write it with a decimal point and no commas" } else { "" };
            format!("the {what} is {}, which is not a number{hint}", quote(word))
        })
    }

    pub fn number(&mut self, what: &str) -> Result<f64, String> {
        within_range(self.extended(what)?, what)
    }

    /// Checks that nothing but a comment is left.
    pub fn end(&mut self, expected: &str) -> Result<(), String> {
        match self.rest() {
            [] | [b'%', ..] => Ok(()),
            rest => Err(format!("{} is left over; the line should hold {expected}", quote(rest))),
        }
    }
}

pub(super) fn within_range(value: f64, what: &str) -> Result<f64, String> {
    if value.abs() <= limits::MAGNITUDE {
        Ok(value)
    } else {
        Err(format!("the {what} is {value:e}, outside the limit of ±{:e}", limits::MAGNITUDE))
    }
}
