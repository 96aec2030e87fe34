//! Many runs that differ in one number, and their table.

use std::sync::Mutex;
use std::time::Duration;

use orebound_formats::edit;
use serde::{Deserialize, Serialize};

use crate::shell::shell_word;
use crate::{Cell, Error, Problem, Settings, Sheet, Status, Uncertainty};

/// The number to sweep, and its values.
#[derive(Debug, Clone, PartialEq)]
pub struct Sweep {
    key: String,
    values: Vec<f64>,
    is_bound_only: bool,
}

/// The figures of one run, which [`Sweep::gather`] turns into a row. It can be serialised, to travel between processes.
#[doc(hidden)]
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Point {
    status: Status,
    /// Each column's name and figure.
    figures: Vec<(String, Option<f64>)>,
    conflict: Vec<String>,
}

/// The result of [`Problem::study`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Study {
    /// Whether it ran to its end or was cancelled. Each row has a status of its own.
    pub status: Status,
    /// The time taken.
    pub elapsed: Duration,
    /// A row for each value. `docs/study.md` describes the columns.
    pub table: Sheet,
    /// The flags that repeat the run.
    pub(crate) flags: String,
}

impl Sweep {
    /// The most values of one sweep.
    #[doc(hidden)]
    pub const MOST_VALUES: usize = 10_000;

    /// Sweeps the level of the model [named](Uncertainty::name) `key`, or a scenario's key such as `metals.cu.price`.
    pub fn new(key: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        let (key, values) = (key.into(), Vec::from_iter(values.into_iter().take(Self::MOST_VALUES + 1)));
        if !(1..=Self::MOST_VALUES).contains(&values.len()) || values.iter().any(|value| !value.is_finite()) {
            return Err(Error::Setting(format!("a sweep takes from 1 to {} finite numbers", Self::MOST_VALUES)));
        }
        values.iter().try_for_each(|&value| Uncertainty::named(&key, value).map(drop))?;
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
        let is_protection =
            |model| matches!(model, Uncertainty::Robust(_) | Uncertainty::Box(_) | Uncertainty::Chance(_));
        let zero = self.values.iter().position(|&value| value == 0.0);
        self.model(*self.values.first()?).is_some_and(is_protection).then(|| zero.unwrap_or(self.values.len()))
    }

