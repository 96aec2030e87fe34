//! What each command asks of the library.

use std::path::Path;
use std::time::Instant;

use orebound::{Deposit, Error, Fit, FitOptions, Outcome, Problem, ReadOptions, Sampling, Settings, Status};
use serde_json::json;

use crate::args::{Arguments, Command, Effort, Model, Out, Process, Search, Uncertainty};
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
        Command::Pit { model, out, shells } => {
            let (problem, settings) = (read(model)?, out.prepared(terminal.settings())?);
            let mut pit = problem.nested_pits(*shells, &settings)?;
            pit.elapsed = start.elapsed();
            out.reply(&problem, &pit, display::pit(&pit), pit.status == Status::Solved)
        }
        Command::Bound { model, out, effort, uncertainty } => {
            let (settings, problem) = (terminal.settings(), uncertainty.apply(read(model)?)?);
            let mut relaxation = problem.bound(&effort.apply(out.prepared(settings)?, start))?;
            relaxation.elapsed = start.elapsed();
            let succeeded = !matches!(relaxation.status, Status::Infeasible | Status::NoSchedule);
            out.reply(&problem, &relaxation, display::relaxation(&problem, &relaxation), succeeded)
        }
        Command::Solve { model, out, effort, uncertainty, search } => {
            let (settings, problem) = (terminal.settings(), uncertainty.apply(read(model)?)?);
            let settings = search.apply(settings, &problem)?;
            let mut solution = problem.solve(&effort.apply(out.prepared(settings)?, start))?;
            solution.elapsed = start.elapsed();
            out.reply(&problem, &solution, display::solution(&problem, &solution), solution.best.is_some())
        }
        Command::Study { model, sweep, bound_only, out, effort, uncertainty, search } => {
            let (settings, problem) = (terminal.settings(), uncertainty.apply(read(model)?)?);
            let settings = effort.apply(out.prepared(search.apply(settings, &problem)?)?, Instant::now());
            let mut study = problem.study(&sweep.clone().bound_only(*bound_only), &settings)?;
            study.elapsed = start.elapsed();
            out.reply(&problem, &study, display::study(&study), true)
        }
        Command::Verify { model, schedule, uncertainty } => {
            let problem = uncertainty.apply(read(model)?)?;
            let schedule = problem.read_schedule(schedule)?;
            let check = problem.verify(&schedule);
            let succeeded = check.violations.is_empty();
            let json = json!({
                "status": if succeeded { Status::Solved } else { Status::Infeasible },
                "seconds": start.elapsed().as_secs_f64(),
                "npv": check.npv,
                "objective": check.objective,
                "violations": check.violations.iter().map(ToString::to_string).collect::<Vec<_>>(),
            });
            Ok(Reply { json: json.to_string(), text: display::verification(&problem, &schedule, &check), succeeded })
        }
        Command::Evaluate { model, schedule, out, confidence, paths, seed } => {
            let problem = read(model)?;
            let sampling = Sampling::default().confidences(confidence.iter().copied()).paths(*paths).seed(*seed);
            let mut evaluation = problem.evaluate(&problem.read_schedule(schedule)?, &sampling)?;
            if let Some(violation) = evaluation.violations.first() {
                tracing::warn!("this is not a feasible schedule of whole blocks: {violation}");
            }
            evaluation.elapsed = start.elapsed();
            out.reply(&problem, &evaluation, display::evaluation(&evaluation), true)
        }
        Command::Fit { prices, process, period_months, spacing_months, column, decimal, metal } => {
            let options = FitOptions::default().log(*process == Process::Log).period_months(*period_months);
            let options = spacing_months.iter().copied().fold(options, FitOptions::spacing_months);
            let options = decimal.iter().map(|mark| mark == "comma").fold(options, FitOptions::decimal_comma);
            let fit = Fit::of(prices, &column.iter().fold(options, FitOptions::column))?;
            let json = json!({
                "status": Status::Solved,
                "seconds": start.elapsed().as_secs_f64(),
                "kind": fit.kind(),
                "start": fit.start,
                "mean": fit.mean,
                "reversion": fit.reversion,
                "volatility": fit.volatility,
                "steps": fit.steps,
                "spacing_months": fit.spacing_months,
            });
            Ok(Reply { json: json.to_string(), text: fit.to_toml(metal), succeeded: true })
        }
        Command::Convert { model, output } => {
            let problem = read(model)?;
            problem.write(output)?;
            Ok(wrote(output, &format!(", with {} blocks", problem.blocks()), start))
        }
        Command::Init { blocks, out } => {
            orebound::write_starter(blocks, out)?;
            Ok(wrote(out, ". Go through its lines marked CHECK before you solve it", start))
        }
        Command::Generate { out, size, shape, seed, variances, realisations } => {
            let deposit = match size[..] {
                [blocks] => Deposit::with_blocks(blocks, *shape, *seed),
                [x, y, z] => Deposit::with_cells([x, y, z], *shape, *seed),
                _ => return Err(Error::Setting("--size takes a number of blocks, or three for x, y and z".into())),
            };
            let deposit = deposit.variances(*variances).realisations(*realisations);
            Ok(wrote(&deposit.write(out)?, &format!(" and its table of {} blocks", deposit.blocks()), start))
        }
    }
}

fn wrote(file: &Path, more: &str, start: Instant) -> Reply {
    let json =
        json!({"status": Status::Solved, "seconds": start.elapsed().as_secs_f64(), "file": file.to_string_lossy()});
    Reply { json: json.to_string(), text: format!("Wrote {}{more}.\n", file.display()), succeeded: true }
}

fn read(model: &Model) -> Result<Problem, Error> {
    let options = model.prec.iter().fold(ReadOptions::default(), ReadOptions::precedence);
    let options = model.blocks.iter().fold(options, ReadOptions::blocks);
    let options = model.periods.into_iter().fold(options, ReadOptions::periods);
    Problem::read_with(&model.path, &options)
}

impl Uncertainty {
    fn apply(&self, problem: Problem) -> Result<Problem, Error> {
        use orebound::Uncertainty::{Box, Chance, InfoGap, Robust, Scenarios};
        let levels =
            [self.robust.map(Robust), self.box_level.map(Box), self.info_gap.map(InfoGap), self.chance.map(Chance)];
        let models = levels.into_iter().chain([self.scenarios.map(Scenarios)]).flatten();
        models.into_iter().try_fold(problem, |problem, model| problem.under(model))
    }
}

impl Search {
    fn apply(&self, settings: Settings, problem: &Problem) -> Result<Settings, Error> {
        let own = self.start.as_ref().map(|path| problem.read_start(path)).transpose()?;
        Ok(own.into_iter().fold(settings.seed(self.seed).split(!self.no_split), Settings::start))
    }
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
