//! The blocks' amounts in rows of one length, for the passes that every round makes over all of them.
//!
//! A [`Submine`]'s lists differ in length from block to block, so a loop over them is mispredicted all the time. Rows give
//! the same sums, term for term, without a branch. A mine with dated amounts, or with few in each row, keeps to its lists.

use std::ops::Range;

use orebound_closure::{Node, tasks};
use orebound_model::Table;
use wide::f64x4;

use crate::Submine;
use crate::returns::Returns;

/// Enough blocks to be worth a task.
pub(crate) const BATCH: usize = 4096;
/// The periods in which a block is valued by one vector operation. A window seldom has more.
const PERIODS_AT_ONCE: usize = 4;
/// Rows are used if at least this share of their amounts is other than zero. Emptier ones cost more than lists.
const LEAST_FILL: f64 = 0.25;

/// A row for each block, with a column for each quantity that any block yields at each destination.
#[derive(Debug, Clone)]
pub(crate) struct Rows {
    /// The quantity of each column.
    quantities: Vec<usize>,
    /// The columns of each destination.
    columns: Vec<Range<usize>>,
    amounts: Vec<f64>,
}

impl Rows {
    /// The rows of `mine`, if they suit it.
    pub fn new(mine: &Submine) -> Option<Self> {
        if mine.is_dated() {
            return None;
        }
        // The amounts at a closed destination may be infinite, so there they stay zero.
        let each_choice = |blocks: Range<usize>| {
            blocks.flat_map(|block| mine.choices(block as Node).map(move |destination| (block, destination)))
        };
        let mut column_of = vec![vec![None; mine.quantities]; mine.destinations];
        for (block, d) in each_choice(0..mine.blocks()) {
            mine.for_each_amount(block as Node, d, 0, |quantity, _| column_of[usize::from(d)][quantity] = Some(0));
        }
        let (mut quantities, mut columns) = (Vec::new(), Vec::new());
        for column_of in &mut column_of {
            let first = quantities.len();
            for (quantity, column) in column_of.iter_mut().enumerate().filter(|(_, column)| column.is_some()) {
                *column = Some(quantities.len());
                quantities.push(quantity);
            }
            columns.push(first..quantities.len());
        }
        let width = quantities.len();
        if width == 0 || (mine.amounts() as f64) < LEAST_FILL * (width * mine.blocks()) as f64 {
            return None;
        }
        let mut amounts = vec![0.0; width * mine.blocks()];
        tasks::map(amounts.chunks_mut(BATCH * width).zip((0..).step_by(BATCH)), |(batch, first)| {
            for (block, d) in each_choice(first..first + batch.len() / width) {
                let (row, column_of) = (&mut batch[(block - first) * width..], &column_of[usize::from(d)]);
                mine.for_each_amount(block as Node, d, 0, |at, amount| row[column_of[at].unwrap_or(0)] += amount);
            }
        });
        Some(Self { quantities, columns, amounts })
    }

    #[inline]
    fn of(&self, block: Node) -> &[f64] {
        &self.amounts[block as usize * self.quantities.len()..][..self.quantities.len()]
    }

    /// For each cell, the total of each quantity at the first destination of each of its `routes` in turn.
    pub fn totals(&self, mine: &Submine, members: &[(Node, u32)], routes: &[&[u16]]) -> Vec<Vec<f64>> {
        // Adding up all destinations costs less than choosing among them.
        let (width, count) = (self.quantities.len(), mine.quantities);
        let mut sums = vec![0.0; routes.len() * width];
        for &(block, cell) in members {
            for (sum, amount) in sums[cell as usize * width..][..width].iter_mut().zip(self.of(block)) {
                *sum += amount;
            }
        }
        let spread_out = |(routes, sums): (&&[u16], &[f64])| {
            let mut totals = vec![0.0; routes.len() * count];
            for (&route, totals) in routes.iter().zip(totals.chunks_mut(count)) {
                for column in self.columns[usize::from(mine.destination_of(route))].clone() {
                    totals[self.quantities[column]] = sums[column];
                }
            }
            totals
        };
        routes.iter().zip(sums.chunks(width)).map(spread_out).collect()
    }
}

/// Values the blocks of a mine at one table of prices.
pub(crate) struct Valuer<'a> {
    mine: &'a Submine,
    prices: &'a Table,
    /// The mine's rows, and for each period the price of each column in it and in the periods that follow.
    rows: Option<(&'a Rows, Vec<[f64; PERIODS_AT_ONCE]>)>,
    pub returns: Returns<'a>,
}

