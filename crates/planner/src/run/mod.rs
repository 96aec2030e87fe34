//! The steps from a case to a result.
//!
//! Designed phases are the run's own choice, and no part of the scenario. So what is proved in them is proved of them
//! alone. Only the problem without phases can show that the scenario has no schedule, or that nothing in it pays.

mod designs;

use std::sync::Arc;

use orebound_mine::Model;
use orebound_model::Schedule;
use orebound_model::outlays::as_bought;
use orebound_robust::{Error, Findings, UncertaintyModel};
use orebound_tree::{self as tree, Clock, Options, Relaxation, Solution, Status, Tuning};

use crate::baseline::{BASELINE_TIME, Baseline, nominal_plan};
use crate::case::{Case, phases_of};
use crate::design::mine_and_rules;
use crate::rough::{Depths, rough_schedule};
use crate::warnings;

/// The share of the time for the relaxation without phases, which guides a design and a rough schedule.
const GUIDE_TIME: f64 = 0.15;
/// The share of the time left for a rough schedule.
const ROUGH_TIME: f64 = 0.15;
/// The share of the time that is kept for the bound without phases, if that comes last.
const FREE_BOUND_TIME: f64 = 0.1;
/// A schedule within this share of a bound has reached it.
const CLOSED: f64 = 1e-6;

/// A result, and the problem that it is of.
#[derive(Debug)]
pub struct Planned<T> {
    /// The problem, with any designed phases.
    pub posed: Arc<dyn UncertaintyModel>,
    /// The relaxation or the solution.
    pub found: T,
    /// What the model of uncertainty says of it.
    pub findings: Findings,
    /// If the mine has phases, a bound on every plan, with any phases or none.
    pub free_bound: Option<f64>,
    /// Whether the run proved that the scenario does best to mine nothing.
    pub is_barren: bool,
    /// Under uncertainty, the plan of the nominal relaxation, if that was wanted and found in time.
    pub baseline: Option<Schedule>,
}

/// How far a run goes. One for the bound is a solution without a schedule.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Task {
    Bound,
    Solve,
}

/// What one problem gave.
struct Attempt {
    posed: Arc<dyn UncertaintyModel>,
    found: Solution,
    findings: Findings,
    /// The plan of the nominal relaxation, if that was solved first.
    baseline: Option<Schedule>,
}

impl Attempt {
    /// Whether it proved that its problem has no schedule.
    fn is_impossible(&self) -> bool {
        self.found.status == Status::Infeasible || self.found.is_refuted
    }

    /// What its schedule is worth, or else its fractional plan.
    fn value(&self) -> Option<f64> {
        self.found.best.as_ref().map(|best| best.objective).or(self.found.relaxation.value)
    }

    /// Its schedule, or else its fractional plan.
    fn plan(&self) -> &Schedule {
        self.found.best.as_ref().map_or(&self.found.relaxation.plan, |best| &best.schedule)
    }

    /// Takes back any claim that there is no schedule.
    fn without_claims(mut self) -> Self {
        let Solution { status, is_refuted, relaxation, .. } = &mut self.found;
        for status in [status, &mut relaxation.status] {
            if *status == Status::Infeasible {
                *status = Status::NoSchedule;
            }
        }
        *is_refuted = false;
        relaxation.conflict.clear();
        self
    }
}

impl Case {
    /// The mine in its phases, which are designed if the scenario says so. A design that is cancelled has none.
    pub fn phased(&self, options: Options, clock: &Clock) -> Result<Arc<dyn UncertaintyModel>, Error> {
        mine_and_rules(self.posed.nominal())?;
        let mut run = Run::new(self, Task::Bound, options, Baseline::Skipped, clock)?;
        if !self.posed.nominal().designs_phases() {
            return Ok(self.posed.clone());
        }
        if let Some(posed) = run.phases_of_start()? {
            return Ok(posed);
        }
        match run.first_design(1.0)? {
            Some(designed) => self.in_phases(Some(&designed.phases)),
            None => run.in_no_phase(),
        }
    }

    /// The relaxation.
    pub fn bound(&self, options: Options, baseline: Baseline, clock: &Clock) -> Result<Planned<Relaxation>, Error> {
        let Planned { posed, found, findings, free_bound, is_barren, baseline } =
            Run::new(self, Task::Bound, options, baseline, clock)?.plan()?;
        let found = Relaxation { status: found.status, elapsed: found.elapsed, ..found.relaxation };
        Ok(Planned { posed, found, findings, free_bound, is_barren, baseline })
    }

