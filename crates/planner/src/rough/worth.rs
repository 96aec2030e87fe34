//! What a block is worth to a rough schedule.
//!
//! The plants' limits are too many to follow one by one. So they count as two resources, the main plant's and the others',
//! in which each limit weighs what the relaxation without phases pays for it. A block is valued at several charges on
//! those. For any rock, the least over the charges of its value plus the charge on a period's capacity is about what the
//! best cut-offs make of it.

use orebound_mine::{Mine, best_destination};
use orebound_model::{FamilyRows, Form, Problem, RowRole, Table};
use orebound_tree::Relaxation;

use super::limits::{Owner, Treatment, treatment};
use super::piles::{Piling, pilings};

/// How many charges there are.
pub(crate) const CHARGES: usize = 14;
/// The charges, as multiples of the relaxation's mean prices, if only the main plant's limits bind. The
/// last stands for a limit that no cut-off can meet.
const ON_ONE: [f64; CHARGES] = [0.0, 0.1, 0.22, 0.36, 0.52, 0.7, 0.9, 1.15, 1.45, 1.8, 2.3, 3.0, 4.5, 9.0];
/// The same if others' do too. The path runs from the others alone being full, through all, to the main plant alone.
const ON_TWO: [Resources; CHARGES] = [
    [0.0, 0.0],
    [0.0, 1.0],
    [0.3, 0.5],
    [0.6, 1.2],
    [1.0, 1.0],
    [1.4, 2.2],
    [2.2, 3.5],
    [6.0, 9.0],
    [3.5, 0.0],
    [2.0, 0.5],
    [1.4, 0.0],
    [0.95, 0.0],
    [0.6, 0.0],
    [0.28, 0.0],
];

/// A figure for the main plant's resource, and one for that of the others.
type Resources = [f64; 2];

