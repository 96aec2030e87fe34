//! The interface of every model of uncertainty.

use std::borrow::Cow;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use orebound_mine::{Mine, Model};
use orebound_model::{self as model, Problem, Schedule, Violation};
use orebound_tree::{self as tree, Clock, Options, Relaxation, Shadow, Solution};

use crate::error::Error;
use crate::figures::findings::Findings;
use crate::figures::path_outcome::OnPaths;

/// A mine under a model of uncertainty, or under none.
///
/// A model that only restates the problem implements the three methods that have no default. Schedules come and go in the terms of
/// the nominal problem, and the rows of a [`Relaxation`] are those of the posed one.
pub trait UncertaintyModel: Debug + Send + Sync + RefUnwindSafe {
    /// The mine at nominal figures.
    fn nominal(&self) -> &Model;

    /// What is to be solved.
    fn problem(&self) -> &Problem;

    /// The problem whose objective a result with these `findings` is stated in.
    fn problem_behind(&self, _findings: &Findings) -> Result<Cow<'_, Problem>, Error> {
        Ok(Cow::Borrowed(self.problem()))
    }

    /// What its objective is, as a noun.
    fn objective_name(&self) -> &'static str;

    /// What has become of the nominal limits.
    fn limits(&self) -> Limits {
        Limits::AsStated
    }

    /// For each posed row, the position of the nominal one that it stands for, if any. They have the same key.
    fn nominal_rows(&self) -> Vec<Option<usize>> {
        self.nominal().problem.goal.positions_of(&self.problem().goal)
    }

    /// Whether the better of two schedules is the one with the higher objective in [`check`](Self::check).
    fn ranks_by_objective(&self) -> bool {
        true
    }

    /// Whether the first periods of a start can be kept. A model that compares its schedule with others cannot.
    fn can_keep_periods(&self) -> bool {
        true
    }

    /// A schedule in the terms of the posed problem.
    fn as_posed<'a>(&self, schedule: &'a Schedule) -> Cow<'a, Schedule> {
        Cow::Borrowed(schedule)
    }

    /// The findings that follow from a schedule or a fractional plan alone.
    fn findings(&self, _schedule: &Schedule) -> Result<Findings, Error> {
        Ok(Findings::default())
    }

    /// What a schedule does along sampled paths, if the model lets it respond to their prices.
    fn on_paths(&self, _schedule: &Schedule) -> Result<Option<OnPaths>, Error> {
        Ok(None)
    }

    /// The relaxation, and the findings for its plan.
    fn bound(&self, options: Options, clock: &Clock) -> Result<(Relaxation, Findings), Error> {
        let relaxation = tree::bound(self.problem(), Options { shadow: Shadow::Wanted, ..options }, clock)?;
        let findings = if relaxation.value.is_some() { self.findings(&relaxation.plan)? } else { Findings::default() };
        Ok((relaxation, findings))
    }

    /// The best schedule that can be found, and the findings for it.
    fn solve(&self, options: Options, clock: &Clock) -> Result<(Solution, Findings), Error> {
        let solution = tree::solve(self.problem(), Options { shadow: Shadow::Wanted, ..options }, clock)?;
        let findings = match &solution.best {
            Some(best) => self.findings(&best.schedule)?,
            None => Findings::default(),
        };
        Ok((solution, findings))
    }

    /// Checks a schedule against the posed problem, which takes no solving.
    fn check(&self, schedule: &Schedule) -> Verification {
        let check = model::verify(self.problem(), &self.as_posed(schedule));
        let npv = model::npv(&self.nominal().problem, schedule);
        Verification { npv, objective: check.objective, violations: check.violations, target: None, horizon: None }
    }

    /// Checks a schedule against all that the model asks.
    fn verify(&self, schedule: &Schedule) -> Verification {
        self.check(schedule)
    }
}

/// What a model makes of the nominal limits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Limits {
    /// They hold as they are.
    AsStated,
    /// They hold with a margin.
    Protected,
    /// Those of destinations may be missed at a price.
    Targets,
    /// They hold for the mean over paths or simulations, in each of which blocks go where they pay best after a charge.
    OnTheMean,
}

/// What a schedule is worth, and what is wrong with it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Verification {
    /// The net present value at nominal figures.
    pub npv: f64,
    /// The value in the model's own objective.
    pub objective: f64,
    /// Empty if the schedule is feasible.
    pub violations: Vec<Violation>,
    /// Under an information gap, the NPV to be earned.
    pub target: Option<f64>,
    /// The share by which all prices may fall while the schedule still earns that target, if it does at all.
    pub horizon: Option<f64>,
}

/// The mine of `model`, which `purpose` cannot do without.
pub fn mine_for<'a>(model: &'a Model, purpose: &str) -> Result<&'a Mine, Error> {
    let lack = || Error::Model(format!("{purpose} needs a scenario, and this model has none; see `orebound init`"));
    model.mine().ok_or_else(lack)
}

/// Refuses a mine that pays tax, for the model of this `name`, which needs an NPV that is linear in the prices.
pub(crate) fn refuse_tax(model: &Model, name: &str) -> Result<(), Error> {
    if model.problem.choices.tax.is_some() {
        let way_out = "drop finance.tax_rate, or try --box, which can; `orebound evaluate` taxes each price path";
        return Err(Error::Model(format!("{name} cannot be combined with tax; {way_out}")));
    }
    Ok(())
}
