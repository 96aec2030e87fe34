//! One order of extraction for several *futures*, such as simulated grades or price paths, with destinations that follow each.
//!
//! The plan gives each block a *charge* for each tonne that a plant is fed, from a short list. In each future the block goes where
//! it pays best after that charge. So a charge is a destination, whose amounts are the means over the futures, and the problem is an
//! ordinary one. A block may also have one of the mine's own destinations or piles in all futures alike.
//!
//! A schedule does not store its charges. They are the best ones for its periods, which a linear program finds again.

mod choice;
mod means;
mod penalties;
mod posing;

use std::borrow::Cow;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::{Mutex, PoisonError};

use orebound_mine::{Cutoffs, Model, Prices};
use orebound_model::{Check, Destination, Extraction, Problem, Schedule, verify};
use orebound_tree::{self as tree, Clock, Incumbent, Options, Relaxation, Shadow, Solution, Status, routed};
use rayon::prelude::*;

use crate::error::Error;
use crate::figures::distribution::Distribution;
use crate::figures::findings::{Charges, Findings, Gain, PathProduction, PlantProduction, warn_of_rival};
use crate::figures::path_outcome::{OnPaths, PathOutcome};
use crate::uncertainty_model::{Limits, UncertaintyModel, mine_for};
pub(crate) use penalties::{Penalising, stated_penalty};

/// The share of the time for the rival, the schedule for nominal figures.
const RIVAL_TIME: f64 = 0.2;
/// Its share of the default effort. The last of a search gains far less than the standard error of a gain.
const RIVAL_EFFORT: f64 = 0.3;

/// What may come true. The first futures are planned on, and the others judge the plan.
pub(crate) trait Futures: Debug + Send + Sync + RefUnwindSafe {
    /// The name of the model of uncertainty.
    const NAME: &'static str;
    /// What its objective is, as a noun.
    const OBJECTIVE: &'static str;
    /// What the schedule that it is compared with is made for.
    const RIVAL: &'static str;

    /// How many are planned on.
    fn planned(&self) -> usize;

    /// How many there are.
    fn count(&self) -> usize;

    /// The mine in one of them. Its quantities are those of the `nominal` one, but for any of phases.
    fn model(&self, nominal: &Model, number: usize) -> Result<Model, Error>;

    /// The prices of one of them, if they are price paths.
    fn prices(&self, _number: usize) -> Option<&Prices> {
        None
    }
}

/// The problem of the best mean over some futures. Its destinations are the mine's direct ones, the charges, and then the piles.
#[derive(Debug)]
pub(crate) struct Charged<F> {
    nominal: Model,
    futures: F,
    /// For each charge, what a tonne pays at each of the scenario's destinations.
    charges: Vec<Vec<f64>>,
    problem: Problem,
    /// The schedule that was last posed, and its charges. Finding those takes long, and a result asks several times.
    latest: Mutex<Option<(Schedule, Schedule)>>,
}

impl<F: Futures> Charged<F> {
    pub fn new(nominal: Model, futures: F, penalising: Penalising) -> Result<Self, Error> {
        let mine = mine_for(&nominal, F::NAME)?;
        if mine.scenario.has_lifts() {
            return Err(Error::Model(format!(
                "{} cannot be combined with a dump in lifts; give the dump a capacity",
                F::NAME
            )));
        }
        let charges = choice::from_duals(&nominal, mine)?;
        let planned = (0..futures.planned())
            .into_par_iter()
            .map(|number| Ok(posing::slimmed(futures.model(&nominal, number)?.problem, &nominal.problem)));
        let planned: Vec<Problem> = planned.collect::<Result<_, Error>>()?;
        let problem = posing::problem(&nominal.problem, mine, &planned, &charges, penalising)?;
        Ok(Self { nominal, futures, charges, problem, latest: Mutex::default() })
    }

    fn direct(&self) -> usize {
        self.nominal.problem.direct_destinations()
    }

    /// A nominal `schedule` in the posed problem's numbers, with no block charged.
    fn uncharged(&self, schedule: &Schedule) -> Schedule {
        let (direct, charges) = (self.direct(), self.charges.len() as u16);
        schedule.with_destinations(|place| {
            if place.index() < direct { place } else { Destination(place.0.saturating_add(charges)) }
        })
    }

