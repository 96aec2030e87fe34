//! What a problem's quantities and rows mean in the mine that it was built from.

use indexmap::IndexMap;

use crate::Mine;
use orebound_model::{Form, Problem, Sense};

/// Prices by period, then by metal.
pub type Prices = Vec<Vec<f64>>;

/// Positions in [`Problem::quantities`], where the value at the first period's prices is at 0, and the rows' meanings.
#[derive(Debug, Clone, Default)]
pub struct Layout {
    /// The tonnes mined.
    pub rock: usize,
    /// For each destination, the tonnes sent there.
    pub fed: Vec<usize>,
    /// For each metal, the amount recovered.
    pub recovered: Vec<usize>,
    /// What each row limits.
    pub limits: Vec<Limit>,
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
    /// The rows, grouped so that those of a group differ only in their period.
    pub fn series(&self) -> Vec<Vec<usize>> {
        let mut series: IndexMap<_, Vec<usize>> = IndexMap::new();
        for (row, limit) in self.limits.iter().enumerate() {
            series.entry((limit.destination, limit.metal(), limit.sense == Sense::AtMost)).or_default().push(row);
        }
        series.into_values().collect()
    }
}

impl Mine {
    /// The prices that the nominal problem has.
    pub fn expected_prices(&self) -> Prices {
        let prices = |t: u16| self.scenario.metals.values().map(|metal| metal.price(t)).collect();
        (0..self.scenario.schedule.periods as u16).map(prices).collect()
    }

    /// The present value of the metal sold, before selling costs. `problem` is the one built from this mine.
    pub fn revenue(&self, problem: &Problem) -> Form {
        let sales = self.scenario.metals.values().zip(&self.layout.recovered).flat_map(|(metal, &quantity)| {
            Form::over_periods(quantity, (0..problem.periods).map(|t| problem.discount(t) * metal.price(t))).0
        });
        Form(sales.collect())
    }

    /// Values a block at one of the destinations of `problem`, given a price for each metal.
    pub fn valuer<'a>(&'a self, problem: &'a Problem) -> impl Fn(usize, usize, &[f64]) -> f64 + Sync + 'a {
        let first: Vec<f64> = self.scenario.metals.values().map(|metal| metal.price(0)).collect();
        move |block, destination, prices| {
            let amount = |at: usize| problem.quantities[at].columns[destination].as_ref().map_or(0.0, |all| all[block]);
            let changes = prices.iter().zip(&first).zip(&self.layout.recovered);
            changes.fold(amount(0), |value, ((price, first), &metal)| value + (price - first) * amount(metal))
        }
    }

    /// Finds what a block at one of the problem's destinations counts for in the row of `limit`.
    pub fn counter<'a>(&'a self, limit: &'a Limit) -> impl Fn(usize, usize) -> f64 + Sync + 'a {
        let head = limit.grade.map(|(metal, head)| (self.grades(&self.scenario.metals[metal]), head));
        move |block, destination| match limit.destination {
            Some(place) if place != self.route(block, destination) => 0.0,
            _ => self.tonnes[block] * head.map_or(1.0, |(grades, head)| grades[block] - head),
        }
    }
}
