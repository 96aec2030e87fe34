//! What a plan returns on its capital, and what its ore and metal cost.

use indexmap::IndexMap;
use orebound_model::{Schedule, Table, Timeline};
use serde::{Deserialize, Serialize};

use super::accounts::{Account, Accounts, Heading};
use super::irr::rates_of_return;
use crate::Model;

/// The figures of a plan's money, at nominal prices. One that does not exist is `None`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Returns {
    /// The NPV if no tax were paid.
    pub npv_before_tax: f64,
    /// The internal rate of return after tax, for a year, if there is exactly one.
    pub irr: Option<f64>,
    /// Every yearly rate from -99 % to 10,000 % at which the NPV after tax changes its sign, in ascending order.
    pub rates_of_return: Vec<f64>,
    /// The years from the start until the running total of the cash flow stays at or above zero.
    pub payback_years: Option<f64>,
    /// The operating costs for each tonne that is mined. They are all but closure, capital and tax.
    pub cost_per_tonne_mined: Option<f64>,
    /// The operating costs for each tonne that the plants are fed.
    pub cost_per_tonne_of_ore: Option<f64>,
    /// For each metal that is sold, the operating costs for each unit that is paid for. Metals share them by their revenue.
    pub cost_per_unit: IndexMap<String, f64>,
}

impl Returns {
    /// Those of a `schedule` that has these `flows`, if its model has a scenario.
    #[doc(hidden)]
    pub fn of(model: &Model, schedule: &Schedule, flows: &Table) -> Option<Self> {
        let (mine, timeline) = (model.mine()?, &model.problem.timeline);
        let accounts = Accounts::of(model, schedule, flows)?;
        let cash = accounts.cash_flow();
        let times: Vec<f64> = (0..timeline.periods()).map(|period| timeline.time_of_cash(period)).collect();
        let rates_of_return = rates_of_return(&times, &cash);

        let sum = |amounts: Vec<f64>| amounts.iter().sum::<f64>();
        let total = |quantity: usize| (0..timeline.periods()).map(|t| flows.period(t)[quantity]).sum::<f64>();
        let operating = sum(accounts.total(Heading::Costs)) - sum(accounts.amounts(Account::Closure));
        let for_each = |amount: f64| (accounts.is_itemised() && amount > 0.0).then(|| operating / amount);
        let revenue = sum(accounts.total(Heading::Revenue));
        let mut cost_per_unit = IndexMap::new();
        for (at, ((name, metal), &quantity)) in mine.scenario.metals.iter().zip(&mine.layout.recovered).enumerate() {
            let own = sum(accounts.amounts(Account::Revenue(at)));
            if own > 0.0 {
                cost_per_unit.insert(name.clone(), operating * (own / revenue) / (metal.payable() * total(quantity)));
            }
        }
        Some(Self {
            npv_before_tax: model.problem.npv.at(flows),
            irr: if let [only] = rates_of_return[..] { Some(only) } else { None },
            rates_of_return,
            payback_years: payback(timeline, &cash),
            cost_per_tonne_mined: for_each(total(mine.layout.rock)),
            cost_per_tonne_of_ore: for_each(mine.plants().map(|plant| total(mine.layout.fed[plant])).sum()),
            cost_per_unit,
        })
    }

    /// The IRR as a percentage, or why there is none.
    pub fn irr_in_words(&self) -> String {
        let rates: Vec<String> = self.rates_of_return.iter().map(|rate| format!("{:.1} %", 100.0 * rate)).collect();
        match &rates[..] {
            [] => "none, for the NPV has one sign at every rate from -99 % to 10,000 %".into(),
            [only] => only.clone(),
            _ => format!("not unique, for the NPV is zero at {}", rates.join(" and at ")),
        }
    }
}

/// The years until the running total of `cash` is no longer below zero. A period's cash is taken to come in evenly.
fn payback(timeline: &Timeline, cash: &[f64]) -> Option<f64> {
    let mut years = Some(0.0);
    let mut total = 0.0;
    for (period, &flow) in (0..).zip(cash) {
        if total + flow < 0.0 {
            years = None;
        } else if total < 0.0 {
            years = Some(timeline.start(period) + timeline.length(period) * -total / flow);
        }
        total += flow;
    }
    years
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn payback_is_the_last_time_that_the_total_comes_back_to_zero() {
        let timeline = Timeline::new(vec![0.5, 1.0, 1.0, 2.0], 0.1, 0.0);
        assert_eq!(payback(&timeline, &[-10.0, 40.0, 0.0, 0.0]), Some(0.75));
        assert_eq!(payback(&timeline, &[-10.0, 20.0, -20.0, 40.0]), Some(3.0));
        assert_eq!(payback(&timeline, &[5.0, 1.0, 0.0, -2.0]), Some(0.0));
        assert_eq!(payback(&timeline, &[-10.0, 20.0, 0.0, -11.0]), None);
    }
}
