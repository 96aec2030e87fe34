//! Small random models of every kind.

use orebound::{Block, Destination, Period, Problem};
use rand::{Rng, SeedableRng};
pub use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::direct::Direct;

const INF: f64 = f64::INFINITY;

/// Indexed by destination and block.
type Amounts = Vec<Vec<f64>>;
type Interval = (f64, f64);

/// A model as plain numbers, from which both a `Problem` and its direct formulation are built.
pub struct Model {
    /// The blocks that each block requires.
    pub predecessors: Vec<Vec<u32>>,
    /// The number of periods.
    pub periods: usize,
    /// The discount rate.
    pub rate: f64,
    /// Undiscounted values, which are minus infinity where a destination is forbidden.
    pub values: Amounts,
    /// Amounts, with their limits in each period.
    pub resources: Vec<(Amounts, Vec<Interval>)>,
    /// General rows: amounts by period, with the limits on their sum.
    pub rows: Vec<(Vec<Amounts>, Interval)>,
}

/// For each block, about two of the blocks before it.
pub fn predecessors(random: &mut Random, blocks: usize) -> Vec<Vec<u32>> {
    let list = |block: u32| (0..block).filter(|_| random.random_bool(f64::min(0.5, 2.0 / f64::from(block)))).collect();
    (0..blocks as u32).map(list).collect()
}

impl Model {
    /// The low bits of `seed` switch on minimum rates, blending, general rows and forbidden destinations.
    pub fn new(seed: u64, most_blocks: usize) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        let [minimum, blending, general, forbidden] = [1, 2, 4, 8].map(|bit| seed & bit != 0);
        let blocks = random.random_range(1..=most_blocks);
        let (destinations, periods) = (random.random_range(1..4), random.random_range(1..5));
        let amounts = |random: &mut Random, low: f64, high: f64| -> Amounts {
            (0..destinations).map(|_| (0..blocks).map(|_| random.random_range(low..high)).collect()).collect()
        };
        let mut values = amounts(random, -10.0, 8.0);
        values.iter_mut().flatten().filter(|_| forbidden && random.random_bool(0.1)).for_each(|value| *value = -INF);
        let share = blocks as f64 / periods as f64;
        let rate = |random: &mut Random| {
            let max = random.random_range(0.4..1.2) * share;
            (if minimum { max * random.random_range(0.3..1.0) } else { -INF }, max)
        };
        let rock = vec![amounts(random, 0.5, 1.5).remove(0); destinations];
        let mut mill = vec![vec![0.0; blocks]; destinations];
        mill[0].clone_from(&rock[0]);
        let mut resources = vec![(rock, (0..periods).map(|_| rate(random)).collect())];
        resources.push((mill, (0..periods).map(|_| rate(random)).map(|(min, max)| (min / 2.0, max / 1.5)).collect()));
        if blending {
            resources.push((amounts(random, -1.0, 1.0), vec![(0.0, INF); periods]));
        }
        let row = |random: &mut Random| {
            (
                (0..periods).map(|_| amounts(random, -0.5, 1.0)).collect(),
                (random.random_range(-1.0..1.0), share / 4.0 + 1.0),
            )
        };
        let rows = (0..2 * usize::from(general)).map(|_| row(random)).collect();
        let rate = [0.0, 0.1, 0.3][random.random_range(0..3)];
        Self { predecessors: predecessors(random, blocks), periods, rate, values, resources, rows }
    }

    /// The model with its money and its amounts in other units.
    pub fn problem(&self, money: f64, tonnes: f64) -> Problem {
        let scaled = |column: &Vec<f64>, unit: f64| column.iter().map(|number| number * unit).collect::<Vec<_>>();
        let mut builder = Problem::builder(self.periods).predecessors(&self.predecessors).discount_rate(self.rate);
        for values in &self.values {
            builder = builder.destination("somewhere", scaled(values, money));
        }
        for (amounts, limits) in &self.resources {
            let limits = limits.iter().map(|(min, max)| (min * tonnes, max * tonnes));
            builder = builder.resource("resource", amounts.iter().map(|column| scaled(column, tonnes)), limits);
        }
        for (amounts, (min, max)) in &self.rows {
            let mut terms = Vec::new();
            for (t, d, column) in (0..).zip(amounts).flat_map(|(t, all)| (0..).zip(all).map(move |(d, c)| (t, d, c))) {
                terms.extend(
                    (0..).zip(column).map(|(b, amount)| (Block(b), Destination(d), Period(t), amount * tonnes)),
                );
            }
            builder = builder.row("row", terms, (min * tonnes, max * tonnes));
        }
        builder.build().unwrap()
    }

    /// The best NPV of all schedules that split no block, by trying each against this model's own numbers.
    pub fn whole_optimum(&self) -> Option<f64> {
        let (blocks, destinations) = (self.predecessors.len(), self.values.len());
        let slots = self.periods * destinations + 1;
        let decode = |code: usize| -> Vec<(usize, usize)> {
            let slot = |block: u32| code / slots.pow(block) % slots;
            (0..blocks as u32).map(|block| (slot(block) / destinations, slot(block) % destinations)).collect()
        };
        (0..slots.pow(blocks as u32)).filter_map(|code| self.npv(&decode(code))).reduce(f64::max)
    }

    /// The NPV when each block has this period and destination, if that is feasible. The period after the last is never.
    pub fn npv(&self, slots: &[(usize, usize)]) -> Option<f64> {
        let sum = |amount: &dyn Fn(usize, usize, usize) -> f64| -> f64 {
            slots.iter().enumerate().filter(|(_, slot)| slot.0 < self.periods).map(|(b, &(t, d))| amount(b, d, t)).sum()
        };
        for (block, required) in self.predecessors.iter().enumerate() {
            if required.iter().any(|&other| slots[other as usize].0 > slots[block].0) {
                return None;
            }
        }
        for (amounts, limits) in &self.resources {
            for (period, &(min, max)) in limits.iter().enumerate() {
                if !(min..=max).contains(&sum(&|b, d, t| if t == period { amounts[d][b] } else { 0.0 })) {
                    return None;
                }
            }
        }
        for (amounts, (min, max)) in &self.rows {
            if !(*min..=*max).contains(&sum(&|b, d, t| amounts[t][d][b])) {
                return None;
            }
        }
        Some(sum(&|b, d, t| self.values[d][b] / (1.0 + self.rate).powi(t as i32))).filter(|npv| npv.is_finite())
    }

    /// The relaxation as one linear program.
    pub fn direct(&self) -> Direct {
        let mut direct = Direct::new(&self.predecessors, self.values.len(), self.periods);
        let is_allowed = |b: usize, d: usize| self.values[d][b].is_finite();
        let value = |b, d, t| if is_allowed(b, d) { self.values[d][b] / (1.0 + self.rate).powi(t as i32) } else { 0.0 };
        direct.objective = direct.sum(value);
        direct.between(direct.sum(|b, d, _| f64::from(!is_allowed(b, d))), -INF, 0.0);
        for (amounts, limits) in &self.resources {
            for (period, &(min, max)) in limits.iter().enumerate() {
                direct.between(direct.sum(|b, d, t| f64::from(t == period) * amounts[d][b]), min, max);
            }
        }
        for (amounts, (min, max)) in &self.rows {
            direct.between(direct.sum(|b, d, t| amounts[t][d][b]), *min, *max);
        }
        direct
    }
}
