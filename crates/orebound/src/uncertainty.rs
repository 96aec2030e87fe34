//! The models of uncertainty, each of which poses another problem to the same engine.

use std::borrow::Cow;
use std::sync::Arc;

use orebound_mine::{Mine, Prices};
use orebound_model::{self as model, Row, limits};
use orebound_robust::{Recourse, box_counterpart, chance_constrained, radius, unrouted};
use serde::{Deserialize, Serialize};

use crate::{Error, Gain, InfoGap, Problem, Schedule, Sheet};

/// A way to plan under uncertainty, with its level. Its other parameters are in the scenario.
///
/// A result's `objective` and `bound` are in the model's own objective, and its `npv` is at nominal figures.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Uncertainty {
    /// The best NPV at the worst prices within an ellipsoid of this confidence, from 0 to below 1.
    Robust(f64),
    /// The best NPV when values, tonnes and capacities are off by this multiple of their deviations, from 0 up.
    Box(f64),
    /// The largest fall in prices at which no more than this share of the nominal optimum is lost, from 0 to below 1.
    InfoGap(f64),
    /// The best NPV less its risk, under head-grade limits that hold with this probability, from 0.5 to below 1.
    Chance(f64),
    /// The best mean NPV less penalties over this many price paths, in each of which blocks go where they pay best.
    Scenarios(usize),
}

impl Uncertainty {
    /// The model's name, which is also its flag.
    pub fn name(self) -> &'static str {
        match self {
            Self::Robust(_) => "robust",
            Self::Box(_) => "box",
            Self::InfoGap(_) => "info-gap",
            Self::Chance(_) => "chance",
            Self::Scenarios(_) => "scenarios",
        }
    }

    /// The model's level.
    pub fn level(self) -> f64 {
        match self {
            Self::Robust(level) | Self::Box(level) | Self::InfoGap(level) | Self::Chance(level) => level,
            Self::Scenarios(paths) => paths as f64,
        }
    }

    /// The model of this [`name`](Self::name), if there is one, at a level that must be in its range.
    #[doc(hidden)]
    pub fn named(name: &str, level: f64) -> Result<Option<Self>, Error> {
        let (uncertainty, fits, what, allowed) = match name {
            "robust" => {
                (Self::Robust(level), (0.0..1.0).contains(&level), "confidence", "0 to below 1, such as 0.9 for 90 %")
            }
            "box" => (Self::Box(level), (0.0..f64::INFINITY).contains(&level), "box's level", "0 up, such as 0.5"),
            "info-gap" | "info_gap" => {
                (Self::InfoGap(level), (0.0..1.0).contains(&level), "loss", "0 to below 1, such as 0.2 for 20 %")
            }
            "chance" => (
                Self::Chance(level),
                (0.5..1.0).contains(&level),
                "probability",
                "0.5 to below 1, such as 0.9 for 90 %",
            ),
            "scenarios" => {
                let fits = level.fract() == 0.0 && (1.0..=limits::SCENARIOS as f64).contains(&level);
                (Self::Scenarios(level as usize), fits, "number of price paths", "1 to 10000 that is whole")
            }
            _ => return Ok(None),
        };
        match fits {
            true => Ok(Some(uncertainty)),
            false => Err(Error::Setting(format!("the {what} is {level}; give one from {allowed}"))),
        }
    }
}

/// What a model of uncertainty says of a schedule or a fractional plan, besides its objective.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Findings {
    /// Under robust prices, those at which it earns least: a row per period and a column per metal.
    pub worst_prices: Option<Sheet>,
    /// Under an information gap, the fall in prices that it withstands.
    pub info_gap: Option<InfoGap>,
    /// Under chance constraints, the standard deviation of its NPV.
    pub standard_deviation: Option<f64>,
    /// Under price paths, each path's prices, tonnes and cut-offs in each period.
    pub cutoffs: Option<Sheet>,
    /// Under price paths, what a schedule gains on fresh ones.
    pub gain: Option<Gain>,
}

impl Findings {
    /// Those that are single figures, under their keys in JSON.
    pub(crate) fn figures(&self) -> Vec<(&'static str, Option<f64>)> {
        let mut figures = Vec::from_iter(self.standard_deviation.map(|figure| ("standard_deviation", Some(figure))));
        if let Some(InfoGap { target, horizon, horizon_bound, .. }) = self.info_gap {
            figures.extend([("target", Some(target)), ("horizon", horizon), ("horizon_bound", Some(horizon_bound))]);
        }
        if let Some(Gain { mean, standard_error, own, expected_path_gap, .. }) = &self.gain {
            let keys = ["fresh_mean", "gain", "gain_standard_error", "expected_path_gap"];
            figures.extend(keys.into_iter().zip([own.mean, *mean, *standard_error, *expected_path_gap].map(Some)));
        }
        figures
    }
}

