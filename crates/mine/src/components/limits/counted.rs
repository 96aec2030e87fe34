//! What one of the planner's own limits counts of each block.

use indexmap::IndexMap;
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
    if let Some(figures) = limit.by_destination() {
        return Ok(by_destination(mine, name, figures, &is_inside));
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
    let figure = figure_of(mine, limit.figure(), &is_inside);
    if limit.per_block.is_none() {
        return Ok(mine.per_tonne(name.into(), &figure, &portion));
    }
    let amounts = mine.deposit.records.summed(|row, _| figure(row)).into();
    Ok(mine.only_where(name.into(), amounts, |place| portion(place).is_some_and(|portion| portion != Portion::Spoil)))
}

/// Finds the figure of any row: that of `source` or else 1, if the row `is_inside` the limit's area.
fn figure_of<'a>(
    mine: &'a Mine,
    source: Option<&Source>,
    is_inside: &'a [bool],
) -> impl Fn(usize) -> f64 + Sync + use<'a> {
    let own = source.and_then(Source::column).map(|name| mine.deposit.records.table.numbers(name));
    let constant = if let Some(Source::Constant(number)) = source { *number } else { 1.0 };
    move |row| if is_inside[row] { own.map_or(constant, |own| own[row]) } else { 0.0 }
}

/// The tonnes in the ground, each times the one of the `figures` that belongs to where it is sent.
fn by_destination(mine: &Mine, name: &str, figures: &IndexMap<String, Source>, is_inside: &[bool]) -> Quantity {
    let records = &mine.deposit.records;
    let figure_at =
        |at: usize| figure_of(mine, figures.get(mine.destination_name(at)).or(figures.get("default")), is_inside);
    let amounts = |place: Place| {
        let at = mine.named_position(place)?;
        let dump = mine.scenario.dump().filter(|&dump| mine.received(dump, place) == Some(Portion::Spoil));
        let (of_ore, of_rest) = (figure_at(at), figure_at(dump.unwrap_or(at)));
        let amount =
            |row: usize, _| records.ore[row] * of_ore(row) + (records.tonnes[row] - records.ore[row]) * of_rest(row);
        Some(records.summed(amount).into())
    };
    mine.routed(name.into(), mine.places().into_iter().map(amounts).collect())
}
