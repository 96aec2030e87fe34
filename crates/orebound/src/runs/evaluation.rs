//! A schedule under uncertain prices and grades.

use std::time::Instant;

use orebound_planner::Case;
use orebound_planner::results::evaluation::{self, Evaluation};
use orebound_planner::results::risk_profile::{self, RiskProfile};
use orebound_robust as robust;

use crate::{Error, Problem, Sampling, Schedule, Uncertainty};

impl Problem {
    /// Values any schedule or fractional plan at expected, worst and sampled prices, and in any simulations of the grades.
    pub fn evaluate(&self, schedule: &Schedule, sampling: &Sampling) -> Result<Evaluation, Error> {
        let start = Instant::now();
        let sampling = self.with_kept_back(sampling);
        let check = Case::nominal(self.model().clone()).check(schedule);
        let (found, profile) = match robust::evaluate(self.model(), schedule, &sampling) {
            Ok(found) => (found, self.risk_profile(schedule, &sampling)?),
            // No price is uncertain.
            Err(robust::Error::Model(lack)) => {
                let lack = || Error::Model(format!("{lack}; uncertain grades need a metal with realisations"));
                let profile = self.try_risk_profile(schedule, &sampling)?.ok_or_else(lack)?;
                let (worst, paths, violations) = Default::default();
                (
                    robust::Evaluation { npv: check.npv, worst, distribution: profile.npvs.clone(), paths, violations },
                    Some(profile),
                )
            }
            Err(error) => return Err(error.into()),
        };
        let found = robust::Evaluation { violations: check.violations, ..found };
        Ok(evaluation::result(found, profile, &sampling, start.elapsed()))
    }

    /// `sampling` without the simulations that this problem plans on, unless it names its own.
    pub(crate) fn with_kept_back(&self, sampling: &Sampling) -> robust::Sampling {
        let mut sampling = sampling.0.clone();
        if let (Some(Uncertainty::Simulations(planned)), Some(mine), 0) =
            (self.uncertainty(), self.model().mine(), sampling.skipped_simulations)
        {
            if planned + 2 <= mine.scenario.simulation_count() {
                sampling.skipped_simulations = planned;
            } else {
                tracing::warn!(
                    "fewer than two simulations were kept back, so the risk profile is of those that were planned on"
                );
            }
        }
        sampling
    }

    /// The risk profile, as one figure among others: one that cannot be had is only a warning, unless `sampling` asks for it.
    pub(crate) fn risk_profile(
        &self,
        schedule: &Schedule,
        sampling: &robust::Sampling,
    ) -> Result<Option<RiskProfile>, Error> {
        match self.try_risk_profile(schedule, sampling) {
            Err(Error::Model(cause) | Error::Setting(cause)) if sampling.skipped_simulations == 0 => {
                tracing::warn!("there is no risk profile: {cause}");
                Ok(None)
            }
            other => other,
        }
    }

    fn try_risk_profile(&self, schedule: &Schedule, sampling: &robust::Sampling) -> Result<Option<RiskProfile>, Error> {
        let found = robust::risk_profile(self.model(), schedule, sampling)?;
        Ok(self.model().mine().zip(found).map(|(mine, found)| risk_profile::result(mine, found)))
    }
}