    /// A `schedule` of the posed problem, with the destinations that are best for its periods at nominal figures.
    fn as_nominal(&self, schedule: &Schedule) -> Schedule {
        let (direct, charges) = (self.direct(), self.charges.len());
        let renumbered = schedule.with_destinations(|place| match place.index() {
            own if own < direct => place,
            charge if charge < direct + charges => Destination(0),
            pile => Destination((pile - charges) as u16),
        });
        routed(&self.nominal.problem, &renumbered)
    }

    /// What `judge` makes of a future of each of these `numbers`.
    fn in_futures<T: Send>(
        &self,
        numbers: std::ops::Range<usize>,
        judge: impl Fn(usize, &Model) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        numbers.into_par_iter().map(|number| Ok(judge(number, &self.futures.model(&self.nominal, number)?))).collect()
    }

    fn fresh(&self) -> std::ops::Range<usize> {
        self.futures.planned()..self.futures.count()
    }

    /// What `schedule` earns in each fresh future, with the destinations that are best there.
    fn in_fresh_futures(&self, schedule: &Schedule) -> Result<Distribution, Error> {
        let earned = |_, future: &Model| verify(&future.problem, &routed(&future.problem, schedule)).objective;
        Ok(Distribution::new(self.in_futures(self.fresh(), earned)?))
    }

    /// The schedule for nominal figures. Nobody is told of its search.
    fn rival(&self, options: Options, clock: &Clock) -> Result<Option<Incumbent>, Error> {
        let tuning = &options.tuning.scaled(RIVAL_EFFORT);
        let quiet = Options { gap: None, tuning, observer: &|_| (), keeper: &|_| (), ..options };
        Ok(tree::solve(&self.nominal.problem, quiet, clock)?.best)
    }

    /// Solves the posed problem from this `start`, and states the result in nominal terms.
    fn search(&self, start: Option<&Schedule>, options: Options, clock: &Clock) -> Result<Solution, Error> {
        let start = start.map(|start| self.as_posed(start));
        let keeper = |schedule: &Schedule| (options.keeper)(&self.as_nominal(schedule));
        let posed = Options { start: start.as_deref(), keeper: &keeper, shadow: Shadow::Wanted, ..options };
        let mut solution = tree::solve(&self.problem, posed, clock)?;
        solution.relaxation.plan = self.as_nominal(&solution.relaxation.plan);
        let (Some(found), Some(root), Some(bound)) = (solution.best.take(), solution.relaxation.bound, solution.bound)
        else {
            return Ok(solution);
        };

        // The objective that users get is the one that a check of their schedule finds.
        let (schedule, proof) = (self.as_nominal(&found.schedule), solution.relaxation.proof.clone());
        solution.best = tree::verified(&self.problem, self.as_posed(&schedule).into_owned(), root, &proof)?;
        solution.bound = Some(root);
        solution.tighten(&self.problem, bound, &proof)?;
        match &mut solution.best {
            Some(best) => best.schedule = schedule,
            None => solution.status = Status::NoSchedule,
        }
        Ok(solution)
    }

    /// Each plant's tonnes and cut-offs in each planned future, if those are price paths.
    fn along_paths(&self, schedule: &Schedule) -> Result<Option<Vec<PathProduction>>, Error> {
        if self.futures.prices(0).is_none() {
            return Ok(None);
        }
        let mine = mine_for(&self.nominal, F::NAME)?;
        let production = |number: usize, future: &Model| {
            let (prices, routed) = (self.futures.prices(number)?, routed(&future.problem, schedule));
            let fed = PathOutcome::expected(future, &routed).fed;
            let plant = |(destination, tonnes)| PlantProduction {
                destination,
                tonnes,
                cutoffs: Cutoffs::of(mine, destination, routed.extractions(), prices),
            };
            Some(PathProduction { prices: prices.clone(), plants: mine.plants().zip(fed).map(plant).collect() })
        };
        Ok(self.in_futures(0..self.futures.planned(), production)?.into_iter().collect())
    }
}

impl<F: Futures> UncertaintyModel for Charged<F> {
    fn nominal(&self) -> &Model {
        &self.nominal
    }

    fn problem(&self) -> &Problem {
        &self.problem
    }

