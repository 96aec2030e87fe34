//! Two-stage prices with moving cut-offs, after Lotfi, Gholamnejad, Najafi and Zamani (2024).
//!
//! In each path and period a block goes where it pays best, so the second stage needs no variables. What is left is a
//! problem with one destination, whose amounts change by period, and a priced row for each target in each path.
//!
//! That rule leaves no room for piles, purchases or limits without a penalty. Such mines route their blocks by charges.

mod charged_paths;
mod recourse;

use std::borrow::Cow;
use std::sync::Arc;

use orebound_mine::{Mine, Model, PathRouting, Prices};
use orebound_model::{Problem, Schedule, limits};
use orebound_tree::{self as tree, Clock, Incumbent, Options, Relaxation, Solution};
use rayon::prelude::*;

use crate::error::Error;
use crate::figures::distribution::Distribution;
use crate::figures::findings::warn_of_rival;
use crate::figures::findings::{Findings, Gain};
use crate::figures::path_outcome::{OnPaths, PathOutcome};
use crate::kind::Kind;
use crate::prices::market::Market;
use crate::uncertainty_model::{Limits, UncertaintyModel, mine_for, refuse_tax};
use recourse::{Recourse, unrouted};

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
/// The fresh paths, unless the scenario says otherwise.
const FRESH_PATHS: usize = 1000;
/// Fresh paths are drawn in order and judged in parallel, this many at a time.
const BATCH: usize = 256;
/// The share of the time for the rival, the schedule for the expected path, whose problem is far smaller.
const RIVAL_TIME: f64 = 0.15;

/// The problem of the best mean NPV less penalties over `paths`.
#[derive(Debug)]
struct TwoStage {
    nominal: Model,
    paths: Vec<Prices>,
    problem: Problem,
}

fn pose(nominal: Model, count: f64) -> Result<Arc<dyn UncertaintyModel>, Error> {
    let count = count as usize;
    let mine = mine_for(&nominal, KIND.name)?;
    refuse_tax(&nominal, KIND.name)?;
    let routing = routing(&nominal, mine)?;
    let seed = mine.scenario.scenarios.seed;
    let size = nominal.problem.blocks * usize::from(nominal.problem.periods());
    if size.saturating_mul(count) > limits::BLOCK_PERIOD_PATHS {
        let most = limits::BLOCK_PERIOD_PATHS;
        return Err(Error::Setting(format!("blocks times periods times paths is past the limit of {most}")));
    }
    let paths = Market::new(&nominal)?.paths(seed).take(count).collect();
    match routing {
        PathRouting::BestValue => Ok(Arc::new(TwoStage::new(nominal, paths)?)),
        PathRouting::Charges => charged_paths::pose(nominal, paths),
    }
}

/// The scenario's own choice of routing, or else Lotfi's rule wherever that can serve.
fn routing(model: &Model, mine: &Mine) -> Result<PathRouting, Error> {
    let keys = &mine.scenario.scenarios;
    match (keys.routing, without_recourse(mine)) {
        (Some(PathRouting::BestValue), Some(feature)) => Err(Error::Model(format!(
            "scenarios.routing = \"best_value\" cannot be combined with {feature}; drop the key"
        ))),
        (Some(routing), _) => Ok(routing),
        (None, Some(_)) => Ok(PathRouting::Charges),
        // A scenario with some penalties is told of any that it lacks.
        (None, None) if keys.penalties.is_empty() && Recourse::new(model).is_err() => Ok(PathRouting::Charges),
        (None, None) => Ok(PathRouting::BestValue),
    }
}

/// A part of the scenario under which a block could not simply go where it pays best.
fn without_recourse(mine: &Mine) -> Option<&'static str> {
    let limits = || mine.scenario.limits.values();
    let others = [
        (limits().any(|limit| !limit.counts_all_mined()), "a limit on a metal or on the feed of destinations"),
        (limits().any(|limit| limit.penalty.is_some()), "a limit with a penalty"),
        (!mine.layout.cost_changes.is_empty(), "costs that change by period"),
        (mine.scenario.haulage.as_ref().is_some_and(|keys| keys.max_hours.is_some()), "a limit on truck hours"),
        (
            mine.scenario.destinations.values().any(|dump| dump.capacity.is_some() || dump.opens > 0),
            "a dump that fills or opens",
        ),
    ];
    mine.scenario.first_choice().or(others.into_iter().find(|(is_there, _)| *is_there).map(|(_, noun)| noun))
}

