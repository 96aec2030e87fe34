//! What one of the planner's own limits counts of each block.

use orebound_model::Quantity;

use crate::{Mine, MineError, OwnLimit, Place, Portion, Source};

/// What the limit of this `name` counts.
pub(super) fn counted_by(mine: &Mine, name: &str, limit: &OwnLimit) -> Result<Quantity, MineError> {
    let is_inside = mine.deposit.records.table.select(&["limits", name, "where"], &limit.r#where)?;
    let plants = mine.scenario.destinations.len();
    let counts_feed = |place: usize| limit.counts_feed_of(mine.destination_name(place));
    if let Some((title, metal)) = limit.metal.as_ref().and_then(|metal| mine.scenario.metals.get_key_value(metal)) {
        let grades = mine.deposit.records.table.numbers(&metal.grade);
        let mut columns = mine.recovered(title, metal, |row, _| if is_inside[row] { grades[row] } else { 0.0 })?;
        for (column, place) in columns.iter_mut().zip(mine.places()) {
            if !mine.plant_at(place).is_some_and(counts_feed) {
                *column = None;
            }
        }
        return Ok(mine.routed(name.into(), columns));
    }
    let portion = |place: Place| {
        if limit.counts_all_mined() {
            return place.is_from_pit().then_some(Portion::Whole);
        }
        let piled = matches!(place, Place::Entry(pile) if counts_feed(plants + pile)).then_some(Portion::Ore);
        let fed = (0..plants).filter(|&plant| counts_feed(plant)).filter_map(|plant| mine.received(plant, place));
        // Two portions of one block are its ore and its spoil.
        fed.chain(piled).reduce(|_, _| Portion::OreAndSpoil)
    };
    let source = limit.per_block.as_ref().or(limit.per_tonne.as_ref());
    let own = source.and_then(Source::column).map(|name| mine.deposit.records.table.numbers(name));
    let constant = if let Some(Source::Constant(number)) = source { *number } else { 1.0 };
    let figure = |row: usize| if is_inside[row] { own.map_or(constant, |own| own[row]) } else { 0.0 };
    if limit.per_block.is_none() {
        return Ok(mine.per_tonne(name.into(), &figure, &portion));
    }
    let amounts = mine.deposit.records.summed(|row, _| figure(row)).into();
    Ok(mine.only_where(name.into(), amounts, |place| portion(place).is_some_and(|portion| portion != Portion::Spoil)))
}
