//! The second stage: where blocks go once the prices are known, and the targets that this misses.

use std::collections::BTreeMap;
use std::sync::Arc;

use orebound_mine::production::by_period;
use orebound_mine::{Cutoffs, HeadGrade, Mine, Model, Prices, best_destination};
use orebound_model::memory::Shortage;
use orebound_model::{
    Counts, Dated, Destination, Extraction, Form, Goal, ModelError, Problem, Quantity, Row, RowRole, Schedule, Sense,
    Stream, Term,
};
use rayon::prelude::*;

use super::KIND;
use crate::charges::stated_penalty;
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
    row: &'a Row,
    /// The present cost of a unit of that row.
    penalty: f64,
    /// The totals that it adds up, each in a period and with a weight.
    terms: Vec<(u16, f64)>,
    /// Targets that count the same thing, or count in different periods, share this number.
    total: usize,
}

/// Something of a destination's feed that targets count in one period.
struct Total {
    /// The number that its targets have for it.
    number: usize,
    destination: usize,
    /// The head grade that it is the excess over, unless it is the tonnes.
    head: Option<HeadGrade>,
}

/// What a mine does once it knows the prices.
pub(super) struct Recourse<'a> {
    nominal: &'a Problem,
    mine: &'a Mine,
    /// The limits on all that is mined, which stay hard.
    mining: Vec<&'a Row>,
    /// The other rows that count the same wherever blocks go, and so stay as they are.
    rules: Vec<&'a Row>,
    /// By period.
    targets: Vec<Vec<Target<'a>>>,
    /// By period.
    counted: Vec<Vec<Total>>,
    /// How many numbers those have between them.
    totals: usize,
}

/// One period's prices, and the share of the paths that have them.
type Outlook<'a> = (&'a [f64], f64);

impl<'a> Recourse<'a> {
    /// Prices the limits of every destination by the scenario's penalties.
    pub fn new(model: &'a Model) -> Result<Self, Error> {
        let nominal = &model.problem;
        let mine = mine_for(model, KIND.name)?;
        let timeline =
            nominal.timeline.at_rate(mine.scenario.scenarios.discount_rate.unwrap_or(nominal.timeline.rate()));
        let (mut mining, mut rules) = (Vec::new(), Vec::new());
        let mut targets = Vec::from_iter((0..nominal.periods()).map(|_| Vec::new()));
        let mut counted: Vec<Vec<Total>> = (0..nominal.periods()).map(|_| Vec::new()).collect();
        let mut known = Vec::new();
        for row in &nominal.goal.rows {
            let (destination, terms) = match row.role() {
                RowRole::Tonnes(Stream::Mined) => {
                    mining.push(row);
                    continue;
                }
                RowRole::Sinking | RowRole::Rule { counts: Counts::AsMined, .. } => {
                    rules.push(row);
                    continue;
                }
                RowRole::Tonnes(Stream::Feed(destination)) | RowRole::HeadGrade { destination, .. } => {
                    (destination, vec![(row.key.period, 1.0)])
                }
                RowRole::Rule { counts: Counts::FeedTonnes(destination), .. } => {
                    (destination, row.form.0.iter().map(|term| (term.period, term.weight)).collect())
                }
                RowRole::PileSize
                | RowRole::Rule { counts: Counts::ByDestination, .. }
                | RowRole::Resource { .. }
                | RowRole::General
                | RowRole::Opening
                | RowRole::Closing
                | RowRole::Tax
                | RowRole::Risk => {
                    return Err(Error::Model(format!("scenarios cannot be combined with {}", row.key.family.key)));
                }
            };
            let head = mine.head_grade(row);
            let penalty = penalty(mine, destination, head, row.sense)? * timeline.discount(row.key.period);
            let subject = (destination, head.map(|head| (head.metal, row.sense)));
            let total = known.iter().position(|other| *other == subject).unwrap_or(known.len());
            if total == known.len() {
                known.push(subject);
            }
            if penalty <= 0.0 {
                continue;
            }
            for &(period, _) in &terms {
                let counted = &mut counted[usize::from(period)];
                if counted.iter().all(|other| other.number != total) {
                    counted.push(Total { number: total, destination, head });
                }
            }
            targets[usize::from(row.key.period)].push(Target { row, penalty, terms, total });
        }
        Ok(Self { nominal, mine, mining, rules, targets, counted, totals: known.len() })
    }

