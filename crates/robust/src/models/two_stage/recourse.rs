//! The second stage: where blocks go once the prices are known, and the targets that this misses.

use std::collections::BTreeMap;
use std::sync::Arc;

use orebound_mine::production::by_period;
use orebound_mine::{Cutoffs, Limit, Mine, Model, Prices, best_destination};
use orebound_model::memory::Shortage;
use orebound_model::{Dated, Destination, Extraction, Form, Goal, ModelError, Problem, Quantity, Row, Schedule, Sense};
use rayon::prelude::*;

use super::KIND;
use crate::error::Error;
use crate::figures::findings::{PathProduction, PlantProduction};
use crate::models::amounts::{check_dated, check_room};
use crate::uncertainty_model::mine_for;

/// The positions of the posed problem's quantities. The targets' totals follow, path by path.
const MEAN_VALUE: usize = 0;
const ROCK: usize = 1;
const FIRST_TOTAL: usize = 2;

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
pub(super) struct Recourse<'a> {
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
    pub fn new(model: &'a Model) -> Result<Self, Error> {
        let nominal = &model.problem;
        let mine = mine_for(model, KIND.name)?;
        let mut targets = Vec::from_iter((0..nominal.periods).map(|_| Vec::new()));
        let mut known = Vec::new();
        let rate = mine.scenario.scenarios.discount_rate.unwrap_or(nominal.rate);
        for (row, limit) in mine.layout.limits.iter().enumerate() {
            let Some(destination) = limit.destination else { continue };
            let penalty = penalty(mine, destination, limit)? * (1.0 + rate).powf(-f64::from(limit.period));
            let key = (destination, limit.metal().map(|metal| (metal, limit.sense)));
            let total = known.iter().position(|other| *other == key).unwrap_or(known.len());
            if total == known.len() {
                known.push(key);
            }
            if penalty > 0.0 {
                targets[usize::from(limit.period)].push(Target { row, limit, penalty, total });
            }
        }
        Ok(Self { nominal, mine, targets, totals: known.len() })
    }

    /// The problem of the best mean over `paths`, and for each of its rows the nominal one that it stands for.
    pub fn problem(&self, paths: &[Prices]) -> Result<(Problem, Vec<usize>), Error> {
        let nominal = self.nominal;
        let mine = self.mine;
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
            rows.push((Row { form: Form::flow(ROCK, limit.period), ..nominal.goal.rows[row].clone() }, row));
        }
        for (targets, outlooks) in self.targets.iter().zip(&outlooks) {
            for target in targets {
                for (slot, (_, share)) in outlooks.iter().enumerate() {
                    let form = Form::flow(FIRST_TOTAL + slot * self.totals + target.total, target.limit.period);
                    let penalty = Some(share * target.penalty);
                    rows.push((Row { form, penalty, ..nominal.goal.rows[target.row].clone() }, target.row));
                }
            }
        }
        let mut quantities: Vec<Quantity> = [value, rock].into_iter().chain(totals).collect();
        rows.extend(self.rules(&mut quantities));
        let (rows, stands_for) = rows.into_iter().unzip();
        let npv = Form::over_periods(MEAN_VALUE, (0..nominal.periods).map(|t| nominal.discount(t)));
        let problem = Problem {
            destinations: vec!["where it pays best".into()],
            forbidden: vec![nominal.forbidden[0].clone()],
            quantities: quantities.into_iter().map(Arc::new).collect(),
            goal: Goal::new(npv.clone(), rows),
            npv,
            ..nominal.clone()
        };
        Ok((problem, stands_for))
    }

    /// The rows after those of the limits, each with its nominal position. They count the same at every destination, so
    /// they stay as they are, over copies of their quantities.
    fn rules(&self, quantities: &mut Vec<Quantity>) -> Vec<(Row, usize)> {
        let mut copies = BTreeMap::new();
        let mut rules = Vec::new();
        for (at, row) in self.nominal.goal.rows.iter().enumerate().skip(self.mine.layout.limits.len()) {
            let mut row = row.clone();
            for term in &mut row.form.0 {
                let nominal = &self.nominal.quantities[term.quantity];
                term.quantity = *copies.entry(term.quantity).or_insert_with(|| {
                    quantities.push(Quantity::steady(&nominal.name, vec![nominal.columns[0].clone()]));
                    quantities.len() - 1
                });
            }
            rules.push((row, at));
        }
        rules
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
        let choose = self.chooser();
        let mut dated = Vec::new();
        let mut stored = self.nominal.blocks * outlooks.len();
        for ((period, outlooks), targets) in (0..).zip(outlooks).zip(&self.targets) {
            check_dated(stored)?;
            let mut counted = vec![0; self.mine.scenario.destinations.len()];
            for place in targets.iter().filter_map(|target| target.limit.destination) {
                counted[place] += 1;
            }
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
        check_dated(stored)?;
        Ok(Quantity::dated("mean value", 1, dated))
    }

    /// What the targets count under each period's outlook at `slot`.
    fn totals(&self, outlooks: &[Vec<Outlook>], slot: usize) -> Vec<Quantity> {
        let choose = self.chooser();
        let mut totals = vec![Vec::<Dated>::new(); self.totals];
        for ((period, outlooks), targets) in (0..).zip(outlooks).zip(&self.targets) {
            let Some((prices, _)) = outlooks.get(slot) else { continue };
            let destinations: Vec<usize> = (0..self.nominal.blocks).map(|block| choose(block, prices).0).collect();
            for target in targets {
                let count = self.mine.counter(target.limit);
                let total = &mut totals[target.total];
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
        for total in &mut totals {
            total.shrink_to_fit();
        }
        totals.into_iter().map(|dated| Quantity::dated("a target's total in one path", 1, dated)).collect()
    }

    /// Finds where a block pays best at one period's prices, and what it pays.
    fn chooser(&self) -> impl Fn(usize, &[f64]) -> (usize, f64) + Sync {
        let value = self.mine.valuer(self.nominal);
        let is_waste = self.mine.scenario.waste();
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

    /// `schedule` with each block sent where it pays best at expected prices.
    pub fn as_expected(&self, schedule: &Schedule) -> Schedule {
        self.routed(schedule, &self.mine.expected_prices())
    }

    /// Each plant's tonnes and cut-offs along `path`.
    pub fn production(&self, schedule: &Schedule, path: &Prices) -> PathProduction {
        let mine = self.mine;
        let routed = self.routed(schedule, path);
        let plant = |destination: usize| {
            let sent = routed.extractions().iter().filter(|share| mine.route_of(share) == destination);
            let tonnes = by_period(path.len(), sent, |share| mine.ore_of(share));
            PlantProduction { destination, tonnes, cutoffs: Cutoffs::of(mine, destination, routed.extractions(), path) }
        };
        PathProduction { prices: path.clone(), plants: mine.plants().map(plant).collect() }
    }

    /// What `schedule` earns along `path`, less the penalties.
    pub fn value(&self, schedule: &Schedule, path: &Prices) -> f64 {
        let choose = self.chooser();
        let tally = |target: &Target<'a>| (self.mine.counter(target.limit), 0.0);
        let mut tallies: Vec<Vec<_>> = self.targets.iter().map(|targets| targets.iter().map(tally).collect()).collect();
        let mut cash = vec![0.0; tallies.len()];
        for share in schedule.extractions() {
            let block = share.block.index();
            let t = share.period.index();
            let (destination, value) = choose(block, &path[t]);
            cash[t] += share.fraction * value;
            for (count, total) in &mut tallies[t] {
                *total += share.fraction * count(block, destination);
            }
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
pub(super) fn unrouted(schedule: &Schedule, nominal: &Problem) -> Schedule {
    let is_known = |share: &Extraction| nominal.has_place_for(share) && share.fraction >= 0.0;
    let mut shares: Vec<Extraction> = Vec::new();
    for next in schedule.extractions() {
        match shares.last_mut() {
            Some(last)
                if last.block == next.block && last.period == next.period && is_known(last) && is_known(next) =>
            {
                last.fraction += next.fraction;
            }
            _ => shares.push(*next),
        }
    }
    for share in &mut shares {
        if share.destination.index() < nominal.destinations.len() {
            share.destination = Destination(0);
        }
    }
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
    let place = mine.destination_name(destination);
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
