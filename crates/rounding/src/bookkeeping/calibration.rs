//! What the search knows of a problem before it starts: the relaxation's prices and the scale of things.

use std::cmp::Ordering;
use std::ops::RangeInclusive;
use std::sync::Arc;

use orebound_bz::{Plan, Relaxation, Submine};
use orebound_closure::Node;
use orebound_model::{Goal, Row, Table};

use crate::bookkeeping::assignment::Slot;
use crate::bookkeeping::ledger::Ledger;
use crate::bookkeeping::pool::Pool;
use crate::tuning::Tuning;

/// Up to this many blocks cost so little that every attempt may as well have them all.
const FEW: usize = 150;
/// The share of its size by which a row may be off. Verification allows 1e-7, so this leaves room for rounding.
const ROW_TOLERANCE: f64 = 3e-8;
/// The blocks, and the shares of a plan, from which typical sizes are taken.
const SAMPLE_BLOCKS: usize = 500;
const SAMPLE_SHARES: usize = 20_000;
/// Fewer blocks are taken where they would touch more terms than this, as piles do in a long plan.
const SAMPLE_TERMS: usize = 20_000_000;
/// Without discounting a move gains nothing, but the search still needs a temperature: this share of a block's worth.
const LEAST_STAKE: f64 = 0.02;

/// The scale of one row.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct RowScale {
    /// Its position among all of the problem's rows.
    pub row: usize,
    /// The relaxation's price for it.
    pub dual: f64,
    /// How much one block typically counts in it.
    pub block: f64,
    /// Whether dividing a block among destinations can adjust it.
    pub is_flexible: bool,
}

impl RowScale {
    pub fn is_broken(&self, row: &Row, excess: f64) -> bool {
        row.penalty.is_none() && excess > ROW_TOLERANCE * row.limit.abs().max(self.block)
    }
}

/// The scale of one period.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PeriodScale {
    /// What a block typically gains or loses, at the relaxation's prices, by moving to the next period.
    pub stake: f64,
    /// What a block typically counts for in the objective.
    pub worth: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct Calibration {
    /// The blocks that count for the size of the mine: the relaxation's, and a few of any others.
    pub size: usize,
    pub goal: Goal,
    pub rows: Vec<RowScale>,
    pub periods: Vec<PeriodScale>,
    /// The relaxation's plan.
    pub ideal: Arc<Plan>,
    /// The relaxation's prices.
    pub prices: Table,
    /// What the relaxation charges for the rows alone, without regard to sign.
    pub rents: Table,
    pub tuning: Tuning,
}

/// How good a schedule is. Less violation comes first, then more value.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd)]
pub(crate) struct Score {
    /// Minus the sum of the hard rows' violations, in blocks.
    pub compliance: f64,
    pub value: f64,
}

impl Score {
    pub const WORST: Self = Self { compliance: f64::NEG_INFINITY, value: f64::NEG_INFINITY };

    pub fn total_cmp(&self, other: &Self) -> Ordering {
        self.compliance.total_cmp(&other.compliance).then(self.value.total_cmp(&other.value))
    }

    /// How much better this is than `other`.
    pub fn over(self, other: Self) -> Self {
        Self { compliance: self.compliance - other.compliance, value: self.value - other.value }
    }

    pub fn is_feasible(self) -> bool {
        self.compliance == 0.0
    }
}

impl Calibration {
    pub fn new(pool: &Pool, goal: &Goal, relaxation: &Relaxation, tuning: Tuning) -> Self {
        let mine = &pool.mine;
        let size = pool.core.max(mine.blocks().min(FEW));
        let mut rows = row_scales(mine, size, goal, &relaxation.plan);
        for (row, &dual) in rows.iter_mut().zip(&relaxation.duals) {
            row.dual = dual;
        }
        let (mut objective, mut rents) = (mine.table(), mine.table());
        objective.add(1.0, &goal.objective);
        for (row, scale) in goal.rows.iter().zip(&rows) {
            for term in &row.form.0 {
                rents.period_mut(term.period)[term.quantity] += scale.dual * term.weight.abs();
            }
        }
        let prices = relaxation.prices.clone();
        let periods =
            (0..mine.periods).map(|t| period_scale(mine, size, &relaxation.plan, t, &prices, &objective)).collect();
        Self {
            size,
            goal: goal.clone(),
            rows,
            periods,
            ideal: Arc::new(relaxation.plan.clone()),
            prices,
            rents,
            tuning,
        }
    }

