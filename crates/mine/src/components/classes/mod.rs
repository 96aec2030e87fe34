//! Destinations that take only some blocks, such as those of some resource classes, and the feed by class.

mod feed;

use std::sync::Arc;

use orebound_model::Problem;

use super::{Builder, Component, Plan};
use crate::audit::{Books, Discrepancy, Stated, takes};
use crate::figures::Figures;
use crate::scenario::checks::{Checked, require};
use crate::scenario::ground::validate_selection;
use crate::{Mine, MineError, Place, Routing, Scenario};

/// `only` of each destination, and `blocks.class`.
pub(super) struct Classes;

/// For each of the scenario's destinations, the blocks that it does not take; empty where it takes all.
pub(super) fn barred(mine: &Mine) -> Result<Vec<Arc<Vec<bool>>>, MineError> {
    let mut barred = Vec::new();
    for (name, plant) in &mine.scenario.destinations {
        let mut is_barred = Vec::new();
        if !plant.only.is_empty() {
            let is_taken = mine.deposit.table.select(&["destinations", name, "only"], &plant.only)?;
            is_barred.extend(is_taken.iter().map(|is_taken| !is_taken));
        }
        barred.push(Arc::new(is_barred));
    }
    Ok(barred)
}

/// The destination whose `only` holds at `place`, if blocks come there from the pit.
fn gate(mine: &Mine, place: Place) -> Option<usize> {
    match place {
        Place::Plant(destination) => Some(destination),
        Place::Entry(pile) => Some(mine.scenario.fed_by(pile)),
        Place::Exit(_) | Place::Rest(_) => None,
    }
}

impl Component for Classes {
    fn validate(&self, scenario: &Scenario) -> Checked {
        for (at, (name, plant)) in scenario.destinations.iter().enumerate() {
            let key = ["destinations", name, "only"];
            validate_selection(&key, &plant.only)?;
            let takes_spoil = scenario.blocks.ore_share.is_some() && scenario.dump() == Some(at);
            let cause = "with blocks.ore_share the first dump takes the rest of every block; list another dump first";
            require(plant.only.is_empty() || !takes_spoil, &key, cause)?;
        }
        Ok(())
    }

    fn build(&self, mine: &Mine, builder: &mut Builder) -> Result<(), MineError> {
        let problem = &mut builder.problem;
        if mine.barred.iter().all(|barred| barred.is_empty()) {
            return Ok(());
        }
        // Air has no class, and must not hold up the rock under it.
        let air = problem.air.clone();
        let is_barred = |block: usize, at: usize| !mine.admits(block, at) && air.get(block) != Some(&true);
        if mine.routes.is_none() {
            for (at, place) in mine.places().into_iter().enumerate() {
                if let Some(gate) = gate(mine, place).filter(|&gate| !mine.barred[gate].is_empty()) {
                    problem.forbid(at, |block| is_barred(block, gate));
                }
            }
            return Ok(());
        }
        let is_misrouted = |block: usize| is_barred(block, mine.route(block, 0));
        if mine.scenario.schedule.routing == Routing::Column
            && let Some(block) = (0..problem.blocks).find(|&block| is_misrouted(block))
        {
            let name = mine.destination_name(mine.route(block, 0));
            let row = mine.deposit.records.rows_of(block).next().unwrap_or(block);
            return Err(MineError::Row {
                row,
                cause: format!("it is routed to {name}, whose key only does not take it"),
            });
        }
        problem.forbid(0, is_misrouted);
        Ok(())
    }

    /// It has no rows. [`audit_routes`] checks the destinations that it forbids.
    fn audit(&self, _books: &Books) -> Vec<Stated> {
        Vec::new()
    }

    fn show(&self, plan: &Plan, figures: &mut Figures) {
        feed::show(plan, figures);
    }
}

/// Checks that `problem` forbids every share of the schedule that the keys do, so that verification names it.
pub(super) fn audit_routes(books: &Books, problem: &Problem) -> Result<(), Discrepancy> {
    let (mine, destinations) = (books.mine, &books.mine.scenario.destinations);
    for share in books.schedule.extractions().iter().filter(|share| problem.has_place_for(share)) {
        let (block, place) = (share.block.index(), mine.route_of(share));
        let pile = place.checked_sub(destinations.len()).map(|pile| &mine.scenario.stockpiles[pile]);
        let destination = pile.and_then(|pile| destinations.get_index_of(&pile.feeds)).unwrap_or(place);
        if !takes(mine, destination, block)
            && !problem.is_air(block)
            && problem.allows(block, share.destination.index())
        {
            return Err(Discrepancy(format!("block {} may go where the key only bars it", mine.deposit.id(block))));
        }
    }
    Ok(())
}
