//! What one block weighs, yields and earns, read straight from the block table and the scenario's keys.
//!
//! This repeats the builder's arithmetic on purpose. It must call none of the builder's functions, nor any method of
//! the scenario's types, or one fault could pass both.

use super::trips::hours_per_tonne;
use crate::{
    BlockModel, BlockTable, Blocks, ByPeriod, ByRock, Direction, GradeUnit, Labels, Mass, Metal, Mine, Opening, Plant,
    ProcessKind, SHARE_BELOW, Scenario, Source,
};

use super::sum::Sum;

const GRAMS_PER_POUND: f64 = 453.592_37;
const GRAMS_PER_TROY_OUNCE: f64 = 31.103_476_8;
/// An elevation is in a bench up to this share of its height above its centre: half, and a little for rounding.
const CENTRE_TO_CREST: f64 = 0.52;

/// Rock of one make-up.
#[derive(Clone, Copy)]
pub(crate) enum Ore<'a> {
    /// A row of the table, and the block that it is in.
    Row(usize, usize),
    /// What a pile holds at first.
    Stock(&'a Opening),
}

pub(crate) struct Terms<'a> {
    pub scenario: &'a Scenario,
    pub metals: Vec<MetalTerms<'a>>,
    pub plants: Vec<PlantTerms<'a>>,
    pub table: &'a BlockTable,
    mine: &'a Mine,
    models: Vec<ModelTerms<'a>>,
    rocks: Option<&'a Labels>,
    mining_costs: Figures<'a>,
    ore_shares: Option<&'a [f64]>,
    /// The first destination that is waste, and whether each is.
    pub dump: Option<usize>,
    is_waste: Vec<bool>,
}

/// What differs from one block model to the next. It counts the rows and the blocks of that one from 0.
struct ModelTerms<'a> {
    first_row: usize,
    first_block: usize,
    weights: Weights<'a>,
    shares_below: Option<&'a [f64]>,
    benches: Option<Benches<'a>>,
}

pub(crate) struct MetalTerms<'a> {
    /// The column of its grades, or of what rows contain.
    grades: &'a [f64],
    /// For the latter, what a tonne contains at a grade of 1.
    contained: Option<f64>,
    /// The metal in a tonne at a grade of 1, in the unit of its price.
    content: f64,
    /// By period.
    prices: Vec<f64>,
    /// The price that its process tends to, or 0.
    long_run_price: f64,
    /// By period.
    selling_costs: Vec<f64>,
    /// The share that is paid for, less the royalty on that.
    kept: f64,
}

pub(crate) struct PlantTerms<'a> {
    costs: Figures<'a>,
    /// Each metal that it recovers, and the recovery.
    recoveries: Vec<(usize, Figures<'a>)>,
    ready_values: Option<&'a [f64]>,
}

/// A row's tonnes are the product of its entries in `columns`, times `factor`.
struct Weights<'a> {
    columns: Vec<&'a [f64]>,
    factor: f64,
}

/// A cost or a recovery.
enum Figures<'a> {
    ByRock(Vec<ByPeriod>),
    ByRow(&'a String, &'a [f64]),
}

struct Benches<'a> {
    levels: &'a [f64],
    top: f64,
    height: f64,
    /// The benches from that of the reference elevation down to the top one, which is negative if that is higher.
    above_top: f64,
}

