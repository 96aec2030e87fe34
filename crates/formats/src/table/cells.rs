//! The cells of one column: numbers, marks for a missing grade, or names.

use std::collections::HashMap;
use std::path::Path;

use orebound_mine::{BlockTable, Code, Labels, Role};
use orebound_model::limits;

use super::{Numbers, label};
use crate::text::quote;

/// Collects one column.
pub(crate) struct Cells<'a> {
    name: &'a str,
    role: Role,
    numbers: Vec<f64>,
    labels: Labels,
    known: HashMap<Vec<u8>, u16>,
    missing: &'a [Code],
    missing_numbers: Vec<f64>,
    /// The cells that held one of those.
    marked: usize,
}

impl<'a> Cells<'a> {
    pub fn new(name: &'a str, role: Role, missing: &'a [Code]) -> Self {
        let missing = if role == Role::Grade { missing } else { &[] };
        let missing_numbers = missing.iter().filter_map(|code| code.0.parse().ok()).collect();
        Self {
            name,
            role,
            numbers: Vec::new(),
            labels: Labels::default(),
            known: HashMap::new(),
            missing,
            missing_numbers,
            marked: 0,
        }
    }

    #[inline]
    pub fn take(&mut self, field: &[u8], line: usize, numbers: &mut Numbers) -> Result<(), String> {
        if self.role == Role::Label {
            return self.take_label(field);
        }
        match numbers.parse(field, line) {
            Ok(number) => self.take_number(number),
            Err(why) if !self.missing.iter().any(|code| code.0.eq_ignore_ascii_case(&label(field))) => {
                let what = if field.is_empty() { "empty".into() } else { format!("{}, {why}", quote(field)) };
                let way_out = match self.role {
                    Role::Grade => format!("if that marks a missing value, list {:?} in blocks.missing", label(field)),
                    _ => "mend the cell or drop the row".into(),
                };
                return Err(format!("{} is {what}; {way_out}", self.name));
            }
            Err(_) => self.take_missing(),
        }
        Ok(())
    }

    /// Takes a finite number, in a column that does not hold names.
    #[inline]
    pub fn take_number(&mut self, number: f64) {
        if self.missing_numbers.contains(&number) { self.take_missing() } else { self.numbers.push(number) }
    }

    /// Makes this a column of `table`, which was read from `source`.
    pub fn put_into(self, table: &mut BlockTable, source: &Path) {
        let Self { name, role, numbers, labels, marked, .. } = self;
        if marked > 0 {
            tracing::warn!("{}: missing values of {name} that count as grade 0: {marked}", source.display());
        }
        if role == Role::Label {
            table.labels.insert(name.to_owned(), labels);
        } else {
            table.numbers.insert(name.to_owned(), numbers.into());
        }
    }

    fn take_missing(&mut self) {
        self.marked += 1;
        self.numbers.push(0.0);
    }

    fn take_label(&mut self, field: &[u8]) -> Result<(), String> {
        let code = match self.known.get(field) {
            Some(&code) => code,
            None if self.known.len() < limits::LABELS => {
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
