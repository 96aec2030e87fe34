//! Many runs that differ in one number, and their table.

use std::sync::Mutex;

use orebound_formats::edit;
use orebound_report::shell_word;
use orebound_report::study::{self, Point, Study};
use orebound_robust::{kind_named, mine_for};

use crate::{Error, Problem, Settings, Status, Uncertainty};

/// The number to sweep, and its values.
#[derive(Debug, Clone, PartialEq)]
pub struct Sweep {
    key: String,
    values: Vec<f64>,
    is_bound_only: bool,
}

impl Sweep {
    /// The most values of one sweep.
    #[doc(hidden)]
    pub const MOST_VALUES: usize = 10_000;

    /// Sweeps the level of the model [named](Uncertainty::name) `key`, or a scenario's key such as `metals.cu.price`.
    pub fn new(key: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        let key = key.into();
        let values = Vec::from_iter(values.into_iter().take(Self::MOST_VALUES + 1));
        if !(1..=Self::MOST_VALUES).contains(&values.len()) || values.iter().any(|value| !value.is_finite()) {
            return Err(Error::Setting(format!("a sweep takes from 1 to {} finite numbers", Self::MOST_VALUES)));
        }
        for &value in &values {
            Uncertainty::named(&key, value)?;
        }
        Ok(Self { key, values, is_bound_only: false })
    }

    /// Whether to stop each run at its bound, which is far quicker. The figures are then the fractional plan's.
    #[must_use]
    pub fn bound_only(self, is_bound_only: bool) -> Self {
        Self { is_bound_only, ..self }
    }

    /// The number of runs: one for each value, and perhaps a nominal one to compare them with.
    #[doc(hidden)]
    pub fn runs(&self) -> usize {
        self.values.len().max(self.nominal_run().map_or(0, |run| run + 1))
    }

    fn model(&self, value: f64) -> Option<Uncertainty> {
        Uncertainty::named(&self.key, value).ok().flatten()
    }

    fn nominal_run(&self) -> Option<usize> {
        if !kind_named(&self.key)?.has_price {
            return None;
        }
        let zero = self.values.iter().position(|&value| value == 0.0);
        Some(zero.unwrap_or(self.values.len()))
    }

    /// Catches what the scenario alone does not show, such as a limit that never binds, or a key of another model.
    fn warn_if_flat(&self, rows: &[Point]) {
        let has_range = self.values.iter().any(|&value| value != self.values[0]);
        if has_range && rows.iter().all(|point| point.repeats(&rows[0])) {
            tracing::warn!(
                "every value of {} gives the same figures; try a wider range, or check that this run uses it",
                self.key
            );
        }
    }

    /// The study, from the point that each [run](Self::runs) gave under `settings`, in order. Its time is left at zero.
    #[doc(hidden)]
    pub fn gather(&self, points: &[Point], settings: &Settings) -> Result<Study, Error> {
        if points.len() != self.runs() {
            return Err(Error::Setting(format!("the sweep has {} runs, and not {}", self.runs(), points.len())));
        }
        let rows = &points[..self.values.len()];
        self.warn_if_flat(rows);
        let values: Vec<String> = self.values.iter().map(f64::to_string).collect();
        let sweep = shell_word(&format!("{}={}", self.key, values.join(",")));
        let flags = if self.is_bound_only {
            format!(" --sweep {sweep} --bound-only{}", settings.bound_flags())
        } else {
            format!(" --sweep {sweep}{}", settings.solve_flags())
        };
        let status = if settings.cancel.is_cancelled() { Status::Cancelled } else { Status::Solved };
        let nominal = self.nominal_run().map(|run| &points[run]);
        Ok(study::result(&self.key, &self.values, rows, nominal, status, flags))
    }
}

impl Problem {
    /// Solves this problem at each value of `sweep`, several at once. A time limit holds for each run.
    pub fn study(&self, sweep: &Sweep, settings: &Settings) -> Result<Study, Error> {
        self.check_sweep(sweep)?;
        settings.run(|clock| {
            // Each run has threads of its own, for in a shared pool a waiting run would take up another and miss its time.
            let threads = rayon::current_num_threads();
            let runs = sweep.runs();
            let settings = Settings { began: None, ..settings.clone().threads(threads.div_ceil(runs)) };
            let queue = Mutex::new(0..runs);
            let work = || {
                let mut done = Vec::new();
                while let Some(run) = queue.lock().map_or(None, |mut queue| queue.next()) {
                    let point = self.study_point(sweep, run, &settings);
                    // One error ends the study, so no further run starts.
                    if point.is_err()
                        && let Ok(mut queue) = queue.lock()
                    {
                        queue.start = runs;
                    }
                    done.push((run, point));
                }
                done
            };
            let mut done: Vec<_> = std::thread::scope(|scope| {
                let workers: Vec<_> = (0..threads.min(runs)).map(|_| scope.spawn(work)).collect();
                let joined = workers.into_iter().map(|worker| worker.join());
                joined.flat_map(|done| done.unwrap_or_else(|panic| std::panic::resume_unwind(panic))).collect()
            });
            done.sort_by_key(|(run, _)| *run);
            let points: Vec<Point> = done.into_iter().map(|(_, point)| point).collect::<Result<_, _>>()?;
            let mut study = sweep.gather(&points, &settings)?;
            study.elapsed = clock.start.elapsed();
            Ok(study)
        })
    }

    /// Refuses a sweep that does not fit this problem, before any run. [`study`](Self::study) starts with this.
    #[doc(hidden)]
    pub fn check_sweep(&self, sweep: &Sweep) -> Result<(), Error> {
        if let Some(model) = sweep.model(sweep.values.iter().copied().fold(0.0, f64::max)) {
            return self.under(model).map(drop);
        }
        let own = self.uncertainty().map_or("", Uncertainty::name);
        let table = sweep.key.split('.').next().unwrap_or_default().replace('_', "-");
        if sweep.key.contains('.') && kind_named(&table).is_some_and(|kind| kind.has_table) && table != own {
            return Err(Error::Setting(format!("{} has no effect without --{table}", sweep.key)));
        }
        mine_for(self.model(), "a study of a key")?;
        for &value in &sweep.values {
            edit::check_key(self.model(), &sweep.key, value)?;
        }
        Ok(edit::warn_if_idle(self.model(), &sweep.key, sweep.values[0])?)
    }

    /// Carries out one of the [runs](Sweep::runs) of `sweep`, for callers who spread them over machines.
    #[doc(hidden)]
    pub fn study_point(&self, sweep: &Sweep, run: usize, settings: &Settings) -> Result<Point, Error> {
        if settings.cancel.is_cancelled() {
            return Ok(Point::skipped(Status::Cancelled, Vec::new()));
        }
        let problem = match sweep.values.get(run).map(|&value| (value, sweep.model(value))) {
            Some((_, Some(model))) => self.under(model)?,
            Some((value, None)) => match edit::check_key(self.model(), &sweep.key, value)? {
                Some(conflict) => {
                    return Ok(Point::skipped(Status::Infeasible, vec![conflict]));
                }
                // `check_sweep` has given any warning about the key.
                None => self.posing(edit::with_key_quietly(self.model(), &sweep.key, value)?)?,
            },
            None => self.clone(),
        };
        if sweep.is_bound_only {
            return Ok(Point::of_relaxation(&*problem.case.posed, problem.bound(settings)?));
        }
        // The runs are of different problems, so no schedule is the best of them all.
        Ok(Point::of_solution(problem.solve(&Settings { checkpoint: None, certify: false, ..settings.clone() })?))
    }
}
