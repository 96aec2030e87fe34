//! The objective and the side rows. Both see a schedule only through its *flows*: the total of each quantity in each
//! period.

use std::collections::HashMap;
use std::sync::Arc;

use crate::family::{Family, Key, RowKey, RowRole};
use crate::switch::Switch;

/// A number for each period and quantity: the flows of a schedule, or the prices put on them.
#[derive(Debug, Clone, PartialEq)]
pub struct Table {
    quantities: usize,
    cells: Vec<f64>,
}

impl Table {
    /// A table of zeros.
    pub fn new(periods: u16, quantities: usize) -> Self {
        Self { quantities, cells: vec![0.0; usize::from(periods) * quantities] }
    }

    /// The numbers of one period, by quantity.
    #[inline]
    pub fn period(&self, period: u16) -> &[f64] {
        &self.cells[usize::from(period) * self.quantities..][..self.quantities]
    }

    /// The numbers of one period, to change.
    #[inline]
    pub fn period_mut(&mut self, period: u16) -> &mut [f64] {
        &mut self.cells[usize::from(period) * self.quantities..][..self.quantities]
    }

    /// The sum of the products of matching numbers: the value of flows at prices.
    pub fn dot(&self, other: &Self) -> f64 {
        self.cells.iter().zip(&other.cells).map(|(a, b)| a * b).sum()
    }

    /// The numbers that are not zero, as weights.
    pub fn to_form(&self) -> Form {
        let term = |(at, &weight): (usize, &f64)| Term {
            quantity: at % self.quantities,
            period: (at / self.quantities) as u16,
            weight,
        };
        Form(self.cells.iter().enumerate().filter(|(_, weight)| **weight != 0.0).map(term).collect())
    }

    /// Adds `factor` times the weights of `form`.
    pub fn add(&mut self, factor: f64, form: &Form) {
        for term in &form.0 {
            self.period_mut(term.period)[term.quantity] += factor * term.weight;
        }
    }
}

/// A weight on the flow of one quantity in one period.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Term {
    /// A position in [`Problem::quantities`](crate::Problem::quantities).
    pub quantity: usize,
    /// The period of the flow.
    pub period: u16,
    /// What one unit counts for.
    pub weight: f64,
}

/// A linear function of the flows.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Form(pub Vec<Term>);

impl Form {
    /// The flow of `quantity` in `period`.
    pub fn flow(quantity: usize, period: u16) -> Self {
        Self(vec![Term { quantity, period, weight: 1.0 }])
    }

    /// The flows of `quantity`, with one weight for each period from the first.
    pub fn over_periods(quantity: usize, weights: impl IntoIterator<Item = f64>) -> Self {
        let terms = (0..).zip(weights).map(|(period, weight)| Term { quantity, period, weight });
        Self(terms.filter(|term| term.weight != 0.0).collect())
    }

    /// Adds `factor` times `other`.
    pub fn add(&mut self, factor: f64, other: &Self) {
        self.0.extend(other.0.iter().map(|&term| Term { weight: factor * term.weight, ..term }));
    }

    /// Its terms of one period.
    #[must_use]
    pub fn only_in(&self, period: u16) -> Self {
        Self(self.0.iter().filter(|term| term.period == period).copied().collect())
    }

    /// The same with one term for each flow that counts.
    #[must_use]
    pub fn compacted(mut self) -> Self {
        self.0.sort_by_key(|term| (term.period, term.quantity));
        let runs = self.0.chunk_by(|a, b| (a.period, a.quantity) == (b.period, b.quantity));
        let sums = runs.map(|run| Term { weight: run.iter().map(|term| term.weight).sum(), ..run[0] });
        Self(sums.filter(|term| term.weight != 0.0).collect())
    }

    /// Its value at `flows`.
    pub fn at(&self, flows: &Table) -> f64 {
        self.0.iter().fold(0.0, |sum, term| sum + term.weight * flows.period(term.period)[term.quantity])
    }
}

