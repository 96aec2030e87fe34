//! The best schedule so far, kept in a file while a run goes on.

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};

use orebound_formats::{Outputs, minelib};

use crate::{Error, Problem, Schedule, Settings, Solution, Uncertainty};

/// The share by which two objectives may differ through rounding alone.
const ROUNDING: f64 = 1e-9;

impl Problem {
    /// Runs `solve`, and saves its best schedule at intervals and at the end if the settings name a checkpoint.
    ///
    /// A thread of its own does the saving, so that it is on time however rarely the search finds a better schedule.
    pub(crate) fn checkpointed(
        &self,
        settings: &Settings,
        solve: impl FnOnce(&Settings) -> Result<Solution, Error>,
    ) -> Result<Solution, Error> {
        let Some(path) = &settings.checkpoint else { return solve(settings) };
        let interval = settings.checkpoint_interval;
        if interval.is_zero() {
            return Err(Error::Setting("the time between checkpoints must be above 0".into()));
        }
        Outputs::check_file(path)?;

        let latest = Arc::new(Latest::default());
        let told = latest.clone();
        let watched = Settings { keeper: Arc::new(move |schedule: &Schedule| told.set(schedule)), ..settings.clone() };
        let mut file = Checkpoint { problem: self, path, split: settings.split, saved: None, warning: None };
        let solution = std::thread::scope(|scope| {
            // The channel closes when `solve` returns or panics.
            let (_running, ended) = mpsc::channel::<()>();
            let (file, latest) = (&mut file, &latest);
            scope.spawn(move || {
                while ended.recv_timeout(interval) == Err(RecvTimeoutError::Timeout) {
                    if let Some(schedule) = latest.get() {
                        file.save(&schedule);
                    }
                }
            });
            solve(&watched)
        })?;
        if let Some(best) = &solution.best {
            file.save(&best.schedule);
        }
        Ok(solution)
    }
}

/// Passes the best schedule from the search to the thread that saves it. Neither waits for the other's work.
#[derive(Default)]
struct Latest(Mutex<Option<Arc<Schedule>>>);

impl Latest {
    fn set(&self, schedule: &Schedule) {
        let schedule = Arc::new(schedule.clone());
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(schedule);
    }

    fn get(&self) -> Option<Arc<Schedule>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

/// The file, and what this run has done to it.
struct Checkpoint<'a> {
    problem: &'a Problem,
    path: &'a Path,
    split: bool,
    /// What this run last saved.
    saved: Option<Schedule>,
    /// The last warning, which is not repeated.
    warning: Option<String>,
}

/// What the file holds, next to the schedule that is to be saved.
enum Held {
    /// No file, an empty one, or a schedule that the new one supersedes.
    NothingBetter,
    Same,
    /// Another run's schedule, which is feasible here too and earns more.
    Better,
    /// Something that this run cannot rank, such as a schedule for other limits.
    Unranked,
}

impl Checkpoint<'_> {
    /// A failure is only a warning: the run is worth more than its checkpoint, and the next try may succeed.
    fn save(&mut self, schedule: &Schedule) {
        if let Err(error) = self.try_save(schedule) {
            self.warn(format!("the best schedule so far is not saved: {error}"));
        }
    }

    fn try_save(&mut self, schedule: &Schedule) -> Result<(), Error> {
        let name = self.path.display();
        match self.held(schedule) {
            Held::Same => {
                self.saved = Some(schedule.clone());
                return Ok(());
            }
            Held::Better => {
                self.warn(format!("{name} holds a better schedule than this run has yet, and is kept; start from it"));
                return Ok(());
            }
            // Only once, or two runs that share the file would set each other's aside at every interval.
            Held::Unranked if self.saved.is_none() => {
                let aside = Outputs::set_aside(self.path)?;
                self.warn(format!("the earlier {name} may be worth keeping, and is now {}", aside.display()));
            }
            Held::Unranked | Held::NothingBetter => {}
        }
        Outputs::single(self.path, |out| minelib::write_schedule(out, schedule))?;
        self.saved = Some(schedule.clone());
        Ok(())
    }

    fn held(&self, new: &Schedule) -> Held {
        if !self.path.exists() || self.path.metadata().is_ok_and(|file| file.len() == 0) {
            return Held::NothingBetter;
        }
        let Ok(old) = self.problem.read_schedule(self.path) else { return Held::Unranked };
        if old == *new {
            return Held::Same;
        }
        if self.saved.as_ref() == Some(&old) {
            return Held::NothingBetter;
        }
        // Info-gap ranks schedules by the fall in prices that they withstand, and not by their objective.
        if matches!(self.problem.uncertainty(), Some(Uncertainty::InfoGap(_))) {
            return Held::Unranked;
        }
        let check = self.problem.check(&old);
        let is_split = old.extractions().windows(2).any(|pair| pair[0].block == pair[1].block);
        if !check.violations.is_empty() || (is_split && !self.split) {
            return Held::Unranked;
        }
        let objective = self.problem.check(new).objective;
        if check.objective > objective + ROUNDING * objective.abs() { Held::Better } else { Held::NothingBetter }
    }

    fn warn(&mut self, warning: String) {
        if self.warning.as_ref() != Some(&warning) {
            tracing::warn!("{warning}");
            self.warning = Some(warning);
        }
    }
}
