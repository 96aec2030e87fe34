//! Two-stage prices with moving cut-offs, after Lotfi, Gholamnejad, Najafi and Zamani (2024).
//!
//! In each path and period a block goes where it pays best, so the second stage needs no variables. What is left is a
//! problem with one destination, whose amounts change by period, and a priced row for each target in each path.

use std::sync::Arc;

use orebound_mine::{Limit, Mine, Prices, best_destination};
use orebound_model::memory::{Refusal, Shortage};
use orebound_model::{Dated, Destination, Extraction, Form, Goal, ModelError, Problem, Quantity, Row, Schedule, Sense};
use rayon::prelude::*;

use crate::amounts::{check_dated, check_room};

/// A destination's limit in one period, which a path may miss at a price.
struct Target<'a> {
    /// Its row in the nominal problem.
    row: usize,
    limit: &'a Limit,
    /// The present cost of a unit of its row.
    penalty: f64,
    /// Targets that count the same thing, or count in different periods, share this number.
    total: usize,
}

/// What a mine does once it knows the prices.
pub struct Recourse<'a> {
    nominal: &'a Problem,
    mine: &'a Mine,
    /// By period.
    targets: Vec<Vec<Target<'a>>>,
    totals: usize,
}

/// One period's prices, and the share of the paths that have them.
type Outlook<'a> = (&'a [f64], f64);

impl<'a> Recourse<'a> {
    /// Prices the limits of every destination by the scenario's penalties.
    pub fn new(nominal: &'a Problem, mine: &'a Mine) -> Result<Self, ModelError> {
        let mut targets = Vec::from_iter((0..nominal.periods).map(|_| Vec::new()));
        let mut known = Vec::new();
        let rate = mine.scenario.scenarios.discount_rate.unwrap_or(nominal.rate);
        for (row, limit) in mine.layout.limits.iter().enumerate() {
            let Some(destination) = limit.destination else { continue };
            let penalty = penalty(mine, destination, limit)? * (1.0 + rate).powf(-f64::from(limit.period));
            let key = (destination, limit.metal().map(|metal| (metal, limit.sense)));
            let total = known.iter().position(|other| *other == key).unwrap_or(known.len());
            known.extend((total == known.len()).then_some(key));
            targets[usize::from(limit.period)].extend((penalty > 0.0).then_some(Target { row, limit, penalty, total }));
        }
        Ok(Self { nominal, mine, targets, totals: known.len() })
    }

    /// The problem of the best mean over `paths`, and for each of its rows the nominal one that it stands for.
    pub fn problem(&self, paths: &[Prices]) -> Result<(Problem, Vec<usize>), Refusal> {
        let (nominal, mine) = (self.nominal, self.mine);
        let outlooks: Vec<Vec<Outlook>> = (0..self.targets.len()).map(|t| outlooks(paths, t)).collect();
        let slots = outlooks.iter().map(Vec::len).max().unwrap_or(0);
        check_dated(nominal.blocks * outlooks.len())?;
        self.check_memory(&outlooks)?;
        let value = self.mean_values(&outlooks)?;
        let rock = Quantity::steady("mined tonnes", vec![Some(mine.tonnes.clone())]);
        let totals: Vec<Quantity> =
            (0..slots).into_par_iter().flat_map_iter(|slot| self.totals(&outlooks, slot)).collect();

        let mut rows = Vec::new();
        for (row, limit) in mine.layout.limits.iter().enumerate().filter(|(_, limit)| limit.destination.is_none()) {
            rows.push((Row { form: Form::flow(1, limit.period), ..nominal.goal.rows[row].clone() }, row));
        }
        for (targets, outlooks) in self.targets.iter().zip(&outlooks) {
            for (target, (slot, (_, share))) in
                targets.iter().flat_map(|t| outlooks.iter().enumerate().map(move |o| (t, o)))
            {
                let form = Form::flow(2 + slot * self.totals + target.total, target.limit.period);
                let penalty = Some(share * target.penalty);
                rows.push((Row { form, penalty, ..nominal.goal.rows[target.row].clone() }, target.row));
            }
        }
        let (rows, stands_for) = rows.into_iter().unzip();
        let npv = Form::over_periods(0, (0..nominal.periods).map(|t| nominal.discount(t)));
        let problem = Problem {
            destinations: vec!["where it pays best".into()],
            forbidden: vec![Arc::default()],
            quantities: [value, rock].into_iter().chain(totals).map(Arc::new).collect(),
            goal: Goal { objective: npv.clone(), rows },
            npv,
            ..nominal.clone()
        };
        Ok((problem, stands_for))
    }

