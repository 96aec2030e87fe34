//! The problem as users hold it, and its files.

pub(crate) mod builder;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use orebound_formats::Column;
use orebound_formats::edit::Setting;
use orebound_formats::minelib::{self, Kind};
use orebound_formats::{Outputs, Overrides, binary, edit, model_from_columns, planned, read_model, schedule};
use orebound_mine::{Discounting, Model};
use orebound_model::{Extraction, Schedule, Violation};
use orebound_planner::Case;
use orebound_report::{Blocks, Subject, shell_word, verification};
use orebound_robust::{Uncertainty, UncertaintyModel};

use crate::error::Error;

/// A mine with its economics and limits, ready to solve. Cloning is cheap.
#[derive(Debug, Clone)]
pub struct Problem {
    pub(crate) case: Arc<Case>,
    /// The arguments that name its files to the command.
    source: String,
}

/// What to read other than what a model's file says. Relative paths start at the working directory.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct ReadOptions(Overrides);

impl ReadOptions {
    /// The `.prec` file, in place of a scenario's slopes or of the one beside a MineLib model.
    pub fn precedence(self, path: impl Into<PathBuf>) -> Self {
        Self(Overrides { precedence: Some(path.into()), ..self.0 })
    }

    /// The block table of a scenario.
    pub fn blocks(self, path: impl Into<PathBuf>) -> Self {
        Self(Overrides { blocks: Some(path.into()), ..self.0 })
    }

    /// The number of periods of a scenario.
    pub fn periods(self, periods: usize) -> Self {
        Self(Overrides { periods: Some(periods), ..self.0 })
    }
}

impl Problem {
    /// One that comes from no file.
    pub(crate) fn new(model: Model) -> Self {
        Self { case: Arc::new(Case::nominal(model)), source: "MODEL".into() }
    }

    /// The mine at nominal figures.
    pub(crate) fn model(&self) -> &Model {
        self.case.posed.nominal()
    }

    /// The mine in these designed phases, or as it stands if they do not fit it.
    pub(crate) fn in_phases(&self, phases: Option<&[u16]>) -> Arc<dyn UncertaintyModel> {
        self.case.in_phases(phases).unwrap_or_else(|_| self.case.posed.clone())
    }

    /// Gives `show` the problem that a result with these `blocks` is of.
    pub(crate) fn showing<T>(&self, blocks: Option<Blocks>, show: impl FnOnce(Subject) -> T) -> T {
        let posed = self.in_phases(blocks.and_then(Blocks::designed_phases));
        show(Subject { posed: &*posed, uncertainty: self.uncertainty(), source: &self.source })
    }