    /// The best schedule that can be found.
    pub fn solve(&self, options: Options, baseline: Baseline, clock: &Clock) -> Result<Planned<Solution>, Error> {
        Run::new(self, Task::Solve, options, baseline, clock)?.plan()
    }
}

struct Run<'a> {
    case: &'a Case,
    task: Task,
    options: Options<'a>,
    baseline: Baseline,
    clock: &'a Clock,
    /// The nominal relaxation without phases, once a design or a rough schedule has needed it.
    guide: Option<Relaxation>,
}

impl<'a> Run<'a> {
    fn new(
        case: &'a Case,
        task: Task,
        options: Options<'a>,
        baseline: Baseline,
        clock: &'a Clock,
    ) -> Result<Self, Error> {
        if options.keep > 0 && options.start.is_none() {
            return Err(Error::Setting("keep needs a start, whose periods it keeps".into()));
        }
        if let Some(model) = case.uncertainty.filter(|_| options.keep > 0 && !case.posed.can_keep_periods()) {
            return Err(Error::Setting(format!("keep cannot be combined with {}", model.name())));
        }
        case.check_split(options.split)?;
        Ok(Self { case, task, options, baseline, clock, guide: None })
    }

    fn model(&self) -> &'a Model {
        self.case.posed.nominal()
    }

    fn plan(mut self) -> Result<Planned<Solution>, Error> {
        let posed = self.case.posed.clone();
        let attempt = if self.model().designs_phases() {
            self.in_designed_phases()?
        } else if phases_of(self.model()).is_some() {
            self.guide()?;
            let rough = if self.options.start.is_none() { self.rough_start(&*posed, &Depths::new()) } else { None };
            self.attempt(posed, self.options.start.or(rough.as_ref()), self.clock)?
        } else {
            self.attempt(posed, self.options.start, self.clock)?
        };
        self.conclude(attempt)
    }

    fn guide(&mut self) -> Result<&Relaxation, Error> {
        let guide = match self.guide.take() {
            Some(guide) => guide,
            None => {
                let free = self.model().without_phases().within_final_pit();
                tree::bound(&free.problem, quiet(self.options), &self.clock.part(GUIDE_TIME))?
            }
        };
        Ok(self.guide.insert(guide))
    }

    /// A start that suits the phases of `posed`, from any `depths` that they were designed with.
    fn rough_start(&self, posed: &dyn UncertaintyModel, depths: &Depths) -> Option<Schedule> {
        let guide = self.guide.as_ref().filter(|_| self.task == Task::Solve)?;
        let model = as_guided(posed.nominal(), guide);
        rough_schedule(&model, guide, depths, self.options.seed, &self.clock.part(ROUGH_TIME).halt)
    }

    /// Solves `posed` as the caller asked, from this `start`, and leaves time for any bound without phases.
    fn attempt(
        &self,
        posed: Arc<dyn UncertaintyModel>,
        start: Option<&Schedule>,
        clock: &Clock,
    ) -> Result<Attempt, Error> {
        // A search may use all the time that it is given, and would leave none for a baseline after it.
        let mut baseline = None;
        if self.wants_baseline() && self.task == Task::Solve && clock.halt.deadline.is_some() {
            baseline = nominal_plan(&*posed, &clock.part(BASELINE_TIME));
        }
        let needs_free_bound = phases_of(posed.nominal()).is_some() && self.known_free_relaxation().is_none();
        let clock = if needs_free_bound { clock.part(1.0 - FREE_BOUND_TIME) } else { clock.until(clock.halt.deadline) };
        Ok(Attempt { baseline, ..self.solve(posed, Options { start, ..self.options }, &clock)? })
    }

    fn wants_baseline(&self) -> bool {
        self.baseline == Baseline::Wanted && self.case.uncertainty.is_some()
    }

    /// Does the task for one problem. Its schedules and plans carry any designed phases.
    fn solve(&self, posed: Arc<dyn UncertaintyModel>, options: Options, clock: &Clock) -> Result<Attempt, Error> {
        let (mut found, findings) = match self.task {
            Task::Bound => {
                let (relaxation, findings) = posed.bound(options, clock)?;
                (self.as_solution(relaxation), findings)
            }
            Task::Solve => {
                let keeper = |schedule: &Schedule| (options.keeper)(&self.with_phases_of(&*posed, schedule.clone()));
                let tuning = &tuning_for(posed.nominal(), options.tuning);
                posed.solve(Options { keeper: &keeper, tuning, ..options }, clock)?
            }
        };
        found.relaxation.plan = self.with_phases_of(&*posed, found.relaxation.plan);
        if let Some(best) = &mut found.best {
            best.schedule = self.with_phases_of(&*posed, std::mem::take(&mut best.schedule));
        }
        Ok(Attempt { posed, found, findings, baseline: None })
    }

    fn as_solution(&self, relaxation: Relaxation) -> Solution {
        let status = relaxation.status;
        Solution { status, ..Solution::new(status, None, relaxation, self.clock) }
    }

    /// `schedule` with the phases of `posed`, if they were designed.
    fn with_phases_of(&self, posed: &dyn UncertaintyModel, schedule: Schedule) -> Schedule {
        match phases_of(posed.nominal()) {
            Some(phases) if self.model().designs_phases() => schedule.with_phases(phases.clone()),
            _ => schedule,
        }
    }

    /// The relaxation without phases, if the guide is that already.
    fn known_free_relaxation(&self) -> Option<&Relaxation> {
        let has_final_pit =
            mine_and_rules(self.model()).is_ok_and(|(_, rules)| rules.iter().any(|keys| keys.final_pit.is_some()));
        self.guide.as_ref().filter(|_| self.case.uncertainty.is_none() && !has_final_pit)
    }

    /// The relaxation without phases, in the objective that a result with these `findings` is stated in.
    fn free_relaxation(&self, findings: &Findings) -> Result<Relaxation, Error> {
        if let Some(known) = self.known_free_relaxation() {
            return Ok(known.clone());
        }
        let free = self.case.without_phases()?;
        Ok(tree::bound(&*free.problem_behind(findings)?, quiet(self.options), self.clock)?)
    }

    /// Adds the bound without phases and the baseline, and says what the result shows of the scenario.
    fn conclude(&self, attempt: Attempt) -> Result<Planned<Solution>, Error> {
        let Attempt { posed, mut found, findings, mut baseline } = attempt;
        let is_proved_empty = |best: &tree::Incumbent| best.schedule.extractions().is_empty() && best.gap <= CLOSED;
        let mut is_barren = mines_nothing(&found.relaxation) || found.best.as_ref().is_some_and(is_proved_empty);
        let mut free_bound = None;
        if phases_of(posed.nominal()).is_some() {
            let free = self.free_relaxation(&findings)?;
            if let Some(bound) = free.bound {
                found.hold_under(&*posed.problem_behind(&findings)?, bound)?;
                free_bound = Some(found.relaxation.bound.map_or(bound, |own| own.max(bound)));
            }
            if self.model().designs_phases() {
                is_barren = mines_nothing(&free);
                warnings::of_costly_phases(&*posed, &found, &free);
            }
        }
        let has_plan = found.best.is_some() || found.relaxation.value.is_some();
        if self.wants_baseline() && has_plan && baseline.is_none() {
            baseline = nominal_plan(&*posed, self.clock);
        }
        found.elapsed = self.clock.elapsed();
        Ok(Planned { posed, found, findings, free_bound, is_barren, baseline })
    }
}

