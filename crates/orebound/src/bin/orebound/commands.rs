//! What each command asks of the library.

use std::time::Instant;

use orebound::{Error, Outcome, Problem, ReadOptions, Settings, Status};
use serde_json::json;

use crate::args::{Arguments, Command, Effort, Model, Out};
use crate::display;
use crate::terminal::Terminal;

/// What a command has to say, to scripts and to people.
pub struct Reply {
    pub json: String,
    pub text: String,
    pub succeeded: bool,
}

pub fn run(arguments: &Arguments, terminal: &Terminal) -> Result<Reply, Error> {
    let start = Instant::now();
    if let Some(threads) = arguments.common.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads as usize).build_global();
        pool.map_err(|error| Error::Setting(error.to_string()))?;
    }
    match &arguments.command {
        Command::Pit { model, out } => {
            let (problem, settings) = (read(model)?, out.prepared(terminal.settings())?);
            let mut pit = problem.pit(&settings)?;
            pit.elapsed = start.elapsed();
            out.reply(&problem, &pit, display::pit(&pit), pit.status == Status::Solved)
        }
        Command::Bound { model, out, effort } => {
            let (settings, problem) = (terminal.settings(), read(model)?);
            let mut relaxation = problem.bound(&effort.apply(out.prepared(settings)?, start))?;
            relaxation.elapsed = start.elapsed();
            let succeeded = !matches!(relaxation.status, Status::Infeasible | Status::NoSchedule);
            out.reply(&problem, &relaxation, display::relaxation(&problem, &relaxation), succeeded)
        }
        Command::Solve { model, out, effort, search } => {
            let (settings, problem) = (terminal.settings().seed(search.seed).split(!search.no_split), read(model)?);
            let mut solution = problem.solve(&effort.apply(out.prepared(settings)?, start))?;
            solution.elapsed = start.elapsed();
            out.reply(&problem, &solution, display::solution(&problem, &solution), solution.best.is_some())
        }
        Command::Verify { model, schedule } => {
            let problem = read(model)?;
            let schedule = problem.read_schedule(schedule)?;
            let check = problem.verify(&schedule);
            let succeeded = check.violations.is_empty();
            let json = json!({
                "status": if succeeded { Status::Solved } else { Status::Infeasible },
                "seconds": start.elapsed().as_secs_f64(),
                "npv": check.npv,
                "violations": check.violations.iter().map(ToString::to_string).collect::<Vec<_>>(),
            });
            Ok(Reply { json: json.to_string(), text: display::verification(&problem, &schedule, &check), succeeded })
        }
    }
}

fn read(model: &Model) -> Result<Problem, Error> {
    let options = model.prec.iter().fold(ReadOptions::default(), ReadOptions::precedence);
    Problem::read_with(&model.path, &options)
}

impl Effort {
    /// The time limit counts from the start of the command.
    fn apply(&self, settings: Settings, start: Instant) -> Settings {
        let left = self.time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
        left.into_iter().fold(settings.tolerance(self.tolerance), Settings::time_limit)
    }
}

impl Out {
    /// Passes `settings` on once the folder is known to take files.
    fn prepared(&self, settings: Settings) -> Result<Settings, Error> {
        self.folder.iter().try_for_each(orebound::prepare_folder).map(|()| settings)
    }

    fn reply(&self, problem: &Problem, outcome: &impl Outcome, text: String, succeeded: bool) -> Result<Reply, Error> {
        self.folder.iter().try_for_each(|folder| outcome.write(problem, folder))?;
        Ok(Reply { json: outcome.to_json(), text, succeeded })
    }
}