    /// Refuses a problem whose mean values and totals cannot fit in memory.
    fn check_memory(&self, outlooks: &[Vec<Outlook>]) -> Result<(), Shortage> {
        let blocks = self.nominal.blocks;
        let mut stored = blocks * outlooks.len();
        check_room(self.nominal, stored)?;
        // Counting takes about as long as building, so it is skipped if all would fit with no amount zero.
        let most = stored + blocks * self.totals * outlooks.iter().map(Vec::len).sum::<usize>();
        if check_room(self.nominal, most).is_ok() {
            return Ok(());
        }
        for slot in 0..outlooks.iter().map(Vec::len).max().unwrap_or(0) {
            stored += self.totals(outlooks, slot).iter().map(|total| total.dated.len()).sum::<usize>();
            check_room(self.nominal, stored)?;
        }
        Ok(())
    }

    /// Each block's mean value in each period. Refuses a problem whose totals would be too many to store.
    fn mean_values(&self, outlooks: &[Vec<Outlook>]) -> Result<Quantity, ModelError> {
        let (choose, mut dated, mut stored) = (self.chooser(), Vec::new(), self.nominal.blocks * outlooks.len());
        for ((period, outlooks), targets) in (0..).zip(outlooks).zip(&self.targets) {
            check_dated(stored)?;
            let mut counted = vec![0; self.mine.scenario.destinations.len()];
            targets.iter().filter_map(|target| target.limit.destination).for_each(|place| counted[place] += 1);
            let mean = |block: usize| {
                let (amount, count) = outlooks.iter().fold((0.0, 0), |(sum, count), (prices, share)| {
                    let (destination, value) = choose(block, prices);
                    (sum + share * value, count + counted[self.mine.route(block, destination)])
                });
                (Dated { period, destination: 0, block: block as u32, amount }, count)
            };
            let (means, counts): (Vec<Dated>, Vec<usize>) = (0..self.nominal.blocks).into_par_iter().map(mean).unzip();
            dated.extend(means);
            stored += counts.iter().sum::<usize>();
        }
        check_dated(stored).map(|()| Quantity::dated("mean value", 1, dated))
    }

    /// What the targets count under each period's outlook at `slot`.
    fn totals(&self, outlooks: &[Vec<Outlook>], slot: usize) -> Vec<Quantity> {
        let (choose, mut totals) = (self.chooser(), vec![Vec::<Dated>::new(); self.totals]);
        for ((period, outlooks), targets) in (0..).zip(outlooks).zip(&self.targets) {
            let Some((prices, _)) = outlooks.get(slot) else { continue };
            let destinations: Vec<usize> = (0..self.nominal.blocks).map(|block| choose(block, prices).0).collect();
            for target in targets {
                let (count, total) = (self.mine.counter(target.limit), &mut totals[target.total]);
                let entry = |(block, &d): (u32, &usize)| Dated {
                    period,
                    destination: 0,
                    block,
                    amount: count(block as usize, d),
                };
                if total.last().is_none_or(|last| last.period < period) {
                    total.extend((0..).zip(&destinations).map(entry).filter(|entry| entry.amount != 0.0));
                }
            }
        }
        totals.iter_mut().for_each(Vec::shrink_to_fit);
        totals.into_iter().map(|dated| Quantity::dated("a target's total in one path", 1, dated)).collect()
    }

    /// Finds where a block pays best at one period's prices, and what it pays.
    fn chooser(&self) -> impl Fn(usize, &[f64]) -> (usize, f64) + Sync {
        let (value, is_waste) = (self.mine.valuer(self.nominal), self.mine.scenario.waste());
        move |block, prices| {
            best_destination(self.nominal.destinations.len(), |d| (value(block, d, prices), is_waste[d]))
        }
    }

