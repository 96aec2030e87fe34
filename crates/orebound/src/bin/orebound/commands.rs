//! What each command asks of the library.

use std::path::Path;
use std::time::Instant;

use clap::CommandFactory;
use orebound::{
    Deposit, Error, Fit, FitOptions, Outcome, Problem, ReadOptions, Sampling, Settings, Status, WriteOptions,
};
use serde_json::json;

use crate::args::{Arguments, BlocksOut, Command, Effort, Model, Out, Process, Search, Uncertainty};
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
            let (settings, problem) = (terminal.settings().began(start), read(model)?);
            let out = out.prepared(&problem)?;
            let pit = problem.nested_pits(*shells, &settings)?;
            out.reply(&pit, display::pit(&pit), pit.status == Status::Solved)
        }
        Command::Bound { model, out, effort, uncertainty } => {
            let (settings, problem) = (terminal.settings().began(start), uncertainty.apply(read(model)?)?);
            let out = out.prepared(&problem)?;
            let relaxation = problem.bound(&effort.apply(settings))?;
            let succeeded = !matches!(relaxation.status, Status::Infeasible | Status::NoSchedule);
            out.reply(&relaxation, display::relaxation(&problem, &relaxation), succeeded)
        }
        Command::Solve { model, out, effort, uncertainty, search } => {
            let (settings, problem) = (terminal.settings().began(start), uncertainty.apply(read(model)?)?);
            let (settings, out) = (search.apply(settings, &problem)?, out.prepared(&problem)?);
            let solution = problem.solve(&effort.apply(settings))?;
            out.reply(&solution, display::solution(&problem, &solution), solution.best.is_some())
        }
        Command::Study { model, sweep, bound_only, out, effort, uncertainty, search } => {
            let (settings, problem) = (terminal.settings().began(start), uncertainty.apply(read(model)?)?);
            let settings = effort.apply(search.apply(settings, &problem)?);
            let out = out.prepared(&problem, WriteOptions::default())?;
            let study = problem.study(&sweep.clone().bound_only(*bound_only), &settings)?;
            out.reply(&study, display::study(&study), true)
        }
        Command::Verify { model, schedule, uncertainty } => {
            let problem = uncertainty.apply(read(model)?)?;
            let schedule = problem.read_schedule(schedule)?;
            let check = problem.verify(&schedule);
            let succeeded = check.violations.is_empty();
            let mut json = json!({
                "status": if succeeded { Status::Solved } else { Status::Infeasible },
                "seconds": start.elapsed().as_secs_f64(),
                "npv": check.npv,
                "objective": check.objective,
                "violations": check.violations.iter().map(|violation| problem.explain(violation)).collect::<Vec<_>>(),
            });
            if check.target.is_some() {
                json["target"] = json!(check.target);
                json["horizon"] = json!(check.horizon);
            }
            Ok(Reply { json: json.to_string(), text: display::verification(&problem, &schedule, &check), succeeded })
        }
        Command::Evaluate { model, schedule, out, confidence, paths, seed } => {
            let problem = read(model)?;
            let out = out.prepared(&problem, WriteOptions::default())?;
            let sampling = Sampling::default().confidences(confidence.iter().copied()).paths(*paths).seed(*seed);
            let mut evaluation = problem.evaluate(&problem.read_schedule(schedule)?, &sampling)?;
            if let Some(violation) = evaluation.violations.first() {
                tracing::warn!("this is not a feasible schedule of whole blocks: {}", problem.explain(violation));
            }
            evaluation.elapsed = start.elapsed();
            out.reply(&evaluation, display::evaluation(&evaluation), true)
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
                [blocks] => Deposit::with_blocks(blocks, (*shape).into(), *seed),
                [x, y, z] => Deposit::with_cells([x, y, z], (*shape).into(), *seed),
                _ => return Err(Error::Setting("--size takes a number of blocks, or three for x, y and z".into())),
            };
            let deposit = deposit.variances(*variances).realisations(*realisations);
            Ok(wrote(&deposit.write(out)?, &format!(" and its table of {} blocks", deposit.blocks()), start))
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "orebound", &mut script);
            let text = String::from_utf8_lossy(&script).into_owned();
            let json = json!({"status": Status::Solved, "seconds": start.elapsed().as_secs_f64(), "script": text});
            Ok(Reply { json: json.to_string(), text, succeeded: true })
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
    fn apply(&self, settings: Settings) -> Settings {
        self.time_limit.into_iter().fold(settings.tolerance(self.tolerance), Settings::time_limit)
    }
}

/// Where a problem's result goes, once that is known to take it.
struct Sink<'a> {
    problem: &'a Problem,
    folder: Option<&'a Path>,
    options: WriteOptions,
}

impl Out {
    fn prepared<'a>(&'a self, problem: &'a Problem, options: WriteOptions) -> Result<Sink<'a>, Error> {
        self.folder.iter().try_for_each(|folder| options.prepare(problem, folder))?;
        Ok(Sink { problem, folder: self.folder.as_deref(), options })
    }
}

impl BlocksOut {
    fn prepared<'a>(&'a self, problem: &'a Problem) -> Result<Sink<'a>, Error> {
        self.out.prepared(problem, WriteOptions::default().vtk(self.vtk))
    }
}

impl Sink<'_> {
    fn reply(&self, outcome: &impl Outcome, mut text: String, succeeded: bool) -> Result<Reply, Error> {
        if let Some(folder) = self.folder {
            outcome.write_with(self.problem, folder, &self.options)?;
            text += &display::report(&folder.join("report.html"));
        }
        Ok(Reply { json: outcome.to_json(), text, succeeded })
    }
}