    /// Reads a scenario (`.toml`), a binary model or a MineLib model.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read_with(path, &ReadOptions::default())
    }

    /// Reads a model with some of its parts replaced.
    pub fn read_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Error> {
        let quoted = |path: &Path| shell_word(&path.to_string_lossy());
        let Overrides { precedence, blocks, periods } = &options.0;
        let mut source = quoted(path.as_ref());
        source.extend(blocks.iter().map(|path| format!(" --blocks {}", quoted(path))));
        source.extend(precedence.iter().map(|path| format!(" --prec {}", quoted(path))));
        source.extend(periods.iter().map(|periods| format!(" --periods {periods}")));
        Ok(Self { source, ..Self::new(read_model(path.as_ref(), &options.0)?) })
    }

    /// Builds a scenario, given as TOML text, on named columns in place of its block table's file.
    pub fn from_table(scenario: &str, columns: &[(String, Column)]) -> Result<Self, Error> {
        model_from_columns(scenario, columns).map(Self::new).map_err(Error::of_columns)
    }

    /// Reads a binary model from memory.
    #[doc(hidden)]
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let model = binary::decode(Path::new(""), bytes, &Overrides::default());
        model.map(Self::new).map_err(|error| Error::Model(error.cause))
    }

    /// The binary model of the nominal problem, without the model of uncertainty that this one may be under.
    #[doc(hidden)]
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        binary::write(&mut bytes, self.model()).map(|()| bytes).map_err(|error| Error::Model(error.to_string()))
    }

    /// Writes the problem in the format that the name asks for.
    ///
    /// `.obm` or `.bin` is a binary model. `.pcpsp`, `.cpit` or `.upit`, perhaps followed by `.gz`, is a MineLib model,
    /// whose `.prec` is written beside it.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let name = path.to_string_lossy().to_lowercase();
        if self.uncertainty().is_some() {
            return Err(Error::Model("files hold nominal problems; write the one that this was made from".into()));
        }
        if binary::ENDINGS.iter().any(|ending| name.ends_with(ending)) {
            return Ok(Outputs::single(path, |out| binary::write(out, self.model()))?);
        }
        let kind = match name.trim_end_matches(".gz").rsplit('.').next() {
            Some("pcpsp") => Kind::Pcpsp,
            Some("cpit") => Kind::Cpit,
            Some("upit") => Kind::Upit,
            _ => {
                return Err(Error::Setting(format!(
                    "{}: end the name in .obm, .pcpsp, .cpit or .upit",
                    path.display()
                )));
            }
        };
        if let Some(feature) = self.beyond_minelib().filter(|_| kind != Kind::Upit) {
            let cause = format!("{}: MineLib's files cannot hold {feature}; write a binary model", path.display());
            return Err(Error::Model(cause));
        }
        Ok(minelib::write_model(path, &self.model().without_phases().problem.with_piles_closed(), kind)?)
    }

    /// A part of the scenario that a MineLib model has no place for.
    pub(crate) fn beyond_minelib(&self) -> Option<&'static str> {
        let scenario = &self.model().mine()?.scenario;
        let soft = scenario.limits.values().find(|limit| limit.penalty.is_some()).map(|_| "a limit with a penalty");
        let horizon = &scenario.schedule;
        let is_plain = horizon.is_yearly() && horizon.discounting == Discounting::Start;
        let calendar = (!is_plain).then_some("periods other than years that are discounted from their start");
        scenario.has_phases().then_some("phases").or(scenario.first_choice()).or(soft).or(calendar)
    }

    /// Reads a schedule for this problem: a `schedule.csv`, a folder that holds one, or one in MineLib's format.
    ///
    /// Its designed phases, reclaims and purchases are read too: from the tables beside a CSV file, or from comments.
    pub fn read_schedule(&self, path: impl AsRef<Path>) -> Result<Schedule, Error> {
        Ok(schedule::read(path.as_ref(), self.model())?)
    }

    /// Reads a schedule to [start](crate::Settings::start) from, which may run past this problem's last period.
    pub fn read_start(&self, path: impl AsRef<Path>) -> Result<Schedule, Error> {
        let mut model = self.model().clone();
        if model.problem.periods() > 1 || model.problem.destinations.len() > 1 || model.origin.is_some() {
            model.problem.timeline = model.problem.timeline.extended_to(orebound_model::limits::PERIODS as u16);
        }
        Ok(schedule::read(path.as_ref(), &model)?)
    }

    /// The mine's name.
    pub fn name(&self) -> &str {
        &self.model().problem.name
    }

    /// The number of blocks.
    pub fn blocks(&self) -> usize {
        self.model().problem.blocks
    }

    /// The number of periods.
    pub fn periods(&self) -> usize {
        self.model().problem.periods().into()
    }

    /// The names of the destinations, and then of any stockpiles. A scenario that fixes each block's route has a single one.
    pub fn destinations(&self) -> &[String] {
        let problem = &self.model().problem;
        &problem.destinations[..problem.named_destinations()]
    }

    /// The names of the expansions, in the order in which a [`Purchase`](crate::Purchase) counts them.
    pub fn expansions(&self) -> impl Iterator<Item = &str> {
        self.model().problem.choices.named_expansions().iter().map(|expansion| &expansion.name[..])
    }

    /// The name of the destination that a share goes to, also where routes are fixed, if the problem has it.
    pub fn destination_of(&self, share: &Extraction) -> Option<&str> {
        self.model().problem.has_place_for(share).then(|| self.model().destination_of(share))
    }

    /// A violation in words, with blocks under the ids of the scenario's table if it has any.
    pub fn explain(&self, violation: &Violation) -> String {
        verification::explain(self.model(), violation)
    }

    /// The same blocks under the scenario with one dotted key, such as `metals.cu.price`, set to `value`.
    ///
    /// The number replaces the key's whole list by period or table by rock, if it has one.
    pub fn with_key(&self, key: &str, value: f64) -> Result<Self, Error> {
        self.posing(edit::with_key(self.model(), key, &Setting::Number(value))?)
    }

    /// The same for any value, as TOML writes it after `=`: `[9000, 9500]`, `"best_value"` or `{ feeds = "mill" }`. `None` drops the key.
    ///
    /// A key that would read the table or another file again is refused.
    pub fn with_toml(&self, key: &str, value: Option<&str>) -> Result<Self, Error> {
        self.posing(edit::with_key(self.model(), key, &value.map_or(Setting::Default, Setting::Toml))?)
    }

    /// The text of its scenario, if it has one, with any keys that were changed.
    pub fn scenario(&self) -> Option<&str> {
        self.model().origin.as_ref().map(|origin| &origin.text[..])
    }

    /// This problem under chance constraints with a probability for each period. The last holds for all later periods.
    pub fn under_chances(&self, probabilities: &[f64]) -> Result<Self, Error> {
        let (&last, first) =
            probabilities.split_last().ok_or(Error::Setting("give at least one probability".into()))?;
        for &probability in first {
            Uncertainty::named("chance", probability)?;
        }
        if first.is_empty() || self.scenario().is_none() {
            return self.under(Uncertainty::Chance(last));
        }
        let listed = self.with_toml("chance.probabilities", Some(&format!("{first:?}")))?;
        Self { source: self.source.clone(), ..listed }.under(Uncertainty::Chance(last))
    }

    /// For each row of the table as it was given, its place in [`Outcome::by_row`](crate::Outcome::by_row).
    #[doc(hidden)]
    pub fn row_order(&self) -> Vec<usize> {
        self.model().origin.as_deref().map_or_else(|| (0..self.blocks()).collect(), planned::row_order)
    }

    /// Another mine under the model of uncertainty that this one is under.
    pub(crate) fn posing(&self, model: Model) -> Result<Self, Error> {
        let nominal = Self::new(model);
        match self.uncertainty() {
            Some(uncertainty) => nominal.under(uncertainty),
            None => Ok(nominal),
        }
    }

    /// This problem under a model of uncertainty, to bound, solve and verify against. Models cannot be combined.
    ///
    /// ```no_run
    /// use orebound::{Problem, Settings, Uncertainty};
    ///
    /// let problem = Problem::read("instances/demo.toml")?.under(Uncertainty::Box(0.5))?;
    /// let solution = problem.solve(&Settings::default())?;
    /// # Ok::<(), orebound::Error>(())
    /// ```
    pub fn under(&self, uncertainty: Uncertainty) -> Result<Self, Error> {
        Uncertainty::named(uncertainty.name(), uncertainty.level())?;
        if let Some(own) = self.uncertainty() {
            return Err(Error::Setting(format!(
                "{} and {} cannot be combined; choose one",
                own.name(),
                uncertainty.name()
            )));
        }
        Ok(Self { case: Case::under(self.model().clone(), uncertainty)?.into(), source: self.source.clone() })
    }

    /// The model of uncertainty that this problem is under, if any.
    pub fn uncertainty(&self) -> Option<Uncertainty> {
        self.case.uncertainty
    }
}
