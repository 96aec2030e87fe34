//! What each command asks of the library.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use crate::{
    Deposit, Error, Fit, FitOptions, Outcome, Problem, ReadOptions, Reviews, Sampling, Settings, Status, Steps, Sweep,
    WriteOptions,
};
use clap::CommandFactory;
use serde_json::json;

use super::args::{Adapt, Arguments, Axis, BlocksOut, Command, Effort, Model, Out, Process, Search, Uncertainty};
use super::terminal::Terminal;
use crate::runs::threads::no_thread;

/// The file, in the folder of `--out`, that holds the best schedule while `solve` runs.
const CHECKPOINT: &str = "checkpoint.sol";
/// The certificate's name, unless another is given.
const CERTIFICATE: &str = "certificate.json";

/// What a command has to say, to scripts and to people.
pub struct Reply {
    pub json: String,
    pub text: String,
    pub succeeded: bool,
    /// Why the result's files are not in place.
    pub unwritten: Option<Error>,
}

impl Reply {
    fn new(json: String, text: String, succeeded: bool) -> Self {
        Self { json, text, succeeded, unwritten: None }
    }
}

pub fn run(arguments: &Arguments, terminal: &Terminal) -> Result<Reply, Error> {
    let start = Instant::now();
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(arguments.common.threads.unwrap_or(0) as usize).build_global();
    pool.map_err(no_thread)?;
    match &arguments.command {
        Command::Check { model, out } => {
            let settings = terminal.settings().began(start);
            let problem = read(model)?;
            let out = out.prepared(&problem, WriteOptions::default())?;
            Ok(out.reply(&problem.check(&settings)?, true))
        }
        Command::Pit { model, out, shells, revenue_factors } => {
            let settings = terminal.settings().began(start);
            let problem = read(model)?;
            let out = out.prepared(&problem)?;
            let pit = match revenue_factors {
                Some(factors) => problem.pits_at(&factors.0, &settings)?,
                None => problem.nested_pits(*shells, &settings)?,
            };
            Ok(out.reply(&pit, pit.status == Status::Solved))
        }
        Command::Phases { model, out, time_limit, seed } => {
            let mut settings = terminal.settings().began(start).seed(*seed);
            if let Some(limit) = time_limit {
                settings = settings.time_limit(*limit);
            }
            let problem = read(model)?;
            let out = out.prepared(&problem)?;
            Ok(out.reply(&problem.phases(&settings)?, true))
        }
        Command::Bound { model, out, effort, uncertainty } => {
            let settings = terminal.settings().began(start);
            let problem = uncertainty.apply(read(model)?)?;
            let out = out.prepared(&problem)?;
            let relaxation = problem.bound(&effort.apply(settings))?;
            let succeeded = !matches!(relaxation.status, Status::Infeasible | Status::NoSchedule);
            Ok(out.reply(&relaxation, succeeded))
        }
        Command::Solve { model, out, effort, uncertainty, search, certificate } => {
            let settings = terminal.settings().began(start);
            let problem = uncertainty.apply(read(model)?)?;
            let settings = search.apply(settings, &problem)?.certificate(certificate.is_some());
            let out = out.prepared(&problem)?;
            let certificate = certificate.as_ref().map(|path| out.certificate_path(path.as_deref())).transpose()?;
            let solution = problem.solve(&out.with_checkpoint(effort.apply(settings)))?;
            let mut reply = out.reply(&solution, solution.best.is_some());
            if let Some(path) = certificate {
                match problem.write_certificate(&solution, &path) {
                    Ok(()) => reply.text += &orebound_report::fact("Certificate", &path.display().to_string()),
                    Err(error) => reply.unwritten = reply.unwritten.or(Some(error)),
                }
            }
            out.remove_spare_checkpoint();
            Ok(reply)
        }
        Command::Study { model, sweep, schedules, bound_only, out, effort, uncertainty, search } => {
            let sweep = grid(sweep, out)?.bound_only(*bound_only).schedules(*schedules);
            let settings = terminal.settings().began(start);
            let problem = uncertainty.apply(read(model)?)?;
            let settings = effort.apply(search.apply(settings, &problem)?);
            let out = out.prepared(&problem, WriteOptions::default())?;
            let study = problem.study(&sweep, &settings)?;
            Ok(out.reply(&study, true))
        }
        Command::Sensitivity { model, schedule, steps, held_only, out, effort, gap, seed, no_split } => {
            let problem = read(model)?;
            let search = Search { gap: *gap, seed: *seed, no_split: *no_split, start: None, keep: None };
            let settings = effort.apply(search.apply(terminal.settings(), &problem)?);
            let out = out.prepared(&problem, WriteOptions::default())?;
            let plan = schedule.as_ref().map(|path| problem.read_schedule(path)).transpose()?;
            let steps = Steps::default().percents(steps.0.clone()).held_only(*held_only);
            let mut result = problem.sensitivity(plan.as_ref(), &steps, &settings)?;
            result.flags.insert_str(0, &argument(schedule.as_deref()));
            Ok(out.reply(&result, true))
        }
        Command::Adapt(flags) => adapt(flags, terminal.settings().began(start)),
        Command::Verify { model, schedule, uncertainty } => {
            let problem = uncertainty.apply(read(model)?)?;
            let schedule = problem.read_schedule(schedule)?;
            let check = problem.try_verify(&schedule)?;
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
            Ok(Reply::new(json.to_string(), problem.describe(&schedule, &check), succeeded))
        }
        Command::Evaluate { model, schedule, out, confidence, paths, seed, simulations } => {
            let problem = read(model)?;
            let out = out.prepared(&problem, WriteOptions::default())?;
            let sampling = Sampling::default()
                .confidences(confidence.iter().copied())
                .paths(*paths)
                .seed(*seed)
                .skip_simulations(*simulations);
            let mut evaluation = problem.evaluate(&problem.read_schedule(schedule)?, &sampling)?;
            if let Some(violation) = evaluation.violations.first() {
                tracing::warn!("this is not a feasible schedule of whole blocks: {}", problem.explain(violation));
            }
            evaluation.elapsed = start.elapsed();
            evaluation.schedule_file = Some(schedule.display().to_string());
            Ok(out.reply(&evaluation, true))
        }
        Command::Compare { model, schedules, out, uncertainty, paths, seed } => {
            let problem = uncertainty.apply(read(model)?)?;
            let out = out.prepared(&problem, WriteOptions::default())?;
            let read =
                |path: &PathBuf| Ok((path.components().as_path().display().to_string(), problem.read_schedule(path)?));
            let plans: Vec<_> = schedules.iter().map(read).collect::<Result<_, Error>>()?;
            let plans: Vec<_> = plans.iter().map(|(name, schedule)| (&name[..], schedule)).collect();
            Ok(out.reply(&problem.compare(&plans, &Sampling::default().paths(*paths).seed(*seed))?, true))
        }
        Command::Fit { prices, process, period_months, spacing_months, column, decimal, metal } => {
            let mut options = FitOptions::default().log(*process == Process::Log).period_months(*period_months);
            if let Some(months) = spacing_months {
                options = options.spacing_months(*months);
            }
            if let Some(mark) = decimal {
                options = options.decimal_comma(mark == "comma");
            }
            if let Some(name) = column {
                options = options.column(name);
            }
            let fit = Fit::of(prices, &options)?;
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
            Ok(Reply::new(json.to_string(), fit.to_toml(metal), true))
        }
        Command::Convert { model, output } => {
            let problem = read(model)?;
            problem.write(output)?;
            Ok(wrote(output, &format!(", with {} blocks", problem.blocks()), start))
        }
        Command::Init { blocks, out } => {
            crate::write_starter(blocks, out)?;
            let mut reply = wrote(out, ". Go through its lines marked CHECK before you solve it", start);
            match Problem::read(out).and_then(|problem| problem.check(&terminal.settings())) {
                Ok(overview) => reply.text = format!("{}\n{}", orebound_report::overview::brief(&overview), reply.text),
                Err(error) => tracing::warn!("the scenario does not run yet: {error}"),
            }
            Ok(reply)
        }
        Command::Generate { out, size, shape, seed, variances, realisations, pits, haulage } => {
            let deposit = match size[..] {
                [blocks] => Deposit::with_blocks(blocks, (*shape).into(), *seed),
                [x, y, z] => Deposit::with_cells([x, y, z], (*shape).into(), *seed),
                _ => return Err(Error::Setting("--size takes a number of blocks, or three for x, y and z".into())),
            };
            let deposit = deposit.variances(*variances).realisations(*realisations).pits(*pits).haulage(*haulage);
            Ok(wrote(&deposit.write(out)?, &format!(" and its table of {} blocks", deposit.blocks()), start))
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "orebound", &mut script);
            let text = String::from_utf8_lossy(&script).into_owned();
            let json = json!({"status": Status::Solved, "seconds": start.elapsed().as_secs_f64(), "script": text});
            Ok(Reply::new(json.to_string(), text, true))
        }
    }
}

