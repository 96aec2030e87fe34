//! Several plans side by side.

use std::time::Instant;

use orebound_formats::distinct;
use orebound_model::{Schedule, limits};
use orebound_planner::results::comparison::{self, CheckedPlan, Comparison};
use orebound_report::shell_word;
use orebound_robust::{self as robust, OnPaths, PathOutcome};

use crate::runs::without_faults;
use crate::{Error, Problem, Sampling, Uncertainty, Violation, WorstCase};

impl Problem {
    /// Compares schedules or fractional plans, each with its name. Gains and moves are against the first.
    ///
    /// If the scenario has a price process, all meet the same paths. Those are the paths of `sampling`, on which blocks keep
    /// their destinations. Under [`Uncertainty::Scenarios`] they are the scenario's fresh paths, on which blocks go where they
    /// pay best and missed targets are charged.
    ///
    /// If it has simulated grades, each plan also gets a risk profile: under [`Uncertainty::Simulations`], on those that were kept back.
    pub fn compare(&self, plans: &[(&str, &Schedule)], sampling: &Sampling) -> Result<Comparison, Error> {
        let start = Instant::now();
        if !(2..=limits::COMPARED_PLANS).contains(&plans.len()) {
            return Err(Error::Setting(format!("a comparison takes from 2 to {} plans", limits::COMPARED_PLANS)));
        }
        let kept_back = self.with_kept_back(sampling);
        let mut checked: Vec<CheckedPlan> = Vec::new();
        for &(name, schedule) in plans {
            let name = distinct(name, |name| checked.iter().any(|plan| plan.name == name));
            if let Some(share) = schedule.extractions().iter().find(|share| self.destination_of(share).is_none()) {
                return Err(Error::Model(format!(
                    "{name} is no plan of this mine: {}",
                    self.explain(&Violation::Unknown(*share))
                )));
            }
            let verification = without_faults(self.case.check(schedule))?;
            if let Some(violation) = verification.violations.first() {
                tracing::warn!("{name} is not a feasible schedule of whole blocks: {}", self.explain(violation));
            }
            let (paths, risk_profile) = (self.on_paths(schedule, sampling)?, self.risk_profile(schedule, &kept_back)?);
            let worst = self.worst_cases(schedule, sampling)?;
            checked.push(CheckedPlan { name, schedule, verification, paths, worst, risk_profile });
        }
        let mut flags: String = plans.iter().map(|(name, _)| format!(" {}", shell_word(name))).collect();
        if !matches!(self.uncertainty(), Some(Uncertainty::Scenarios(_))) {
            flags += &format!(" --paths {} --seed {}", sampling.0.paths, sampling.0.seed);
        }
        Ok(comparison::result(self.model(), &checked, flags, start.elapsed()))
    }

    fn worst_cases(&self, schedule: &Schedule, sampling: &Sampling) -> Result<Vec<WorstCase>, Error> {
        match robust::evaluate(self.model(), schedule, &robust::Sampling { paths: 2, ..sampling.0.clone() }) {
            Ok(evaluation) => Ok(evaluation.worst),
            Err(robust::Error::Model(_)) => Ok(Vec::new()),
            Err(error) => Err(error.into()),
        }
    }

    fn on_paths(&self, schedule: &Schedule, sampling: &Sampling) -> Result<Option<OnPaths>, Error> {
        if let Some(paths) = self.case.posed.on_paths(schedule)? {
            return Ok(Some(paths));
        }
        let model = self.model();
        let npvs = match robust::evaluate(model, schedule, &robust::Sampling { confidences: Vec::new(), ..sampling.0 })
        {
            Ok(evaluation) => evaluation.distribution.npvs,
            // No price is uncertain.
            Err(robust::Error::Model(_)) => return Ok(None),
            Err(error) => return Err(error.into()),
        };
        let check = orebound_model::verify(&model.problem, schedule);
        Ok(Some(OnPaths {
            penalties: vec![check.npv - check.objective; npvs.len()],
            npvs,
            outcomes: vec![PathOutcome::expected(model, schedule)],
        }))
    }
}
