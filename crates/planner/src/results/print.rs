//! Numbers, tables and names as people read them.

use std::fmt;

use super::sheet::{Cell, Sheet};

/// A number has its thousands grouped, and at least seven digits unless it is whole.
impl fmt::Display for Cell {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&match self {
            Self::Number(number) if number.fract() == 0.0 => grouped(*number, 0),
            Self::Number(number) => to_scale(*number, number.abs() / 1000.0),
            Self::Text(text) => text.clone(),
            Self::Empty => "-".into(),
        })
    }
}

/// Columns are aligned on the right.
impl fmt::Display for Sheet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns = self.texts();
        let widths =
            Vec::from_iter(columns.iter().map(|texts| texts.iter().map(|t| t.chars().count()).max().unwrap_or(0)));
        for row in 0..=self.rows() {
            let aligned =
                |(texts, width): (&Vec<String>, &usize)| " ".repeat(width - texts[row].chars().count()) + &texts[row];
            let cells: Vec<String> = columns.iter().zip(&widths).map(aligned).collect();
            writeln!(formatter, "{}", cells.join("  "))?;
        }
        Ok(())
    }
}

impl Sheet {
    /// Each column's name and then its cells, with the same decimals throughout.
    #[doc(hidden)]
    pub fn texts(&self) -> Vec<Vec<String>> {
        let spell = |(name, cells): &(String, Vec<Cell>)| {
            let numbers = || cells.iter().filter_map(Cell::number);
            let largest = numbers().fold(0.0, |largest: f64, number| largest.max(number.abs()));
            let is_whole = numbers().all(|number| (number - number.round()).abs() < 1e-9 * largest.min(1.0));
            let text = |cell: &Cell| match cell.number() {
                Some(number) if is_whole => grouped(number, 0),
                Some(number) => to_scale(number, largest),
                None => cell.to_string(),
            };
            std::iter::once(name.clone()).chain(cells.iter().map(text)).collect()
        };
        self.columns().iter().map(spell).collect()
    }
}

/// A number with the decimals that give `largest` four digits.
fn to_scale(number: f64, largest: f64) -> String {
    grouped(number, if largest > 0.0 { (3.0 - largest.log10().floor()).clamp(0.0, 15.0) as usize } else { 0 })
}

fn grouped(number: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", number.abs());
    let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    let is_negative = number < 0.0 && digits.bytes().any(|digit| (b'1'..=b'9').contains(&digit));
    let mut text = String::from(if is_negative { "-" } else { "" });
    for (at, digit) in whole.chars().enumerate() {
        if at > 0 && (whole.len() - at).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text + fraction
}
