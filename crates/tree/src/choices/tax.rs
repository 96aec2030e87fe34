//! The tax, in the problem that the tree bounds.
//!
//! In each period, `profit <= deductions + loss brought forward - loss carried forward + what is taxed`. The losses and what is
//! taxed are side variables, and purchases and closing shift the deductions. Money is worth no more later, so the best plan
//! pays each tax as late as it may, which is what the rules make it pay. The relaxation is therefore exact in the tax, and a
//! row's dual is the marginal rate of its period.

use std::sync::Arc;

use orebound_model::outlays::discounts_in;
use orebound_model::{Family, Form, Key, Problem, Quantity, Row, RowKey, RowRole, Sense, Shift, Tax};

use super::strategy::may_close;

/// Adds a row for each period after all others. The switches must be in place.
pub(super) fn add_tax(problem: &mut Problem, tax: &Tax) {
    let Some(outlay) = problem.choices.outlay else { return };
    let cash = tax.operating_cash(problem, &problem.goal.objective);
    let (periods, first_row) = (problem.periods(), problem.goal.rows.len());
    let nothing_bought = vec![None; problem.choices.expansions.len()];
    let deductions = tax.deductions(problem, &nothing_bought, periods.into());

    let mut shifts = Vec::new();
    for at in 0..nothing_bought.len() {
        shifts.push(shifts_of(first_row, periods, |period| {
            let mut purchases = nothing_bought.clone();
            purchases[at] = (period < periods).then_some(period);
            tax.deductions(problem, &purchases, periods.into())
        }));
    }
    if may_close(problem) {
        shifts.push(shifts_of(first_row, periods, |life| tax.deductions(problem, &nothing_bought, life.into())));
    }
    for (switch, shifts) in problem.goal.switches.iter_mut().zip(shifts) {
        switch.shifts.extend(shifts);
    }

    let most = most_money(problem, &cash, &deductions);
    let shelter =
        problem.add_quantity(Quantity::steady("profit accounted for", vec![None; problem.destinations.len()]));
    let family =
        Arc::new(Family { key: Key::new(&["tax"]), label: "tax".into(), unit: "Money".into(), role: RowRole::Tax });
    for ((period, mut form), deducted) in (0..).zip(cash).zip(deductions) {
        form.add(-1.0, &Form::flow(shelter, period));
        let (key, name) = (RowKey { family: family.clone(), period }, format!("untaxed profit in period {period}"));
        problem.goal.rows.push(Row::new(key, name, form, Sense::AtMost, deducted));

        let mut taxed = Form::default();
        taxed.add(most, &Form::flow(shelter, period));
        taxed.add(most * tax.rate, &Form::flow(outlay, period));
        problem.goal.side_variables.push(vec![taxed]);
        if period + 1 < periods {
            let mut carried = Form::default();
            carried.add(-most, &Form::flow(shelter, period));
            carried.add(most, &Form::flow(shelter, period + 1));
            problem.goal.side_variables.push(vec![carried]);
        }
    }
}

/// The marginal rate of each period, from the `duals` of all the rows of a problem whose last ones are of its tax.
pub(super) fn marginal_rates(stated: &Problem, tax: &Tax, duals: &[f64]) -> Option<Vec<f64>> {
    let own = &duals[duals.len().checked_sub(stated.periods().into())?..];
    let discounts = discounts_in(stated, &stated.goal.objective);
    Some(own.iter().zip(discounts).map(|(dual, discount)| dual.clamp(0.0, tax.rate * discount)).collect())
}

/// The shifts of a switch, given the `deductions` by period if it is turned on in any one of the `periods`, or never.
fn shifts_of(first_row: usize, periods: u16, deductions: impl Fn(u16) -> Vec<f64>) -> Vec<Shift> {
    let mut shifts = Vec::new();
    let mut if_later = deductions(periods);
    for latest in (0..periods).rev() {
        let if_then = deductions(latest);
        for (row, (then, later)) in (first_row..).zip(if_then.iter().zip(&if_later)) {
            if then != later {
                shifts.push(Shift { row, latest, amount: then - later });
            }
        }
        if_later = if_then;
    }
    shifts
}

/// More than any schedule can have taxed in a period, or can carry forward, if this is its `cash` and these its `deductions`
/// with nothing bought and no early closing.
fn most_money(problem: &Problem, cash: &[Form], deductions: &[f64]) -> f64 {
    let mut highest_prices = vec![0.0_f64; problem.quantities.len()];
    for term in cash.iter().flat_map(|cash| &cash.0) {
        highest_prices[term.quantity] = highest_prices[term.quantity].max(term.weight.abs());
    }
    // A block on a pile yields at two places, each of them once.
    let places = if problem.choices.piles.is_empty() { 1.0 } else { 2.0 };
    let mut most = deductions.iter().sum::<f64>() + problem.choices.expansions.iter().map(|own| own.cost).sum::<f64>();
    for (quantity, price) in problem.quantities.iter().zip(&highest_prices).filter(|(_, price)| **price > 0.0) {
        let mut largest = vec![0.0_f64; problem.blocks];
        for column in quantity.columns.iter().flatten() {
            for (largest, amount) in largest.iter_mut().zip(column.iter()) {
                *largest = largest.max(amount.abs());
            }
        }
        let mut dated = vec![0.0_f64; problem.blocks];
        for entry in &quantity.dated {
            dated[entry.block as usize] = dated[entry.block as usize].max(entry.amount.abs());
        }
        most += places * price * largest.iter().chain(&dated).sum::<f64>();
    }
    for pile in &problem.choices.piles {
        let yields = (0..problem.periods()).map(|period| pile.opening.only_in(period));
        let size = |form: Form| form.0.iter().map(|term| highest_prices[term.quantity] * term.weight.abs()).sum();
        most += yields.map(size).fold(0.0, f64::max);
    }
    most.max(1.0)
}
