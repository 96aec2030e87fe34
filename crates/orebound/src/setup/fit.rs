//! A price process from a history of prices.

use std::path::Path;

use orebound_formats::history::{self, History};
use orebound_mine::{Decimal, ProcessKind};

use crate::Error;

/// How to read a history, and what to fit to it.
#[derive(Debug, Clone)]
#[must_use]
pub struct FitOptions {
    is_log: bool,
    period_months: f64,
    reading: history::Reading,
}

impl Default for FitOptions {
    fn default() -> Self {
        Self { is_log: false, period_months: 12.0, reading: history::Reading::default() }
    }
}

impl FitOptions {
    /// Whether it is the price's logarithm that reverts. Default: the price itself does.
    pub fn log(self, is_log: bool) -> Self {
        Self { is_log, ..self }
    }

    /// The length of the scenario's periods. Default: 12.
    pub fn period_months(self, period_months: f64) -> Self {
        Self { period_months, ..self }
    }

    /// The column of prices. Default: the only one, or the one called price or close.
    pub fn column(mut self, name: impl Into<String>) -> Self {
        self.reading.column = Some(name.into());
        self
    }

    /// Whether decimals follow a comma, and not a point. Default: the numbers say, or else the delimiter.
    pub fn decimal_comma(mut self, is_comma: bool) -> Self {
        self.reading.decimal = Some(if is_comma { Decimal::Comma } else { Decimal::Point });
        self
    }

    /// The time from each row to the next, for a file whose dates are to be ignored. Default: the dates say.
    pub fn spacing_months(mut self, months: f64) -> Self {
        self.reading.spacing = Some(months);
        self
    }
}

/// The most likely price process, in the keys of a scenario.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// Whether it is the price's logarithm that reverts.
    pub is_log: bool,
    /// The latest price.
    pub start: f64,
    /// The price that it reverts to.
    pub mean: f64,
    /// The speed of reversion per period; 0 if the history shows none.
    pub reversion: f64,
    /// The standard deviation of one period's step in the price or its logarithm.
    pub volatility: f64,
    /// The steps from one price to the next that it rests on.
    pub steps: usize,
    /// The length of one step.
    pub spacing_months: f64,
    /// The length of a period.
    pub period_months: f64,
}

impl Fit {
    /// Fits a process to the table of dates and prices at `path`.
    pub fn of(path: impl AsRef<Path>, options: &FitOptions) -> Result<Self, Error> {
        let FitOptions { is_log, period_months, ref reading } = *options;
        if let Some(months) = reading.spacing.into_iter().chain([period_months]).find(|m| !(1e-3..=1200.0).contains(m))
        {
            return Err(Error::Setting(format!("{months} months is not from 0.001 to 1200")));
        }
        let History { steps, latest, spacing } = history::read(path.as_ref(), reading)?;
        let kind = if is_log { ProcessKind::Log } else { ProcessKind::Arithmetic };
        let process = orebound_robust::fit(&steps, latest, period_months / spacing, kind)
            .map_err(|cause| Error::Model(format!("{}: {cause}", path.as_ref().display())))?;
        if process.reversion == 0.0 {
            tracing::warn!("the history shows no reversion to a mean, so the fit is a random walk");
        }
        let mean = process.mean.unwrap_or(latest);
        let reversion = process.reversion;
        let volatility = process.volatility;
        Ok(Self {
            is_log,
            start: latest,
            mean,
            reversion,
            volatility,
            steps: steps.len(),
            spacing_months: spacing,
            period_months,
        })
    }

    /// The value of the scenario's key `kind`.
    pub fn kind(&self) -> &'static str {
        if self.is_log { "log" } else { "arithmetic" }
    }

    /// The lines to paste into a scenario, for the metal of this name.
    pub fn to_toml(&self, metal: &str) -> String {
        let is_bare = !metal.is_empty() && metal.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
        let metal = if is_bare { metal.to_owned() } else { serde_json::Value::from(metal).to_string() };
        let short = |number: f64| format!("{number:.5e}").parse::<f64>().unwrap_or(number);
        let [spacing, period] = [self.spacing_months, self.period_months].map(short);
        let mut text = format!("# From {} steps of {spacing} months, for periods of {period} months.\n", self.steps);
        text += &format!("[metals.{metal}.process]\nkind = \"{}\"\nstart = {:?}\n", self.kind(), self.start);
        for (key, number) in [("mean", self.mean), ("reversion", self.reversion), ("volatility", self.volatility)] {
            text += &format!("{key} = {:?}\n", short(number));
        }
        text
    }
}