fn adapt(flags: &Adapt, settings: Settings) -> Result<Reply, Error> {
    let problem = read(&flags.model)?;
    let search = Search { gap: flags.gap, seed: flags.seed, no_split: flags.no_split, start: None, keep: None };
    let settings = Effort { tolerance: None, time_limit: flags.time_limit }.apply(search.apply(settings, &problem)?);
    let mut reviews = Reviews::default().paths(flags.paths).every(flags.every);
    reviews = flags.reviews.into_iter().fold(reviews, Reviews::count);
    reviews = flags.review_time.into_iter().fold(reviews, Reviews::time_limit);
    reviews = flags.out.folder.iter().fold(reviews, Reviews::folder);
    let out = flags.out.prepared(&problem, WriteOptions::default())?;
    let plan = flags.schedule.as_ref().map(|path| problem.read_schedule(path)).transpose()?;
    let mut adaptation = problem.adapt(plan.as_ref(), &reviews, &settings)?;
    adaptation.flags.insert_str(0, &argument(flags.schedule.as_deref()));
    Ok(out.reply(&adaptation, true))
}

/// Any `path` as an argument of the command that repeats a run.
fn argument(path: Option<&Path>) -> String {
    path.map(|path| format!(" {}", orebound_report::shell_word(&path.to_string_lossy()))).unwrap_or_default()
}

