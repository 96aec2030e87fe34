//! Two-stage prices with moving cut-offs, after Lotfi, Gholamnejad, Najafi and Zamani (2024).
//!
//! In each path and period a block goes where it pays best, so the second stage needs no variables. What is left is a
//! problem with one destination, whose amounts change by period, and a priced row for each target in each path.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use orebound_mine::production::by_period;
use orebound_mine::{Cutoffs, Limit, Mine, Model, Prices, best_destination};
use orebound_model::memory::Shortage;
use orebound_model::{
    Dated, Destination, Extraction, Form, Goal, ModelError, Problem, Quantity, Row, Schedule, Sense, limits,
};
use orebound_tree::{self as tree, Clock, Incumbent, Options, Relaxation, Solution};
use rayon::prelude::*;

use crate::amounts::{check_dated, check_room};
use crate::distribution::Distribution;
use crate::error::Error;
use crate::findings::{Findings, Gain, PathProduction, PlantProduction};
use crate::kind::Kind;
use crate::market::Market;
use crate::posed::{Limits, Posed, mine_for};

pub(crate) const KIND: Kind = Kind {
    name: "scenarios",
    has_table: true,
    has_price: false,
    level: "number of price paths",
    range: "1 to 10000 that is whole",
    takes: |count| count.fract() == 0.0 && (1.0..=limits::SCENARIOS as f64).contains(&count),
    pose,
};

/// Turns the seed of the sample into that of the fresh paths.
const FRESH: u64 = 1 << 63;
/// Fresh paths are drawn in order and judged in parallel, this many at a time.
const BATCH: usize = 256;
/// The share of the time for the rival, the schedule for the expected path, whose problem is far smaller.
const RIVAL_TIME: f64 = 0.15;
/// A rival whose gap passes the schedule's by more than this may make the gain look larger than it is.
const UNEVEN_GAPS: f64 = 0.01;
/// The positions of the posed problem's quantities. The targets' totals follow, path by path.
const MEAN_VALUE: usize = 0;
const ROCK: usize = 1;
const FIRST_TOTAL: usize = 2;

/// The problem of the best mean NPV less penalties over `paths`.
#[derive(Debug)]
struct TwoStage {
    nominal: Model,
    paths: Vec<Prices>,
    problem: Problem,
    /// For each posed row, the nominal one that it stands for.
    stands_for: Vec<usize>,
}

fn pose(nominal: Model, count: f64) -> Result<Arc<dyn Posed>, Error> {
    let count = count as usize;
    let seed = mine_for(&nominal, KIND.name)?.scenario.scenarios.seed;
    let size = nominal.problem.blocks * usize::from(nominal.problem.periods);
    if size.saturating_mul(count) > limits::BLOCK_PERIOD_PATHS {
        let most = limits::BLOCK_PERIOD_PATHS;
        return Err(Error::Setting(format!("blocks times periods times paths is past the limit of {most}")));
    }
    let paths = Market::new(&nominal)?.paths(seed).take(count).collect();
    Ok(Arc::new(TwoStage::new(nominal, paths)?))
}

impl Posed for TwoStage {
    fn nominal(&self) -> &Model {
        &self.nominal
    }

    fn problem(&self) -> &Problem {
        &self.problem
    }

    fn objective_name(&self) -> &'static str {
        "mean NPV less penalties over the sampled paths"
    }

    fn limits(&self) -> Limits {
        Limits::Targets
    }

    fn nominal_row(&self, row: usize) -> Option<usize> {
        self.stands_for.get(row).copied()
    }

    fn as_posed<'a>(&self, schedule: &'a Schedule) -> Cow<'a, Schedule> {
        Cow::Owned(unrouted(schedule, &self.nominal.problem))
    }

    fn findings(&self, schedule: &Schedule) -> Result<Findings, Error> {
        let recourse = Recourse::new(&self.nominal)?;
        let paths = self.paths.par_iter().map(|path| recourse.production(schedule, path)).collect();
        Ok(Findings { paths: Some(paths), ..Findings::default() })
    }

    fn bound(&self, options: Options, clock: &Clock) -> Result<(Relaxation, Findings), Error> {
        let mut relaxation = tree::bound(&self.problem, options, clock)?;
        if relaxation.value.is_none() {
            return Ok((relaxation, Findings::default()));
        }
        relaxation.plan = Recourse::new(&self.nominal)?.as_expected(&relaxation.plan);
        let findings = self.findings(&relaxation.plan)?;
        Ok((relaxation, findings))
    }

    fn solve(&self, options: Options, clock: &Clock) -> Result<(Solution, Findings), Error> {
        let rival = self.rival(options, &clock.part(RIVAL_TIME))?;
        let started = clock.elapsed();
        let rival_earnings = rival.as_ref().map(|rival| self.on_fresh_paths(&rival.schedule)).transpose()?;
        // Judging the second schedule will take as long as the first did.
        let clock_left = clock.less(clock.elapsed() - started);
        // The hard limits are the same for both, and moves on one path cost a fraction of those on many.
        let start = options.start.or(rival.as_ref().map(|rival| &rival.schedule));
        let mut solution = self.search(Options { start, ..options }, &clock_left)?;

        let mut findings = Findings::default();
        if let Some(best) = &solution.best {
            findings = self.findings(&best.schedule)?;
            if let Some((rival, rival_earnings)) = rival.zip(rival_earnings) {
                if rival.gap > best.gap + UNEVEN_GAPS {
                    tracing::warn!(
                        "the gain may be overstated: the schedule for the expected path has a gap of {:.1} %",
                        100.0 * rival.gap
                    );
                }
                findings.gain = Some(gain(self.on_fresh_paths(&best.schedule)?, rival_earnings, rival.gap));
            }
        }
        solution.elapsed = clock.elapsed();
        Ok((solution, findings))
    }
}

