//! What perfectly mixed piles give back, and when.
//!
//! If a fraction `f[t]` of a pile leaves in period `t`, then what it held at the start of period `s` leaves in `t` with
//! the share `f[t] (1 - f[s]) ... (1 - f[t - 1])`.

use crate::{Destination, Extraction, Period, Problem, Schedule};

/// A pile may give this share of all that it was ever given more than it holds, for files round their tonnes.
const OVERDRAFT: f64 = 1e-7;

/// For each period, the share that leaves then of what a pile holds at the start of period `from`.
pub fn leaving(fractions: &[f64], from: usize) -> Vec<f64> {
    let mut shares = vec![0.0; fractions.len()];
    let mut left = 1.0;
    for (share, fraction) in shares.iter_mut().zip(fractions).skip(from) {
        *share = left * fraction;
        left *= 1.0 - fraction;
    }
    shares
}

/// What one pile holds and gives. Each list has a number for each period.
#[derive(Debug, Clone, PartialEq)]
pub struct PileBalance {
    /// The fraction of it that is reclaimed.
    pub fractions: Vec<f64>,
    /// The tonnes that it holds at the period's start.
    pub held: Vec<f64>,
    /// Each period in which more is asked of it than that, with the tonnes asked.
    pub overdrafts: Vec<(usize, f64)>,
}

/// What becomes of all that a schedule puts on piles.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Mixing {
    /// By pile.
    pub balances: Vec<PileBalance>,
    /// The shares of blocks at the piles' exits and rests, in order of block.
    pub shares: Vec<Extraction>,
}

impl Mixing {
    /// Leaves out whatever the problem has no place for.
    pub fn of(problem: &Problem, schedule: &Schedule) -> Self {
        let periods = usize::from(problem.periods());
        let unmixed = schedule.unmixed();
        let reclaims = unmixed.map_or(schedule.reclaims(), |unmixed| &unmixed.of_stock);
        let is_mixed = |share: &Extraction| unmixed.is_none_or(|unmixed| share.period.0 < unmixed.from);
        let mut mixing = Self::default();
        for pile in &problem.choices.piles {
            let piled = schedule.extractions().iter().filter(|share| share.destination.index() == pile.entry);
            let piled = piled.filter(|share| problem.has_place_for(share) && is_mixed(share));
            let (mut added, mut asked) = (vec![0.0; periods], vec![0.0; periods]);
            for share in piled.clone() {
                added[share.period.index()] += share.fraction * pile.tonnes[share.block.index()];
            }
            for reclaim in reclaims.iter().filter(|reclaim| reclaim.stockpile.index() == pile.entry) {
                if let Some(asked) = asked.get_mut(reclaim.period.index()) {
                    *asked += reclaim.tonnes;
                }
            }
            let balance = PileBalance::follow(pile.opening_tonnes, &added, &asked);

            let fates: Vec<Vec<f64>> = (1..=periods).map(|from| leaving(&balance.fractions, from)).collect();
            for share in piled {
                let mut add = |place: usize, period: Period, part: f64| {
                    if part > 0.0 {
                        let destination = Destination(place as u16);
                        mixing.shares.push(Extraction::new(share.block, destination, period, part * share.fraction));
                    }
                };
                let fate = &fates[share.period.index()];
                for (period, &part) in (0..).zip(fate) {
                    add(pile.exit, Period(period), part);
                }
                add(pile.rest, share.period, 1.0 - fate.iter().sum::<f64>());
            }
            mixing.balances.push(balance);
        }
        let exists = |share: &&Extraction| {
            let is_of_pile =
                (problem.named_destinations()..problem.destinations.len()).contains(&share.destination.index());
            is_of_pile && share.block.index() < problem.blocks && share.period.0 < problem.periods()
        };
        mixing.shares.extend(unmixed.iter().flat_map(|unmixed| &unmixed.returns).filter(exists));
        mixing.shares.sort_by_key(|share| share.block);
        mixing
    }
}

impl PileBalance {
    fn follow(opening: f64, added: &[f64], asked: &[f64]) -> Self {
        let slack = OVERDRAFT * (opening + added.iter().sum::<f64>());
        let mut balance = Self { fractions: Vec::new(), held: Vec::new(), overdrafts: Vec::new() };
        let mut held = opening;
        for (period, (&added, &asked)) in added.iter().zip(asked).enumerate() {
            if asked > held + slack {
                balance.overdrafts.push((period, asked));
            }
            let fraction = if held > 0.0 && asked > 0.0 { (asked / held).min(1.0) } else { 0.0 };
            balance.fractions.push(fraction);
            balance.held.push(held);
            held = held * (1.0 - fraction) + added;
        }
        balance
    }
}