/// The tuning that suits `model`, with the share of its effort that `asked` has of the default's.
pub(crate) fn tuning_for(model: &Model, asked: &Tuning) -> Tuning {
    if phases_of(model).is_some() { Tuning::FOR_PHASES.scaled(effort_share(asked)) } else { *asked }
}

/// The share of the default effort that `tuning` allows.
fn effort_share(tuning: &Tuning) -> f64 {
    tuning.knee_effort / Tuning::DEFAULT.knee_effort
}

/// Whether the best of all fractional plans leaves every block in the ground.
fn mines_nothing(relaxation: &Relaxation) -> bool {
    relaxation.status == Status::Solved && relaxation.plan.extractions().is_empty()
}

/// `model` as rough schedules see it: with the capacity that the `guide` buys, and any tax at the rates that it meets.
fn as_guided(model: &Model, guide: &Relaxation) -> Model {
    let mut problem = as_bought(&model.problem, &guide.plan);
    if let Some(tax) = problem.choices.tax.take() {
        let rates = tax.marginal_rates_of(&model.problem, &guide.plan);
        problem.npv = tax.taken_from(&problem, &problem.npv, &rates);
        let upkeep = &mut problem.choices.upkeep;
        for cost in upkeep.fixed_costs.iter_mut().chain(&mut upkeep.sustaining).chain([&mut upkeep.closure]) {
            *cost *= 1.0 - tax.rate;
        }
    }
    Model { problem, origin: model.origin.clone() }
}

/// Options for another problem than the one that the observer is following.
fn quiet(options: Options) -> Options {
    Options { start: None, keep: 0, observer: &|_| (), keeper: &|_| (), ..options }
}