impl TwoStage {
    fn new(nominal: Model, paths: Vec<Prices>) -> Result<Self, Error> {
        let (problem, stands_for) = Recourse::new(&nominal)?.problem(&paths)?;
        Ok(Self { nominal, paths, problem, stands_for })
    }

    /// Solves the posed problem. Users get each block at the destination that it has at expected prices.
    fn search(&self, options: Options, clock: &Clock) -> Result<Solution, Error> {
        let recourse = Recourse::new(&self.nominal)?;
        let start = options.start.map(|start| self.as_posed(start));
        let keeper = |schedule: &Schedule| (options.keeper)(&recourse.as_expected(schedule));
        let mut solution =
            tree::solve(&self.problem, Options { start: start.as_deref(), keeper: &keeper, ..options }, clock)?;
        solution.relaxation.plan = recourse.as_expected(&solution.relaxation.plan);
        if let Some(best) = &mut solution.best {
            best.schedule = recourse.as_expected(&best.schedule);
        }
        Ok(solution)
    }

    /// The schedule for the expected path alone. Nobody is told of its search.
    fn rival(&self, options: Options, clock: &Clock) -> Result<Option<Incumbent>, Error> {
        let expected = mine_for(&self.nominal, KIND.name)?.expected_prices();
        let quiet = Options { start: None, gap: None, observer: &|_| (), keeper: &|_| (), ..options };
        Ok(Self::new(self.nominal.clone(), vec![expected])?.search(quiet, clock)?.best)
    }

    /// What `schedule` earns on paths that it was not made for.
    fn on_fresh_paths(&self, schedule: &Schedule) -> Result<Distribution, Error> {
        let recourse = Recourse::new(&self.nominal)?;
        let keys = &recourse.mine.scenario.scenarios;
        let market = Market::new(&self.nominal)?;
        let mut paths = market.paths(keys.seed ^ FRESH).take(keys.fresh_paths);
        let mut values = Vec::new();
        while values.len() < keys.fresh_paths {
            let batch: Vec<Prices> = paths.by_ref().take(BATCH).collect();
            values.par_extend(batch.par_iter().map(|path| recourse.value(schedule, path)));
        }
        Ok(Distribution::new(values))
    }
}

fn gain(own: Distribution, expected_path: Distribution, expected_path_gap: f64) -> Gain {
    let gains = Distribution::new(own.npvs.iter().zip(&expected_path.npvs).map(|(own, other)| own - other).collect());
    let standard_error = gains.standard_deviation / (gains.npvs.len() as f64).sqrt();
    Gain { mean: gains.mean, standard_error, own, expected_path, expected_path_gap }
}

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
struct Recourse<'a> {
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
    fn new(model: &'a Model) -> Result<Self, Error> {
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
    fn problem(&self, paths: &[Prices]) -> Result<(Problem, Vec<usize>), Error> {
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
            goal: Goal { objective: npv.clone(), rows },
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
    fn routed(&self, schedule: &Schedule, path: &Prices) -> Schedule {
        let choose = self.chooser();
        let route = |&Extraction { block, period, fraction, .. }: &Extraction| {
            Extraction::new(block, Destination(choose(block.index(), &path[period.index()]).0 as u16), period, fraction)
        };
        schedule.extractions().iter().map(route).collect()
    }

    /// `schedule` with each block sent where it pays best at expected prices.
    fn as_expected(&self, schedule: &Schedule) -> Schedule {
        self.routed(schedule, &self.mine.expected_prices())
    }

    /// Each plant's tonnes and cut-offs along `path`.
    fn production(&self, schedule: &Schedule, path: &Prices) -> PathProduction {
        let mine = self.mine;
        let routed = self.routed(schedule, path);
        let plant = |destination: usize| {
            let sent = routed.extractions().iter().filter(|share| mine.route_of(share) == destination);
            let tonnes = by_period(path.len(), sent, |share| mine.tonnes_of(share));
            PlantProduction { destination, tonnes, cutoffs: Cutoffs::of(mine, destination, routed.extractions(), path) }
        };
        PathProduction { prices: path.clone(), plants: mine.plants().map(plant).collect() }
    }

    /// What `schedule` earns along `path`, less the penalties.
    fn value(&self, schedule: &Schedule, path: &Prices) -> f64 {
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
fn unrouted(schedule: &Schedule, nominal: &Problem) -> Schedule {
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