impl UncertaintyModel for TwoStage {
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

    fn can_keep_periods(&self) -> bool {
        false
    }

    fn as_posed<'a>(&self, schedule: &'a Schedule) -> Cow<'a, Schedule> {
        Cow::Owned(unrouted(schedule, &self.nominal.problem))
    }

    fn findings(&self, schedule: &Schedule) -> Result<Findings, Error> {
        let recourse = Recourse::new(&self.nominal)?;
        let paths = self.paths.par_iter().map(|path| recourse.production(schedule, path)).collect();
        Ok(Findings { paths: Some(paths), ..Findings::default() })
    }

    fn on_paths(&self, schedule: &Schedule) -> Result<Option<OnPaths>, Error> {
        let recourse = Recourse::new(&self.nominal)?;
        let problem = &self.nominal.problem;
        let judge = |path: &Prices| {
            let outcome = PathOutcome::along(&self.nominal, &recourse.routed(schedule, path), path);
            let npv: f64 = (0..).zip(&outcome.cash).map(|(t, cash)| problem.discount(t) * cash).sum();
            ((npv, (npv - recourse.value(schedule, path)).max(0.0)), outcome)
        };
        let (money, outcomes): (Vec<(f64, f64)>, Vec<PathOutcome>) =
            self.along_fresh_paths(limits::SCENARIOS, judge)?.into_iter().unzip();
        let (npvs, penalties) = money.into_iter().unzip();
        Ok(Some(OnPaths { npvs, penalties, outcomes }))
    }

    fn bound(&self, options: Options, clock: &Clock) -> Result<(Relaxation, Findings), Error> {
        let shadow = tree::Shadow::Wanted;
        let mut relaxation = tree::bound(&self.problem, Options { shadow, ..options }, clock)?;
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
        let shadow = tree::Shadow::Wanted;
        let mut solution = self.search(Options { start, shadow, ..options }, &clock_left)?;

        let mut findings = Findings::default();
        if let Some(best) = &solution.best {
            findings = self.findings(&best.schedule)?;
            if let Some((rival, rival_earnings)) = rival.zip(rival_earnings) {
                warn_of_rival("the expected path", &rival, best);
                findings.gain = Some(Gain::new(self.on_fresh_paths(&best.schedule)?, rival_earnings, rival.gap));
            }
        }
        solution.elapsed = clock.elapsed();
        Ok((solution, findings))
    }
}

impl TwoStage {
    fn new(nominal: Model, paths: Vec<Prices>) -> Result<Self, Error> {
        let problem = Recourse::new(&nominal)?.problem(&paths)?;
        Ok(Self { nominal, paths, problem })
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
        Ok(Distribution::new(self.along_fresh_paths(usize::MAX, |path| recourse.value(schedule, path))?))
    }

    /// What `judge` makes of each fresh path, up to the `most`.
    fn along_fresh_paths<T: Send>(
        &self,
        most: usize,
        judge: impl Fn(&Prices) -> T + Sync + Send,
    ) -> Result<Vec<T>, Error> {
        let keys = &mine_for(&self.nominal, KIND.name)?.scenario.scenarios;
        let count = keys.fresh_paths.unwrap_or(FRESH_PATHS).min(most);
        let market = Market::new(&self.nominal)?;
        let mut paths = market.paths(keys.seed ^ FRESH).take(count);
        let mut judged = Vec::new();
        while judged.len() < count {
            let batch: Vec<Prices> = paths.by_ref().take(BATCH).collect();
            judged.par_extend(batch.par_iter().map(&judge));
        }
        Ok(judged)
    }
}
