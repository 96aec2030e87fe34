//! What blocks yield on average over some futures, at a set destination and under each charge.

use std::sync::Arc;

use orebound_mine::{Mine, best_destination};
use orebound_model::{Column, Dated, Problem, Quantity, Table, memory};
use rayon::prelude::*;

use crate::error::Error;

/// Two prices that differ by less than this share are one, discounted to different periods and back.
const ROUNDING: f64 = 1e-12;
/// The blocks that one thread adds up at a time.
const CHUNK: usize = 4096;

/// A quantity in one future, with its weight in a sum.
#[derive(Debug, Clone, Copy)]
pub(super) struct Part {
    pub future: usize,
    pub quantity: usize,
    pub weight: f64,
}

/// Periods in which each future has the same prices, so that blocks take the same routes.
struct Stage {
    periods: Vec<u16>,
    /// By charge, future and block, the destination. A problem has no more than a byte can number.
    routes: Vec<Vec<Vec<u8>>>,
}

/// Where each block goes in each future under each charge.
pub(super) struct Routes<'a> {
    futures: &'a [Problem],
    charges: usize,
    stages: Vec<Stage>,
}

impl<'a> Routes<'a> {
    /// `prices` are those of each future's objective.
    pub fn new(mine: &Mine, futures: &'a [Problem], prices: &[Table], charges: &[Vec<f64>]) -> Result<Self, Error> {
        let first = &futures[0];
        let undiscounted = |future: usize, period: u16| {
            Vec::from_iter(prices[future].period(period).iter().map(|price| price / first.discount(period)))
        };
        let is_same = |a: u16, b: u16| {
            (0..futures.len()).all(|future| {
                undiscounted(future, a)
                    .iter()
                    .zip(undiscounted(future, b))
                    .all(|(a, b)| (a - b).abs() <= ROUNDING * a.abs())
            })
        };
        let periods: Vec<u16> = (0..first.periods()).collect();
        let runs: Vec<&[u16]> = periods.chunk_by(|&a, &b| is_same(a, b)).collect();
        let bytes = (runs.len() * charges.len() * futures.len()) as u64 * first.blocks as u64;
        memory::check(memory::held_by(first) + bytes, "the destinations under each charge")?;

        let is_waste = mine.scenario.waste();
        let routes = |period: u16, charge: &Vec<f64>, future: usize| {
            let mut prices = undiscounted(future, period);
            for (&fed, per_tonne) in mine.layout.fed.iter().zip(charge) {
                prices[fed] -= per_tonne;
            }
            best_routes(&futures[future], &prices, period, &is_waste)
        };
        let stage = |periods: &[u16]| {
            let under =
                |charge| (0..futures.len()).into_par_iter().map(|future| routes(periods[0], charge, future)).collect();
            Stage { periods: periods.to_vec(), routes: charges.iter().map(under).collect() }
        };
        Ok(Self { futures, charges: charges.len(), stages: runs.into_iter().map(stage).collect() })
    }

    /// The quantity of the posed problem that is the sum of some `parts`, which are the same in every period.
    pub fn steady_sum(&self, name: &str, parts: &[Part]) -> Quantity {
        let direct = self.futures[0].direct_destinations();
        let mut columns: Vec<Option<Column>> =
            (0..self.futures[0].destinations.len()).map(|place| self.at_place(parts, place)).collect();
        let is_as_mined = parts.iter().all(|part| {
            let own = self.columns(part);
            own[1..direct].iter().all(|column| *column == own[0])
        });
        let charged = if is_as_mined {
            Quantity::steady(name, vec![columns[0].clone(); self.charges])
        } else {
            self.under_charges(name, |_| parts.to_vec())
        };
        columns.splice(direct..direct, charged.columns);
        let shifted = |entry: Dated| Dated { destination: entry.destination + direct as u16, ..entry };
        Quantity { name: name.into(), columns, dated: charged.dated.into_iter().map(shifted).collect() }
    }

    /// The quantity that only charged blocks yield, and that is the sum of the `parts` of each period.
    pub fn charged_sum(&self, name: &str, parts: impl Fn(u16) -> Vec<Part>) -> Quantity {
        let (direct, places) = (self.futures[0].direct_destinations(), self.futures[0].destinations.len());
        let Quantity { columns: charged, mut dated, .. } = self.under_charges(name, parts);
        let mut columns = vec![None; places];
        columns.splice(direct..direct, charged);
        for entry in &mut dated {
            entry.destination += direct as u16;
        }
        Quantity { name: name.into(), columns, dated }
    }

    fn columns(&self, part: &Part) -> &[Option<Column>] {
        &self.futures[part.future].quantities[part.quantity].columns
    }

    /// The weighted mean of `parts` at one of the mine's own places.
    fn at_place(&self, parts: &[Part], place: usize) -> Option<Column> {
        let first = &self.columns(&parts[0])[place];
        if parts.iter().all(|part| self.columns(part)[place] == *first) {
            return first.clone();
        }
        Some(Arc::new(self.sum(parts, |_, _| place)))
    }

    /// The sum of `parts` for each block, at its `place(future, block)`.
    fn sum(&self, parts: &[Part], place: impl Fn(usize, usize) -> usize + Sync) -> Vec<f64> {
        let mut sums = vec![0.0; self.futures[0].blocks];
        sums.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, sums)| {
            for part in parts {
                let columns = self.columns(part);
                for (block, sum) in (chunk * CHUNK..).zip(sums.iter_mut()) {
                    if let Some(column) = &columns[place(part.future, block)] {
                        *sum += part.weight * column[block];
                    }
                }
            }
        });
        sums
    }

    /// A quantity whose destinations are the charges alone. A block's amount is stored by period only if it changes.
    fn under_charges(&self, name: &str, parts: impl Fn(u16) -> Vec<Part>) -> Quantity {
        let (mut columns, mut dated) = (Vec::new(), Vec::new());
        for charge in 0..self.charges {
            let sum = |stage: &Stage| {
                self.sum(&parts(stage.periods[0]), |future, block| stage.routes[charge][future][block].into())
            };
            let by_stage: Vec<Vec<f64>> = self.stages.iter().map(sum).collect();
            let mut steady = by_stage[0].clone();
            for (block, amount) in steady.iter_mut().enumerate() {
                if by_stage.iter().all(|amounts| amounts[block] == *amount) {
                    continue;
                }
                *amount = 0.0;
                for (stage, amounts) in self.stages.iter().zip(&by_stage).filter(|(_, amounts)| amounts[block] != 0.0) {
                    let entry = |&period: &u16| Dated {
                        period,
                        destination: charge as u16,
                        block: block as u32,
                        amount: amounts[block],
                    };
                    dated.extend(stage.periods.iter().map(entry));
                }
            }
            columns.push(steady.iter().any(|&amount| amount != 0.0).then(|| Arc::new(steady)));
        }
        Quantity { columns, ..Quantity::dated(name, 0, dated) }
    }
}

/// For each block, the direct destination at which it pays best at these `prices`.
fn best_routes(problem: &Problem, prices: &[f64], period: u16, is_waste: &[bool]) -> Vec<u8> {
    let values: Vec<Vec<f64>> =
        (0..problem.direct_destinations()).map(|place| problem.values(prices, place, period)).collect();
    let route = |block: usize| {
        let rank = |place: usize| {
            (if problem.allows(block, place) { values[place][block] } else { f64::NEG_INFINITY }, is_waste[place])
        };
        best_destination(values.len(), rank).0 as u8
    };
    (0..problem.blocks).map(route).collect()
}