/// The sweep of these keys, of which there is at least one. It saves its points with the results.
fn grid(axes: &[Axis], out: &Out) -> Result<Sweep, Error> {
    let Axis { key, values, is_relative } = axes[0].clone();
    let mut sweep = if is_relative { Sweep::relative(&key, values)? } else { Sweep::new(key, values)? };
    for Axis { key, values, is_relative } in axes[1..].iter().cloned() {
        sweep = if is_relative { sweep.and_relative(&key, values)? } else { sweep.and(key, values)? };
    }
    Ok(out.folder.iter().fold(sweep, Sweep::folder))
}

fn wrote(file: &Path, more: &str, start: Instant) -> Reply {
    let json =
        json!({"status": Status::Solved, "seconds": start.elapsed().as_secs_f64(), "file": file.to_string_lossy()});
    Reply::new(json.to_string(), format!("Wrote {}{more}.\n", file.display()), true)
}

fn read(model: &Model) -> Result<Problem, Error> {
    let mut options = ReadOptions::default();
    if let Some(path) = &model.prec {
        options = options.precedence(path);
    }
    if let Some(path) = &model.blocks {
        options = options.blocks(path);
    }
    if let Some(periods) = model.periods {
        options = options.periods(periods);
    }
    Problem::read_with(&model.path, &options)
}

