//! What a pile is worth to a block in a rough schedule.
//!
//! The plan without phases shows how long ore waits on each pile, and what its plant's capacity costs when it comes back.
//! A block may be put on a pile at those terms.

use orebound_model::{Problem, Table};
use orebound_tree::Relaxation;

/// A way onto a pile, and back from it.
pub(super) struct Piling {
    pub entry: usize,
    pub exit: usize,
    /// What each quantity adds at the entry, for the room that it takes on the pile.
    pub onto: Vec<f64>,
    /// What each quantity is worth at the exit, after the rents then, in money of the time of mining.
    pub back: Vec<f64>,
}

/// The piles from which the `guide` reclaims. `sizes` has the part of its `prices` that the piles' sizes cause.
pub(super) fn pilings(problem: &Problem, guide: &Relaxation, prices: &Table, sizes: &Table) -> Vec<Piling> {
    let Some(unmixed) = guide.plan.unmixed() else { return Vec::new() };
    let mut pilings = Vec::new();
    for pile in &problem.choices.piles {
        let by_period = |shares: &[orebound_model::Extraction], place: usize| {
            let mut tonnes = vec![0.0; problem.periods().into()];
            for share in shares.iter().filter(|share| share.destination.index() == place) {
                tonnes[share.period.index()] += share.fraction * pile.tonnes[share.block.index()];
            }
            tonnes
        };
        let (added, returned) =
            (by_period(guide.plan.extractions(), pile.entry), by_period(&unmixed.returns, pile.exit));
        let (all_added, all_returned) = (added.iter().sum::<f64>(), returned.iter().sum::<f64>());
        if all_added <= 0.0 || all_returned <= 0.0 {
            continue;
        }
        let discount = (0..).zip(&added).map(|(t, tonnes)| problem.discount(t) * tonnes).sum::<f64>() / all_added;
        let mean = |table: &Table, tonnes: &[f64], all: f64| -> Vec<f64> {
            let of = |at: usize| (0..).zip(tonnes).map(|(t, tonnes)| table.period(t)[at] * tonnes).sum::<f64>();
            (0..problem.quantities.len()).map(|at| of(at) / all / discount).collect()
        };
        let (onto, back) = (mean(sizes, &added, all_added), mean(prices, &returned, all_returned));
        pilings.push(Piling { entry: pile.entry, exit: pile.exit, onto, back });
    }
    pilings
}