    fn objective_name(&self) -> &'static str {
        F::OBJECTIVE
    }

    fn limits(&self) -> Limits {
        Limits::OnTheMean
    }

    fn can_keep_periods(&self) -> bool {
        false
    }

    fn as_posed<'a>(&self, schedule: &'a Schedule) -> Cow<'a, Schedule> {
        let latest = || self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        // Phases make no difference to the routes, and a result gains its own after the search.
        let is_same = |own: &Schedule| {
            (own.extractions(), own.reclaims(), own.purchases())
                == (schedule.extractions(), schedule.reclaims(), schedule.purchases())
        };
        if let Some((_, posed)) = latest().as_ref().filter(|(own, _)| is_same(own)) {
            return Cow::Owned(posed.clone());
        }
        let posed = routed(&self.problem, &self.uncharged(schedule));
        *latest() = Some((schedule.clone(), posed.clone()));
        Cow::Owned(posed)
    }

    fn findings(&self, schedule: &Schedule) -> Result<Findings, Error> {
        let charged = |share: &Extraction| {
            let charge =
                share.destination.index().checked_sub(self.direct()).filter(|&charge| charge < self.charges.len())?;
            Some(Extraction::new(share.block, Destination(charge as u16), share.period, share.fraction))
        };
        let shares = self.as_posed(schedule).extractions().iter().filter_map(charged).collect();
        let paths = self.along_paths(schedule)?;
        let charges =
            Charges { per_tonne: self.charges.clone(), shares, kept_back: paths.is_none().then(|| self.fresh().len()) };
        Ok(Findings { paths, charges: Some(charges), ..Findings::default() })
    }

    fn on_paths(&self, schedule: &Schedule) -> Result<Option<OnPaths>, Error> {
        if self.futures.prices(0).is_none() {
            return Ok(None);
        }
        let judge = |_, future: &Model| {
            let routed = routed(&future.problem, schedule);
            let Check { npv, objective, .. } = verify(&future.problem, &routed);
            ((npv, npv - objective), PathOutcome::expected(future, &routed))
        };
        let (money, outcomes): (Vec<(f64, f64)>, Vec<PathOutcome>) =
            self.in_futures(self.fresh(), judge)?.into_iter().unzip();
        let (npvs, penalties) = money.into_iter().unzip();
        Ok(Some(OnPaths { npvs, penalties, outcomes }))
    }

    fn bound(&self, options: Options, clock: &Clock) -> Result<(Relaxation, Findings), Error> {
        let mut relaxation = tree::bound(&self.problem, Options { shadow: Shadow::Wanted, ..options }, clock)?;
        if relaxation.value.is_none() {
            return Ok((relaxation, Findings::default()));
        }
        relaxation.plan = self.as_nominal(&relaxation.plan);
        let findings = self.findings(&relaxation.plan)?;
        Ok((relaxation, findings))
    }

    fn solve(&self, options: Options, clock: &Clock) -> Result<(Solution, Findings), Error> {
        if !options.split {
            return Err(Error::Setting(format!("no-split cannot be combined with {} that route by charges", F::NAME)));
        }
        // A standard error needs two.
        let rival = if self.fresh().len() >= 2 { self.rival(options, &clock.part(RIVAL_TIME))? } else { None };
        let started = clock.elapsed();
        let rival_earnings = rival.as_ref().map(|rival| self.in_fresh_futures(&rival.schedule)).transpose()?;
        // Judging the second schedule will take as long as the first did.
        let clock_left = clock.less(clock.elapsed() - started);
        let start = rival.as_ref().map(|rival| &rival.schedule);
        let score = |start: &Schedule| {
            let check = self.check(start);
            (check.violations.is_empty(), check.objective)
        };
        let starts = options.start.into_iter().chain(start);
        let start =
            starts.map(|start| (score(start), start)).reduce(|best, other| if other.0 > best.0 { other } else { best });
        let mut solution = self.search(start.map(|(_, start)| start), options, &clock_left)?;

        let mut findings = Findings::default();
        if let Some(best) = &solution.best {
            findings = self.findings(&best.schedule)?;
            if let Some((rival, rival_earnings)) = rival.zip(rival_earnings) {
                warn_of_rival(F::RIVAL, &rival, best);
                findings.gain = Some(Gain::new(self.in_fresh_futures(&best.schedule)?, rival_earnings, rival.gap));
            }
        }
        solution.elapsed = clock.elapsed();
        Ok((solution, findings))
    }
}
