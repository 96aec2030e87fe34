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

    /// Whether it is the same in all periods.
    pub fn is_steady(&self) -> bool {
        self.0.iter().all(|&number| number == self.at(0))
    }
}

impl<'de> Deserialize<'de> for ByPeriod {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let either = Either::new().expecting("a number, or a list of numbers by period");
        let either = either.i64(|number| Ok(vec![number as f64])).f64(|number| Ok(vec![number]));
        either.seq(|list| list.deserialize()).deserialize(deserializer).map(Self)
    }
}

/// A figure by period, a table with one for each rock type, or a column with one for each block.
#[derive(Debug, Clone, PartialEq)]
pub struct ByRock {
    /// The figures. The entry `default` serves the rock types that have none.
    pub figures: IndexMap<String, ByPeriod>,
    /// The column that takes their place.
    pub column: Option<String>,
}

impl From<IndexMap<String, ByPeriod>> for ByRock {
    fn from(figures: IndexMap<String, ByPeriod>) -> Self {
        Self { figures, column: None }
    }
}

impl From<ByPeriod> for ByRock {
    fn from(figure: ByPeriod) -> Self {
        IndexMap::from([("default".to_owned(), figure)]).into()
    }
}

/// The same with metals in the place of rock types.
pub type ByMetal = ByRock;

impl ByRock {
    /// The first period's number for one rock type.
    pub fn of(&self, rock: &str) -> Option<f64> {
        let named = self.figures.iter().find(|(name, _)| same_label(name, rock)).map(|(_, figure)| figure);
        named.or(self.figures.get("default")).map(|figure| figure.at(0))
    }

    /// The rock types that it names.
    pub fn rocks(&self) -> impl Iterator<Item = &str> {
        self.figures.keys().map(String::as_str).filter(|&name| name != "default")
    }

    /// One that is 1 for the rock types that the entry of this `name` serves, and 0 for the others.
    pub(crate) fn served_by(&self, name: &str) -> Self {
        IndexMap::from_iter(self.figures.keys().map(|rock| (rock.clone(), ByPeriod(vec![f64::from(rock == name)]))))
            .into()
    }
}

impl<'de> Deserialize<'de> for ByRock {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let all = |numbers: Vec<f64>| Self::from(ByPeriod(numbers));
        let either = Either::new().expecting("a number, a list by period, a table of those by rock type, or a column");
        let either = either.i64(|number| Ok(all(vec![number as f64]))).f64(|number| Ok(all(vec![number])));
        let either = either.seq(|list| list.deserialize().map(all));
        let either = either.string(|name| Ok(Self { figures: IndexMap::new(), column: Some(column_name(name)?) }));
        either.map(|table| table.deserialize::<IndexMap<_, _>>().map(Self::from)).deserialize(deserializer)
    }
}

/// `text` as the name of a column, unless it is a number that was put in quotes.
fn column_name<E: serde::de::Error>(text: &str) -> Result<String, E> {
    match text.parse::<f64>() {
        Ok(_) => Err(E::custom("write numbers without quotes")),
        Err(_) => Ok(text.to_owned()),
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

impl Source {
    /// Its column, if it is one.
    pub fn column(&self) -> Option<&String> {
        if let Self::Column(name) = self { Some(name) } else { None }
    }

    /// Reads one for a key that is mostly a number, where a number in quotes is a slip and no column.
    pub(crate) fn without_quoted_numbers<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Self>, D::Error> {
        let source = Self::deserialize(deserializer)?;
        source.column().map(|name| column_name::<D::Error>(name)).transpose()?;
        Ok(Some(source))
    }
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
        let either = either
            .i64(|number| Ok(number.to_string()))
            .i128(|number| Ok(number.to_string()))
            .f64(|number| Ok(number.to_string()));
        either.string(|word| Ok(word.to_owned())).deserialize(deserializer).map(Self)
    }
}

/// One such word or number, or a list of them.
#[derive(Debug, Clone, PartialEq)]
pub struct Codes(pub Vec<Code>);

impl<'de> Deserialize<'de> for Codes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let one = |text: String| Ok(vec![Code(text)]);
        let either = Either::new().expecting("a word or a number, or a list of them");
        let either = either.i64(|number| one(number.to_string())).f64(|number| one(number.to_string()));
        either.string(|word| one(word.to_owned())).seq(|list| list.deserialize()).deserialize(deserializer).map(Self)
    }
}

/// Whether two labels are the same but for letter case, or are the same number.
pub(crate) fn same_label(a: &str, b: &str) -> bool {
    let number = |text: &str| text.trim().replace(',', ".").parse::<f64>().ok();
    a.trim().to_lowercase() == b.trim().to_lowercase() || number(a).is_some_and(|a| Some(a) == number(b))
}
