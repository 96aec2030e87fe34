//! The problem as users hold it.

use std::path::{Path, PathBuf};

use orebound_formats::{Sheet, minelib};
use orebound_model as model;

use crate::{Error, ProblemBuilder, Schedule, Verification};

/// A mine with its economics and limits, ready to solve. Cloning is cheap.
#[derive(Debug, Clone)]
pub struct Problem {
    pub(crate) model: model::Problem,
}

/// What to read other than what a model's file says.
#[derive(Debug, Clone, Default)]
pub struct ReadOptions {
    precedence: Option<PathBuf>,
}

impl ReadOptions {
    /// The `.prec` file. Default: the one beside a MineLib model.
    #[must_use]
    pub fn precedence(mut self, path: impl Into<PathBuf>) -> Self {
        self.precedence = Some(path.into());
        self
    }
}

impl Problem {
    /// Starts a problem with `periods` periods, to be filled from arrays.
    pub fn builder(periods: usize) -> ProblemBuilder {
        ProblemBuilder::new(periods)
    }

    /// Reads a MineLib model, plain or gzipped.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read_with(path, &ReadOptions::default())
    }

    /// Reads a model with some of its parts replaced.
    pub fn read_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Error> {
        Ok(Self { model: minelib::read_model(path.as_ref(), options.precedence.as_deref())? })
    }

    /// Reads a schedule for this problem.
    pub fn read_schedule(&self, path: impl AsRef<Path>) -> Result<Schedule, Error> {
        Ok(minelib::read_schedule(path.as_ref(), &self.model)?)
    }

    /// The mine's name.
    pub fn name(&self) -> &str {
        &self.model.name
    }

    /// The number of blocks.
    pub fn blocks(&self) -> usize {
        self.model.blocks
    }

    /// The number of periods.
    pub fn periods(&self) -> usize {
        self.model.periods.into()
    }

    /// The names of the destinations.
    pub fn destinations(&self) -> &[String] {
        &self.model.destinations
    }

    /// Checks and values any schedule, with code that shares nothing with the search.
    pub fn verify(&self, schedule: &Schedule) -> Verification {
        model::verify(&self.model, schedule)
    }

    /// What a schedule or a fractional plan does in each period.
    pub fn by_period(&self, schedule: &Schedule) -> Sheet {
        let model = &self.model;
        let (flows, prices) = (model::flows(model, schedule), model.prices(&model.npv));
        let periods = || 0..model.periods;
        let mut sheet = Sheet::default();
        sheet.push("period", periods().map(f64::from));
        let mut blocks = vec![0.0; self.periods()];
        for share in schedule.extractions().iter().filter(|share| share.period.0 < model.periods) {
            blocks[share.period.index()] += share.fraction;
        }
        sheet.push("blocks", blocks);
        for (at, quantity) in model.quantities.iter().enumerate().skip(1) {
            sheet.push(&quantity.name, periods().map(|t| flows.period(t)[at]));
        }
        let present =
            |t: u16| flows.period(t).iter().zip(prices.period(t)).map(|(flow, price)| flow * price).sum::<f64>();
        sheet.push("cash flow", periods().map(|t| present(t) / model.discount(t)));
        sheet.push("present value", periods().map(present));
        sheet
    }
}
