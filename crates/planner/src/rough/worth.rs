//! What a block is worth to a rough schedule.
//!
//! The plants' limits are too many to follow one by one. So they count as one resource, in which each limit weighs what
//! the relaxation without phases pays for it. A block is valued at several charges on that resource. For any rock, the
//! least over those charges of its value plus the charge on a period's capacity is what the best cut-offs make of it.

use orebound_mine::{Mine, best_destination};
use orebound_model::{Problem, Table};
use orebound_tree::Relaxation;

/// The charges, as multiples of the relaxation's mean prices. The last stands for a limit that no cut-off can meet.
pub(crate) const CHARGES: [f64; 14] = [0.0, 0.1, 0.22, 0.36, 0.52, 0.7, 0.9, 1.15, 1.45, 1.8, 2.3, 3.0, 4.5, 9.0];
/// The positions in a [`Worth`] that follow the values.
pub(crate) const TONNES: usize = CHARGES.len();
pub(crate) const BLOCKS: usize = TONNES + 1;

/// The value of some rock at each charge, its tonnes and its number of blocks.
pub(crate) type Worth<Number = f64> = [Number; BLOCKS + 1];

pub(crate) struct Valuation<'a> {
    pub problem: &'a Problem,
    pub mine: &'a Mine,
    /// The units of a worth, so that any mine's fit in short floats: what the pit's ore earns, and the pit's tonnes.
    pub money: f64,
    pub tonnes: f64,
    /// The blocks in the pit.
    pub blocks: usize,
    /// The mean price of each quantity, before discounting.
    prices: Vec<f64>,
    /// What each quantity takes of the resource.
    uses: Vec<f64>,
    /// How much of the resource each period has.
    pub rooms: Vec<f64>,
}

impl<'a> Valuation<'a> {
    /// One at the prices of the `guide`, in the units of the blocks of its `pit`.
    pub fn new(
        problem: &'a Problem,
        mine: &'a Mine,
        guide: &Relaxation,
        pit: impl Iterator<Item = usize> + Clone,
    ) -> Self {
        let weights = period_weights(problem, mine, guide);
        let mean = |table: &Table, quantity: usize| -> f64 {
            (0..).zip(&weights).map(|(t, weight)| weight * table.period(t)[quantity] / problem.discount(t)).sum()
        };
        let objective = problem.prices(&problem.npv);
        let prices = (0..problem.quantities.len()).map(|quantity| mean(&objective, quantity)).collect();

        let mut uses = vec![0.0; problem.quantities.len()];
        let mut rooms = vec![0.0; weights.len()];
        for rows in mine.layout.series().into_iter().filter(|rows| mine.layout.limits[rows[0]].destination.is_some()) {
            let period = |row: usize| mine.layout.limits[row].period;
            let share = |row: usize| weights[usize::from(period(row))] / problem.discount(period(row));
            let price: f64 = rows.iter().map(|&row| share(row) * guide.duals.get(row).unwrap_or(&0.0)).sum();
            if price == 0.0 {
                continue;
            }
            let mut limits = vec![f64::INFINITY; weights.len()];
            for &at in &rows {
                let row = &problem.goal.rows[at];
                limits[usize::from(period(at))] = row.sense.sign() * row.limit;
                for term in &row.form.0 {
                    uses[term.quantity] += price * row.sense.sign() * term.weight / rows.len() as f64;
                }
            }
            for (room, limit) in rooms.iter_mut().zip(limits) {
                *room += price * limit;
            }
        }
        let mut valuation =
            Self { problem, mine, money: 1.0, tonnes: 1.0, blocks: pit.clone().count(), prices, uses, rooms };
        let unit = |total: f64| if total > 0.0 { total } else { 1.0 };
        valuation.money = unit(pit.clone().map(|block| valuation.best(block, 0.0).1.max(0.0)).sum());
        valuation.tonnes = unit(pit.map(|block| mine.tonnes[block]).sum());
        valuation
    }

    /// That of one block.
    pub fn of(&self, block: usize) -> Worth<f32> {
        let mut worth = [f32::MIN; BLOCKS + 1];
        for destination in (0..self.problem.destinations.len()).filter(|&d| self.problem.allows(block, d)) {
            let (value, used) =
                (self.total(&self.prices, block, destination), self.total(&self.uses, block, destination));
            for (best, charge) in worth.iter_mut().zip(CHARGES) {
                *best = best.max(((value - charge * used) / self.money) as f32);
            }
        }
        worth[TONNES] = (self.mine.tonnes[block] / self.tonnes) as f32;
        worth[BLOCKS] = 1.0;
        worth
    }

    /// Where a block earns most at one charge, and what it earns there.
    pub fn best(&self, block: usize, charge: f64) -> (usize, f64) {
        best_destination(self.problem.destinations.len(), |destination| {
            let used = self.total(&self.uses, block, destination);
            let value = self.total(&self.prices, block, destination) - charge * used;
            (if self.problem.allows(block, destination) { value } else { f64::MIN }, used == 0.0)
        })
    }

    fn total(&self, weights: &[f64], block: usize, destination: usize) -> f64 {
        let columns = self.problem.quantities.iter().map(|quantity| &quantity.columns[destination]);
        columns.zip(weights).filter_map(|(column, weight)| Some(weight * column.as_ref()?[block])).sum()
    }
}

/// How much each period counts in a mean: by its discounted tonnes in the guide's plan. They add up to 1.
fn period_weights(problem: &Problem, mine: &Mine, guide: &Relaxation) -> Vec<f64> {
    let mut weights = vec![0.0; problem.periods.into()];
    weights[0] = f64::MIN_POSITIVE;
    for share in guide.plan.extractions() {
        weights[share.period.index()] += problem.discount(share.period.0) * mine.tonnes_of(share);
    }
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}