    /// `schedule` with each block sent where it pays best along `path`.
    pub fn routed(&self, schedule: &Schedule, path: &Prices) -> Schedule {
        let choose = self.chooser();
        let route = |&Extraction { block, period, fraction, .. }: &Extraction| {
            Extraction::new(block, Destination(choose(block.index(), &path[period.index()]).0 as u16), period, fraction)
        };
        schedule.extractions().iter().map(route).collect()
    }

    /// What `schedule` earns along `path`, less the penalties.
    pub fn value(&self, schedule: &Schedule, path: &Prices) -> f64 {
        let choose = self.chooser();
        let tally = |target: &Target<'a>| (self.mine.counter(target.limit), 0.0);
        let mut tallies: Vec<Vec<_>> = self.targets.iter().map(|targets| targets.iter().map(tally).collect()).collect();
        let mut cash = vec![0.0; tallies.len()];
        for share in schedule.extractions() {
            let (block, t) = (share.block.index(), share.period.index());
            let (destination, value) = choose(block, &path[t]);
            cash[t] += share.fraction * value;
            tallies[t].iter_mut().for_each(|(count, total)| *total += share.fraction * count(block, destination));
        }
        let penalty = |(target, (_, total)): (&Target, &(_, f64))| {
            let row = &self.nominal.goal.rows[target.row];
            target.penalty * (row.sense.sign() * (total - row.limit)).max(0.0)
        };
        let penalties: f64 = self.targets.iter().flatten().zip(tallies.iter().flatten()).map(penalty).sum();
        (0..).zip(cash).map(|(t, cash)| self.nominal.discount(t) * cash).sum::<f64>() - penalties
    }
}

/// `schedule` in the terms of [`Recourse::problem`], which has one destination. Shares that `nominal` lacks stay unknown.
pub fn unrouted(schedule: &Schedule, nominal: &Problem) -> Schedule {
    let mut shares = schedule.extractions().to_vec();
    let is_known = |share: &Extraction| nominal.has_place_for(share) && share.fraction >= 0.0;
    shares.dedup_by(|next, kept| {
        let is_split = (next.block, next.period) == (kept.block, kept.period) && is_known(next) && is_known(kept);
        kept.fraction += if is_split { next.fraction } else { 0.0 };
        is_split
    });
    shares
        .iter_mut()
        .filter(|share| share.destination.index() < nominal.destinations.len())
        .for_each(|share| share.destination.0 = 0);
    shares.into()
}

/// The different prices that `paths` have in period `t`. In the first, which is known, they all agree.
fn outlooks(paths: &[Prices], t: usize) -> Vec<Outlook<'_>> {
    let mut prices: Vec<&[f64]> = paths.iter().map(|path| &path[t][..]).collect();
    prices.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    prices.chunk_by(|a, b| a == b).map(|same| (same[0], same.len() as f64 / paths.len() as f64)).collect()
}

/// The scenario's price for a unit of the row of `limit`.
fn penalty(mine: &Mine, destination: usize, limit: &Limit) -> Result<f64, ModelError> {
    let scenario = &mine.scenario;
    let place = scenario.destinations.keys().nth(destination).map_or("", String::as_str);
    let penalties = scenario.scenarios.penalties.get(place);
    let (penalty, key) = match (limit.metal().and_then(|metal| scenario.metals.get_index(metal)), limit.sense) {
        (Some((name, metal)), _) => {
            (penalties.and_then(|all| Some(all.grade.get(name)? * metal.content())), format!("grade.{name}"))
        }
        (None, Sense::AtLeast) => (penalties.and_then(|all| all.shortfall), "shortfall".into()),
        (None, Sense::AtMost) => (penalties.and_then(|all| all.surplus), "surplus".into()),
    };
    penalty.ok_or_else(|| {
        ModelError(format!(
            "with price paths, the limits of {place} are targets that need a penalty; add {key} to \
             [scenarios.penalties.{place}]"
        ))
    })
}