/// Which side of its limit a row must stay on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sense {
    /// The limit is a maximum.
    AtMost,
    /// The limit is a minimum.
    AtLeast,
}

impl Sense {
    /// The minimum, and then the maximum.
    pub const BOTH: [Self; 2] = [Self::AtLeast, Self::AtMost];

    /// "minimum" or "maximum".
    pub fn noun(self) -> &'static str {
        match self {
            Self::AtMost => "maximum",
            Self::AtLeast => "minimum",
        }
    }

    /// "min" or "max", as keys begin.
    pub fn prefix(self) -> &'static str {
        match self {
            Self::AtMost => "max",
            Self::AtLeast => "min",
        }
    }

    /// The sign that turns the row into a maximum.
    pub fn sign(self) -> f64 {
        match self {
            Self::AtMost => 1.0,
            Self::AtLeast => -1.0,
        }
    }
}

/// A limit on the flows: `form` must clear `limit` by the Euclidean length of `spread`.
///
/// Without a spread the row is linear, and with one it is a second-order cone. A row with nothing but a spread and a
/// penalty of 1 subtracts that length from the objective, which is how risk is priced.
#[derive(Debug, Clone, PartialEq)]
pub struct Row {
    /// The limit that it is of, and its period. A row that a model of uncertainty restates keeps its key.
    pub key: RowKey,
    /// What users call it, such as "resource 1 in period 3".
    pub name: String,
    /// The limited total.
    pub form: Form,
    /// Whether the limit is a maximum or a minimum.
    pub sense: Sense,
    /// The right-hand side.
    pub limit: f64,
    /// The coordinates of the safety margin.
    pub spread: Vec<Form>,
    /// The price of a unit of violation. A row without one is hard.
    pub penalty: Option<f64>,
}

impl Row {
    /// A hard linear row.
    pub fn new(key: RowKey, name: String, form: Form, sense: Sense, limit: f64) -> Self {
        Self { key, name, form, sense, limit, spread: Vec::new(), penalty: None }
    }

    /// A row that limits nothing yet. Its spread is to be the risk of this `name`.
    pub fn of_risk(name: String, last_period: u16) -> Self {
        let family =
            Family { key: Key::new(&["risk", &name]), label: name.clone(), unit: "Money".into(), role: RowRole::Risk };
        Self::new(RowKey { family: family.into(), period: last_period }, name, Form::default(), Sense::AtMost, 0.0)
    }

    /// What kind of limit it is of.
    pub fn role(&self) -> RowRole {
        self.key.family.role
    }

    /// Whether it is a hard maximum with room, which blocks fill up one by one.
    pub fn is_capacity(&self) -> bool {
        let can_be_filled = match self.role() {
            RowRole::Tonnes(_)
            | RowRole::PileSize
            | RowRole::Sinking
            | RowRole::Rule { .. }
            | RowRole::Resource { .. }
            | RowRole::General => true,
            RowRole::HeadGrade { .. } | RowRole::Opening | RowRole::Closing | RowRole::Tax | RowRole::Risk => false,
        };
        can_be_filled && self.penalty.is_none() && self.sense == Sense::AtMost && self.limit > 0.0
    }

    /// How far `flows` overstep the limit; negative where there is room.
    pub fn excess(&self, flows: &Table) -> f64 {
        let margin = self.spread.iter().map(|form| form.at(flows).powi(2)).sum::<f64>().sqrt();
        self.sense.sign() * (self.form.at(flows) - self.limit) + margin
    }

    /// The limited total, then the spread.
    pub fn forms(&self) -> impl Iterator<Item = &Form> {
        std::iter::once(&self.form).chain(&self.spread)
    }

    /// The period of each term.
    pub fn periods(&self) -> impl Iterator<Item = u16> {
        self.forms().flat_map(|form| &form.0).map(|term| term.period)
    }