impl<'a> Terms<'a> {
    /// Those of the rows of `mine`. Benches go by the coordinates of its blocks, some of which may be air.
    pub fn new(mine: &'a Mine, is_air: impl Fn(usize) -> bool) -> Self {
        let (scenario, table) = (&mine.scenario, &*mine.deposit.source);
        let model = |BlockModel { deposit, first_block, first_row, .. }: BlockModel<'a>| ModelTerms {
            first_row,
            first_block,
            weights: Weights::new(&deposit.keys, &deposit.source),
            shares_below: deposit.keys.topography.as_ref().map(|_| &deposit.source.numbers[SHARE_BELOW][..]),
            benches: Benches::new(scenario, &deposit.keys, &deposit.table, |block| is_air(first_block + block)),
        };
        let rocks = scenario.blocks.rock.as_ref().map(|name| &table.labels[name]);
        // With a share of ore or dilution no destination has a value column, so its name plays no part.
        let is_waste: Vec<bool> =
            scenario.destinations.values().map(|plant| plant.waste.unwrap_or(plant.recovery.is_empty())).collect();
        Self {
            scenario,
            metals: scenario.metals.values().map(|metal| MetalTerms::new(metal, table, scenario)).collect(),
            plants: scenario
                .destinations
                .values()
                .map(|plant| PlantTerms::new(plant, scenario, table, rocks))
                .collect(),
            table,
            mine,
            models: mine.deposit.models().map(model).collect(),
            rocks,
            mining_costs: figures(scenario.mining.cost.as_ref(), table, rocks),
            ore_shares: scenario.blocks.ore_share.as_ref().map(|name| &table.numbers[name][..]),

            dump: is_waste.iter().position(|&is_waste| is_waste),
            is_waste,
        }
    }

    /// All that it weighs.
    pub fn tonnes(&self, ore: Ore) -> f64 {
        match ore {
            Ore::Row(row, _) => {
                let ModelTerms { weights, first_row, .. } = self.model_of(row);
                let whole =
                    weights.factor * weights.columns.iter().map(|column| column[row - first_row]).product::<f64>();
                whole.max(0.0) * self.share_below(row)
            }
            Ore::Stock(stock) => stock.tonnes,
        }
    }

    /// The share of a row that the topography leaves.
    fn share_below(&self, row: usize) -> f64 {
        let model = self.model_of(row);
        model.shares_below.map_or(1.0, |shares| shares[row - model.first_row])
    }

    fn model_of(&self, row: usize) -> &ModelTerms<'a> {
        &self.models[self.models.partition_point(|model| model.first_row <= row) - 1]
    }

    /// The truck hours of a row that is mined for the destination or pile at `place`.
    pub fn hours(&self, ore: Ore, place: usize) -> f64 {
        let (Ore::Row(_, block), Some(_)) = (ore, &self.scenario.haulage) else { return 0.0 };
        let spoil = self.spoil(ore, place);
        let to_dump =
            self.dump.filter(|_| spoil > 0.0).map_or(0.0, |dump| spoil * hours_per_tonne(self.mine, block, dump));
        (self.tonnes(ore) - spoil) * hours_per_tonne(self.mine, block, place) + to_dump
    }

    /// The tonnes of it that have its grades.
    pub fn graded(&self, ore: Ore) -> f64 {
        match (ore, self.ore_shares) {
            (Ore::Row(row, _), Some(shares)) => {
                self.tonnes(ore) * shares[row] / self.mine.deposit.keys.ore_share_unit.whole()
            }
            _ => self.tonnes(ore),
        }
    }

    /// The tonnes of it that reach the destination or pile at `place`.
    pub fn sent(&self, ore: Ore, place: usize) -> f64 {
        if self.is_waste.get(place) == Some(&true) { self.tonnes(ore) } else { self.delivered(ore) }
    }

    /// The tonnes of it that go to the dump, if its ore goes to the destination or pile at `place`.
    pub fn spoil(&self, ore: Ore, place: usize) -> f64 {
        if self.is_waste.get(place) == Some(&true) { 0.0 } else { self.tonnes(ore) - self.graded(ore) }
    }

    /// The tonnes of it that reach a plant or a pile: the ore that is not lost, and the barren rock that comes with that.
    pub fn delivered(&self, ore: Ore) -> f64 {
        let barren = if let Ore::Row(..) = ore { self.scenario.mining.dilution * self.unlost(ore) } else { 0.0 };
        self.unlost(ore) + barren
    }

    /// The tonnes with its grades that reach a `destination`.
    pub fn graded_at(&self, ore: Ore, destination: usize) -> f64 {
        if self.is_waste[destination] { self.graded(ore) } else { self.unlost(ore) }
    }

    fn unlost(&self, ore: Ore) -> f64 {
        let lost = if let Ore::Row(..) = ore { self.scenario.mining.ore_loss * self.graded(ore) } else { 0.0 };
        self.graded(ore) - lost
    }

    pub fn grade(&self, ore: Ore, metal: usize) -> f64 {
        let MetalTerms { grades, contained, .. } = &self.metals[metal];
        match (ore, contained) {
            (Ore::Row(row, _), None) => grades[row],
            (Ore::Row(row, _), Some(unit)) => (grades[row] * self.share_below(row) / unit / self.graded(ore)).max(0.0),
            (Ore::Stock(stock), _) => self.scenario.metals.get_index(metal).map_or(0.0, |(name, _)| stock.grade[name]),
        }
    }

    /// Each metal that a destination recovers from some ore, and how much, if it comes from the pit or from a `pile`.
    pub fn recovered(&self, ore: Ore, destination: usize, pile: Option<usize>) -> impl Iterator<Item = (usize, f64)> {
        let losses =
            pile.and_then(|pile| self.scenario.stockpiles[pile].recovery_loss.as_ref()).map(|losses| &losses.figures);
        self.plants[destination].recoveries.iter().map(move |(at, recoveries)| {
            let contained = self.graded_at(ore, destination) * self.grade(ore, *at) * self.metals[*at].content;
            let name = self.scenario.metals.get_index(*at).map_or("", |(name, _)| name);
            let loss = losses.and_then(|all| all.get(name).or(all.get("default"))).map_or(0.0, |loss| loss.0[0]);
            (*at, contained * self.figure(recoveries, ore, 0) * (1.0 - loss))
        })
    }

    /// What it costs to mine and haul a row for the destination or pile at `place`, and to dump what does not go there.
    pub fn digging(&self, ore: Ore, place: usize, period: usize) -> Sum {
        let (Ore::Row(row, block), tonnes) = (ore, self.tonnes(ore)) else { return Sum::default() };
        let model = self.model_of(row);
        let depth = model.benches.as_ref().map_or(0.0, |benches| benches.paid_for(block - model.first_block));
        let mut cost = paid(tonnes, |t| self.figure(&self.mining_costs, ore, t), period);
        cost.add(tonnes * self.scenario.mining.cost_per_bench * depth);
        if let Some(per_hour) = self.scenario.haulage.as_ref().and_then(|keys| keys.cost_per_hour.as_ref()) {
            cost.add_times(1.0, paid(self.hours(ore, place), |t| in_period(per_hour, t), period));
        }
        if let Some(dump) = self.dump {
            cost.add_times(
                1.0,
                paid(self.spoil(ore, place), |t| self.figure(&self.plants[dump].costs, ore, t), period),
            );
        }
        cost
    }

    /// What ore earns at a destination before discounting, if it comes from the pit or from a `pile`.
    pub fn cash(&self, ore: Ore, destination: usize, pile: Option<usize>, period: usize) -> Sum {
        let plant = &self.plants[destination];
        let tonnes = self.sent(ore, destination);
        let mut cash = Sum::default();
        match (plant.ready_values, ore, pile) {
            (Some(values), Ore::Row(row, _), _) => cash.add(values[row]),
            (_, _, None) => cash.add_times(-1.0, self.digging(ore, destination, period)),
            _ => {}
        }
        cash.add_times(-1.0, paid(tonnes, |t| self.figure(&plant.costs, ore, t), period));
        if let Some(cost) = pile.and_then(|pile| self.scenario.stockpiles[pile].cost.as_ref()) {
            cash.add_times(-1.0, paid(tonnes, |t| in_period(cost, t), period));
        }
        for (metal, amount) in self.recovered(ore, destination, pile) {
            let metal = &self.metals[metal];
            let amount = amount * metal.kept;
            cash.add(amount * metal.prices[period]);
            cash.add(-amount * metal.selling_costs[period]);
            // A ready-made value already holds the sale on the first period's terms.
            if plant.ready_values.is_some() {
                cash.add(-amount * (metal.prices[0] - metal.selling_costs[0]));
            }
            // A later price may be worked out as a change from either of these, and then carries their rounding.
            cash.size += amount * (metal.prices[0] + metal.selling_costs[0] + metal.long_run_price);
        }
        cash
    }

    fn figure(&self, figures: &Figures, ore: Ore, period: usize) -> f64 {
        match (figures, ore) {
            (Figures::ByRock(figures), _) => in_period(&figures[self.rock(ore)], period),
            (Figures::ByRow(_, column), Ore::Row(row, _)) => column[row],
            (Figures::ByRow(name, _), Ore::Stock(stock)) => {
                stock.columns.get(*name).and_then(|cell| cell.0.parse().ok()).unwrap_or(0.0)
            }
        }
    }

    fn rock(&self, ore: Ore) -> usize {
        let Some(rocks) = self.rocks else { return 0 };
        match ore {
            Ore::Row(row, _) => rocks.codes[row].into(),
            Ore::Stock(stock) => {
                let is_own = |name: &String| stock.rock.as_ref().is_some_and(|rock| is_same_name(name, &rock.0));
                rocks.names.iter().position(is_own).unwrap_or(0)
            }
        }
    }
}

