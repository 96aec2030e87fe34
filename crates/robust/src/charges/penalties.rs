//! What it costs to miss a destination's limit in one future.

use std::collections::BTreeMap;

use orebound_mine::{HeadGrade, Mine, PenaltiesByPlace};
use orebound_model::{Counts, Problem, Row, RowRole, Sense, Shift, Stream};

use super::means::{Part, Routes};
use super::posing::add_checked;
use crate::error::Error;

/// The keys that price a future's misses.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Penalising<'a> {
    pub penalties: &'a PenaltiesByPlace,
    /// The schedule's rate holds unless there is one.
    pub discount_rate: Option<f64>,
}

/// The price of a unit by which a destination misses a `head` grade, or else a limit on its tonnes. The error is the key that is lacking.
pub(crate) fn stated_penalty(
    mine: &Mine,
    all: &PenaltiesByPlace,
    destination: usize,
    head: Option<HeadGrade>,
    sense: Sense,
) -> Result<f64, String> {
    let penalties = all.get(mine.destination_name(destination));
    match (head.and_then(|head| mine.scenario.metals.get_index(head.metal)), sense) {
        (Some((name, metal)), _) => penalties
            .and_then(|own| Some(own.grade.get(name)? * metal.content()))
            .ok_or_else(|| format!("grade.{name}")),
        (None, Sense::AtLeast) => penalties.and_then(|own| own.shortfall).ok_or_else(|| "shortfall".into()),
        (None, Sense::AtMost) => penalties.and_then(|own| own.surplus).ok_or_else(|| "surplus".into()),
    }
}

/// The destination whose penalties apply to a row of this `role`, if any do.
fn penalised_place(role: RowRole) -> Option<usize> {
    match role {
        RowRole::Tonnes(Stream::Feed(destination))
        | RowRole::HeadGrade { destination, .. }
        | RowRole::Rule { counts: Counts::FeedTonnes(destination), .. } => Some(destination),
        RowRole::Tonnes(Stream::Mined)
        | RowRole::Rule { counts: Counts::AsMined | Counts::ByDestination, .. }
        | RowRole::PileSize
        | RowRole::Sinking
        | RowRole::Resource { .. }
        | RowRole::General
        | RowRole::Opening
        | RowRole::Closing
        | RowRole::Tax
        | RowRole::Risk => None,
    }
}

/// Gives each limit that has a penalty a priced row in each of the `futures`. Its row on the mean stays hard.
pub(super) fn add_rows_of_futures(
    problem: &mut Problem,
    mine: &Mine,
    routes: &Routes,
    futures: usize,
    keys: Penalising,
) -> Result<(), Error> {
    let timeline = problem.timeline.at_rate(keys.discount_rate.unwrap_or(problem.timeline.rate()));
    let mut copies: BTreeMap<(usize, usize), usize> = BTreeMap::new();
    for (at, row) in problem.goal.rows.clone().into_iter().enumerate() {
        let stated = penalised_place(row.role())
            .and_then(|place| stated_penalty(mine, keys.penalties, place, mine.head_grade(&row), row.sense).ok());
        let Some(penalty) = stated.filter(|&penalty| penalty > 0.0 && row.penalty.is_none()) else { continue };
        let penalty = Some(penalty * timeline.discount(row.key.period) / futures as f64);
        for future in 0..futures {
            let mut own = Row { penalty, ..row.clone() };
            for term in &mut own.form.0 {
                term.quantity = match copies.get(&(future, term.quantity)) {
                    Some(&copy) => copy,
                    None => {
                        let copy = add_copy(problem, routes, future, term.quantity)?;
                        copies.insert((future, term.quantity), copy);
                        copy
                    }
                };
            }
            let position = problem.goal.rows.len();
            problem.goal.rows.push(own);
            for expansion in &mut problem.choices.expansions {
                let raises = Vec::from_iter(
                    expansion
                        .raises
                        .iter()
                        .filter(|raise| raise.row == at)
                        .map(|raise| Shift { row: position, ..*raise }),
                );
                expansion.raises.extend(raises);
            }
        }
    }
    Ok(())
}

/// Adds a `quantity` as it is in one `future`, and returns its position.
fn add_copy(problem: &mut Problem, routes: &Routes, future: usize, quantity: usize) -> Result<usize, Error> {
    let own = routes.steady_sum(&problem.quantities[quantity].name, &[Part { future, quantity, weight: 1.0 }]);
    let copy = add_checked(problem, own)?;
    problem.count_opening_stocks(quantity, copy);
    Ok(copy)
}