    /// The same with only the rows that count something in `periods`.
    pub fn within(&self, periods: &RangeInclusive<u16>) -> Self {
        let counts = |(row, _): &(&Row, &RowScale)| row.periods().any(|t| periods.contains(&t));
        let kept = self.goal.rows.iter().zip(&self.rows).filter(counts);
        let (rows, scales) = kept.map(|(row, scale)| (row.clone(), *scale)).unzip();
        Self {
            size: self.size,
            goal: Goal::new(self.goal.objective.clone(), rows),
            rows: scales,
            periods: self.periods.clone(),
            ideal: self.ideal.clone(),
            prices: self.prices.clone(),
            rents: self.rents.clone(),
            tuning: self.tuning,
        }
    }

    /// The same, with `price(row)` on each hard row that the relaxation leaves free. Whole blocks may still run into it.
    pub fn wary(&self, price: impl Fn(usize) -> f64) -> Self {
        let mut wary = self.clone();
        for (row, scale) in self.goal.rows.iter().zip(&mut wary.rows) {
            if row.penalty.is_none() && scale.dual == 0.0 {
                scale.dual = price(scale.row);
                wary.prices.add(-row.sense.sign() * scale.dual, &row.form);
            }
        }
        wary
    }

    pub fn score(&self, flows: &Table) -> Score {
        let broken = |(row, scale): (&Row, &RowScale)| {
            let excess = row.excess(flows);
            scale.is_broken(row, excess).then(|| excess / scale.block)
        };
        let violation: f64 = self.goal.rows.iter().zip(&self.rows).filter_map(broken).sum();
        Score { compliance: 0.0 - violation, value: self.goal.value(flows) }
    }
}

/// What `block` gains at `prices` by being mined in `period` and not in the next.
pub(crate) fn advance(mine: &Submine, block: Node, period: u16, prices: &Table) -> f64 {
    let worth = |t: u16| if t < mine.periods { mine.best(block, t, prices).1 } else { 0.0 };
    worth(period) - worth(period + 1)
}

fn sample(size: usize) -> impl Iterator<Item = Node> {
    (0..size as Node).step_by(size / SAMPLE_BLOCKS + 1)
}

/// The mean size of some numbers, unless all are zero.
fn typical(numbers: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = numbers.fold((0.0, 0.0), |(sum, count), number| (sum + number.abs(), count + 1.0));
    (sum > 0.0).then(|| sum / count)
}

fn period_scale(mine: &Submine, size: usize, plan: &Plan, t: u16, prices: &Table, objective: &Table) -> PeriodScale {
    let worth = typical(sample(size).map(|block| mine.best(block, t, objective).1)).unwrap_or(1.0);
    let near = plan.0.iter().filter(|share| share.period == t || share.period == t + 1);
    let stake =
        typical(near.step_by(plan.0.len() / SAMPLE_SHARES + 1).map(|share| advance(mine, share.block, t, prices)));
    PeriodScale { stake: stake.unwrap_or(0.0).max(worth * LEAST_STAKE), worth }
}

fn row_scales(mine: &Submine, size: usize, goal: &Goal, plan: &Plan) -> Vec<RowScale> {
    let mut ledger = Ledger::new(mine, goal, &plan.flows(mine));
    let mut scales = Vec::from_iter((0..goal.rows.len()).map(|row| RowScale { row, ..RowScale::default() }));
    let mut counts = vec![0.0; goal.rows.len()];
    let terms_per_period = goal.terms().count() / usize::from(mine.periods) + 1;
    let thinning =
        (SAMPLE_BLOCKS.min(size) * usize::from(mine.periods) * terms_per_period).div_ceil(SAMPLE_TERMS).max(1);
    for (block, period) in
        sample(size).step_by(thinning).flat_map(|block| (0..mine.periods).map(move |period| (block, period)))
    {
        let slots = || mine.choices(block).map(|destination| Slot { period, destination });
        for slot in slots() {
            ledger.post(block, slot, 1.0);
            for (row, change, _) in ledger.pending().filter(|&(_, change, _)| change != 0.0) {
                scales[row].block += change.abs();
                counts[row] += 1.0;
            }
            ledger.post(block, slots().next().unwrap_or(slot), -1.0);
            for (row, change, _) in ledger.pending() {
                scales[row].is_flexible |= change != 0.0;
            }
            ledger.settle(false);
        }
    }
    for ((scale, count), row) in scales.iter_mut().zip(counts).zip(&goal.rows) {
        scale.block = if count > 0.0 { scale.block / count } else { typical([row.limit].into_iter()).unwrap_or(1.0) };
    }
    scales
}
