//! What one block weighs, yields and earns, read straight from the block table and the scenario's keys.
//!
//! This repeats the builder's arithmetic on purpose. It must call none of the builder's functions, nor any method of
//! the scenario's types, or one fault could pass both.

use crate::{
    BlockTable, ByPeriod, ByRock, Direction, GradeUnit, Labels, Mass, Metal, Plant, ProcessKind, Scenario, Source,
};

use super::sum::Sum;

const GRAMS_PER_POUND: f64 = 453.592_37;
const GRAMS_PER_TROY_OUNCE: f64 = 31.103_476_8;

pub(super) struct Terms<'a> {
    pub scenario: &'a Scenario,
    pub metals: Vec<MetalTerms<'a>>,
    pub plants: Vec<PlantTerms<'a>>,
    weights: Weights<'a>,
    rocks: Option<&'a Labels>,
    /// By rock type.
    mining_costs: Vec<f64>,
    benches: Option<Benches<'a>>,
}

pub(super) struct MetalTerms<'a> {
    pub grades: &'a [f64],
    /// The metal in a tonne at a grade of 1, in the unit of its price.
    content: f64,
    /// By period.
    prices: Vec<f64>,
    /// The price that its process tends to, or 0.
    long_run_price: f64,
    selling_cost: f64,
}

pub(super) struct PlantTerms<'a> {
    /// By rock type.
    costs: Vec<f64>,
    /// Each metal that it recovers, and the recovery by rock type.
    recoveries: Vec<(usize, Vec<f64>)>,
    ready_values: Option<&'a [f64]>,
}

/// A block's tonnes are its entry in `column`, if there is one, times `factor`.
struct Weights<'a> {
    column: Option<&'a [f64]>,
    factor: f64,
}

struct Benches<'a> {
    levels: &'a [f64],
    top: f64,
    height: f64,
}

impl<'a> Terms<'a> {
    pub fn new(scenario: &'a Scenario, table: &'a BlockTable) -> Self {
        let rocks = scenario.blocks.rock.as_ref().map(|name| &table.labels[name]);
        let periods = scenario.schedule.periods;
        Self {
            scenario,
            metals: scenario.metals.values().map(|metal| MetalTerms::new(metal, table, periods)).collect(),
            plants: scenario
                .destinations
                .values()
                .map(|plant| PlantTerms::new(plant, scenario, table, rocks))
                .collect(),
            weights: Weights::new(scenario, table),
            rocks,
            mining_costs: by_rock(scenario.mining.cost.as_ref(), rocks),
            benches: Benches::new(scenario, table),
        }
    }

    pub fn tonnes(&self, block: usize) -> f64 {
        self.weights.factor * self.weights.column.map_or(1.0, |column| column[block])
    }

    /// Each metal that a destination recovers from a block, and how much.
    pub fn recovered(&self, block: usize, destination: usize) -> impl Iterator<Item = (usize, f64)> {
        self.plants[destination].recoveries.iter().map(move |(at, recoveries)| {
            let metal = &self.metals[*at];
            let contained = self.tonnes(block) * metal.grades[block] * metal.content;
            (*at, contained * recoveries[self.rock(block)])
        })
    }

    /// What a block earns at a destination, before discounting.
    pub fn cash(&self, block: usize, destination: usize, period: usize) -> Sum {
        let plant = &self.plants[destination];
        let mut cash = Sum::default();
        match plant.ready_values {
            Some(values) => cash.add(values[block]),
            None => {
                let rock = self.rock(block);
                let depth = self.benches.as_ref().map_or(0.0, |benches| benches.below_top(block));
                let digging = self.mining_costs[rock] + self.scenario.mining.cost_per_bench * depth;
                cash.add(-self.tonnes(block) * (digging + plant.costs[rock]));
            }
        }
        for (metal, amount) in self.recovered(block, destination) {
            let metal = &self.metals[metal];
            cash.add(amount * metal.prices[period]);
            // A ready-made value already holds the sale at the first price, after its cost.
            let deduction = if plant.ready_values.is_some() { metal.prices[0] } else { metal.selling_cost };
            cash.add(-amount * deduction);
            // A later price may be worked out as a change from either of these, and then carries their rounding.
            cash.size += amount * (metal.prices[0] + metal.long_run_price);
        }
        cash
    }

    fn rock(&self, block: usize) -> usize {
        self.rocks.map_or(0, |rocks| rocks.codes[block].into())
    }
}

impl<'a> MetalTerms<'a> {
    fn new(metal: &Metal, table: &'a BlockTable, periods: usize) -> Self {
        let (grams_per_tonne, usual_mass) = match metal.unit {
            GradeUnit::Percent => (grams(Mass::T) / 100.0, Mass::T),
            GradeUnit::GramsPerTonne => (1.0, Mass::G),
            GradeUnit::OuncesPerTon => (GRAMS_PER_TROY_OUNCE, Mass::Oz),
        };
        Self {
            grades: &table.numbers[&metal.grade],
            content: grams_per_tonne / grams(metal.price_per.unwrap_or(usual_mass)),
            prices: expected_prices(metal, periods),
            long_run_price: metal.process.as_ref().and_then(|process| process.mean).unwrap_or(0.0),
            selling_cost: metal.selling_cost,
        }
    }
}

