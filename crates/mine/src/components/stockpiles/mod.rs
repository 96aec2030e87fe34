//! Stockpiles: who may enter, and how much they hold.

mod audit;
mod figures;
mod opening;
mod validate;

use std::sync::Arc;

use orebound_model::{Form, Key, Pile, Problem, RowRole, Sense, limits};

use super::{Builder, Component, End, Plan};
use crate::audit::{Books, Stated};
use crate::figures::Figures;
use crate::scenario::checks::Checked;
use crate::{Mine, MineError, Place, Scenario, Stockpile};
pub use figures::RECLAIM_COLUMNS;
use opening::opening_tonnes;
pub use opening::take_opening_amounts;

/// `[stockpiles.NAME]`
pub(super) struct Stockpiles;

/// The key of the size of the pile of this `name`.
fn key(name: &str) -> Key {
    Key::new(&["stockpiles", name, "max_tonnes"])
}

impl Component for Stockpiles {
    fn validate(&self, scenario: &Scenario) -> Checked {
        validate::validate(scenario)
    }

    fn build(&self, mine: &Mine, builder: &mut Builder) -> Result<(), MineError> {
        add_piles(mine, &mut builder.problem);
        for (at, (name, pile)) in mine.scenario.stockpiles.iter().enumerate() {
            limit_size(mine, builder, at, name, pile);
        }
        Ok(())
    }

    /// An opening stock yields every quantity that a block does.
    fn complete(&self, mine: &mut Mine, problem: &mut Problem) -> Result<(), MineError> {
        opening::open_stocks(mine, problem)
    }

    fn enter(&self, books: &mut Books) {
        audit::enter_reclaims(books);
    }

    fn audit(&self, books: &Books) -> Vec<Stated> {
        audit::sizes(books)
    }

    fn show(&self, plan: &Plan, figures: &mut Figures) {
        figures::show(plan, figures);
    }
}

/// Makes piles of the problem's last destinations, whose values it has. Only a pile's entry can be chosen.
fn add_piles(mine: &Mine, problem: &mut Problem) {
    let piles = &mine.scenario.stockpiles;
    if piles.is_empty() {
        return;
    }
    let places = mine.places();
    let position = |wanted: Place| places.iter().take_while(|&&place| place != wanted).count();
    let everything = Arc::new(vec![true; problem.blocks]);
    for (at, keys) in piles.values().enumerate() {
        let [entry, exit, rest] = [Place::Entry(at), Place::Exit(at), Place::Rest(at)].map(position);
        problem.forbidden[entry] = kept_off(mine, keys).into();
        problem.forbidden[exit] = everything.clone();
        problem.forbidden[rest] = everything.clone();
        Arc::make_mut(&mut problem.quantities[Problem::VALUE]).columns[rest] = None;
        let (tonnes, opening_tonnes) = (mine.delivered.clone(), opening_tonnes(keys));
        problem.choices.piles.push(Pile { entry, exit, rest, tonnes, opening_tonnes, opening: Form::default() });
    }
}

/// The blocks whose grades keep them off a pile; empty if it takes all.
fn kept_off(mine: &Mine, pile: &Stockpile) -> Vec<bool> {
    let mut is_off = Vec::new();
    for (name, metal) in &mine.scenario.metals {
        let (least, most) = (pile.min_grade.get(name), pile.max_grade.get(name));
        if least.or(most).is_some() {
            let window = *least.unwrap_or(&f64::NEG_INFINITY)..*most.unwrap_or(&f64::INFINITY);
            is_off.resize(mine.deposit.table.rows, false);
            for (is_off, grade) in is_off.iter_mut().zip(mine.grades(metal).iter()) {
                *is_off |= !window.contains(grade);
            }
        }
    }
    is_off
}

/// Counts the tonnes onto the pile at this position and off it, and limits the difference.
fn limit_size(mine: &Mine, builder: &mut Builder, at: usize, name: &str, pile: &Stockpile) {
    let mut count = |title: String, way: Place| {
        builder.problem.add_quantity(mine.only_where(title, mine.delivered.clone(), |place| place == way))
    };
    let added = count(format!("{name} tonnes"), Place::Entry(at));
    let reclaimed = count(format!("{name} reclaimed tonnes"), Place::Exit(at));
    let Some(most) = &pile.max_tonnes else { return };
    let end = End::new(key(name), Sense::AtMost, &format!("tonnes on {name}"), "Tonnes", RowRole::PileSize);
    let opening = opening_tonnes(pile);
    let beyond = if opening > 0.0 { " beyond its opening stock" } else { "" };
    let mut rows = Vec::new();
    for period in (0..builder.problem.periods()).filter(|&period| most.at(period) <= limits::MAGNITUDE) {
        let so_far = vec![1.0; usize::from(period) + 1];
        let mut growth = Form::over_periods(added, so_far.clone());
        growth.add(-1.0, &Form::over_periods(reclaimed, so_far));
        let title = format!("tonnes on {name}{beyond} at the end of period {period}");
        rows.push(end.row(period, title, growth, most.at(period) - opening));
    }
    builder.add_rows(rows);
}
