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
    for (word, source) in [("per_tonne", &limit.per_tonne), ("per_block", &limit.per_block)] {
        if let Some(Source::Constant(number)) = source {
            within(&key(word), [number], FIGURE)?;
        }
    }
    require(
        limit.destinations.as_ref().is_none_or(|names| !names.is_empty()),
        &key("destinations"),
        "the list is empty",
    )?;
    for place in limit.destinations.iter().flatten().filter(|place| !scenario.stockpiles.contains_key(*place)) {
        require_known(&key("destinations"), place, "destination", &scenario.destinations)?;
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
