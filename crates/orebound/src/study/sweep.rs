//! What a study sweeps.

use std::path::PathBuf;

use orebound_planner::results::study::Place;
use orebound_report::shell_word;
use orebound_robust::kind_named;

use crate::{Error, Settings, Uncertainty};
use orebound_formats::edit::Setting;

/// The most keys of one sweep. A grid of more is too large to run, or too coarse to read.
const MOST_KEYS: usize = 4;

/// What follows a key whose values are changes in per cent.
const RELATIVE: &str = " (%)";

/// The numbers to sweep, and their values.
#[derive(Debug, Clone, PartialEq)]
pub struct Sweep {
    pub(super) axes: Vec<(String, Vec<f64>)>,
    pub(super) is_bound_only: bool,
    pub(super) keeps_schedules: bool,
    pub(super) folder: Option<PathBuf>,
}

impl Sweep {
    /// The most points of one sweep.
    #[doc(hidden)]
    pub const MOST_VALUES: usize = 10_000;

    /// Sweeps the level of the model [named](Uncertainty::name) `key`, or a scenario's key such as `metals.cu.price`.
    pub fn new(key: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        Self { axes: Vec::new(), is_bound_only: false, keeps_schedules: false, folder: None }.and(key, values)
    }

    /// Sweeps one more key at each point so far, which makes a grid.
    pub fn and(mut self, key: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        let key = key.into();
        let values = Vec::from_iter(values.into_iter().take(Self::MOST_VALUES + 1));
        let points = self.axes.iter().fold(values.len(), |points, (_, values)| points * values.len());
        if !(1..=Self::MOST_VALUES).contains(&points) || values.iter().any(|value| !value.is_finite()) {
            return Err(Error::Setting(format!(
                "a sweep takes from 1 to {} finite numbers, or points of a grid",
                Self::MOST_VALUES
            )));
        }
        if self.axes.len() == MOST_KEYS || self.axes.iter().any(|(own, _)| setting(own, 0.0).0 == setting(&key, 0.0).0)
        {
            return Err(Error::Setting(format!("a sweep takes up to {MOST_KEYS} keys, each of them once")));
        }
        for &value in &values {
            Uncertainty::named(&key, value)?;
        }
        self.axes.push((key, values));
        Ok(self)
    }

    /// Sweeps changes of a scenario's key, in per cent of what it holds. They scale a list, a table or a column too.
    ///
    /// The study's table calls the key `KEY (%)`.
    pub fn relative(key: &str, percents: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        Self::new(relative_key(key)?, percents)
    }

    /// Sweeps such changes of one more key at each point so far.
    pub fn and_relative(self, key: &str, percents: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        self.and(relative_key(key)?, percents)
    }

    /// Whether to stop each run at its bound, which is far quicker. The figures are then the fractional plan's.
    #[must_use]
    pub fn bound_only(self, is_bound_only: bool) -> Self {
        Self { is_bound_only, ..self }
    }

    /// Whether the study keeps each point's whole result, and writes that into a folder of its own. Default: no.
    #[must_use]
    pub fn schedules(self, keeps_schedules: bool) -> Self {
        Self { keeps_schedules, ..self }
    }

    /// A folder in which each point is saved once it is finished. A point that is there already, from the same problem,
    /// settings and version, is not run again. Default: none.
    #[must_use]
    pub fn folder(self, path: impl Into<PathBuf>) -> Self {
        Self { folder: Some(path.into()), ..self }
    }

    /// Every point, with the last key changing fastest.
    pub(super) fn places(&self) -> Vec<Place> {
        self.axes.iter().fold(vec![Place::new()], |places, (key, values)| {
            places
                .iter()
                .flat_map(|place| values.iter().map(|&value| [&place[..], &[(key.clone(), value)]].concat()))
                .collect()
        })
    }

    /// The point to compare that at `place` with, if a model is swept that gives up some of the nominal objective.
    pub(super) fn nominal_of(&self, place: &Place) -> Option<Place> {
        let at = self.axes.iter().position(|(key, _)| kind_named(key).is_some_and(|kind| kind.has_price))?;
        let mut nominal = place.clone();
        if self.axes[at].1.contains(&0.0) {
            nominal[at].1 = 0.0;
        } else {
            nominal.remove(at);
        }
        Some(nominal)
    }

    /// The command's flags for how each point is run under `settings`.
    pub(super) fn run_flags(&self, settings: &Settings) -> String {
        let flags = if self.is_bound_only {
            format!(" --bound-only{}", settings.bound_flags())
        } else {
            settings.solve_flags()
        };
        if self.keeps_schedules { flags + " --schedules" } else { flags }
    }

    /// The same with those of the sweep.
    pub(super) fn flags(&self, settings: &Settings) -> String {
        let flag = |(key, values): &(String, Vec<f64>)| {
            let values: Vec<String> = values.iter().map(|&value| setting(key, value).1.to_string()).collect();
            format!(" --sweep {}", shell_word(&format!("{}={}", setting(key, 0.0).0, values.join(","))))
        };
        self.axes.iter().map(flag).collect::<String>() + &self.run_flags(settings)
    }
}

fn relative_key(key: &str) -> Result<String, Error> {
    if kind_named(key).is_some() {
        return Err(Error::Setting(format!(
            "{key} has no level to change by a percentage; give the levels themselves"
        )));
    }
    Ok(format!("{key}{RELATIVE}"))
}

/// The scenario's key of an `axis`, and what one `value` along that sets it to.
pub(super) fn setting(axis: &str, value: f64) -> (&str, Setting<'static>) {
    match axis.strip_suffix(RELATIVE) {
        Some(key) => (key, Setting::Change(value)),
        None => (axis, Setting::Number(value)),
    }
}
