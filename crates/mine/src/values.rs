//! Scenario values that can be written in more than one way.

use indexmap::IndexMap;
use serde::{Deserialize, Deserializer};
use serde_untagged::UntaggedEnumVisitor as Either;

/// A number, or a list with one for each period. The last holds for all later periods.
#[derive(Debug, Clone, PartialEq)]
pub struct ByPeriod(pub Vec<f64>);

impl ByPeriod {
    /// The number of one period.
    pub fn at(&self, period: u16) -> f64 {
        self.0.get(usize::from(period)).or(self.0.last()).copied().unwrap_or(0.0)
    }
}

impl<'de> Deserialize<'de> for ByPeriod {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let either = Either::new().expecting("a number, or a list of numbers by period");
        let either = either.i64(|number| Ok(vec![number as f64])).f64(|number| Ok(vec![number]));
        either.seq(|list| list.deserialize()).deserialize(deserializer).map(Self)
    }
}

/// A number, or a table with one for each rock type. The entry `default` serves the others.
#[derive(Debug, Clone, PartialEq)]
pub struct ByRock(pub IndexMap<String, f64>);

impl ByRock {
    /// The number for one rock type.
    pub fn of(&self, rock: &str) -> Option<f64> {
        let named = self.0.iter().find(|(name, _)| same_label(name, rock)).map(|(_, number)| number);
        named.or(self.0.get("default")).copied()
    }

    /// The rock types that it names.
    pub fn rocks(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str).filter(|&name| name != "default")
    }
}

impl<'de> Deserialize<'de> for ByRock {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let all = |number: f64| Ok(IndexMap::from([("default".to_owned(), number)]));
        let either = Either::new().expecting("a number, or a table of numbers by rock type");
        let either = either.i64(|number| all(number as f64)).f64(all);
        either.map(|table| table.deserialize()).deserialize(deserializer).map(Self)
    }
}

/// Where a figure for each block comes from.
#[derive(Debug, Clone, PartialEq)]
pub enum Source {
    /// A column of the table.
    Column(String),
    /// The same for all.
    Constant(f64),
}

impl<'de> Deserialize<'de> for Source {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let either = Either::new().expecting("a column's name, or a number");
        let either = either.i64(|number| Ok(Self::Constant(number as f64))).f64(|number| Ok(Self::Constant(number)));
        either.string(|name| Ok(Self::Column(name.to_owned()))).deserialize(deserializer)
    }
}

/// What a cell of the table may hold: a word or a number.
#[derive(Debug, Clone, PartialEq)]
pub struct Code(pub String);

impl<'de> Deserialize<'de> for Code {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let either = Either::new().expecting("a word or a number");
        let either = either.i64(|number| Ok(number.to_string())).f64(|number| Ok(number.to_string()));
        either.string(|word| Ok(word.to_owned())).deserialize(deserializer).map(Self)
    }
}

/// Whether two labels are the same but for letter case, or are the same number.
pub(crate) fn same_label(a: &str, b: &str) -> bool {
    let number = |text: &str| text.trim().replace(',', ".").parse::<f64>().ok();
    a.trim().to_lowercase() == b.trim().to_lowercase() || number(a).is_some_and(|a| Some(a) == number(b))
}
