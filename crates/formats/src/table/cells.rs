//! The cells of one column: numbers, marks for a missing value, or names.

use std::collections::HashMap;

use orebound_mine::{ANY_NEGATIVE, Code, Labels, Role};
use orebound_model::limits;

use super::fields::label;
use super::numbers::Numbers;
use super::percent::as_stored;
use super::sheet::UNCALCULATED;
use super::typed::Value;
use crate::files::text::quote;

/// The most different words that a survey of a column remembers.
const MOST_WORDS: usize = 5;

/// Collects one column.
#[derive(Clone)]
pub(crate) struct Cells<'a> {
    pub name: &'a str,
    pub role: Role,
    /// NaN where a cell is empty, or holds a word that is listed as missing.
    pub numbers: Vec<f64>,
    pub labels: Labels,
    /// The rows whose cells are empty, unless that is listed as missing. Only air may have any.
    pub blanks: Vec<u32>,
    /// The rows whose numbers a workbook shows in per cent, in ascending order.
    pub percent_rows: Vec<usize>,
    /// The words that stood for numbers, if any word may.
    pub words: Option<Vec<String>>,
    known: HashMap<Vec<u8>, u16>,
    missing: &'a [Code],
}

/// The numbers that mark a missing value.
pub(super) struct Marks {
    numbers: Vec<f64>,
    /// Whether every negative one does.
    pub any_negative: bool,
}

impl Marks {
    pub fn new(missing: &[Code]) -> Self {
        let numbers: Vec<f64> = missing.iter().filter_map(|code| code.0.parse().ok()).collect();
        // A table of single precision has the nearest number that it can hold.
        let single = numbers.iter().map(|&number| f64::from(number as f32));
        Self {
            numbers: single.chain(numbers.iter().copied()).collect(),
            any_negative: missing.iter().any(|code| code.0.eq_ignore_ascii_case(ANY_NEGATIVE)),
        }
    }

    pub fn lists(&self, number: f64) -> bool {
        self.numbers.contains(&number)
    }

    pub fn lists_a_negative(&self) -> bool {
        self.any_negative || self.numbers.iter().any(|&number| number < 0.0)
    }
}

impl<'a> Cells<'a> {
    pub fn new(name: &'a str, role: Role, missing: &'a [Code]) -> Self {
        Self {
            name,
            role,
            numbers: Vec::new(),
            labels: Labels::default(),
            blanks: Vec::new(),
            percent_rows: Vec::new(),
            words: None,
            known: HashMap::new(),
            missing,
        }
    }

    /// One that takes any word in place of a number.
    pub fn surveying(name: &'a str) -> Self {
        Self { words: Some(Vec::new()), ..Self::new(name, Role::Number, &[]) }
    }

    #[inline]
    pub fn take(&mut self, field: &[u8], line: usize, numbers: &mut Numbers) -> Result<(), String> {
        if self.role == Role::Label {
            return self.take_label(field);
        }
        let number = match numbers.parse(field, line) {
            Ok(number) => number,
            Err(why) => match self.take_percent(field, line, numbers) {
                Some(fraction) => fraction,
                None => self.take_word(field, why).map(|()| f64::NAN)?,
            },
        };
        self.numbers.push(number);
        Ok(())
    }

    #[inline]
    pub fn take_value(&mut self, value: Value, row: usize, numbers: &mut Numbers) -> Result<(), String> {
        match value.number() {
            Some(number) if self.role != Role::Label => self.numbers.push(number),
            _ => self.take(&value.spelt(), row, numbers)?,
        }
        Ok(())
    }

    /// What is said of a cell that holds no number, and may not be missing.
    pub fn refusal(&self, word: &str, why: &str) -> String {
        let what = if word.is_empty() { "empty".into() } else { format!("{}, {why}", quote(word.as_bytes())) };
        let way_out = match self.role {
            _ if word.ends_with('%') => "only a grade or a share may have a per-cent sign, after a number".into(),
            Role::Grade | Role::Input => format!("if that marks a missing value, list {word:?} in blocks.missing"),
            Role::Weight => format!("if that marks air, list {word:?} in blocks.missing"),
            _ => "mend the cell or drop the row".into(),
        };
        format!("{} is {what}; {way_out}", self.name)
    }

    /// The fraction of a grade or a share that has a per-cent sign, unless that text is listed as missing.
    #[cold]
    fn take_percent(&mut self, field: &[u8], line: usize, numbers: &mut Numbers) -> Option<f64> {
        let may_be_share = matches!(self.role, Role::Grade) || self.words.is_some();
        let figure = field
            .strip_suffix(b"%")
            .filter(|_| may_be_share && self.missing.iter().all(|code| code.0 != label(field)))?;
        let number = numbers.parse(figure.trim_ascii(), line).ok()?;
        self.percent_rows.push(self.numbers.len());
        Some(as_stored(number))
    }

    #[cold]
    fn take_word(&mut self, field: &[u8], why: &str) -> Result<(), String> {
        self.require_calculated(field)?;
        let word = label(field);
        if self.missing.iter().any(|code| code.0.eq_ignore_ascii_case(&word)) {
            return Ok(());
        }
        match &mut self.words {
            _ if word.is_empty() => self.blanks.push(self.numbers.len() as u32),
            Some(words) if words.len() < MOST_WORDS && !words.contains(&word) => words.push(word),
            Some(_) => {}
            None => return Err(self.refusal(&word, why)),
        }
        Ok(())
    }

    fn require_calculated(&self, field: &[u8]) -> Result<(), String> {
        if field == UNCALCULATED.as_bytes() {
            let way_out = "open the workbook in Excel, or recalculate it in LibreOffice, and save it";
            return Err(format!("{} is a formula that was never calculated; {way_out}", self.name));
        }
        Ok(())
    }

    fn take_label(&mut self, field: &[u8]) -> Result<(), String> {
        let code = match self.known.get(field) {
            Some(&code) => code,
            None if self.known.len() < limits::LABELS => {
                self.require_calculated(field)?;
                let code = self.labels.names.len() as u16;
                self.labels.names.push(label(field));
                self.known.insert(field.to_vec(), code);
                code
            }
            None => return Err(format!("{} has more than the limit of {} names", self.name, limits::LABELS)),
        };
        self.labels.codes.push(code);
        Ok(())
    }
}