    /// The problem of the best mean over `paths`. Each of its rows has the key of the nominal one that it stands for.
    pub fn problem(&self, paths: &[Prices]) -> Result<Problem, Error> {
        let nominal = self.nominal;
        let outlooks: Vec<Vec<Outlook>> = (0..self.targets.len()).map(|t| outlooks(paths, t)).collect();
        let slots = outlooks.iter().map(Vec::len).max().unwrap_or(0);
        check_dated(nominal.blocks * outlooks.len())?;
        self.check_memory(&outlooks)?;
        let value = self.mean_values(&outlooks)?;
        let rock = Quantity::steady("mined tonnes", vec![Some(self.mine.deposit.tonnes.clone())]);
        let totals: Vec<Quantity> =
            (0..slots).into_par_iter().flat_map_iter(|slot| self.totals(&outlooks, slot)).collect();

        let mut rows = Vec::new();
        for &row in &self.mining {
            rows.push(Row { form: Form::flow(ROCK, row.key.period), ..row.clone() });
        }
        for target in self.targets.iter().flatten() {
            rows.extend(self.rows_of_target(target, paths, &outlooks));
        }
        let mut quantities: Vec<Quantity> = [value, rock].into_iter().chain(totals).collect();
        rows.extend(self.rules(&mut quantities));
        let npv = nominal.present_value(MEAN_VALUE, |_| 1.0);
        Ok(Problem {
            destinations: vec!["where it pays best".into()],
            forbidden: vec![nowhere_to_go(nominal)],
            quantities: quantities.into_iter().map(Arc::new).collect(),
            goal: Goal::new(npv.clone(), rows),
            npv,
            ..nominal.clone()
        })
    }

    /// A priced row for each way in which the `paths` differ over the periods that `target` counts.
    fn rows_of_target(&self, target: &Target, paths: &[Prices], outlooks: &[Vec<Outlook>]) -> Vec<Row> {
        let mut counts: BTreeMap<Vec<usize>, usize> = BTreeMap::new();
        for path in paths {
            let slot = |&(period, _): &(u16, f64)| {
                let own = &path[usize::from(period)][..];
                outlooks[usize::from(period)].partition_point(|&(prices, _)| prices < own)
            };
            *counts.entry(target.terms.iter().map(slot).collect()).or_default() += 1;
        }
        let row = |(slots, count): (Vec<usize>, usize)| {
            let term = |(slot, &(period, weight)): (usize, &(u16, f64))| Term {
                quantity: FIRST_TOTAL + slot * self.totals + target.total,
                period,
                weight,
            };
            let form = Form(slots.into_iter().zip(&target.terms).map(term).collect());
            let share = count as f64 / paths.len() as f64;
            Row { form, penalty: Some(share * target.penalty), ..target.row.clone() }
        };
        counts.into_iter().map(row).collect()
    }