    /// The name with the limit, such as "resource 1 in period 3: at least 9".
    pub fn describe(&self) -> String {
        let side = if self.sense == Sense::AtMost { "at most" } else { "at least" };
        format!("{}: {side} {}", self.name, self.limit)
    }
}

/// The rows of one family.
#[derive(Debug, Clone, PartialEq)]
pub struct FamilyRows {
    /// The family.
    pub family: Arc<Family>,
    /// Whether it is a maximum or a minimum.
    pub sense: Sense,
    /// The positions of its rows in the goal, of which there is at least one.
    pub rows: Vec<usize>,
}

/// What to maximise, and under which limits.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Goal {
    /// The objective before penalties.
    pub objective: Form,
    /// The side rows.
    pub rows: Vec<Row>,
    /// Flows that need no block, such as those of an opening stock. A plan may take shares of each group's options
    /// that add up to 1 at most. Only a relaxation has any.
    pub side_variables: Vec<Vec<Form>>,
    /// What is turned on or left off besides the blocks. Only the problem that a tree bounds has any.
    pub switches: Vec<Switch>,
}

impl Goal {
    /// A goal without side variables or switches.
    pub fn new(objective: Form, rows: Vec<Row>) -> Self {
        Self { objective, rows, side_variables: Vec::new(), switches: Vec::new() }
    }

    /// Its rows by family, in the order of each family's first.
    pub fn families(&self) -> Vec<FamilyRows> {
        let mut families: Vec<FamilyRows> = Vec::new();
        let mut known: HashMap<&Key, usize> = HashMap::new();
        for (at, row) in self.rows.iter().enumerate() {
            let place = *known.entry(&row.key.family.key).or_insert_with(|| {
                families.push(FamilyRows { family: row.key.family.clone(), sense: row.sense, rows: Vec::new() });
                families.len() - 1
            });
            families[place].rows.push(at);
        }
        families
    }

    /// The limits that are a capacity of each period alone, each as the position of one row for each of the first `periods`,
    /// as far as it has them.
    pub fn capacities(&self, periods: u16) -> Vec<Vec<usize>> {
        // A problem after kept periods counts them anew, and a row may span several, so the terms have the last word.
        let only_period = |row: &Row| {
            let period = row.form.0.first()?.period;
            (row.is_capacity() && row.form.0.iter().all(|term| term.period == period)).then_some(period)
        };
        let mut capacities = Vec::new();
        for family in self.families() {
            let by_period: HashMap<u16, usize> =
                family.rows.iter().rev().filter_map(|&at| Some((only_period(&self.rows[at])?, at))).collect();
            let rows: Vec<usize> = (0..periods).map_while(|period| by_period.get(&period).copied()).collect();
            if !rows.is_empty() {
                capacities.push(rows);
            }
        }
        capacities
    }

    /// For each row of `other`, the position of the row here that has its key, if any does.
    pub fn positions_of(&self, other: &Self) -> Vec<Option<usize>> {
        let own: HashMap<(&Key, u16), usize> =
            self.rows.iter().enumerate().map(|(at, row)| (row.key.id(), at)).collect();
        other.rows.iter().map(|row| own.get(&row.key.id()).copied()).collect()
    }

    /// The most that the side variables are worth at `prices`.
    pub fn best_of_side_variables(&self, prices: &Table) -> f64 {
        self.side_variables
            .iter()
            .map(|options| options.iter().map(|option| option.at(prices)).fold(0.0, f64::max))
            .sum()
    }

    /// The objective at `flows`, less the penalties. Switches are left out.
    pub fn value(&self, flows: &Table) -> f64 {
        let penalties = self.rows.iter().filter_map(|row| Some(row.penalty? * row.excess(flows).max(0.0)));
        self.objective.at(flows) - penalties.sum::<f64>()
    }

    /// Every term of the objective and the rows.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.rows.iter().flat_map(Row::forms).chain([&self.objective]).flat_map(|form| &form.0)
    }
}
