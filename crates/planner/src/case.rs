//! A scenario under a model of uncertainty, and the steps from it to a result.

use std::sync::{Arc, Mutex, PoisonError};

use orebound_mine::{Model, broken_phase_rules};
use orebound_model::Schedule;
use orebound_model::outlays::as_bought;
use orebound_robust::{Error, Findings, Nominal, Posed, Uncertainty, mine_for, pose};
use orebound_tree::{self as tree, Clock, Options, Relaxation, Solution, Status, Tuning};

use crate::design::{Designed, design};
use crate::rough::{Depths, rough_schedule};

/// The share of the time for the relaxation without phases, which guides a design and a rough schedule.
const GUIDE_TIME: f64 = 0.15;
/// The share of the rest for the design, if anything is to follow it.
const DESIGN_TIME: f64 = 0.45;
/// The share of what is then left for a rough schedule.
const ROUGH_TIME: f64 = 0.15;
/// The share of the time that is kept for the bound without phases, if that comes last.
const FREE_BOUND_TIME: f64 = 0.1;

/// A mine under a model of uncertainty, or under none.
#[derive(Debug)]
pub struct Case {
    /// The mine as its scenario states it. Phases that are to be designed are no part of it.
    pub posed: Arc<dyn Posed>,
    /// The model of uncertainty.
    pub uncertainty: Option<Uncertainty>,
    /// The mine in the designed phases that were last asked for. A result asks several times.
    designed: Mutex<Option<Arc<dyn Posed>>>,
}

/// A result, and the problem that it is of.
#[derive(Debug)]
pub struct Planned<T> {
    /// The problem, with any designed phases.
    pub posed: Arc<dyn Posed>,
    /// The relaxation or the solution.
    pub found: T,
    /// What the model of uncertainty says of it.
    pub findings: Findings,
    /// If the mine has phases, a bound on every plan, with any phases or none.
    pub free_bound: Option<f64>,
}

/// A problem that is ready to solve.
struct Settled {
    posed: Arc<dyn Posed>,
    /// Its phases, if they were designed.
    designed: Option<Arc<Vec<u16>>>,
    /// The nominal relaxation without phases, unless there are none or they come with a start.
    guide: Option<Relaxation>,
    /// The rough schedule that its phases were designed with, if they just were.
    depths: Depths,
}

impl Settled {
    /// `schedule` with the decisions that it rests on.
    fn complete(&self, schedule: Schedule) -> Schedule {
        match &self.designed {
            Some(phases) => schedule.with_phases(phases.clone()),
            None => schedule,
        }
    }

    /// Designed phases that cannot meet the limits do not show that no phases can.
    fn status(&self, status: Status) -> Status {
        if status == Status::Infeasible
            && self.designed.is_some()
            && self.guide.as_ref().is_some_and(|guide| guide.bound.is_some())
        {
            tracing::warn!(
                "the designed phases cannot meet the limits; try a smaller width, or more phases or benches"
            );
            return Status::NoSchedule;
        }
        status
    }
}

impl Case {
    /// A mine at nominal figures.
    pub fn nominal(model: Model) -> Self {
        Self { posed: Arc::new(Nominal(model)), uncertainty: None, designed: Mutex::default() }
    }

    /// A mine under a model of uncertainty.
    pub fn under(model: Model, uncertainty: Uncertainty) -> Result<Self, Error> {
        Ok(Self { posed: pose(model, uncertainty)?, uncertainty: Some(uncertainty), designed: Mutex::default() })
    }

    /// The mine in these designed phases. One that has phases of its own, or none, stays as it is.
    pub fn in_phases(&self, phases: Option<&[u16]>) -> Result<Arc<dyn Posed>, Error> {
        let model = self.posed.nominal();
        let Some(phases) = phases.filter(|_| model.designs_phases()) else { return Ok(self.posed.clone()) };
        let latest = || self.designed.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(posed) =
            latest().clone().filter(|posed| phases_of(posed.nominal()).is_some_and(|own| **own == phases))
        {
            return Ok(posed);
        }
        let phased = model.with_phases(phases.to_vec().into()).map_err(|error| Error::Model(error.to_string()))?;
        let posed = self.posing(phased)?;
        *latest() = Some(posed.clone());
        Ok(posed)
    }

    /// The mine in its phases, which are designed if the scenario says so.
    pub fn phased(&self, options: Options, clock: &Clock) -> Result<Arc<dyn Posed>, Error> {
        if mine_for(self.posed.nominal(), "a design of phases")?.scenario.phases.is_none() {
            return Err(Error::Model("the scenario has no [phases]; add that table with count and width".into()));
        }
        Ok(self.settle(options, clock, 1.0)?.posed)
    }

    /// The relaxation.
    pub fn bound(&self, options: Options, clock: &Clock) -> Result<Planned<Relaxation>, Error> {
        let settled = self.settle(options, clock, DESIGN_TIME)?;
        let (mut found, findings) = settled.posed.bound(options, &self.before_free_bound(&settled, clock))?;
        found.plan = settled.complete(found.plan);
        found.status = settled.status(found.status);
        let free_bound = self.free_bound(&settled, &findings, options, clock)?;
        found.elapsed = clock.elapsed();
        Ok(Planned { posed: settled.posed, found, findings, free_bound })
    }

