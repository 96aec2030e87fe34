//! A check of the problem against the mine that it was built from.
//!
//! Verification reads the rows that the solver was given, so a fault in building them would pass it. Here a schedule's
//! tonnes, metal and cash are worked out again from the block table and the scenario, and the problem must give the same
//! figures. Each component then states its limits from those [`Books`]. A key that affects money needs its part in `terms`.

mod areas;
mod books;
mod routes;
mod stated;
mod sum;
mod tax;
mod terms;
mod trips;

use std::collections::BTreeMap;

use orebound_model::outlays::as_bought;
use orebound_model::{Problem, Row, RowRole, Schedule, Sense, Table, flows};

use crate::Mine;
pub(crate) use areas::is_in_area;
pub(crate) use books::{Books, Movement, Step, rows_of};
use routes::Routes;
pub(crate) use routes::takes;
pub(crate) use stated::{Stated, accumulate};
pub(crate) use sum::Sum;
pub(crate) use terms::{Ore, Terms, in_period, is_same_name};

/// A figure on which a problem and its mine disagree. It is a fault of the engine, whatever the schedule.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("the model disagrees with the block table and the scenario: {0}")]
pub struct Discrepancy(pub(crate) String);

/// Books that hold what `schedule` mines.
pub(crate) fn open_books<'a>(
    mine: &'a Mine,
    terms: &'a Terms<'a>,
    schedule: &'a Schedule,
    air: &'a [bool],
) -> Result<Books<'a>, Discrepancy> {
    let routes = Routes::new(mine);
    let mut books = Books::new(mine, terms, schedule, air);
    // Rounding may settle a tie either way, so the builder's route is checked and not worked out again.
    for share in books.shares() {
        let block = share.block.index();
        if !routes.allow(mine, terms, block, mine.route_of(share)) {
            return Err(Discrepancy(format!("block {} is routed to the wrong destination", mine.deposit.id(block))));
        }
    }
    let shares = books.shares();
    books.enter(move |visit| {
        for share in shares.clone() {
            let (place, period, fraction) = (mine.route_of(share), share.period.index(), share.fraction);
            for ore in rows_of(mine, share.block.index()) {
                visit(Movement { ore, step: Step::Mined { place }, period, fraction });
                if place < terms.plants.len() {
                    visit(Movement { ore, step: Step::Fed { destination: place, pile: None }, period, fraction });
                }
            }
        }
    });
    Ok(books)
}

/// Checks that `problem` has the figures of the `books`, and a row for each `stated` limit and no other.
pub(crate) fn compare(books: &Books, stated: Vec<Stated>, problem: &Problem) -> Result<(), Discrepancy> {
    let flows = flows(problem, books.schedule);
    let problem = &as_bought(problem, books.schedule);
    compare_production(books, &flows)?;
    compare_money(books, problem, &flows)?;
    compare_limits(books, stated, problem, &flows)
}

fn compare_production(books: &Books, flows: &Table) -> Result<(), Discrepancy> {
    let Mine { scenario, layout, .. } = books.mine;
    for (period, totals) in books.periods.iter().enumerate() {
        let flows = flows.period(period as u16);
        agree(totals.mined, flows[layout.rock], || format!("the tonnes mined in period {period}"))?;
        for (at, name) in scenario.destinations.keys().enumerate() {
            agree(totals.fed[at], flows[layout.fed[at]], || format!("the tonnes to {name} in period {period}"))?;
        }
        for (at, name) in scenario.metals.keys().enumerate() {
            let recovered = flows[layout.recovered[at]];
            agree(totals.recovered[at], recovered, || format!("the {name} recovered in period {period}"))?;
        }
    }
    Ok(())
}

fn compare_money(books: &Books, problem: &Problem, flows: &Table) -> Result<(), Discrepancy> {
    for (name, form) in [("present value", &problem.npv), ("objective", &problem.goal.objective)] {
        let mut in_model = vec![0.0; books.periods.len()];
        for term in &form.0 {
            in_model[usize::from(term.period)] += term.weight * flows.period(term.period)[term.quantity];
        }
        for (period, (totals, discount)) in books.periods.iter().zip(books.discounts()).enumerate() {
            let mut present_value = Sum::default();
            present_value.add_times(discount, totals.cash);
            present_value.add_times(-discount, totals.capital);
            agree(present_value, in_model[period], || format!("the {name} of period {period}"))?;
        }
    }
    let in_model = orebound_model::tax::paid(problem, &problem.npv, books.schedule, flows);
    for (period, (due, in_model)) in tax::by_period(books).into_iter().zip(in_model).enumerate() {
        agree(due, in_model, || format!("the tax of period {period}"))?;
    }
    Ok(())
}

/// Each limit must have one row, from which the schedule lies just as far, and each row must have a limit.
fn compare_limits(books: &Books, stated: Vec<Stated>, problem: &Problem, flows: &Table) -> Result<(), Discrepancy> {
    let mut unmatched: BTreeMap<_, _> =
        stated.into_iter().map(|limit| ((limit.key.clone(), limit.period), limit)).collect();
    // What keeps a pit or a lift unused until it is opened binds no schedule, for its first use opens it.
    let is_stated = |row: &&Row| row.role() != RowRole::Opening || row.sense == Sense::AtLeast;
    for row in problem.goal.rows.iter().filter(is_stated) {
        let id = (row.key.family.key.clone(), row.key.period);
        let Some(mut limit) = unmatched.remove(&id).filter(|limit| limit.fits(row)) else {
            return Err(Discrepancy(format!("the scenario has no such limit as its row for {}", row.name)));
        };
        limit.excess.add(-books.raised.get(&id).unwrap_or(&0.0));
        agree(limit.excess, row.form.at(flows) - row.limit, || format!("the excess over the limit on {}", row.name))?;
    }
    match unmatched.keys().next() {
        Some((key, period)) => Err(Discrepancy(format!("it lacks {key} in period {period}"))),
        None => Ok(()),
    }
}

fn agree(in_mine: Sum, in_model: f64, what: impl FnOnce() -> String) -> Result<(), Discrepancy> {
    if in_mine.contradicts(in_model) {
        return Err(Discrepancy(format!("for {} it has {in_model}, and they give {}", what(), in_mine.total)));
    }
    Ok(())
}
