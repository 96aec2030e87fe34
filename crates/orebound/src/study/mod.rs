//! Many runs that differ in a few numbers, and their table.

mod journal;
mod sensitivity;
mod sweep;

use orebound_formats::edit::{self, Setting};
use orebound_planner::Baseline;
use orebound_planner::results::study::{Kept, Point, Study};
use orebound_robust::{kind_named, mine_for};

use crate::runs::tasks::run_all;
use crate::{Error, Problem, Settings, Status, Uncertainty};
pub use journal::Journal;
pub use sensitivity::Steps;
pub use sweep::Sweep;
use sweep::setting;

impl Problem {
    /// Solves this problem at each point of `sweep`, several at once. A time limit holds for each run.
    pub fn study(&self, sweep: &Sweep, settings: &Settings) -> Result<Study, Error> {
        let mut journal = self.begin_study(sweep, settings)?;
        settings.run(|clock| {
            let each = Settings { began: None, threads: None, ..settings.clone() };
            let pending = journal.pending();
            run_all(
                pending,
                |run, place| self.study_point(sweep, run, place, &each),
                |run, point| journal.record(run, point),
            )?;
            let mut study = journal.study();
            study.elapsed = clock.start.elapsed();
            Ok(study)
        })
    }

    /// Refuses a sweep that does not fit this problem, before any run. [`study`](Self::study) starts with this.
    #[doc(hidden)]
    pub fn begin_study(&self, sweep: &Sweep, settings: &Settings) -> Result<Journal, Error> {
        let mut posed = self.clone();
        for (key, values) in &sweep.axes {
            if let Some(model) = Uncertainty::named(key, values.iter().copied().fold(0.0, f64::max))? {
                posed = posed.under(model)?;
            }
        }
        let own = posed.uncertainty().map_or("", Uncertainty::name);
        for (key, values) in sweep.axes.iter().filter(|(key, _)| kind_named(key).is_none()) {
            let table = key.split('.').next().unwrap_or_default().replace('_', "-");
            if key.contains('.') && kind_named(&table).is_some_and(|kind| kind.has_table) && table != own {
                return Err(Error::Setting(format!("{key} has no effect without --{table}")));
            }
            mine_for(self.model(), "a study of a key")?;
            for &value in values {
                edit::check_keys(self.model(), &[setting(key, value)])?;
            }
            let (key, first) = setting(key, values[0]);
            edit::warn_if_idle(self.model(), key, &first)?;
            if let Setting::Number(_) = first {
                edit::warn_if_flattened(self.model(), key)?;
            }
        }
        Journal::open(self, sweep, settings)
    }

    /// Makes one of the [pending](Journal::pending) runs of `sweep`, for callers who spread them over machines.
    #[doc(hidden)]
    pub fn study_point(
        &self,
        sweep: &Sweep,
        run: usize,
        place: &[(String, f64)],
        settings: &Settings,
    ) -> Result<Point, Error> {
        if settings.cancel.is_cancelled() {
            return Ok(Point::skipped(Status::Cancelled, Vec::new()));
        }
        let keys = keys_of(place);
        if !keys.is_empty()
            && let Some(conflict) = edit::check_keys(self.model(), &keys)?
        {
            return Ok(Point::skipped(Status::Infeasible, vec![conflict]));
        }
        let problem = self.at(place)?;
        let baseline = if sweep.keeps_schedules { Baseline::Wanted } else { Baseline::Skipped };
        // The runs are of different problems, so no schedule is the best of them all.
        let settings =
            Settings { checkpoint: None, certify: false, doubts_pit: run == 0, baseline, ..settings.clone() };
        let result = match sweep.is_bound_only {
            true => Kept::Relaxation(problem.bound(&settings)?.into()),
            false => Kept::Solution(problem.solve(&settings)?.into()),
        };
        let point = Point::new(problem.model(), result, sweep.keeps_schedules);
        Ok(if settings.cancel.is_cancelled() { point.interrupted() } else { point })
    }

    /// This problem at one point of a study, which has given any warning about its keys.
    #[doc(hidden)]
    pub fn at(&self, place: &[(String, f64)]) -> Result<Self, Error> {
        let keys = keys_of(place);
        let mut problem =
            if keys.is_empty() { self.clone() } else { self.posing(edit::with_keys(self.model(), &keys)?)? };
        for (key, level) in place {
            if let Some(model) = Uncertainty::named(key, *level)? {
                problem = problem.under(model)?;
            }
        }
        Ok(problem)
    }
}

/// The parts of a place that are keys of the scenario, and not levels of a model.
fn keys_of(place: &[(String, f64)]) -> Vec<(&str, Setting<'static>)> {
    place.iter().filter(|(key, _)| kind_named(key).is_none()).map(|(key, value)| setting(key, *value)).collect()
}