/// What `tonnes` cost in a period. That may be worked out as a change from the first, and then carries its rounding.
fn paid(tonnes: f64, cost: impl Fn(usize) -> f64, period: usize) -> Sum {
    let total = tonnes * cost(period);
    Sum { total, size: total.abs() + (tonnes * cost(0)).abs() }
}

impl<'a> MetalTerms<'a> {
    fn new(metal: &Metal, table: &'a BlockTable, scenario: &Scenario) -> Self {
        let (grams_per_tonne, usual_mass) = match metal.unit {
            GradeUnit::Percent => (grams(Mass::T) / 100.0, Mass::T),
            GradeUnit::GramsPerTonne => (1.0, Mass::G),
            GradeUnit::OuncesPerTon => (GRAMS_PER_TROY_OUNCE, Mass::Oz),
            GradeUnit::Fraction => (grams(Mass::T), Mass::T),
            GradeUnit::PartsPerBillion => (0.001, Mass::G),
        };
        Self {
            grades: &table.numbers[metal.contained.as_ref().unwrap_or(&metal.grade)],
            contained: metal
                .contained
                .as_ref()
                .map(|_| grams_per_tonne / grams(metal.contained_in.unwrap_or(usual_mass))),
            content: grams_per_tonne / grams(metal.price_per.unwrap_or(usual_mass)),
            prices: expected_prices(metal, scenario),
            long_run_price: metal.process.as_ref().and_then(|process| process.mean).unwrap_or(0.0),
            selling_costs: (0..scenario.schedule.periods)
                .map(|period| metal.selling_cost.as_ref().map_or(0.0, |cost| in_period(cost, period)))
                .collect(),
            kept: metal.payable.unwrap_or(1.0) - metal.payable.unwrap_or(1.0) * metal.royalty,
        }
    }
}

