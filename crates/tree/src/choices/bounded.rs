//! The problem that the tree bounds. Its piles are unmixed, its opening stocks are side variables, and it has a switch for
//! each expansion and one for closing.

use std::borrow::Cow;

use orebound_bz::{self as bz, Plan, Share, Submine};
use orebound_model::outlays::{discounts_in, purchase_periods, yields};
use orebound_model::switch::shifted;
use orebound_model::{Block, Destination, Extraction, Period, Problem, Reclaim, Schedule, Switch, Unmixed};

use super::closing::add_closing;
use super::openings::open_lifts_in_order;
use super::piles;
use super::strategy::{Rounding, Strategy, may_close};
use super::tax::add_tax;

/// A share of a stock below this is the master's rounding.
const TRACE: f64 = 1e-9;

/// A pit or a lift that is open by less than this is closed.
const CLOSED: f64 = 1e-6;

/// Which piles take blocks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Piles {
    /// One of each kind that may be of use, which has the same optimum.
    OneOfEachKind,
    /// All of them, so that a certificate leaves less to trust.
    All,
}

pub(crate) struct Bounded<'a> {
    /// The problem as it was stated.
    pub stated: &'a Problem,
    /// Its rows are the stated ones, followed by those of closing and then of the tax.
    pub problem: Cow<'a, Problem>,
    /// The piles that may be of use, in groups whose members differ only in their names and stocks.
    pub kinds: Vec<Vec<usize>>,
}

impl<'a> Bounded<'a> {
    pub fn new(stated: &'a Problem, piles: Piles) -> Self {
        if stated.choices.is_empty() {
            return Self { stated, problem: Cow::Borrowed(stated), kinds: Vec::new() };
        }
        let mut problem = stated.clone();
        let kinds = match piles {
            Piles::OneOfEachKind => piles::kinds(stated),
            Piles::All => piles::alike(stated, 0..stated.choices.piles.len()),
        };
        for (at, pile) in stated.choices.piles.iter().enumerate() {
            if piles == Piles::OneOfEachKind && kinds.iter().all(|kind| kind[0] != at) {
                problem.forbidden[pile.entry] = problem.forbidden[pile.exit].clone();
            }
            if pile.opening_tonnes > 0.0 {
                problem.goal.side_variables.push((0..stated.periods()).map(|t| pile.opening.only_in(t)).collect());
            }
        }
        add_purchases(&mut problem);
        if may_close(stated) {
            add_closing(&mut problem);
        }
        if let Some(tax) = &stated.choices.tax {
            add_tax(&mut problem, tax);
        }
        Self { stated, problem: Cow::Owned(problem), kinds }
    }

    pub fn has_switches(&self) -> bool {
        !self.problem.goal.switches.is_empty()
    }

    /// The same problem under one `strategy`, with its limits as that leaves them and no switches.
    pub fn under(&self, strategy: &Strategy) -> Problem {
        let mut problem = self.problem.clone().into_owned();
        let switches = std::mem::take(&mut problem.goal.switches);
        let shifts = shifted(&switches, &strategy.levels(self.stated), problem.goal.rows.len());
        for (row, shift) in problem.goal.rows.iter_mut().zip(shifts) {
            row.limit += shift;
        }
        problem
    }

    /// The switches of `found`, made whole by `rounding`. Lifts open as the waste of its `plan` would fill them.
    pub fn strategy_near(&self, found: &bz::Relaxation, plan: &Schedule, rounding: Rounding) -> Strategy {
        let mut strategy = Strategy::of_levels(self.stated, &found.switches, rounding);
        open_lifts_in_order(self.stated, plan, &mut strategy.purchases);
        strategy
    }

    /// The strategy for a search that follows the `plan` of `found`. Each pit starts when that plan first works it.
    pub fn strategy_to_follow(&self, found: &bz::Relaxation, plan: &Schedule) -> Strategy {
        let mut strategy = self.strategy_near(found, plan, Rounding::Nearest);
        let first_uses = self.stated.choices.expansions.iter().zip(purchase_periods(self.stated, plan));
        for (period, (expansion, first_use)) in strategy.purchases.iter_mut().zip(first_uses) {
            if expansion.opened_by.is_some() && expansion.lift.is_none() {
                *period = first_use;
            }
        }
        strategy
    }

