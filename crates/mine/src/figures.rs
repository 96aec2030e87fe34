//! What components have to show of a plan, in a form that can be tabled and drawn without knowing them.
//!
//! A number that does not exist, such as the grade of no ore, is not finite.

use orebound_model::Block;

/// All that there is to show.
#[derive(Debug, Clone, Default)]
pub struct Figures {
    /// Columns of the table by period.
    pub columns: Vec<Series>,
    /// Charts that go with that table.
    pub plots: Vec<Plot>,
    /// Parts of the report of their own.
    pub topics: Vec<Topic>,
    /// Tables of their own, each under its file's name without the ending.
    pub files: Vec<(&'static str, Listing)>,
    /// Tables for a terminal.
    pub summaries: Vec<Listing>,
    /// Lines for a terminal, each with its label.
    pub facts: Vec<(&'static str, String)>,
}

/// A number for each period.
#[derive(Debug, Clone)]
#[allow(missing_docs)]
pub struct Series {
    pub name: String,
    pub group: Group,
    pub values: Vec<f64>,
}

/// Where a column stands in the table by period.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Group {
    /// Among the first, which a terminal shows too.
    Tonnes,
    /// Among those, but only in the full table.
    TonnesInDetail,
    /// After the tonnes.
    Grades,
    /// After the cash flow: what more capacity is worth.
    Worth,
    /// Last: other limits, their use and their worth.
    Limits,
}

/// A part of the report.
#[derive(Debug, Clone, Default)]
pub struct Topic {
    /// Its heading.
    pub title: &'static str,
    /// A sentence on how to read it.
    pub note: &'static str,
    /// Whether it comes before the figures by period.
    pub is_leading: bool,
    /// Whether it shows shadow prices, and so needs any warning about those.
    pub has_prices: bool,
    /// Single figures, each with its name.
    pub facts: Vec<(String, Fact)>,
    /// Its charts.
    pub plots: Vec<Plot>,
    /// Its tables, each with a caption.
    pub tables: Vec<(&'static str, Listing)>,
}

/// A single figure of a topic.
#[derive(Debug, Clone)]
pub enum Fact {
    /// An amount in the scenario's currency.
    Money(f64),
    /// Anything else, in words.
    Words(String),
}

/// A chart.
#[derive(Debug, Clone)]
#[must_use]
#[allow(missing_docs)]
pub struct Plot {
    pub title: String,
    pub axis: Axis,
    pub unit: Unit,
    /// Whether its values are totals of a period, which are drawn as yearly rates.
    pub is_flow: bool,
    pub traces: Vec<Trace>,
}

/// What a chart runs along.
#[derive(Debug, Clone)]
pub enum Axis {
    /// The periods.
    Periods,
    /// Things of this name, with these numbers.
    Numbered(&'static str, Vec<f64>),
}

/// What a chart's values are in.
#[derive(Debug, Clone)]
pub enum Unit {
    /// The scenario's currency.
    Money,
    /// What this label says.
    Named(String),
}

/// One series of a chart. Its colour is a number, which is the same wherever one thing is drawn.
#[derive(Debug, Clone)]
#[allow(missing_docs)]
pub struct Trace {
    pub name: String,
    pub style: Style,
    pub colour: usize,
    pub values: Vec<f64>,
}

/// How a series is drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Style {
    Bars,
    Line,
    Maximum,
    Minimum,
}

/// A table with named columns.
#[derive(Debug, Clone, Default)]
pub struct Listing {
    /// If each row is of a block, those blocks. Their ids and coordinates come first.
    pub blocks: Option<Vec<Block>>,
    /// The other columns.
    pub columns: Vec<(String, Cells)>,
}

/// The cells of one column.
#[derive(Debug, Clone)]
#[allow(missing_docs)]
pub enum Cells {
    Numbers(Vec<f64>),
    Names(Vec<String>),
}

impl Figures {
    /// Adds a column to the table by period.
    pub(crate) fn add_column(&mut self, group: Group, name: impl Into<String>, values: Vec<f64>) {
        self.columns.push(Series { name: name.into(), group, values });
    }
}

impl Plot {
    /// A chart by period, with no series yet.
    pub(crate) fn new(title: impl Into<String>, unit: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            axis: Axis::Periods,
            unit: Unit::Named(unit.into()),
            is_flow: false,
            traces: Vec::new(),
        }
    }

    /// A chart of what is mined, fed or used in each period, with no series yet.
    pub(crate) fn of_flow(title: impl Into<String>, unit: impl Into<String>) -> Self {
        Self { is_flow: true, ..Self::new(title, unit) }
    }

    /// A chart of money by period, with no series yet.
    pub(crate) fn of_money(title: impl Into<String>) -> Self {
        Self { unit: Unit::Money, ..Self::new(title, "") }
    }

    /// Adds a series.
    pub(crate) fn with(mut self, name: &str, style: Style, colour: usize, values: Vec<f64>) -> Self {
        self.traces.push(Trace { name: name.into(), style, colour, values });
        self
    }

    /// Adds a line for each end of a limit that it has.
    pub(crate) fn with_limits(self, minimum: Option<Vec<f64>>, maximum: Option<Vec<f64>>) -> Self {
        self.with("maximum", Style::Maximum, 0, maximum.unwrap_or_default()).with(
            "minimum",
            Style::Minimum,
            0,
            minimum.unwrap_or_default(),
        )
    }
}

impl Listing {
    /// Adds a column of numbers on the right.
    pub(crate) fn add_numbers(&mut self, name: impl Into<String>, numbers: impl IntoIterator<Item = f64>) {
        self.columns.push((name.into(), Cells::Numbers(numbers.into_iter().collect())));
    }

    /// Adds a column of names on the right.
    pub(crate) fn add_names<'a>(&mut self, name: &str, names: impl IntoIterator<Item = &'a str>) {
        self.columns.push((name.into(), Cells::Names(names.into_iter().map(str::to_owned).collect())));
    }
}

/// The total of `amounts` up to and with each period.
pub fn running(amounts: &[f64]) -> Vec<f64> {
    let add = |total: &mut f64, amount: &f64| {
        *total += amount;
        Some(*total)
    };
    amounts.iter().scan(0.0, add).collect()
}
