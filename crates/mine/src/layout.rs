//! What a problem's quantities and rows mean in the mine that it was built from.

use indexmap::IndexMap;

use orebound_model::Sense;

/// Positions in the problem's quantities, where the value at the first period's prices is at 0, and the rows' meanings.
#[derive(Debug, Clone, Default)]
pub struct Layout {
    /// The tonnes mined.
    pub rock: usize,
    /// For each destination, the tonnes sent there.
    pub fed: Vec<usize>,
    /// For each metal, the amount recovered.
    pub recovered: Vec<usize>,
    /// What each of the first rows limits: tonnes and head grades.
    pub limits: Vec<Limit>,
    /// What each of the rows after those does.
    pub rules: Vec<Rule>,
}

/// A row that is no limit on the tonnes or head grades of mining or a destination.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Rule {
    /// When it holds.
    pub period: u16,
    /// What it is about.
    pub topic: Topic,
}

/// What a [`Rule`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    /// How far the phase of this number may sink.
    Sinking(u16),
}

/// What one row limits.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Limit {
    /// When it holds.
    pub period: u16,
    /// Whether it is a maximum or a minimum.
    pub sense: Sense,
    /// One of the scenario's destinations, or else all that is mined.
    pub destination: Option<usize>,
    /// A metal and its head grade, unless the limit is on tonnes.
    pub grade: Option<(usize, f64)>,
}

impl Limit {
    /// The metal whose head grade it limits.
    pub fn metal(&self) -> Option<usize> {
        self.grade.map(|(metal, _)| metal)
    }
}

impl Layout {
    /// The rows of `limits`, grouped so that those of a group differ only in their period.
    pub fn series(&self) -> Vec<Vec<usize>> {
        let mut series: IndexMap<_, Vec<usize>> = IndexMap::new();
        for (row, limit) in self.limits.iter().enumerate() {
            series.entry((limit.destination, limit.metal(), limit.sense == Sense::AtMost)).or_default().push(row);
        }
        series.into_values().collect()
    }
}