    /// The plan of `found` in the stated problem's terms, with its switches made whole.
    pub fn plan(&self, mine: &Submine, found: &bz::Relaxation) -> Schedule {
        if self.stated.choices.is_empty() {
            return found.plan.to_schedule(mine, self.stated);
        }
        let strategy = Strategy::of_levels(self.stated, &found.switches, Rounding::Nearest);
        // The master meets its rows only to a tolerance, and a trace of work would keep the mine open, or open a pit.
        let expansions = &self.stated.choices.expansions;
        let is_open = |share: &&Share| {
            let (block, place) = (mine.origins[share.block as usize], mine.destination_of(share.destination));
            let stated = Extraction::new(Block(block), Destination(place), Period(share.period), share.fraction);
            let mut closed =
                expansions.iter().zip(&found.switches).filter(|(_, levels)| levels[usize::from(share.period)] < CLOSED);
            share.period < strategy.end
                && !closed.any(|(own, _)| own.opened_by.is_some_and(|used| yields(self.stated, &stated, used)))
        };
        let open = Plan(found.plan.0.iter().filter(is_open).copied().collect());
        let schedule =
            strategy.applied_to(self.stated, without_late_air(self.stated, open.to_schedule(mine, self.stated)));
        if self.kinds.is_empty() {
            return schedule;
        }

        let piles = &self.stated.choices.piles;
        let mut reclaimed = vec![vec![0.0; strategy.end.into()]; piles.len()];
        let stocked = (0..piles.len()).filter(|&pile| piles[pile].opening_tonnes > 0.0);
        for (pile, shares) in stocked.zip(&found.side_variables) {
            for (tonnes, share) in reclaimed[pile].iter_mut().zip(shares).filter(|(_, share)| **share > TRACE) {
                *tonnes = share * piles[pile].opening_tonnes;
            }
        }
        let of_stock = as_reclaims(self.stated, &reclaimed);
        let mut returns = Vec::new();
        for share in &open.0 {
            let (block, entry) = (mine.origins[share.block as usize], mine.destination_of(share.destination));
            let pile = piles.iter().position(|pile| pile.entry == usize::from(entry));
            let Some(pile) = pile.filter(|_| (block as usize) < self.stated.blocks) else { continue };
            let (place, period) = match mine.return_of(share.destination, share.period) {
                Some(back) if back.period < strategy.end => {
                    reclaimed[pile][usize::from(back.period)] += share.fraction * piles[pile].tonnes[block as usize];
                    (piles[pile].exit, back.period)
                }
                _ => (piles[pile].rest, share.period),
            };
            returns.push(Extraction::new(Block(block), Destination(place as u16), Period(period), share.fraction));
        }
        schedule.with_reclaims(as_reclaims(self.stated, &reclaimed)).with_unmixed(Unmixed {
            from: 0,
            of_stock,
            returns,
        })
    }
}

/// The reclaims of these `tonnes`, which are by pile and period.
pub(super) fn as_reclaims(problem: &Problem, tonnes: &[Vec<f64>]) -> Vec<Reclaim> {
    let mut reclaims = Vec::new();
    for (pile, tonnes) in problem.choices.piles.iter().zip(tonnes) {
        for (period, &tonnes) in (0..).zip(tonnes).filter(|(_, tonnes)| **tonnes > 0.0) {
            reclaims.push(Reclaim::new(Destination(pile.entry as u16), Period(period), tonnes));
        }
    }
    reclaims
}

/// The extractions of `schedule` without the rows of air that come after all its rock, which would seem to keep the mine open.
pub(super) fn without_late_air(problem: &Problem, schedule: Schedule) -> Schedule {
    if problem.air.is_empty() || !may_close(problem) {
        return schedule;
    }
    let rock = schedule.extractions().iter().filter(|share| !problem.is_air(share.block.index()));
    let last = rock.map(|share| share.period).max();
    schedule.extractions().iter().filter(|share| Some(share.period) <= last).copied().collect()
}

fn add_purchases(problem: &mut Problem) {
    let discounts = discounts_in(problem, &problem.goal.objective);
    for expansion in &problem.choices.expansions {
        problem.goal.switches.push(Switch {
            name: expansion.name.clone(),
            worths: discounts.iter().map(|discount| -discount * expansion.cost).chain([0.0]).collect(),
            shifts: expansion.raises.clone(),
            requires: expansion.requires,
            open: 0..=problem.timeline.periods(),
        });
    }
}
