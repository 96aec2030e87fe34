//! Follows each pile's ore from period to period, lot by lot.

use orebound_model::Sense;

use super::key;
use crate::audit::{Books, Movement, Ore, Stated, Step, accumulate, rows_of};

/// Feeds each plant what is reclaimed for it.
pub(super) fn enter_reclaims(books: &mut Books) {
    let Books { mine, terms, schedule, .. } = *books;
    for (pile, keys) in mine.scenario.stockpiles.values().enumerate() {
        let place = terms.plants.len() + pile;
        let destination = mine.scenario.destinations.keys().position(|name| *name == keys.feeds).unwrap_or(0);
        let piled = schedule.extractions().iter().filter(|share| share.destination.index() == place);
        let piled: Vec<_> = piled.filter(|share| share.block.index() < mine.deposit.table.rows).collect();
        books.enter(move |visit| {
            // Each lot of ore, with the fraction of it that is on the pile.
            let mut held: Vec<(Ore, f64)> = keys.opening.iter().map(|stock| (Ore::Stock(stock), 1.0)).collect();
            for period in 0..mine.scenario.schedule.periods {
                let reclaims = schedule.reclaims().iter();
                let reclaims =
                    reclaims.filter(|taken| (taken.stockpile.index(), taken.period.index()) == (place, period));
                let asked: f64 = reclaims.map(|taken| taken.tonnes).sum();
                let tonnes: f64 = held.iter().map(|&(ore, fraction)| fraction * terms.delivered(ore)).sum();
                if asked > 0.0 && tonnes > 0.0 {
                    let part = (asked / tonnes).min(1.0);
                    for (ore, fraction) in &mut held {
                        let step = Step::Fed { destination, pile: Some(pile) };
                        visit(Movement { ore: *ore, step, period, fraction: part * *fraction });
                        *fraction *= 1.0 - part;
                    }
                }
                for share in piled.iter().filter(|share| share.period.index() == period) {
                    held.extend(rows_of(mine, share.block.index()).map(|row| (row, share.fraction)));
                }
            }
        });
    }
}

/// The most that each pile may hold at the end of each period.
pub(super) fn sizes(books: &Books) -> Vec<Stated> {
    let terms = books.terms;
    let mut stated = Vec::new();
    for (at, (name, keys)) in
        books.mine.scenario.stockpiles.iter().enumerate().filter(|(_, (_, keys))| keys.max_tonnes.is_some())
    {
        let mut held = books.zeros();
        held[0].add(keys.opening.as_ref().map_or(0.0, |opening| opening.tonnes));
        books.for_each_movement(|Movement { ore, step, period, fraction }| match step {
            Step::Mined { place } if place == terms.plants.len() + at => {
                held[period].add(fraction * terms.delivered(ore))
            }
            Step::Fed { destination, pile } if pile == Some(at) => {
                held[period].add(-fraction * terms.sent(ore, destination))
            }
            Step::Mined { .. } | Step::Fed { .. } => {}
        });
        accumulate(&mut held);
        stated.extend(Stated::by_period(&key(name), Sense::AtMost, keys.max_tonnes.as_ref(), &held));
    }
    stated
}
