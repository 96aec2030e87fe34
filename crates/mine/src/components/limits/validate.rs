//! What the keys of `[limits.NAME]` may hold.

use orebound_model::limits;

use crate::scenario::checks::{AMOUNT, Checked, FIGURE, at_most, require, require_known, within};
use crate::{MineError, OwnLimit, Scenario, Source};

pub(super) fn validate(scenario: &Scenario) -> Checked {
    let cumulative = scenario.limits.values().filter(|limit| limit.cumulative).count();
    let terms = cumulative * scenario.schedule.periods.pow(2);
    at_most("limits", "their number", scenario.limits.len(), limits::OWN_LIMITS)?;
    at_most("limits", "the cumulative ones times the square of the periods", terms, limits::CUMULATIVE_TERMS)?;
    for (name, limit) in &scenario.limits {
        validate_limit(scenario, name, limit)?;
    }
    Ok(())
}

fn validate_limit(scenario: &Scenario, name: &str, limit: &OwnLimit) -> Checked {
    let table = ["limits", name];
    let key = |word| ["limits", name, word];
    let kinds = [limit.per_tonne.is_some(), limit.per_block.is_some(), limit.metal.is_some()];
    let cause = "give at most one of per_tonne, per_block and metal";
    require(kinds.iter().filter(|&&is_given| is_given).count() <= 1, &table, cause)?;
    for source in limit.figure().into_iter().chain(limit.by_destination().into_iter().flat_map(|table| table.values()))
    {
        if let Source::Constant(number) = source {
            within(&key(if limit.per_block.is_some() { "per_block" } else { "per_tonne" }), [number], FIGURE)?;
        }
    }
    let places = scenario.names_of_places();
    if let Some(figures) = limit.by_destination() {
        require(limit.destinations.is_none(), &key("destinations"), "per_tonne names them already; drop the key")?;
        for place in figures.keys().filter(|place| *place != "default") {
            require_known(&["limits", name, "per_tonne", place], place, "destination", &places)?;
        }
        let unfolded = scenario.unfolded();
        let is_listed =
            |place: &String| unfolded.limits[name].by_destination().is_some_and(|all| all.contains_key(place));
        if let Some(place) = unfolded.place_names().find(|place| !is_listed(place) && !figures.contains_key("default"))
        {
            return Err(MineError::key(
                &key("per_tonne"),
                format!("it has no figure for {place}; add one, or a default"),
            ));
        }
    }
    require(
        limit.destinations.as_ref().is_none_or(|names| !names.is_empty()),
        &key("destinations"),
        "the list is empty",
    )?;
    for place in limit.destinations.iter().flatten() {
        require_known(&key("destinations"), place, "destination", &places)?;
    }
    if let Some(metal) = &limit.metal {
        require_known(&key("metal"), metal, "metal", &scenario.metals)?;
        let mut counted = scenario.destinations.iter().filter(|(place, _)| limit.counts_feed_of(place));
        let is_recovered = counted.any(|(_, plant)| plant.recovery.contains_key(metal));
        require(is_recovered, &key("metal"), format!("no destination that the limit counts recovers {metal}"))?;
    }
    for (column, wanted) in &limit.r#where {
        require(!wanted.0.is_empty(), &["limits", name, "where", column], "the list is empty")?;
    }
    for (word, figures, endless) in [("min", &limit.min, f64::NEG_INFINITY), ("max", &limit.max, f64::INFINITY)] {
        require(figures.as_ref().is_none_or(|list| !list.0.is_empty()), &key(word), "the list is empty")?;
        within(&key(word), figures.iter().flat_map(|list| &list.0).filter(|&&figure| figure != endless), FIGURE)?;
    }
    within(&key("penalty"), &limit.penalty, AMOUNT)?;
    let Some((min, max)) = limit.min.as_ref().zip(limit.max.as_ref()) else { return Ok(()) };
    match (0..limits::PERIODS as u16).find(|&t| min.at(t) > max.at(t) + scenario.most_added_to(name)) {
        Some(t) => Err(MineError::Crossed {
            key: key("min").map(String::from).into(),
            cause: format!("it is above max in period {t}"),
        }),
        None => Ok(()),
    }
}
