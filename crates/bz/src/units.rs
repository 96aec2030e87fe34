//! Typical sizes, in which the master's numbers are all near 1.
//!
//! One huge amount, such as a 1e12 that keeps a block from a plant, must not set the scale: everything else in its row
//! would sink below the solver's precision. So sizes are taken without such outliers.

use orebound_closure::Node;
use orebound_model::{Form, Goal, Row, Table};

use crate::Submine;

/// The master's first price for breaking a row by its whole size, in units of money. Few real duals are higher.
pub(crate) const FIRST_STEEPNESS: f64 = 10.0;
/// A number counts for at most this many times the median of its kind. Real grades and tonnes lie well within that.
const OUTLIER: f64 = 1e4;
/// The median of each quantity is taken from about this many amounts.
const SAMPLE: usize = 64;

#[derive(Debug, Clone)]
pub(crate) struct Units {
    pub money: f64,
    /// The same without huge gains, which the limits may rule out.
    pub ordinary_money: f64,
    /// Of each quantity's flow in one period.
    pub flows: Vec<f64>,
    pub rows: Vec<f64>,
    /// The most harm, in units of a row or of money, that one more of each flow can do.
    harm_of_more: Table,
    /// Likewise for one less.
    harm_of_less: Table,
}

impl Units {
    pub fn new(mine: &Submine, goal: &Goal) -> Self {
        let flows = typical_flows(mine, goal);
        let [money, ordinary_money] = typical_money(mine, goal).map(or_one);
        let mut units = Self {
            money,
            ordinary_money,
            rows: goal.rows.iter().map(|row| or_one(row_size(row, &flows))).collect(),
            flows: flows.into_iter().map(or_one).collect(),
            harm_of_more: mine.table(),
            harm_of_less: mine.table(),
        };
        units.note_harm(&goal.objective, -1.0 / units.money);
        for (at, row) in goal.rows.iter().enumerate() {
            // The master takes a row with a steep penalty for a hard one.
            let gentle = row.penalty.filter(|penalty| penalty * units.rows[at] <= FIRST_STEEPNESS * units.money);
            let factor = gentle.map_or(1.0 / units.rows[at], |penalty| penalty / units.money);
            units.note_harm(&row.form, row.sense.sign() * factor);
            for form in &row.spread {
                units.note_harm(form, factor);
                units.note_harm(form, -factor);
            }
        }
        units
    }

    fn note_harm(&mut self, form: &Form, factor: f64) {
        for term in &form.0 {
            let harm = factor * term.weight;
            let table = if harm > 0.0 { &mut self.harm_of_more } else { &mut self.harm_of_less };
            let worst = &mut table.period_mut(term.period)[term.quantity];
            *worst = worst.max(harm.abs());
        }
    }

    /// The most harm that any of `totals`, one for each quantity, does in `period`.
    pub fn harm(&self, totals: &[f64], period: u16) -> f64 {
        let (more, less) = (self.harm_of_more.period(period), self.harm_of_less.period(period));
        let harms = totals.iter().enumerate().map(|(at, total)| f64::max(total * more[at], -total * less[at]));
        harms.fold(0.0, f64::max)
    }
}

fn or_one(size: f64) -> f64 {
    if size > 0.0 { size } else { 1.0 }
}

/// The lower median, or infinity if there are no sizes.
fn median(mut sizes: Vec<f64>) -> f64 {
    if sizes.is_empty() {
        return f64::INFINITY;
    }
    let middle = (sizes.len() - 1) / 2;
    *sizes.select_nth_unstable_by(middle, f64::total_cmp).1
}

/// For each quantity, the size of its flow if the blocks were spread evenly over periods and destinations.
fn typical_flows(mine: &Submine, goal: &Goal) -> Vec<f64> {
    let mut samples = vec![Vec::new(); mine.quantities];
    mine.for_every_amount(mine.amounts() / (SAMPLE * mine.quantities) + 1, |entry, _| {
        samples[entry.quantity as usize].push(entry.amount.abs());
    });
    let mut caps: Vec<f64> = samples.into_iter().map(|sizes| OUTLIER * median(sizes)).collect();
    // An amount that a limit has room for is no outlier.
    for row in &goal.rows {
        for term in row.form.0.iter().filter(|term| term.weight != 0.0) {
            caps[term.quantity] = caps[term.quantity].max((row.limit / term.weight).abs());
        }
    }
    let mut totals = vec![0.0; mine.quantities];
    mine.for_every_amount(1, |entry, share| {
        let quantity = entry.quantity as usize;
        totals[quantity] += share * entry.amount.abs().min(caps[quantity]) / mine.destinations as f64;
    });
    totals.iter().map(|total| total / f64::from(mine.periods)).collect()
}

/// A quarter of what the blocks earn and cost, which is about what a mine is worth once discounted: with any huge
/// gains, and without.
fn typical_money(mine: &Submine, goal: &Goal) -> [f64; 2] {
    let mut prices = mine.table();
    prices.add(1.0, &goal.objective);
    let first = goal.objective.0.iter().map(|term| term.period).min().unwrap_or(0);
    let values: Vec<f64> = (0..mine.blocks() as Node).map(|block| mine.best(block, first, &prices).1).collect();
    let sample = values.iter().step_by(values.len() / SAMPLE + 1).map(|value| value.abs());
    // A huge gain will be taken, so it sets the scale. A huge cost will be avoided.
    let largest_gain = values.iter().copied().fold(0.0, f64::max);
    let ordinary = OUTLIER * median(sample.filter(|&size| size > 0.0).collect());
    let of_blocks = |cap: f64| values.iter().map(|value| value.abs().min(cap)).sum::<f64>() / 4.0;
    [largest_gain.max(ordinary), ordinary].map(|cap| of_blocks(cap) + goal.best_of_side_variables(&prices))
}

/// The limit, unless that is far below the row's terms, as the zero of a blend is.
fn row_size(row: &Row, flows: &[f64]) -> f64 {
    /// The share of its terms that a row with a limit of zero is scaled to, and the least for any other.
    const SHARE_OF_BLEND: f64 = 0.3;
    const LEAST_SHARE: f64 = 0.01;
    let size = |form: &Form| form.0.iter().map(|term| term.weight.abs() * flows[term.quantity]).sum::<f64>();
    let terms = size(&row.form) + row.spread.iter().fold(0.0, |length: f64, form| length.hypot(size(form)));
    row.limit.abs().max(terms * if row.limit == 0.0 { SHARE_OF_BLEND } else { LEAST_SHARE })
}
