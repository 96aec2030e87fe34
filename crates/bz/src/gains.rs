//! What each block is worth on its best route, in each period of its range, as the integers that closures need.

use std::ops::Range;

use orebound_closure::{Node, Ranges, WEIGHT_BUDGET, tasks};
use orebound_model::Table;

use crate::Submine;
use crate::dense::{BATCH, Valuer};

/// Keeps the scale of the gains finite when all are zero.
const LEAST_SIZE: f64 = 1e-250;
/// Gains add up to this many times the typical objective only if some are outliers.
const OUTLYING: f64 = 1e5;

pub(crate) struct Gains {
    /// For each block, where its gain in period 0 would lie.
    origins: Vec<u32>,
    /// Each is rounded up, so the integer optimum bounds the real one.
    gains: Vec<i64>,
    /// The integer for one unit of money.
    pub factor: f64,
    /// At least the sum of the gains' sizes, in money.
    pub size: f64,
}

impl Gains {
    /// `money` is the size of a typical objective.
    pub fn new(mine: &Submine, ranges: &Ranges, prices: &Table, money: f64) -> Self {
        let mut count = 0;
        let place = |(&first, &last): (&u16, &u16)| {
            let origin = (count as u32).wrapping_sub(first.into());
            count += usize::from(last - first) + 1;
            origin
        };
        let origins: Vec<u32> = ranges.first.iter().zip(&ranges.last).map(place).collect();
        let start = |block: usize| match origins.get(block) {
            Some(origin) => origin.wrapping_add(ranges.first[block].into()) as usize,
            None => count,
        };

        // These are the largest array of a run, so until their scale is known, each holds the bits of its float.
        let mut gains = vec![0_i64; count];
        let (mut batches, mut rest) = (Vec::new(), &mut gains[..]);
        for first in (0..mine.blocks()).step_by(BATCH) {
            let blocks = first..mine.blocks().min(first + BATCH);
            batches.extend(rest.split_off_mut(..start(blocks.end) - start(first)).map(|batch| (blocks, batch)));
        }
        let valuer = Valuer::new(mine, prices);
        let fill = |(blocks, batch): &mut (Range<usize>, &mut [i64])| {
            let (mut at, mut size, mut exits) = (0, 0.0, Vec::new());
            for block in blocks.clone() {
                let (first, last) = (ranges.first[block], ranges.last[block]);
                let (periods, start) = (first..mine.periods.min(last + 1), at);
                valuer.for_each_worth(block as Node, periods.clone(), |worth| {
                    size += worth.abs();
                    batch[at] = worth.to_bits() as i64;
                    at += 1;
                });
                valuer.returns.for_each_best(block as Node, periods, &mut exits, |period, _, worth| {
                    let gain = &mut batch[start + usize::from(period - first)];
                    if worth > float(*gain) {
                        size += worth.abs();
                        *gain = worth.to_bits() as i64;
                    }
                });
                // The period after the last means never, where the gain stays 0.
                at += usize::from(last == mine.periods);
            }
            size
        };
        // Summed in order, so that the scale does not depend on the threads.
        let mut size: f64 = tasks::map(&mut batches, fill).iter().sum();

        // A loss that is too large ever to be taken would use up the precision. Raising it keeps the bound.
        let mut floor = f64::NEG_INFINITY;
        if size > OUTLYING * money {
            let values = || batches.iter().flat_map(|(_, batch)| batch.iter().copied().map(float));
            floor = -2.0 * values().map(|value| value.max(0.0)).sum::<f64>() - OUTLYING * money;
            size = values().map(|value| value.max(floor).abs()).sum();
        }
        let factor = WEIGHT_BUDGET as f64 / 4.0 / size.max(LEAST_SIZE);
        tasks::map(batches, |(_, batch)| {
            for gain in batch {
                *gain = (float(*gain).max(floor) * factor) as i64 + 1;
            }
        });
        Self { origins, gains, factor, size }
    }

    #[inline]
    pub fn of(&self, block: Node, period: u16) -> i64 {
        self.gains[self.origins[block as usize].wrapping_add(period.into()) as usize]
    }
}

fn float(bits: i64) -> f64 {
    f64::from_bits(bits as u64)
}
