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
    /// For each of the planner's own limits, what it counts.
    pub counted: Vec<usize>,
    /// For each stockpile, the tonnes that are added and those that are reclaimed.
    pub piled: Vec<[usize; 2]>,
    /// The costs that change by period.
    pub cost_changes: Vec<CostChange>,
    /// What each of the first rows limits: tonnes and head grades.
    pub limits: Vec<Limit>,
    /// What each of the rows after those does.
    pub rules: Vec<Rule>,
}

/// What one of a problem's destinations is, by its position among the scenario's destinations or stockpiles.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// A destination.
    Plant(usize),
    /// The way onto a pile.
    Entry(usize),
    /// The way from a pile to its plant.
    Exit(usize),
    /// Staying on a pile for good.
    Rest(usize),
}

/// A part of a block's tonnes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Portion {
    /// All of them.
    Whole,
    /// Those that have its grades.
    Ore,
    /// The others.
    Spoil,
}

impl Portion {
    /// Its part of `tonnes`, of which so many are `ore`.
    pub fn of(self, tonnes: f64, ore: f64) -> f64 {
        match self {
            Self::Whole => tonnes,
            Self::Ore => ore,
            Self::Spoil => tonnes - ore,
        }
    }
}

/// A cost per tonne that differs from the first period's, which the blocks' values have.
#[derive(Debug, Clone, PartialEq)]
pub struct CostChange {
    /// The tonnes that pay it.
    pub quantity: usize,
    /// By period, how much higher it is.
    pub rises: Vec<f64>,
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
    /// The minimum of the planner's own limit at this position.
    OwnMinimum(usize),
    /// Its maximum.
    OwnMaximum(usize),
    /// The most that the stockpile at this position holds.
    PileSize(usize),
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
    /// Each of the `rules` with the position of its row.
    pub fn rule_rows(&self) -> impl Iterator<Item = (usize, Rule)> {
        (self.limits.len()..).zip(self.rules.iter().copied())
    }

    /// The period in which a row holds.
    pub fn period_of(&self, row: usize) -> Option<u16> {
        match row.checked_sub(self.limits.len()) {
            Some(rule) => self.rules.get(rule).map(|rule| rule.period),
            None => Some(self.limits[row].period),
        }
    }

    /// The rows of `limits`, grouped so that those of a group differ only in their period.
    pub fn series(&self) -> Vec<Vec<usize>> {
        let mut series: IndexMap<_, Vec<usize>> = IndexMap::new();
        for (row, limit) in self.limits.iter().enumerate() {
            series.entry((limit.destination, limit.metal(), limit.sense == Sense::AtMost)).or_default().push(row);
        }
        series.into_values().collect()
    }
}
