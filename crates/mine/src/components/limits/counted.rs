//! What one of the planner's own limits counts of each block.

use orebound_model::Quantity;

use crate::scenario::values::same_label;
use crate::{Mine, MineError, OwnLimit, Place, Portion, Source, suggestion};

/// What the limit of this `name` counts.
pub(super) fn counted_by(mine: &Mine, name: &str, limit: &OwnLimit) -> Result<Quantity, MineError> {
    let is_inside = area(mine, name, limit)?;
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
        fed.chain(piled).reduce(|_, _| Portion::Whole)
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

/// Whether each row has one of the wanted values in every column of `where`.
fn area(mine: &Mine, name: &str, limit: &OwnLimit) -> Result<Vec<bool>, MineError> {
    let mut is_inside = vec![true; mine.deposit.records.table.rows];
    for (title, wanted) in &limit.r#where {
        let labels = &mine.deposit.records.table.labels[title];
        if let Some(unknown) = wanted.0.iter().find(|code| !labels.names.iter().any(|name| same_label(name, &code.0))) {
            let hint = suggestion(&unknown.0, labels.names.iter().map(String::as_str));
            let cause = format!("no block has '{}' in {title}; {hint}", unknown.0);
            return Err(MineError::key(&["limits", name, "where", title], cause));
        }
        let is_wanted: Vec<bool> =
            labels.names.iter().map(|name| wanted.0.iter().any(|code| same_label(name, &code.0))).collect();
        for (is_inside, &code) in is_inside.iter_mut().zip(&labels.codes) {
            *is_inside &= is_wanted[usize::from(code)];
        }
    }
    Ok(is_inside)
}
