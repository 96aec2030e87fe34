//! Initial and sustaining capital, closure and tax. `docs/money.md` describes them.

mod statement;

use orebound_model::{Form, Tax, limits};

use super::{Builder, Component, Plan};
use crate::audit::{Books, Stated, in_period};
use crate::figures::Figures;
use crate::scenario::checks::{AMOUNT, Checked, by_period, require, within};
use crate::{Mine, MineError, Scenario};

/// `[finance]`
pub(super) struct Finance;

impl Component for Finance {
    fn validate(&self, scenario: &Scenario) -> Checked {
        let Some(keys) = &scenario.finance else { return Ok(()) };
        let (periods, most) = (scenario.schedule.periods, limits::TAXED_PERIODS);
        by_period(&["finance", "capital"], keys.capital.as_ref(), AMOUNT)?;
        let is_in_time = keys.capital.iter().flat_map(|capital| &capital.0).skip(periods).all(|&late| late == 0.0);
        require(is_in_time, &["finance", "capital"], format!("the list goes on past the {periods} periods"))?;
        by_period(&["finance", "sustaining"], keys.sustaining.as_ref(), AMOUNT)?;
        within(&["finance", "closure"], [&keys.closure], AMOUNT)?;
        within(&["finance", "depreciation_years"], [&keys.depreciation_years], 0.0..=limits::PERIODS as f64)?;
        within(&["finance", "tax_rate"], [&keys.tax_rate], 0.0..=1.0)?;
        require(keys.tax_rate < 1.0, &["finance", "tax_rate"], "a tax of 1 takes all the profit; 0.3 is 30 %")?;
        let cause = format!("with a tax, the limit is {most} periods; make the later ones longer with schedule.months");
        require(keys.tax_rate == 0.0 || periods <= most, &["finance", "tax_rate"], cause)
    }

    fn build(&self, mine: &Mine, builder: &mut Builder) -> Result<(), MineError> {
        let Some(keys) = &mine.scenario.finance else { return Ok(()) };
        let outlay = builder.outlay();
        let problem = &mut builder.problem;
        let capital: Vec<f64> = (0..problem.periods()).map(|period| keys.capital_in(period)).collect();
        problem.base.add(1.0, &Form::over_periods(outlay, capital.iter().copied()));
        if let Some(sustaining) = &keys.sustaining {
            let spent = |period: u16| sustaining.at(period) * problem.timeline.length(period);
            problem.choices.upkeep.sustaining = (0..problem.periods()).map(spent).collect();
        }
        problem.choices.upkeep.closure = keys.closure;
        if keys.tax_rate > 0.0 {
            let (rate, depreciation_years) = (keys.tax_rate, keys.depreciation_years);
            let mut tax = Tax { rate, depreciation_years, allowances: Vec::new(), exempt: vec![outlay] };
            tax.allowances = tax.depreciation(&problem.timeline, &capital);
            problem.choices.tax = Some(tax);
        }
        Ok(())
    }

    fn enter(&self, books: &mut Books) {
        let Some(keys) = &books.mine.scenario.finance else { return };
        for (totals, &amount) in books.periods.iter_mut().zip(keys.capital.iter().flat_map(|capital| &capital.0)) {
            totals.capital.add(amount);
        }
        if let Some(sustaining) = keys.sustaining.as_ref().map(|rates| books.in_each_period(rates)) {
            for (period, totals) in books.periods.iter_mut().enumerate().take(books.life) {
                totals.capital.add(in_period(&sustaining, period));
            }
        }
        if let Some(last) = books.life.checked_sub(1) {
            books.periods[last].cash.add(-keys.closure);
        }
    }

    /// It has no limits.
    fn audit(&self, _books: &Books) -> Vec<Stated> {
        Vec::new()
    }

    fn show(&self, plan: &Plan, figures: &mut Figures) {
        statement::show(plan, figures);
    }
}