impl Uncertainty {
    fn apply(&self, mut problem: Problem) -> Result<Problem, Error> {
        use crate::Uncertainty::{Box, InfoGap, Robust, Scenarios, Simulations};
        let models = [
            self.robust.map(Robust),
            self.box_level.map(Box),
            self.info_gap.map(InfoGap),
            self.scenarios.map(Scenarios),
            self.simulations.map(Simulations),
        ];
        for model in models.into_iter().flatten() {
            problem = problem.under(model)?;
        }
        match &self.chance {
            Some(probabilities) => problem.under_chances(&probabilities.0),
            None => Ok(problem),
        }
    }
}

impl Search {
    fn apply(&self, settings: Settings, problem: &Problem) -> Result<Settings, Error> {
        let mut settings = settings.seed(self.seed).split(!self.no_split).keep(self.keep.unwrap_or(0));
        if let Some(gap) = self.gap {
            settings = settings.gap(gap);
        }
        match &self.start {
            Some(path) => Ok(settings.start(problem.read_start(path)?)),
            None => Ok(settings),
        }
    }
}

impl Effort {
    fn apply(&self, settings: Settings) -> Settings {
        let settings = match self.tolerance {
            Some(tolerance) => settings.tolerance(tolerance),
            None => settings,
        };
        match self.time_limit {
            Some(limit) => settings.time_limit(limit),
            None => settings,
        }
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
        let options = options.xlsx(self.xlsx);
        if let Some(folder) = &self.folder {
            options.prepare(problem, folder)?;
        }
        Ok(Sink { problem, folder: self.folder.as_deref(), options })
    }
}

impl BlocksOut {
    fn prepared<'a>(&'a self, problem: &'a Problem) -> Result<Sink<'a>, Error> {
        self.out.prepared(problem, WriteOptions::default().vtk(self.vtk).dxf(self.dxf).table(self.table))
    }
}

impl Sink<'_> {
    /// Writes the result's files. The reply holds the result even if that fails.
    fn reply(&self, outcome: &impl Outcome, succeeded: bool) -> Reply {
        let mut reply = Reply::new(outcome.to_json(), outcome.to_text(self.problem), succeeded);
        if let Some(folder) = self.folder {
            match outcome.write_with(self.problem, folder, &self.options) {
                Ok(()) => {
                    reply.text += &orebound_report::fact("Report", &folder.join("report.html").display().to_string())
                }
                Err(error) => reply.unwritten = Some(error),
            }
        }
        reply
    }

    /// Where the certificate goes. Its folder is checked now, so that a long run does not end without it.
    fn certificate_path(&self, given: Option<&Path>) -> Result<PathBuf, Error> {
        let path = given.map_or_else(|| self.folder.unwrap_or(Path::new("")).join(CERTIFICATE), Path::to_owned);
        if path.is_dir() {
            return Err(Error::Setting(format!("{} is a folder; --certificate takes a file's name", path.display())));
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        WriteOptions::default().prepare(self.problem, folder)?;
        Ok(path)
    }

    fn with_checkpoint(&self, settings: Settings) -> Settings {
        match self.folder {
            Some(folder) => settings.checkpoint(folder.join(CHECKPOINT)),
            None => settings,
        }
    }

    /// Removes the checkpoint if the results hold the same schedule. Any other may be better, or another run's.
    fn remove_spare_checkpoint(&self) {
        let Some(folder) = self.folder else { return };
        let checkpoint = folder.join(CHECKPOINT);
        if let (Ok(saved), Ok(written)) = (fs::read(&checkpoint), fs::read(folder.join("schedule.sol")))
            && saved == written
            && let Err(error) = fs::remove_file(&checkpoint)
        {
            tracing::warn!("{} is no longer needed, but cannot be removed: {error}", checkpoint.display());
        }
    }
}
