//! Planning again as prices move.

mod journal;
mod reviews;

use std::time::Instant;

use orebound_robust::FollowedPath;

use crate::runs::store::{Store, spelt};
use crate::runs::tasks::run_all;
use crate::runs::without_faults;
use crate::{Adaptation, Error, Problem, Schedule, Settings, Status};
pub use journal::PathJournal;
pub use reviews::Reviews;

/// The name under which a first plan is saved.
const FIRST_PLAN: &str = "paths/first";

impl Problem {
    /// Values planning again: along each sampled price path, the plan is made again at each of the `reviews`.
    ///
    /// Without a first `plan` it solves for one, and the gap and the time limit of `settings` are for that. Their seed also
    /// draws the paths.
    ///
    /// ```no_run
    /// use orebound::{Problem, Reviews, Settings};
    ///
    /// let problem = Problem::read("instances/demo.toml")?;
    /// let adaptation = problem.adapt(None, &Reviews::default().paths(20), &Settings::default())?;
    /// if let Some(worth) = adaptation.worth {
    ///     println!("planning again gains {} ± {}", worth.gain.mean, worth.gain.standard_error);
    /// }
    /// # Ok::<(), orebound::Error>(())
    /// ```
    pub fn adapt(&self, plan: Option<&Schedule>, reviews: &Reviews, settings: &Settings) -> Result<Adaptation, Error> {
        let began = settings.began.unwrap_or_else(Instant::now);
        let mut journal = self.begin_adapting(plan, reviews, settings)?;
        let (first, each) = (journal.first().clone(), Settings { threads: None, ..settings.clone() });
        let pending = journal.pending().into_iter().map(|number| (number, ())).collect();
        let follow = |number, (): &()| self.follow_path(&first, reviews, number, &each);
        settings.run(|_| run_all(pending, follow, |number, path| journal.record(number, path)))?;
        let mut adaptation = journal.adaptation();
        adaptation.elapsed = began.elapsed();
        Ok(adaptation)
    }

    /// Refuses what does not fit, and finds the first plan. [`adapt`](Self::adapt) starts with this.
    #[doc(hidden)]
    pub fn begin_adapting(
        &self,
        plan: Option<&Schedule>,
        reviews: &Reviews,
        settings: &Settings,
    ) -> Result<PathJournal, Error> {
        self.case.check_replanning(settings.options())?;
        reviews.checked(self.periods())?;
        let first = match plan {
            Some(plan) => plan.clone(),
            None => self.plan_for_expected_prices(reviews, settings)?,
        };
        if let Some(violation) = without_faults(self.case.check(&first))?.violations.first() {
            return Err(Error::Model(format!("adapt needs a feasible first plan: {}", self.explain(violation))));
        }
        PathJournal::open(self, first, reviews, settings)
    }

    /// Follows one of the [pending](PathJournal::pending) paths, for callers who spread them over machines.
    #[doc(hidden)]
    pub fn follow_path(
        &self,
        first: &Schedule,
        reviews: &Reviews,
        number: usize,
        settings: &Settings,
    ) -> Result<Option<FollowedPath>, Error> {
        if settings.cancel.is_cancelled() {
            return Ok(None);
        }
        let replanning = reviews.checked(self.periods())?;
        settings.run(|clock| Ok(self.case.follow(first, &replanning, number, settings.options(), clock)?))
    }

    /// A search under a time limit would not find the same plan twice, so it is saved with the paths that start from it.
    fn plan_for_expected_prices(&self, reviews: &Reviews, settings: &Settings) -> Result<Schedule, Error> {
        let store =
            Store::open(reviews.folder.as_deref(), self, (settings.solve_flags(), spelt(settings.start.as_deref())))?;
        if let Some(saved) = store.load(FIRST_PLAN) {
            return Ok(saved);
        }
        let solution = self.solve(&Settings { certify: false, ..settings.clone() })?;
        let lack = || Error::Model("adapt needs a first plan, and none was found; `orebound solve` says why".into());
        let first = solution.best.ok_or_else(lack)?.schedule;
        if solution.status != Status::Cancelled {
            store.save(FIRST_PLAN, &first);
        }
        Ok(first)
    }
}