impl<'a> PlantTerms<'a> {
    fn new(plant: &'a Plant, scenario: &Scenario, table: &'a BlockTable, rocks: Option<&Labels>) -> Self {
        let mut recoveries = Vec::new();
        for (metal, name) in scenario.metals.keys().enumerate() {
            if let Some(recovery) = plant.recovery.get(name) {
                recoveries.push((metal, figures(Some(recovery), table, rocks)));
            }
        }
        let ready_values = plant.value.as_ref().map(|name| table.numbers[name].as_slice());
        Self { costs: figures(plant.cost.as_ref(), table, rocks), recoveries, ready_values }
    }
}

impl<'a> Weights<'a> {
    fn new(blocks: &Blocks, table: &'a BlockTable) -> Self {
        let column = |name: &String| table.numbers[name].as_slice();
        let mut weights = match (&blocks.tonnes, &blocks.size_columns, blocks.size) {
            (None, Some(sizes), Some([_, y, _])) => {
                Self { columns: sizes.iter().map(column).collect(), factor: if sizes.len() == 2 { y } else { 1.0 } }
            }
            (None, None, Some([x, y, z])) => Self { columns: Vec::new(), factor: x * y * z },
            _ => Self { columns: Vec::new(), factor: 1.0 },
        };
        match blocks.tonnes.as_ref().or(blocks.density.as_ref()) {
            Some(Source::Column(name)) => weights.columns.push(column(name)),
            Some(Source::Constant(number)) => weights.factor *= number,
            None => weights.factor = 0.0,
        }
        weights
    }
}