/// The positions in a [`Worth`] that follow the values.
pub(crate) const TONNES: usize = CHARGES;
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
    /// The mean price of each quantity before discounting, less the limits that are charged for.
    prices: Vec<f64>,
    /// For each resource, what each quantity takes of it.
    uses: [Vec<f64>; 2],
    /// How much of each resource each period has.
    rooms: Vec<Resources>,
    charges: [Resources; CHARGES],
    pilings: Vec<Piling>,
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
        let families = problem.goal.families();
        let less_rents = |form: &Form, is_counted: &dyn Fn(Treatment) -> bool| {
            let mut prices = problem.prices(form);
            for &at in families.iter().filter(|limit| is_counted(treatment(limit))).flat_map(|limit| &limit.rows) {
                let row = &problem.goal.rows[at];
                // The dual of closed ground may be any height, and the blocks' earliest periods see to that ground.
                if row.limit != 0.0 || !matches!(row.role(), RowRole::Rule { .. } | RowRole::Opening) {
                    prices.add(-row.sense.sign() * guide.duals.get(at).unwrap_or(&0.0), &row.form);
                }
            }
            prices
        };
        let charged = less_rents(&problem.npv, &|treatment| treatment == Treatment::Charged);
        let prices = (0..problem.quantities.len()).map(|quantity| mean(&charged, quantity)).collect();
        let sizes = less_rents(&Form::default(), &|treatment| treatment == Treatment::OfPile);
        let pilings = pilings(problem, guide, &less_rents(&problem.npv, &|_| true), &sizes);

        let priced = priced_limits(problem, &families, guide, &weights);
        let rent = |PricedLimits { rows, price, .. }: &&PricedLimits| {
            price * rows.iter().map(|&at| problem.goal.rows[at].limit.abs()).sum::<f64>() / rows.len() as f64
        };
        let main = priced.iter().max_by(|a, b| rent(a).total_cmp(&rent(b))).map(|limits| limits.owner);
        let mut uses = [(); 2].map(|()| vec![0.0; problem.quantities.len()]);
        let mut rooms = vec![[0.0; 2]; weights.len()];
        let mut charges = ON_ONE.map(|charge| [charge, 0.0]);
        for PricedLimits { owner, rows, price } in priced {
            let resource = usize::from(Some(owner) != main);
            if resource > 0 {
                charges = ON_TWO;
            }
            let mut limits = vec![f64::INFINITY; weights.len()];
            for &at in rows {
                let row = &problem.goal.rows[at];
                limits[usize::from(row.key.period)] = row.sense.sign() * row.limit;
                for term in &row.form.0 {
                    uses[resource][term.quantity] += price * row.sense.sign() * term.weight / rows.len() as f64;
                }
            }
            for (room, limit) in rooms.iter_mut().zip(limits) {
                room[resource] += price * limit;
            }
        }
        let mut valuation = Self {
            problem,
            mine,
            money: 1.0,
            tonnes: 1.0,
            blocks: pit.clone().count(),
            prices,
            uses,
            rooms,
            charges,
            pilings,
        };
        let unit = |total: f64| if total > 0.0 { total } else { 1.0 };
        valuation.money = unit(pit.clone().map(|block| valuation.best(block, 0).1.max(0.0)).sum());
        valuation.tonnes = unit(pit.map(|block| mine.deposit.tonnes[block]).sum());
        valuation
    }

    /// What one block is worth at each charge, with its tonnes.
    pub fn of(&self, block: usize) -> Worth<f32> {
        let mut worth = [f32::MIN; BLOCKS + 1];
        let piled = self.pilings.iter().filter(|piling| self.problem.allows(block, piling.entry)).map(|piling| {
            let (value, used) = self.at(block, piling.entry);
            (value + self.total(&piling.onto, block, piling.entry) + self.total(&piling.back, block, piling.exit), used)
        });
        let plants = (0..self.problem.direct_destinations()).filter(|&plant| self.problem.allows(block, plant));
        for (value, used) in plants.map(|plant| self.at(block, plant)).chain(piled) {
            for (best, charge) in worth.iter_mut().zip(self.charges) {
                *best = best.max(((value - cost(charge, used)) / self.money) as f32);
            }
        }
        worth[TONNES] = (self.mine.deposit.tonnes[block] / self.tonnes) as f32;
        worth[BLOCKS] = 1.0;
        worth
    }

    /// For each period, what its capacity is worth at each charge.
    pub fn credits(&self) -> Vec<[f64; CHARGES]> {
        self.rooms.iter().map(|&room| self.charges.map(|charge| cost(charge, room) / self.money)).collect()
    }

    /// The plant at which a block earns most at the charge of this position, and what it earns there.
    pub fn best(&self, block: usize, charge: usize) -> (usize, f64) {
        best_destination(self.problem.direct_destinations(), |destination| {
            let (value, used) = self.at(block, destination);
            let is_allowed = self.problem.allows(block, destination);
            (if is_allowed { value - cost(self.charges[charge], used) } else { f64::MIN }, used == [0.0; 2])
        })
    }

    /// What a block earns and uses at a destination.
    fn at(&self, block: usize, destination: usize) -> (f64, Resources) {
        let used = self.uses.each_ref().map(|uses| self.total(uses, block, destination));
        (self.total(&self.prices, block, destination), used)
    }

    fn total(&self, weights: &[f64], block: usize, destination: usize) -> f64 {
        let columns = self.problem.quantities.iter().map(|quantity| &quantity.columns[destination]);
        columns.zip(weights).filter_map(|(column, weight)| Some(weight * column.as_ref()?[block])).sum()
    }
}

/// What `amounts` come to at a `charge`. Endless room is worth nothing where nothing is charged.
fn cost(charge: Resources, amounts: Resources) -> f64 {
    charge.into_iter().zip(amounts).filter(|&(charge, _)| charge > 0.0).map(|(charge, amount)| charge * amount).sum()
}

/// One limit, with a row for each period that has it.
struct PricedLimits<'a> {
    owner: Owner<'a>,
    rows: &'a [usize],
    /// The mean of its duals, before discounting.
    price: f64,
}

/// The limits that are priced, and that bind in the `guide`.
fn priced_limits<'a>(
    problem: &Problem,
    families: &'a [FamilyRows],
    guide: &Relaxation,
    weights: &[f64],
) -> Vec<PricedLimits<'a>> {
    let share = |row: usize| {
        let period = problem.goal.rows[row].key.period;
        weights[usize::from(period)] / problem.discount(period)
    };
    let mut priced = Vec::new();
    for limit in families {
        let Treatment::Priced(owner) = treatment(limit) else { continue };
        let price: f64 = limit.rows.iter().map(|&row| share(row) * guide.duals.get(row).unwrap_or(&0.0)).sum();
        if price > 0.0 {
            priced.push(PricedLimits { owner, rows: &limit.rows, price });
        }
    }
    priced
}

/// How much each period counts in a mean: by its discounted tonnes in the guide's plan. They add up to 1.
fn period_weights(problem: &Problem, mine: &Mine, guide: &Relaxation) -> Vec<f64> {
    let mut weights = vec![0.0; problem.periods().into()];
    weights[0] = f64::MIN_POSITIVE;
    for share in guide.plan.extractions() {
        weights[share.period.index()] += problem.discount(share.period.0) * mine.tonnes_of(share);
    }
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}