/// The problem under a model of uncertainty.
#[derive(Debug, Clone)]
pub(crate) struct Variant {
    pub uncertainty: Uncertainty,
    pub problem: model::Problem,
    /// For its first rows, the nominal ones that they stand for.
    pub stands_for: Vec<usize>,
    /// A row whose excess is the standard deviation of the NPV, if the model has one.
    risk: Option<Row>,
}

impl Problem {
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
        self.check_nominal(uncertainty)?;
        let (nominal, mine) = (&self.model.problem, || self.mine_for(uncertainty.name()));
        let (problem, risk) = match uncertainty {
            Uncertainty::Robust(confidence) => {
                let market = self.market()?;
                if !market.is_normal() {
                    return Err(Error::Model("robust prices need arithmetic price processes, and one is log".into()));
                }
                (market.robust(radius(confidence, nominal.periods)?), None)
            }
            Uncertainty::Box(level) => (box_counterpart(nominal, mine()?, level)?, None),
            Uncertainty::InfoGap(_) => (self.check_revenue(mine()?).map(|()| nominal.clone())?, None),
            Uncertainty::Chance(probability) => {
                chance_constrained(nominal, mine()?, probability).map(|(problem, risk)| (problem, Some(risk)))?
            }
            Uncertainty::Scenarios(count) => return self.over_paths(&self.sample(count)?),
        };
        Ok(self.posing(Variant { risk, ..Variant::new(uncertainty, problem, nominal) }))
    }

    /// The model of uncertainty that this problem is under, if any.
    pub fn uncertainty(&self) -> Option<Uncertainty> {
        self.variant.as_ref().map(|variant| variant.uncertainty)
    }

    pub(crate) fn check_nominal(&self, wanted: Uncertainty) -> Result<(), Error> {
        let clash = |own: Uncertainty| format!("{} and {} cannot be combined; choose one", own.name(), wanted.name());
        self.uncertainty().map_or(Ok(()), |own| Err(Error::Setting(clash(own))))
    }

    pub(crate) fn mine_for(&self, purpose: &str) -> Result<&Mine, Error> {
        let lack = || Error::Model(format!("{purpose} needs a scenario, and this model has none; see `orebound init`"));
        self.model.mine().ok_or_else(lack)
    }

    pub(crate) fn posing(&self, variant: Variant) -> Self {
        Self { variant: Some(Arc::new(variant)), ..self.clone() }
    }

    /// The two-stage problem over `paths`.
    pub(crate) fn over_paths(&self, paths: &[Prices]) -> Result<Self, Error> {
        let (problem, stands_for) = self.recourse()?.problem(paths)?;
        Ok(self.posing(Variant { uncertainty: Uncertainty::Scenarios(paths.len()), problem, stands_for, risk: None }))
    }

    pub(crate) fn recourse(&self) -> Result<Recourse<'_>, Error> {
        Ok(Recourse::new(&self.model.problem, self.mine_for("scenarios")?)?)
    }

    /// What is to be solved.
    pub(crate) fn posed(&self) -> &model::Problem {
        self.variant.as_ref().map_or(&self.model.problem, |variant| &variant.problem)
    }

    /// A user's schedule as the posed problem has it.
    pub(crate) fn as_posed<'a>(&self, schedule: &'a Schedule) -> Cow<'a, Schedule> {
        match self.uncertainty() {
            Some(Uncertainty::Scenarios(_)) => Cow::Owned(unrouted(schedule, &self.model.problem)),
            _ => Cow::Borrowed(schedule),
        }
    }

    /// A schedule of the posed problem as users get it.
    pub(crate) fn as_shown(&self, schedule: Schedule) -> Schedule {
        let is_two_stage = |_: &&Mine| matches!(self.uncertainty(), Some(Uncertainty::Scenarios(_)));
        match self.model.mine().filter(is_two_stage).map(|mine| (mine, self.recourse())) {
            Some((mine, Ok(recourse))) => recourse.routed(&schedule, &mine.expected_prices()),
            _ => schedule,
        }
    }

    /// The findings that follow from `schedule` alone.
    pub(crate) fn findings(&self, schedule: &Schedule) -> Result<Findings, Error> {
        let (Some(variant), mut findings) = (&self.variant, Findings::default()) else {
            return Ok(Findings::default());
        };
        match variant.uncertainty {
            Uncertainty::Robust(confidence) => findings.worst_prices = Some(self.worst_prices(schedule, confidence)?),
            Uncertainty::Scenarios(count) => findings.cutoffs = Some(self.cutoffs(schedule, count)?),
            _ => {}
        }
        let deviation = |risk: &Row| risk.excess(&model::flows(&variant.problem, schedule));
        Ok(Findings { standard_deviation: variant.risk.as_ref().map(deviation), ..findings })
    }
}

impl Variant {
    /// One whose rows start with those of `nominal`.
    pub fn new(uncertainty: Uncertainty, problem: model::Problem, nominal: &model::Problem) -> Self {
        Self { uncertainty, problem, stands_for: (0..nominal.goal.rows.len()).collect(), risk: None }
    }
}
