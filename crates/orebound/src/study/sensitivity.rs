//! The NPV as each driver of a scenario changes in turn.

use std::time::Instant;

use orebound_formats::edit;
use orebound_planner::results::sensitivity::{self, Response, Sensitivity};
use orebound_robust::mine_for;

use crate::runs::without_faults;
use crate::{Error, Problem, Schedule, Settings, Status};

/// More steps than this show nothing new, and each is a run for every driver.
const MOST_STEPS: usize = 40;
/// The largest change, in per cent.
const LARGEST_STEP: f64 = 1_000.0;

/// The changes that a sensitivity tries.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Steps {
    percents: Vec<f64>,
    is_held_only: bool,
}

impl Default for Steps {
    fn default() -> Self {
        Self { percents: vec![-20.0, -10.0, 10.0, 20.0], is_held_only: false }
    }
}

impl Steps {
    /// The changes, in per cent. Default: -20, -10, 10 and 20.
    pub fn percents(self, percents: impl IntoIterator<Item = f64>) -> Self {
        Self { percents: percents.into_iter().take(MOST_STEPS + 1).collect(), ..self }
    }

    /// Whether to value the given plan alone, which takes no solving. Default: no, each plan is also made again.
    pub fn held_only(self, is_held_only: bool) -> Self {
        Self { is_held_only, ..self }
    }

    /// The changes other than 0, in ascending order.
    fn checked(&self) -> Result<Vec<f64>, Error> {
        let mut percents: Vec<f64> = self.percents.iter().copied().filter(|&percent| percent != 0.0).collect();
        let is_sound = |percent: &f64| *percent > -100.0 && *percent <= LARGEST_STEP;
        if percents.is_empty() || self.percents.len() > MOST_STEPS || !percents.iter().all(is_sound) {
            let cause = format!("give from 1 to {MOST_STEPS} steps in per cent, above -100 and up to {LARGEST_STEP}");
            return Err(Error::Setting(cause));
        }
        percents.sort_by(f64::total_cmp);
        percents.dedup();
        Ok(percents)
    }
}

impl Problem {
    /// Changes each metal's price, grade and recovery, the operating costs, the capital and the discount rate in turn.
    ///
    /// At each of the `steps` it values the `plan` as it is, and then solves again from that plan, in its phases. Without a
    /// plan it first solves for one. A time limit holds for each run.
    pub fn sensitivity(
        &self,
        plan: Option<&Schedule>,
        steps: &Steps,
        settings: &Settings,
    ) -> Result<Sensitivity, Error> {
        let began = Instant::now();
        if let Some(model) = self.uncertainty() {
            return Err(Error::Setting(format!("a sensitivity cannot be combined with {}", model.name())));
        }
        let (drivers, percents) = (mine_for(self.model(), "a sensitivity")?.scenario.drivers(), steps.checked()?);
        if drivers.is_empty() {
            return Err(Error::Model("a sensitivity needs prices, costs or a discount rate to change".into()));
        }
        let changes = || drivers.iter().flat_map(|driver| percents.iter().map(move |&percent| (driver, percent)));
        let changed = |driver, percent| self.posing(edit::with_driver(self.model(), driver, percent)?);
        let settings = Settings { began: None, checkpoint: None, certify: false, ..settings.clone() };

        let (plan, mut base) = match plan {
            Some(plan) => (plan.clone(), self.held("none", 0.0, plan)?),
            None => {
                // A step that the scenario cannot take is refused before the long run.
                changes().try_for_each(|(driver, percent)| changed(driver, percent).map(drop))?;
                self.first_plan(&settings)?
            }
        };
        if let Some(violation) = self.case.check(&plan).violations.first() {
            tracing::warn!("the plan is not feasible in the scenario as it stands: {}", self.explain(violation));
        }
        let held = |(driver, percent)| changed(driver, percent)?.held(&driver.name, percent, &plan);
        let mut responses: Vec<Response> = changes().map(held).collect::<Result<_, _>>()?;

        let again = Settings { doubts_pit: false, ..settings.clone() }.start(plan.clone());
        if !steps.is_held_only {
            if base.status.is_none() {
                self.replan(&mut base, &again)?;
            }
            for (response, (driver, percent)) in responses.iter_mut().zip(changes()) {
                if !settings.cancel.is_cancelled() {
                    changed(driver, percent)?.replan(response, &again)?;
                }
            }
        }
        let status = if settings.cancel.is_cancelled() { Status::Cancelled } else { Status::Solved };
        let percents: Vec<String> = percents.iter().map(f64::to_string).collect();
        let held_only = if steps.is_held_only { " --held-only" } else { "" };
        let flags = format!(" --steps={}{held_only}{}", percents.join(","), settings.solve_flags());
        if steps.is_held_only {
            base = Response::of_held(&base.driver, base.change, base.held, base.violations);
        }
        Ok(sensitivity::result(base, responses, status, began.elapsed(), flags))
    }

    /// The best schedule that is found, and the response of which it is both plans.
    fn first_plan(&self, settings: &Settings) -> Result<(Schedule, Response), Error> {
        let solution = self.solve(settings)?;
        let lack = || Error::Model("a sensitivity needs a plan, and none was found; `orebound solve` says why".into());
        let best = solution.best.ok_or_else(lack)?;
        let mut base = Response::of_held("none", 0.0, best.npv, 0);
        (base.replanned, base.gap, base.status) = (Some(best.npv), Some(best.gap), Some(solution.status));
        Ok((best.schedule, base))
    }

    fn held(&self, driver: &str, percent: f64, plan: &Schedule) -> Result<Response, Error> {
        let check = without_faults(self.case.check(plan))?;
        Ok(Response::of_held(driver, percent, check.npv, check.violations.len()))
    }

    fn replan(&self, response: &mut Response, settings: &Settings) -> Result<(), Error> {
        let solution = self.solve(settings)?;
        (response.replanned, response.gap) = solution.best.map(|best| (best.npv, best.gap)).unzip();
        response.status = Some(solution.status);
        Ok(())
    }
}
