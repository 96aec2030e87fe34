//! A schedule or a fractional plan, as components see it when they show their figures.

use std::collections::HashMap;

use orebound_model::outlays::{purchase_periods, raised_limits};
use orebound_model::{FamilyRows, Key, Schedule, Table};

use crate::production::Tonnes;
use crate::{Mine, Model};

pub(super) struct Plan<'a> {
    pub model: &'a Model,
    pub mine: &'a Mine,
    pub schedule: &'a Schedule,
    pub tonnes: &'a Tonnes,
    pub flows: &'a Table,
    /// The shadow price of each row, or none at all.
    prices: &'a [f64],
    /// The limit of each row, as the plan's purchases leave it.
    limits: Vec<f64>,
    families: HashMap<Key, FamilyRows>,
}

impl<'a> Plan<'a> {
    pub fn new(
        model: &'a Model,
        mine: &'a Mine,
        schedule: &'a Schedule,
        tonnes: &'a Tonnes,
        flows: &'a Table,
        prices: &'a [f64],
    ) -> Self {
        let problem = &model.problem;
        let limits = raised_limits(problem, &purchase_periods(problem, schedule));
        let families = problem.goal.families().into_iter().map(|limit| (limit.family.key.clone(), limit)).collect();
        Self { model, mine, schedule, tonnes, flows, prices, limits, families }
    }

    /// What users call the quantity at this position.
    pub fn name_of(&self, quantity: usize) -> &str {
        &self.model.problem.quantities[quantity].name
    }

    /// The total of a `quantity` in each period.
    pub fn flow(&self, quantity: usize) -> Vec<f64> {
        (0..self.model.problem.periods()).map(|period| self.flows.period(period)[quantity]).collect()
    }

    /// The limit of this `key` in each period, if it holds in any.
    pub fn limit(&self, key: &Key) -> Option<Vec<f64>> {
        self.by_period(key, &self.limits)
    }

    /// The shadow price of the limit of this `key` in each period, if it holds in any and the plan has prices.
    pub fn price(&self, key: &Key) -> Option<Vec<f64>> {
        self.by_period(key, self.prices)
    }

    /// The figures that the rows of `key` have in a list `by_row`, with NaN for each period without a row.
    fn by_period(&self, key: &Key, by_row: &[f64]) -> Option<Vec<f64>> {
        let problem = &self.model.problem;
        let mut figures = vec![f64::NAN; problem.periods().into()];
        for &row in &self.families.get(key)?.rows {
            figures[usize::from(problem.goal.rows[row].key.period)] = *by_row.get(row)?;
        }
        Some(figures)
    }
}