    /// The best schedule that can be found.
    pub fn solve(&self, options: Options, clock: &Clock) -> Result<Planned<Solution>, Error> {
        let settled = self.settle(options, clock, DESIGN_TIME)?;
        let keeper = |schedule: &Schedule| (options.keeper)(&settled.complete(schedule.clone()));
        let rough = Self::rough_start(&settled, options, clock);
        let tuning = if phases_of(settled.posed.nominal()).is_some() { &Tuning::FOR_PHASES } else { options.tuning };
        let within = Options { keeper: &keeper, start: options.start.or(rough.as_ref()), tuning, ..options };
        let (mut found, findings) = settled.posed.solve(within, &self.before_free_bound(&settled, clock))?;
        found.relaxation.plan = settled.complete(found.relaxation.plan);
        if let Some(best) = &mut found.best {
            best.schedule = settled.complete(std::mem::take(&mut best.schedule));
        }
        found.status = settled.status(found.status);
        let free_bound = self.free_bound(&settled, &findings, options, clock)?;
        found.elapsed = clock.elapsed();
        Ok(Planned { posed: settled.posed, found, findings, free_bound })
    }

    fn posing(&self, model: Model) -> Result<Arc<dyn Posed>, Error> {
        match self.uncertainty {
            Some(uncertainty) => pose(model, uncertainty),
            None => Ok(Arc::new(Nominal(model))),
        }
    }

    /// Designs any phases, in a `share` of the time, unless the start has some that will do.
    fn settle(&self, options: Options, clock: &Clock, share: f64) -> Result<Settled, Error> {
        let model = self.posed.nominal();
        self.check_keep(options)?;
        if !model.designs_phases() {
            let guide = phases_of(model).map(|_| self.guide(options, clock)).transpose()?;
            return Ok(Settled { posed: self.posed.clone(), designed: None, guide, depths: Depths::new() });
        }
        let (posed, guide, depths) = match self.phases_of_start(options) {
            Some(posed) => (posed, None, Depths::new()),
            None if options.keep > 0 => {
                return Err(Error::Setting(
                    "periods can be kept only with their phases, and the start has none that fit".into(),
                ));
            }
            None => {
                let guide = self.guide(options, clock)?;
                let Designed { phases, depths } =
                    design(&as_guided(model, &guide), &guide, options.seed, &clock.part(share).halt)?;
                (self.in_phases(Some(&phases))?, Some(guide), depths)
            }
        };
        Ok(Settled { designed: phases_of(posed.nominal()).cloned(), posed, guide, depths })
    }

    fn check_keep(&self, options: Options) -> Result<(), Error> {
        match self.uncertainty {
            _ if options.keep == 0 => Ok(()),
            _ if options.start.is_none() => Err(Error::Setting("keep needs a start, whose periods it keeps".into())),
            // Both compare their schedule with others that would not share its periods.
            Some(model @ (Uncertainty::InfoGap(_) | Uncertainty::Scenarios(_))) => {
                Err(Error::Setting(format!("keep cannot be combined with {}", model.name())))
            }
            _ => Ok(()),
        }
    }

    fn guide(&self, options: Options, clock: &Clock) -> Result<Relaxation, Error> {
        Ok(tree::bound(&self.posed.nominal().without_phases().problem, quiet(options), &clock.part(GUIDE_TIME))?)
    }

    fn phases_of_start(&self, options: Options) -> Option<Arc<dyn Posed>> {
        let fault = match self.in_phases(Some(options.start?.phases()?)) {
            Ok(posed) => match broken_phase_rules(posed.nominal().mine()?, &Schedule::default()).first() {
                Some(violation) => violation.to_string(),
                None => return Some(posed),
            },
            Err(error) => error.to_string(),
        };
        tracing::warn!("new phases are designed, for those of the start do not fit: {fault}");
        None
    }

    /// A start that suits phases, unless there are none or the user has a start.
    fn rough_start(settled: &Settled, options: Options, clock: &Clock) -> Option<Schedule> {
        let guide = settled.guide.as_ref().filter(|_| options.start.is_none())?;
        let model = as_guided(settled.posed.nominal(), guide);
        rough_schedule(&model, guide, &settled.depths, options.seed, &clock.part(ROUGH_TIME).halt)
    }

    /// The bound without phases that the guide already gives.
    fn known_free_bound(&self, settled: &Settled) -> Option<f64> {
        settled.guide.as_ref().filter(|_| self.uncertainty.is_none())?.bound
    }

    fn before_free_bound(&self, settled: &Settled, clock: &Clock) -> Clock {
        let is_to_come = phases_of(settled.posed.nominal()).is_some() && self.known_free_bound(settled).is_none();
        if is_to_come { clock.part(1.0 - FREE_BOUND_TIME) } else { clock.less(Default::default()) }
    }

    fn free_bound(
        &self,
        settled: &Settled,
        findings: &Findings,
        options: Options,
        clock: &Clock,
    ) -> Result<Option<f64>, Error> {
        let model = self.posed.nominal();
        if phases_of(settled.posed.nominal()).is_none() || self.known_free_bound(settled).is_some() {
            return Ok(self.known_free_bound(settled));
        }
        let free = if model.designs_phases() { self.posed.clone() } else { self.posing(model.without_phases())? };
        Ok(tree::bound(&*free.problem_behind(findings)?, quiet(options), clock)?.bound)
    }
}

/// `model` as rough schedules see it: with the capacity that the `guide` buys, and without stockpiles.
fn as_guided(model: &Model, guide: &Relaxation) -> Model {
    Model { problem: as_bought(&model.problem, &guide.plan).with_piles_closed(), origin: model.origin.clone() }
}

fn phases_of(model: &Model) -> Option<&Arc<Vec<u16>>> {
    Some(&model.mine()?.phases.as_ref()?.of_block)
}

/// Options for another problem than the one that the observer is following.
fn quiet(options: Options) -> Options {
    Options { start: None, keep: 0, observer: &|_| (), keeper: &|_| (), ..options }
}