impl<'a> Benches<'a> {
    fn new(
        scenario: &Scenario,
        blocks: &Blocks,
        table: &'a BlockTable,
        is_air: impl Fn(usize) -> bool,
    ) -> Option<Self> {
        let name = match blocks.indices.as_ref().or(blocks.centroids.as_ref()) {
            Some(axes) => axes.last()?,
            None => blocks.grid.map(|_| "z")?,
        };
        let size = blocks.size?[2];
        let height = blocks.reblock.map_or(size, |larger| larger[2])
            / if blocks.indices.is_some() || blocks.numbered_benches { size } else { 1.0 };
        let levels = table.numbers[name].as_slice();
        let higher = if blocks.z_counts == Direction::Up { f64::max } else { f64::min };
        let rock = (0..levels.len()).filter(|&block| !is_air(block));
        let top = rock.map(|block| levels[block]).reduce(higher)?;
        let above_top = scenario.mining.reference_elevation.map_or(0.0, |reference| {
            let rise = if blocks.z_counts == Direction::Up { reference - top } else { top - reference };
            (rise / height - CENTRE_TO_CREST).ceil()
        });
        Some(Self { levels, top, height, above_top })
    }

    fn paid_for(&self, block: usize) -> f64 {
        (((self.top - self.levels[block]).abs() / self.height).round() + self.above_top).max(0.0)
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
fn expected_prices(metal: &Metal, scenario: &Scenario) -> Vec<f64> {
    let periods = scenario.schedule.periods;
    let stated = |period: usize| metal.price.as_ref().map(|price| in_period(price, period));
    let Some(process) = metal.process.as_ref().filter(|process| process.mean.is_some() || process.start.is_some())
    else {
        return (0..periods).map(|period| stated(period).unwrap_or(0.0)).collect();
    };
    let start = process.start.or(stated(0)).or(process.mean).unwrap_or(0.0);
    let mean = process.mean.unwrap_or(start);
    // How far the price, or its logarithm, is expected to lie from the mean.
    let mut distance = match process.kind {
        ProcessKind::Arithmetic => start - mean,
        ProcessKind::Log => start.ln() - mean.ln(),
    };
    let mut variance = 0.0_f64;
    let mut prices = Vec::new();
    for period in 0..periods {
        prices.push(match process.kind {
            ProcessKind::Arithmetic => mean + distance,
            ProcessKind::Log => (mean.ln() + distance + variance / 2.0).exp(),
        });
        let years = years_of(scenario, period);
        let kept = (-process.reversion * years).exp();
        // The shock of this step, as a share of a year's.
        let share = if process.reversion == 0.0 {
            years
        } else {
            (-2.0 * process.reversion * years).exp_m1() / (-2.0 * process.reversion).exp_m1()
        };
        distance *= kept;
        variance = kept * kept * variance + share * process.volatility * process.volatility;
    }
    prices
}

/// The years that `period` lasts.
pub(super) fn years_of(scenario: &Scenario, period: usize) -> f64 {
    scenario.schedule.months.as_ref().map_or(1.0, |months| in_period(months, period) / 12.0)
}

/// The last number of a list holds for all later periods.
pub(crate) fn in_period(list: &ByPeriod, period: usize) -> f64 {
    list.0.iter().take(period + 1).next_back().copied().unwrap_or(0.0)
}

/// The figure for each row or rock type. A table without rock types counts as having one.
fn figures<'a>(figure: Option<&'a ByRock>, table: &'a BlockTable, rocks: Option<&Labels>) -> Figures<'a> {
    if let Some(name) = figure.and_then(|figure| figure.column.as_ref()) {
        return Figures::ByRow(name, &table.numbers[name]);
    }
    let default = figure.and_then(|figure| figure.figures.get("default")).cloned().unwrap_or(ByPeriod(vec![0.0]));
    let Some(rocks) = rocks else { return Figures::ByRock(vec![default]) };
    let own =
        |rock: &str| figure?.figures.iter().find(|(name, _)| is_same_name(name, rock)).map(|(_, numbers)| numbers);
    Figures::ByRock(rocks.names.iter().map(|rock| own(rock).unwrap_or(&default).clone()).collect())
}

/// Names match in any letter case, and as numbers.
pub(crate) fn is_same_name(a: &str, b: &str) -> bool {
    let [a, b] = [a, b].map(|name| name.trim().to_lowercase());
    let numbers = [&a, &b].map(|name| name.replace(',', ".").parse::<f64>());
    a == b || matches!(numbers, [Ok(a), Ok(b)] if a == b)
}