    /// The rules, over copies of their quantities.
    fn rules(&self, quantities: &mut Vec<Quantity>) -> Vec<Row> {
        let mut copies = BTreeMap::new();
        let mut rules: Vec<Row> = self.rules.iter().copied().cloned().collect();
        for term in rules.iter_mut().flat_map(|row| &mut row.form.0) {
            let nominal = &self.nominal.quantities[term.quantity];
            term.quantity = *copies.entry(term.quantity).or_insert_with(|| {
                quantities.push(Quantity::steady(&nominal.name, vec![nominal.columns[0].clone()]));
                quantities.len() - 1
            });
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
        for ((period, outlooks), totals) in (0..).zip(outlooks).zip(&self.counted) {
            check_dated(stored)?;
            let mut counted = vec![0; self.mine.scenario.destinations.len()];
            for total in totals {
                counted[total.destination] += 1;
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
        for ((period, outlooks), counted) in (0..).zip(outlooks).zip(&self.counted) {
            let Some((prices, _)) = outlooks.get(slot) else { continue };
            let destinations: Vec<usize> = (0..self.nominal.blocks).map(|block| choose(block, prices).0).collect();
            for total in counted {
                let count = self.counter(total);
                let entry = |(block, &d): (u32, &usize)| Dated {
                    period,
                    destination: 0,
                    block,
                    amount: count(block as usize, d),
                };
                totals[total.number].extend((0..).zip(&destinations).map(entry).filter(|entry| entry.amount != 0.0));
            }
        }
        for total in &mut totals {
            total.shrink_to_fit();
        }
        totals.into_iter().map(|dated| Quantity::dated("a target's total in one path", 1, dated)).collect()
    }

    /// Finds what a block at a destination counts for in `total`.
    fn counter(&self, total: &Total) -> impl Fn(usize, usize) -> f64 + use<'a> {
        self.mine.counter(Stream::Feed(total.destination), total.head)
    }

    /// Finds where a block pays best at one period's prices, and what it pays.
    fn chooser(&self) -> impl Fn(usize, &[f64]) -> (usize, f64) + Sync {
        let value = self.mine.valuer(self.nominal);
        let is_waste = self.mine.scenario.waste();
        move |block, prices| {
            let is_taken = |d: usize| self.mine.admits(block, self.mine.route(block, d));
            let rank = |d: usize| (if is_taken(d) { value(block, d, prices) } else { f64::NEG_INFINITY }, is_waste[d]);
            let (destination, best) = best_destination(self.nominal.destinations.len(), rank);
            // A block that no destination takes is never mined.
            (destination, if best.is_finite() { best } else { 0.0 })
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
        let counter = |total: &Total| (total.number, self.counter(total));
        let counters: Vec<Vec<_>> = self.counted.iter().map(|totals| totals.iter().map(counter).collect()).collect();
        let mut totals = vec![vec![0.0; self.totals]; counters.len()];
        let mut cash = vec![0.0; counters.len()];
        for share in schedule.extractions() {
            let block = share.block.index();
            let t = share.period.index();
            let (destination, value) = choose(block, &path[t]);
            cash[t] += share.fraction * value;
            for (number, count) in &counters[t] {
                totals[t][*number] += share.fraction * count(block, destination);
            }
        }
        let penalty = |Target { row, penalty, terms, total }: &Target| {
            let reached: f64 = terms.iter().map(|&(period, weight)| weight * totals[usize::from(period)][*total]).sum();
            penalty * (row.sense.sign() * (reached - row.limit)).max(0.0)
        };
        let penalties: f64 = self.targets.iter().flatten().map(penalty).sum();
        (0..).zip(cash).map(|(t, cash)| self.nominal.discount(t) * cash).sum::<f64>() - penalties
    }
}

/// The blocks that every destination of `problem` is forbidden to.
fn nowhere_to_go(problem: &Problem) -> Arc<Vec<bool>> {
    if problem.forbidden.iter().any(|forbidden| forbidden.is_empty()) {
        return Arc::default();
    }
    let is_stuck = |block: usize| (0..problem.destinations.len()).all(|place| !problem.allows(block, place));
    Arc::new((0..problem.blocks).map(is_stuck).collect())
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

/// The scenario's price for a unit by which a destination misses a `head` grade, or else a limit on its tonnes.
fn penalty(mine: &Mine, destination: usize, head: Option<HeadGrade>, sense: Sense) -> Result<f64, ModelError> {
    let place = mine.destination_name(destination);
    stated_penalty(mine, &mine.scenario.scenarios.penalties, destination, head, sense).map_err(|key| {
        ModelError(format!(
            "with price paths, the limits of {place} are targets that need a penalty; add {key} to \
             [scenarios.penalties.{place}]"
        ))
    })
}
