//! The best schedule so far, kept in a file while a run goes on.

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};

use orebound_formats::{Outputs, minelib};
use orebound_tree::{Options, is_split};

use crate::runs::threads::{no_thread, with_logs};
use crate::{Error, Problem, Schedule, Settings, Solution};

/// The share by which two objectives may differ through rounding alone.
const ROUNDING: f64 = 1e-9;

/// Runs `solve`, and saves its best schedule at intervals and at the end if the settings name a checkpoint.
///
/// A thread of its own does the saving, so that it is on time however rarely the search finds a better schedule.
pub(crate) fn checkpointed(
    problem: &Problem,
    settings: &Settings,
    solve: impl FnOnce(Options) -> Result<Solution, Error>,
) -> Result<Solution, Error> {
    let Some(path) = &settings.checkpoint else { return solve(settings.options()) };
    let interval = settings.checkpoint_interval;
    if interval.is_zero() {
        return Err(Error::Setting("the time between checkpoints must be above 0".into()));
    }
    Outputs::check_file(path)?;

    let latest = Latest::default();
    let keeper = |schedule: &Schedule| latest.set(schedule);
    let mut file = Checkpoint { problem, path, split: settings.split, saved: None, warning: None };
    let solution = std::thread::scope(|scope| {
        // The channel closes when `solve` returns or panics.
        let (_running, ended) = mpsc::channel::<()>();
        let file = &mut file;
        let latest = &latest;
        let save_at_intervals = with_logs(move || {
            while ended.recv_timeout(interval) == Err(RecvTimeoutError::Timeout) {
                if let Some(schedule) = latest.get() {
                    file.save(&schedule);
                }
            }
        });
        std::thread::Builder::new().spawn_scoped(scope, save_at_intervals).map_err(no_thread)?;
        solve(Options { keeper: &keeper, ..settings.options() })
    })?;
    if let Some(best) = &solution.best {
        file.save(&best.schedule);
    }
    Ok(solution)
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
        if !self.problem.case.posed.ranks_by_objective() {
            return Held::Unranked;
        }
        let check = self.problem.case.check(&old);
        if !check.violations.is_empty() || (is_split(&old) && !self.split) {
            return Held::Unranked;
        }
        let objective = self.problem.case.check(new).objective;
        if check.objective > objective + ROUNDING * objective.abs() { Held::Better } else { Held::NothingBetter }
    }

    fn warn(&mut self, warning: String) {
        if self.warning.as_ref() != Some(&warning) {
            tracing::warn!("{warning}");
            self.warning = Some(warning);
        }
    }
}