impl<'a> PlantTerms<'a> {
    fn new(plant: &Plant, scenario: &Scenario, table: &'a BlockTable, rocks: Option<&Labels>) -> Self {
        let mut recoveries = Vec::new();
        for (metal, name) in scenario.metals.keys().enumerate() {
            if let Some(recovery) = plant.recovery.get(name) {
                recoveries.push((metal, by_rock(Some(recovery), rocks)));
            }
        }
        let ready_values = plant.value.as_ref().map(|name| table.numbers[name].as_slice());
        Self { costs: by_rock(plant.cost.as_ref(), rocks), recoveries, ready_values }
    }
}

impl<'a> Weights<'a> {
    fn new(scenario: &Scenario, table: &'a BlockTable) -> Self {
        let blocks = &scenario.blocks;
        let (source, factor) = match (&blocks.tonnes, blocks.size) {
            (None, Some([x, y, z])) => (&blocks.density, x * y * z),
            _ => (&blocks.tonnes, 1.0),
        };
        match source {
            Some(Source::Column(name)) => Self { column: Some(&table.numbers[name]), factor },
            Some(Source::Constant(number)) => Self { column: None, factor: factor * number },
            None => Self { column: None, factor: 0.0 },
        }
    }
}

impl<'a> Benches<'a> {
    fn new(scenario: &Scenario, table: &'a BlockTable) -> Option<Self> {
        let blocks = &scenario.blocks;
        let (axes, height) = match &blocks.indices {
            Some(axes) => (axes, 1.0),
            None => (blocks.centroids.as_ref()?, blocks.size?[2]),
        };
        let levels = table.numbers[axes.last()?].as_slice();
        let higher = if blocks.z_counts == Direction::Up { f64::max } else { f64::min };
        Some(Self { levels, top: levels.iter().copied().reduce(higher)?, height })
    }

    fn below_top(&self, block: usize) -> f64 {
        ((self.top - self.levels[block]).abs() / self.height).round()
    }
}

fn grams(mass: Mass) -> f64 {
    match mass {
        Mass::T => 1_000_000.0,
        Mass::Kg => 1_000.0,
        Mass::G => 1.0,
        Mass::Lb => GRAMS_PER_POUND,
        Mass::Oz => GRAMS_PER_TROY_OUNCE,
    }
}

/// Follows a price process one period at a time, where the builder has a closed form.
fn expected_prices(metal: &Metal, periods: usize) -> Vec<f64> {
    let stated = |period: usize| metal.price.as_ref().map(|price| in_period(price, period));
    let Some(process) = metal.process.as_ref().filter(|process| process.mean.is_some() || process.start.is_some())
    else {
        return (0..periods).map(|period| stated(period).unwrap_or(0.0)).collect();
    };
    let start = process.start.or(stated(0)).or(process.mean).unwrap_or(0.0);
    let mean = process.mean.unwrap_or(start);
    let kept = (-process.reversion).exp();
    // How far the price, or its logarithm, is expected to lie from the mean.
    let mut distance = match process.kind {
        ProcessKind::Arithmetic => start - mean,
        ProcessKind::Log => start.ln() - mean.ln(),
    };
    let mut variance = 0.0_f64;
    let mut prices = Vec::new();
    for _ in 0..periods {
        prices.push(match process.kind {
            ProcessKind::Arithmetic => mean + distance,
            ProcessKind::Log => (mean.ln() + distance + variance / 2.0).exp(),
        });
        distance *= kept;
        variance = kept * kept * variance + process.volatility * process.volatility;
    }
    prices
}

/// The last number of a list holds for all later periods.
pub(super) fn in_period(list: &ByPeriod, period: usize) -> f64 {
    list.0.iter().take(period + 1).next_back().copied().unwrap_or(0.0)
}

/// The figure for each rock type. A table without rock types counts as having one.
fn by_rock(figure: Option<&ByRock>, rocks: Option<&Labels>) -> Vec<f64> {
    let default = figure.and_then(|figure| figure.0.get("default")).copied().unwrap_or(0.0);
    let Some(rocks) = rocks else { return vec![default] };
    let own = |rock: &str| figure?.0.iter().find(|(name, _)| is_same_name(name, rock)).map(|(_, number)| *number);
    rocks.names.iter().map(|rock| own(rock).unwrap_or(default)).collect()
}

/// Names match in any letter case, and as numbers.
pub(super) fn is_same_name(a: &str, b: &str) -> bool {
    let [a, b] = [a, b].map(|name| name.trim().to_lowercase());
    let numbers = [&a, &b].map(|name| name.replace(',', ".").parse::<f64>());
    a == b || matches!(numbers, [Ok(a), Ok(b)] if a == b)
}
