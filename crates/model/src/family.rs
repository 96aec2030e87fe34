//! What a row is. Each limit is a *family* of rows, with one for each period in which it holds.
//!
//! Whatever needs one row finds it by its [`RowKey`]. Whatever treats some rows differently from others matches on their
//! [`RowRole`] without a catch-all, so that a new role cannot be ignored in silence.

use std::fmt;
use std::sync::Arc;

/// A name that is unique within a problem. A scenario's limit has the path of its key, such as `mining.max_tonnes`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(Vec<String>);

impl Key {
    /// The key that these words lead to.
    pub fn new(words: &[&str]) -> Self {
        Self(words.iter().map(|&word| word.to_owned()).collect())
    }

    /// The key of a `word` within this one.
    #[must_use]
    pub fn and(&self, word: &str) -> Self {
        Self(self.0.iter().cloned().chain([word.to_owned()]).collect())
    }
}

impl fmt::Display for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0.join("."))
    }
}

/// One end of one limit, over all periods.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Family {
    /// What the code knows it by.
    pub key: Key,
    /// What users see it as, such as "maximum mill tonnes".
    pub label: String,
    /// What its rows count in, as the label of an axis.
    pub unit: String,
    /// What kind of limit it is.
    pub role: RowRole,
}

/// Which row of which family.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RowKey {
    /// The limit.
    pub family: Arc<Family>,
    /// The period in which it holds. A row that counts several has the last of them.
    pub period: u16,
}

impl RowKey {
    /// What tells it from the keys of the other rows.
    pub fn id(&self) -> (&Key, u16) {
        (&self.family.key, self.period)
    }
}

/// The kinds of limit. Destinations and metals go by their positions in the scenario.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RowRole {
    /// The tonnes of a stream in one period: a capacity, or a minimum rate.
    Tonnes(Stream),
    /// The mean grade of a metal in the feed of a destination.
    HeadGrade {
        /// The destination.
        destination: usize,
        /// The metal.
        metal: usize,
    },
    /// What a stockpile holds at a period's end.
    PileSize,
    /// The benches that a phase sinks in one period.
    Sinking,
    /// A rule that the planner sets on nominal figures.
    Rule {
        /// What it adds up.
        counts: Counts,
        /// Over which blocks and periods.
        reach: Reach,
    },
    /// The flow of one quantity in one period, in a model without a scenario.
    Resource {
        /// Its position among the problem's quantities.
        quantity: usize,
    },
    /// Any other row of such a model.
    General,
    /// No limit, but what ties the use of a pit or of a lift to its being opened.
    Opening,
    /// No limit, but what keeps a mine that has closed from working. Only the problem that a tree bounds has any.
    Closing,
    /// No limit, but what has a period's profit either taxed or set against losses. Only the problem that a tree bounds has any.
    Tax,
    /// No limit, but a priced cone by which a model of uncertainty takes risk off the objective.
    Risk,
}

/// A flow of rock.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stream {
    /// All that is mined.
    Mined,
    /// What this destination is fed, reclaimed ore included.
    Feed(usize),
}

/// What a [rule](RowRole::Rule) adds up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Counts {
    /// Something of each block as it is mined, wherever it goes.
    AsMined,
    /// The tonnes that this destination is fed. Each term of the row is the flow of those in some period.
    FeedTonnes(usize),
    /// Anything else, which depends on where blocks go.
    ByDestination,
}

/// The blocks and periods that a [rule](RowRole::Rule) counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// The whole mine, in one period.
    WholePeriod,
    /// One area, in one period.
    Area,
    /// More than one period.
    SeveralPeriods,
}
