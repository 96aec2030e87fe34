//! What a rough schedule pays for starting each pit, and for passing its rate.

use std::ops::Range;

use orebound_mine::rate_key;

use super::worth::Valuation;

/// A pit pays all its cost to start once it has given this share of a mean period's tonnes. Less pays in part, so that small
/// moves can lead to starting later.
const STARTED: f64 = 0.05;
/// The price of a tonne rises by the mean worth of a tonne when a pit's rate is passed by 1 / this.
const STIFFNESS: f64 = 8.0;

/// One pit, in the units of a [`Valuation`].
pub(crate) struct PitTerms {
    /// The positions of its phases.
    phases: Range<usize>,
    periods: Vec<Period>,
}

struct Period {
    /// What it costs to have started by then, and not a period later.
    haste: f64,
    /// The most tonnes.
    rate: f64,
    /// What a tonne is worth on average, in present value.
    worth: f64,
}

impl PitTerms {
    /// Those of a `pit` with these `phases`, unless it starts for nothing and has no rate. The NPV is about `scale`.
    pub fn new(valuation: &Valuation, pit: usize, phases: Range<usize>, scale: f64) -> Option<Self> {
        let Valuation { problem, mine, .. } = valuation;
        let (name, keys) = mine.scenario.pits.get_index(pit)?;
        let discounts = problem.timeline.discounts();
        let period = |(at, discount): (usize, &f64)| Period {
            haste: keys.start_cost / valuation.money * (discount - discounts.get(at + 1).unwrap_or(&0.0)),
            rate: f64::INFINITY,
            worth: scale * discount,
        };
        let mut periods: Vec<Period> = discounts.iter().enumerate().map(period).collect();
        for row in problem.goal.rows.iter().filter(|row| row.key.family.key == rate_key(name) && row.limit > 0.0) {
            periods[usize::from(row.key.period)].rate = row.limit / valuation.tonnes;
        }
        (keys.start_cost > 0.0 || keys.max_tonnes.is_some()).then_some(Self { phases, periods })
    }

    /// What it costs at the `depths` of each period, given the `tonnes_above(phase, depth)`.
    pub fn cost<'a>(&self, depths: impl Iterator<Item = &'a [f64]>, tonnes_above: impl Fn(usize, f64) -> f64) -> f64 {
        let (mut cost, mut before) = (0.0, 0.0);
        for (Period { haste, rate, worth }, depths) in self.periods.iter().zip(depths) {
            let mined: f64 = self.phases.clone().map(|phase| tonnes_above(phase, depths[phase])).sum();
            let excess = (mined - before - rate).max(0.0);
            cost += haste * (mined * self.periods.len() as f64 / STARTED).min(1.0);
            cost += STIFFNESS * worth * excess * excess / (2.0 * rate);
            before = mined;
        }
        cost
    }
}
