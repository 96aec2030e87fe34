//! The relaxation for one strategy. Each block on a pile comes back on its own, in any later period or never.
//!
//! A mixed pile spreads each of its blocks over those periods, so this bounds every way of piling and reclaiming.

use orebound_model::memory;
use orebound_model::{Destination, Extraction, Period, Reclaim, Schedule, Unmixed};

use super::fold::{Fold, Outlet, Returns};
use super::past::Past;
use super::strategy::Strategy;
use crate::control::clock::Clock;
use crate::control::options::Options;
use crate::error::Error;
use crate::root::relaxation::{Relaxation, WRAP_UP, relax};

/// Hardly any pit has less than one in this many of a model's blocks.
const SHARE_IN_PIT: u64 = 20;
/// A share of a stock below this is the master's rounding.
const TRACE: f64 = 1e-9;
/// The least bytes for a block at an outlet: two amounts, and where they start.
const BYTES_PER_CHOICE: u64 = 36;

/// Solves it. The plan and the rows of the result are those of the whole problem.
pub(super) fn relax_strategy(
    past: &Past,
    strategy: &Strategy,
    options: Options,
    clock: &Clock,
) -> Result<Relaxation, Error> {
    let problem = past.problem;
    let open = past.first..strategy.end;
    // Nothing is mined before the first period, so its outlet stands for never.
    let outlets =
        |kind: &Vec<usize>| open.clone().map(|t| Outlet { pile: kind[0], only_in: Some(t) }).collect::<Vec<_>>();
    let fold = Fold::new(past, strategy, past.kinds.iter().flat_map(outlets).collect())?;
    let choices = (problem.blocks * fold.outlets.len()) as u64;
    let purpose = format!("the bound on stockpiles, over {} blocks and {} periods", problem.blocks, open.len());
    memory::check(memory::held_by(problem) + choices / SHARE_IN_PIT * BYTES_PER_CHOICE, &purpose)?;

    let returns: Vec<Returns> =
        fold.outlets.iter().map(|outlet| all_at_once(problem.periods(), outlet.only_in)).collect();
    let (mut folded, positions) = fold.problem(&returns, &strategy.flows(past));
    let stocked: Vec<usize> = past.piles().filter(|&pile| past.stocks[pile].tonnes > 0.0).collect();
    let lot = |&pile: &usize| open.clone().map(|t| fold.option(&past.stocks[pile].returns[usize::from(t)])).collect();
    folded.goal.side_variables = stocked.iter().map(lot).collect();

    let root = relax(&folded, options, clock, WRAP_UP)?;
    let mut relaxation = root.relaxation;
    let in_place = |duals: &[f64]| {
        let mut all = vec![0.0; problem.goal.rows.len()];
        positions.iter().zip(duals).for_each(|(&at, &dual)| all[at] = dual);
        all
    };
    relaxation.proof = in_place(&relaxation.proof);
    relaxation.conflict = relaxation.conflict.iter().map(|&row| positions[row]).collect();
    if relaxation.value.is_some() {
        relaxation.duals = in_place(&relaxation.duals);
        let mut prices = vec![Some(0.0); problem.goal.rows.len()];
        for (&at, &price) in positions.iter().zip(&relaxation.shadow_prices.by_row) {
            prices[at] = price;
        }
        relaxation.shadow_prices.by_row = prices;
        let mut of_stock = past.schedule.reclaims().to_vec();
        for (&pile, shares) in stocked.iter().zip(&root.found.side_variables) {
            let entry = Destination(problem.choices.piles[pile].entry as u16);
            let taken = open.clone().zip(shares).filter(|(_, share)| **share > TRACE);
            of_stock.extend(taken.map(|(t, share)| Reclaim::new(entry, Period(t), share * past.stocks[pile].tonnes)));
        }
        relaxation.plan = unfolded(&fold, &relaxation.plan, of_stock);
    }
    Ok(relaxation)
}

/// The returns of an outlet whose blocks all come back in `period`, if they are mined before it.
fn all_at_once(periods: u16, period: Option<u16>) -> Returns {
    (0..periods).map(|mined| (0..periods).map(|t| f64::from(mined < t && Some(t) == period)).collect()).collect()
}

fn unfolded(fold: &Fold, plan: &Schedule, of_stock: Vec<Reclaim>) -> Schedule {
    let problem = fold.past.problem;
    let schedule = fold.unfolded(plan);
    if fold.outlets.is_empty() {
        return schedule;
    }
    let mut returns = Vec::new();
    let mut totals = vec![vec![0.0; problem.periods().into()]; problem.named_destinations()];
    for reclaim in &of_stock {
        totals[reclaim.stockpile.index()][reclaim.period.index()] += reclaim.tonnes;
    }
    for (share, outlet) in fold.shares(plan) {
        let Some(Outlet { pile, only_in }) = outlet.map(|outlet| fold.outlets[outlet]) else { continue };
        let pile = &problem.choices.piles[pile];
        let (place, period) = match only_in.filter(|&t| t > share.period.0) {
            Some(t) => {
                totals[pile.entry][usize::from(t)] += share.fraction * pile.tonnes[share.block.index()];
                (pile.exit, Period(t))
            }
            None => (pile.rest, share.period),
        };
        returns.push(Extraction::new(share.block, Destination(place as u16), period, share.fraction));
    }
    let reclaims = (0..).zip(&totals).flat_map(|(pile, totals)| {
        (0..).zip(totals).map(move |(t, &tonnes)| Reclaim::new(Destination(pile), Period(t), tonnes))
    });
    schedule.with_reclaims(reclaims).with_unmixed(Unmixed { from: fold.past.first, of_stock, returns })
}