    /// Catches what the scenario alone does not show, such as a limit that never binds, or a key of another model.
    fn warn_if_flat(&self, rows: &[Point]) {
        let has_range = self.values.iter().any(|&value| value != self.values[0]);
        let is_same = |point: &Point| point.figure("objective").is_some() && point.figures == rows[0].figures;
        if has_range && rows.iter().all(is_same) {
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
        let (rows, mut sheet) = (&points[..self.values.len()], Sheet::default());
        self.warn_if_flat(rows);
        sheet.push(&self.key, self.values.iter().copied());
        sheet.push("status", rows.iter().map(|point| point.status.name()));
        for (name, _) in rows.iter().flat_map(|point| &point.figures) {
            if sheet.column(name).is_none() {
                sheet.push(name, rows.iter().map(|point| point.figure(name)));
            }
        }
        if let Some(nominal) = self.nominal_run().map(|run| points[run].figure("objective")) {
            sheet.push("objective over nominal", rows.iter().map(|point| Some(point.figure("objective")? / nominal?)));
        }
        if rows.iter().any(|point| !point.conflict.is_empty()) {
            let conflict =
                |point: &Point| point.conflict.first().map_or(Cell::Empty, |_| Cell::Text(point.conflict.join("; ")));
            sheet.push("conflict", rows.iter().map(conflict));
        }
        let values: Vec<String> = self.values.iter().map(f64::to_string).collect();
        let sweep = shell_word(&format!("{}={}", self.key, values.join(",")));
        let flags = format!(
            " --sweep {sweep}{}{}",
            if self.is_bound_only { " --bound-only" } else { "" },
            settings.flags(!self.is_bound_only)
        );
        let status = if settings.cancel.is_cancelled() { Status::Cancelled } else { Status::Solved };
        Ok(Study { status, elapsed: Duration::ZERO, table: sheet, flags })
    }
}

impl Point {
    fn figure(&self, name: &str) -> Option<f64> {
        self.figures.iter().find(|(title, _)| title == name)?.1
    }
}

impl Problem {
    /// Solves this problem at each value of `sweep`, several at once. A time limit holds for each run.
    pub fn study(&self, sweep: &Sweep, settings: &Settings) -> Result<Study, Error> {
        self.check_sweep(sweep)?;
        settings.run(|clock| {
            // Each run has threads of its own, for in a shared pool a waiting run would take up another and miss its time.
            let (threads, runs) = (rayon::current_num_threads(), sweep.runs());
            let settings = Settings { began: None, ..settings.clone().threads(threads.div_ceil(runs)) };
            let queue = Mutex::new(0..runs);
            let work = || {
                let mut done = Vec::new();
                while let Some(run) = queue.lock().map_or(None, |mut queue| queue.next()) {
                    let point = self.study_point(sweep, run, &settings);
                    queue.lock().iter_mut().filter(|_| point.is_err()).for_each(|queue| queue.start = runs);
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
            Ok(Study { elapsed: clock.start.elapsed(), ..sweep.gather(&points, &settings)? })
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
        if sweep.key.contains('.') && ["box", "info-gap", "chance", "scenarios"].contains(&&table[..]) && table != own {
            return Err(Error::Setting(format!("{} has no effect without --{table}", sweep.key)));
        }
        self.mine_for("a study of a key")?;
        for &value in &sweep.values {
            edit::check_key(&self.model, &sweep.key, value)?;
        }
        Ok(edit::warn_if_idle(&self.model, &sweep.key, sweep.values[0])?)
    }

    /// [`with_key`](Self::with_key) without the warning, which [`check_sweep`](Self::check_sweep) has given.
    fn at_point(&self, key: &str, value: f64) -> Result<Self, Error> {
        let nominal = Self::new(edit::with_key_quietly(&self.model, key, value)?);
        match self.uncertainty() {
            Some(uncertainty) => nominal.under(uncertainty),
            None => Ok(nominal),
        }
    }

    /// Carries out one of the [runs](Sweep::runs) of `sweep`, for callers who spread them over machines.
    #[doc(hidden)]
    pub fn study_point(&self, sweep: &Sweep, run: usize, settings: &Settings) -> Result<Point, Error> {
        if settings.cancel.is_cancelled() {
            return Ok(Point { status: Status::Cancelled, figures: Vec::new(), conflict: Vec::new() });
        }
        let problem = match sweep.values.get(run).map(|&value| (value, sweep.model(value))) {
            Some((_, Some(model))) => self.under(model)?,
            Some((value, None)) => match edit::check_key(&self.model, &sweep.key, value)? {
                Some(conflict) => {
                    return Ok(Point { status: Status::Infeasible, figures: Vec::new(), conflict: vec![conflict] });
                }
                None => self.at_point(&sweep.key, value)?,
            },
            None => self.clone(),
        };
        let (status, findings, relaxation, [npv, objective, gap]) = if sweep.is_bound_only {
            let relaxation = problem.bound(settings)?;
            let figures = [relaxation.value.map(|_| problem.npv(&relaxation.plan)), relaxation.value, None];
            (relaxation.status, relaxation.findings.clone(), relaxation, figures)
        } else {
            // The runs are of different problems, so no schedule is the best of them all.
            let solution = problem.solve(&Settings { checkpoint: None, ..settings.clone() })?;
            let figures = solution.best.map_or([None; 3], |best| [best.npv, best.objective, best.gap].map(Some));
            (solution.status, solution.findings, solution.relaxation, figures)
        };
        let mut figures = vec![("npv", npv), ("objective", objective), ("bound", relaxation.bound)];
        figures.extend((!sweep.is_bound_only).then_some(("gap", gap)));
        figures.extend(findings.figures());
        let figures = figures.into_iter().map(|(name, figure)| (name.replace('_', " "), figure)).collect();
        Ok(Point { status, figures, conflict: relaxation.conflict })
    }
}