impl<'a> Valuer<'a> {
    pub fn new(mine: &'a Submine, prices: &'a Table) -> Self {
        let laid_out = |rows: &Rows| {
            let price = |period: u16, at: usize| if period < mine.periods { prices.period(period)[at] } else { 0.0 };
            let from = |period: u16, at: usize| std::array::from_fn(|later| price(period + later as u16, at));
            (0..mine.periods).flat_map(|period| rows.quantities.iter().map(move |&at| from(period, at))).collect()
        };
        Self { mine, prices, rows: mine.rows().map(|rows| (rows, laid_out(rows))), returns: Returns::new(mine, prices) }
    }

    /// The route on which `block` is worth most in `period`. `exits` is room to work in.
    #[inline]
    pub fn route(&self, block: Node, period: u16, exits: &mut Vec<f64>) -> u16 {
        let (mut best, mut most) = self.best(block, period);
        self.returns.for_each_best(block, period..period + 1, exits, |_, route, worth| {
            if worth > most {
                (best, most) = (route, worth);
            }
        });
        best
    }

    /// What [`Submine::best`] gives.
    #[inline]
    fn best(&self, block: Node, period: u16) -> (u16, f64) {
        let Some((rows, prices)) = &self.rows else { return self.mine.best(block, period, self.prices) };
        let amounts = rows.of(block);
        let prices = &prices[usize::from(period) * amounts.len()..][..amounts.len()];
        let (mut best, mut most) = (0, f64::NEG_INFINITY);
        for ((destination, columns), &is_allowed) in (0..).zip(&rows.columns).zip(self.mine.allowed(block)) {
            let terms = amounts[columns.clone()].iter().zip(&prices[columns.clone()]);
            let value = terms.fold(0.0, |value, (amount, price)| value + price[0] * amount);
            let value = if is_allowed { value } else { f64::NEG_INFINITY };
            best = std::hint::select_unpredictable(value > most, destination, best);
            most = if value > most { value } else { most };
        }
        (best, most)
    }

    /// Visits the worth that [`Submine::best`] gives in each of the `periods`, in turn.
    #[inline(always)]
    pub fn for_each_worth(&self, block: Node, periods: Range<u16>, mut visit: impl FnMut(f64)) {
        let Some((rows, prices)) = &self.rows else {
            return periods.for_each(|period| visit(self.mine.best(block, period, self.prices).1));
        };
        let amounts = rows.of(block);
        for period in periods.clone().step_by(PERIODS_AT_ONCE) {
            let prices = &prices[usize::from(period) * amounts.len()..][..amounts.len()];
            let mut most = f64x4::splat(f64::NEG_INFINITY);
            for (columns, _) in rows.columns.iter().zip(self.mine.allowed(block)).filter(|(_, allowed)| **allowed) {
                let terms = amounts[columns.clone()].iter().zip(&prices[columns.clone()]);
                most = most
                    .fast_max(terms.fold(f64x4::ZERO, |value, (&amount, &price)| value + f64x4::new(price) * amount));
            }
            most.to_array().into_iter().take(usize::from(periods.end - period)).for_each(&mut visit);
        }
    }
}

#[cfg(test)]
mod tests {
    use orebound_model::samples::section;

    use super::*;

    #[test]
    fn rows_give_exactly_what_the_lists_do() {
        let problem = section(3, 9, 5);
        let mut mine = Submine::new(&problem, Vec::from_iter(0..45));
        let rows = mine.rows().unwrap().clone();
        // A branch may close a destination once the rows are made.
        for block in (0..45).step_by(4) {
            mine.forbid(block, (block % 8 / 4) as u16);
        }
        let mut prices = problem.prices(&problem.goal.objective);
        for (at, row) in problem.goal.rows.iter().enumerate() {
            prices.add(-0.37 * at as f64, &row.form);
        }
        let valuer = Valuer::new(&mine, &prices);
        let mut expected = vec![vec![0.0; mine.quantities]; 2];
        for block in 0..45 {
            for first in 0..mine.periods {
                let mut worths = Vec::new();
                valuer.for_each_worth(block, first..mine.periods, |worth| worths.push(worth));
                assert_eq!(worths, Vec::from_iter((first..mine.periods).map(|t| mine.best(block, t, &prices).1)));
                assert_eq!(valuer.best(block, first), mine.best(block, first, &prices));
            }
            let cell = block % 2;
            mine.for_each_amount(block, cell as u16, 0, |at, amount| expected[cell as usize][at] += amount);
        }
        let members = Vec::from_iter((0..45).map(|block| (block, block % 2)));
        assert_eq!(rows.totals(&mine, &members, &[&[0], &[1]]), expected);
    }
}
