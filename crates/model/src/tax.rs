//! Tax on profit, with losses carried forward and never back.
//!
//! The problem's NPV and objective are linear, and before tax. Each says what cash a period earns, and the tax follows from
//! that. So a model of uncertainty that restates the objective has its own cash taxed.

use crate::outlays::{discounts_in, life, purchase_periods};
use crate::{Form, Mixing, Problem, Schedule, Table, Term, Timeline, flows};

/// How a problem's profit is taxed.
#[derive(Debug, Clone, PartialEq)]
pub struct Tax {
    /// The share of the taxable profit that is paid.
    pub rate: f64,
    /// The years over which capital is written off, from the start of its period. At 0 it is written off at once.
    pub depreciation_years: f64,
    /// By period, what is deducted whatever the schedule, such as the depreciation of the initial capital.
    pub allowances: Vec<f64>,
    /// The quantities in the objective that are no operating cash. The outlay is one of them.
    pub exempt: Vec<usize>,
}

impl Tax {
    /// By period, the depreciation of this `capital`, which is by period too.
    pub fn depreciation(&self, timeline: &Timeline, capital: &[f64]) -> Vec<f64> {
        if self.depreciation_years == 0.0 {
            return capital.to_vec();
        }
        let mut written_off = vec![0.0; capital.len()];
        for (spent_in, amount) in (0..).zip(capital).filter(|(_, amount)| **amount != 0.0) {
            let end = timeline.start(spent_in) + self.depreciation_years;
            for period in (spent_in..timeline.periods()).take_while(|&period| timeline.start(period) < end) {
                let years = timeline.length(period).min(end - timeline.start(period));
                written_off[usize::from(period)] += amount * years / self.depreciation_years;
            }
        }
        written_off
    }

    /// By period, all that is taken off the operating cash, given the periods of the `purchases` and the mine's `life`.
    pub fn deductions(&self, problem: &Problem, purchases: &[Option<u16>], life: usize) -> Vec<f64> {
        let upkeep = &problem.choices.upkeep;
        let mut capital = crate::outlays::capital(problem, purchases);
        for (period, capital) in capital.iter_mut().enumerate() {
            *capital += upkeep.capital(life, period);
        }
        let mut deductions = self.depreciation(&problem.timeline, &capital);
        for (period, deduction) in deductions.iter_mut().enumerate() {
            *deduction += self.allowances[period] + upkeep.costs(life, period);
        }
        deductions
    }

    /// By period, the deductions of a `schedule`.
    pub fn deductions_of(&self, problem: &Problem, schedule: &Schedule) -> Vec<f64> {
        let life = life(problem, schedule, &Mixing::of(problem, schedule));
        self.deductions(problem, &purchase_periods(problem, schedule), life)
    }

    /// For each period, the operating cash that `money` counts there, before discounting.
    pub fn operating_cash(&self, problem: &Problem, money: &Form) -> Vec<Form> {
        let discounts = discounts_in(problem, money);
        let mut cash = vec![Form::default(); discounts.len()];
        for term in money.0.iter().filter(|term| !self.exempt.contains(&term.quantity)) {
            let period = usize::from(term.period);
            cash[period].0.push(Term { weight: term.weight / discounts[period], ..*term });
        }
        cash.into_iter().map(Form::compacted).collect()
    }

    /// By period, the taxable profit of a `schedule` with these `flows`, as `money` counts its cash.
    pub fn profits(&self, problem: &Problem, money: &Form, schedule: &Schedule, flows: &Table) -> Vec<f64> {
        let cash = self.operating_cash(problem, money);
        cash.iter()
            .zip(self.deductions_of(problem, schedule))
            .map(|(cash, deducted)| cash.at(flows) - deducted)
            .collect()
    }

    /// By period, the tax on these `profits`. What has been taxed by a period is the highest that their running total has been.
    pub fn due(&self, profits: &[f64]) -> Vec<f64> {
        let mut carried = 0.0_f64;
        let mut due = Vec::with_capacity(profits.len());
        for profit in profits {
            due.push(self.rate * (profit - carried).max(0.0));
            carried = (carried - profit).max(0.0);
        }
        due
    }

    /// For each period, the present value of the tax on one more unit of profit then, beyond these `profits`.
    ///
    /// That unit is taxed in the first period from its own on in which any tax is due, or never.
    pub fn marginal_rates(&self, profits: &[f64], discounts: &[f64]) -> Vec<f64> {
        let mut rates = vec![0.0; profits.len()];
        let mut next = 0.0;
        for (period, due) in self.due(profits).into_iter().enumerate().rev() {
            if due > 0.0 {
                next = self.rate * discounts[period];
            }
            rates[period] = next;
        }
        rates
    }

    /// The [marginal rates](Self::marginal_rates) that a `schedule` meets in the objective.
    pub fn marginal_rates_of(&self, problem: &Problem, schedule: &Schedule) -> Vec<f64> {
        let objective = &problem.goal.objective;
        let profits = self.profits(problem, objective, schedule, &flows(problem, schedule));
        self.marginal_rates(&profits, &discounts_in(problem, objective))
    }

    /// `money`, less the tax on its operating cash at these marginal `rates`. It is linear.
    pub fn taken_from(&self, problem: &Problem, money: &Form, rates: &[f64]) -> Form {
        let mut after_tax = money.clone();
        for (cash, rate) in self.operating_cash(problem, money).iter().zip(rates) {
            after_tax.add(-rate, cash);
        }
        after_tax
    }
}

/// By period, the tax that a `schedule` with these `flows` pays on the cash of `money`. It is zero without a tax.
pub fn paid(problem: &Problem, money: &Form, schedule: &Schedule, flows: &Table) -> Vec<f64> {
    match &problem.choices.tax {
        Some(tax) => tax.due(&tax.profits(problem, money, schedule, flows)),
        None => vec![0.0; problem.periods().into()],
    }
}

/// The present value of what is [`paid`].
pub fn present_value(problem: &Problem, money: &Form, schedule: &Schedule, flows: &Table) -> f64 {
    let paid = paid(problem, money, schedule, flows);
    paid.iter().zip(discounts_in(problem, money)).map(|(tax, discount)| tax * discount).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn half(depreciation_years: f64) -> Tax {
        Tax { rate: 0.5, depreciation_years, allowances: Vec::new(), exempt: Vec::new() }
    }

    #[test]
    fn losses_are_carried_forward_and_never_back() {
        assert_eq!(half(0.0).due(&[-10.0, 4.0, 8.0, -6.0, 2.0, 10.0, -50.0]), [0.0, 0.0, 1.0, 0.0, 0.0, 3.0, 0.0]);
    }

    #[test]
    fn more_profit_is_taxed_when_the_losses_run_out() {
        let rates = half(0.0).marginal_rates(&[-10.0, 12.0, -1.0, 5.0, -3.0], &[16.0, 8.0, 4.0, 2.0, 1.0]);
        assert_eq!(rates, [4.0, 4.0, 1.0, 1.0, 0.0]);
    }

    #[test]
    fn capital_is_written_off_evenly_from_the_start_of_its_period() {
        let timeline = Timeline::new(vec![0.5, 0.5, 2.0, 1.0], 0.1, 0.5);
        assert_eq!(half(2.0).depreciation(&timeline, &[8.0, 0.0, 0.0, 6.0]), [2.0, 2.0, 4.0, 3.0]);
        assert_eq!(half(0.0).depreciation(&timeline, &[8.0, 0.0, 0.0, 6.0]), [8.0, 0.0, 0.0, 6.0]);
    }
}
