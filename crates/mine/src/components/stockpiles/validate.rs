//! What the keys of `[stockpiles.NAME]` may hold.

use orebound_model::limits;

use crate::scenario::checks::{AMOUNT, Checked, FIGURE, at_most, by_period, require, require_known, within};
use crate::{MineError, Opening, Routing, Scenario, Stockpile};

pub(super) fn validate(scenario: &Scenario) -> Checked {
    at_most("stockpiles", "their number", scenario.stockpiles.len(), limits::STOCKPILES)?;
    for (name, pile) in &scenario.stockpiles {
        validate_pile(scenario, name, pile)?;
    }
    Ok(())
}

fn validate_pile(scenario: &Scenario, name: &str, pile: &Stockpile) -> Checked {
    let table = ["stockpiles", name];
    let key = |word| ["stockpiles", name, word];
    let is_namesake = |other: &&String| other.trim().to_lowercase() == name.trim().to_lowercase();
    require(
        scenario.place_names().filter(is_namesake).count() == 1,
        &table,
        "a destination or another pile has that name",
    )?;
    let cause = "the optimiser decides what goes onto a pile; drop schedule.routing, or the pile";
    require(scenario.schedule.routing == Routing::Optimiser, &table, cause)?;
    require_known(&key("feeds"), &pile.feeds, "destination", &scenario.destinations)?;
    let (feeds, plant) = (&pile.feeds, &scenario.destinations[&pile.feeds]);
    require(!plant.is_waste(feeds), &key("feeds"), format!("{feeds} is waste, and a pile must feed a plant"))?;
    let cause = format!("the value column of {feeds} counts the mining too; give it costs and recoveries instead");
    require(plant.value.is_none(), &key("feeds"), cause)?;
    by_period(&key("cost"), pile.cost.as_ref(), AMOUNT)?;
    by_period(&key("max_tonnes"), pile.max_tonnes.as_ref(), 0.0..=f64::INFINITY)?;
    for (word, grades) in [("min_grade", &pile.min_grade), ("max_grade", &pile.max_grade)] {
        for (metal, grade) in grades {
            let key = ["stockpiles", name, word, metal];
            require_known(&key, metal, "metal", &scenario.metals)?;
            within(&key, [grade], 0.0..=f64::INFINITY)?;
            let is_open =
                pile.min_grade.get(metal).unwrap_or(&0.0) < pile.max_grade.get(metal).unwrap_or(&f64::INFINITY);
            require(is_open, &key, "no grade lies from the minimum to below the maximum")?;
        }
    }
    let is_stated = pile.recovery_loss.as_ref().is_none_or(|losses| losses.column.is_none());
    require(is_stated, &key("recovery_loss"), "give one fraction, or a table of them by metal")?;
    for (metal, loss) in pile.recovery_loss.iter().flat_map(|losses| &losses.figures) {
        let key = ["stockpiles", name, "recovery_loss", metal];
        if metal != "default" {
            require_known(&key, metal, "metal", &scenario.metals)?;
        }
        require(loss.0.len() == 1, &key[..3], "give one fraction, or a table of them by metal")?;
        within(&key[..3], &loss.0, 0.0..=1.0)?;
    }
    pile.opening.iter().try_for_each(|opening| validate_opening(scenario, name, feeds, opening))
}

fn validate_opening(scenario: &Scenario, pile: &str, feeds: &str, opening: &Opening) -> Checked {
    let table = ["stockpiles", pile, "opening"];
    let key = |word| ["stockpiles", pile, "opening", word];
    within(&key("tonnes"), [&opening.tonnes], AMOUNT)?;
    for (metal, grade) in &opening.grade {
        let key = [&key("grade")[..], &[&metal[..]]].concat();
        require_known(&key, metal, "metal", &scenario.metals)?;
        within(&key, [grade], 0.0..=scenario.metals[metal].unit.pure())?;
    }
    for metal in scenario.metals.keys() {
        require(opening.grade.contains_key(metal), &table, format!("give its grade.{metal}"))?;
    }
    let cause = "the stock has a rock type if and only if the blocks do, in blocks.rock";
    require(opening.rock.is_some() == scenario.blocks.rock.is_some(), &key("rock"), cause)?;

    let is_stated = |column: &String| {
        scenario.blocks.rock.as_ref() == Some(column) || scenario.metals.values().any(|metal| metal.grade == *column)
    };
    let plant = &scenario.destinations[feeds];
    let figures = plant.cost.iter().chain(plant.recovery.values()).filter_map(|figure| figure.column.as_ref());
    // Each column that it needs, what reads that, and whether as a number.
    let mut uses: Vec<(&String, String, bool)> = figures.map(|column| (column, feeds.to_owned(), true)).collect();
    for (name, limit) in scenario.limits.iter().filter(|(_, limit)| limit.counts_feed_of(feeds)) {
        let columns = limit.columns().chain(limit.r#where.keys());
        uses.extend(columns.map(|column| (column, format!("limits.{name}"), limit.columns().any(|own| own == column))));
    }
    let mut needed = Vec::new();
    for (column, reader, is_figure) in uses.into_iter().filter(|(column, _, _)| !is_stated(column)) {
        let cause = format!("{reader} goes by {column}, so give its columns.{column}");
        let cell = opening.columns.get(column).ok_or_else(|| MineError::key(&table, cause))?;
        if is_figure {
            let range = if scenario.blocks.ore_share.as_ref() == Some(column) {
                0.0..=scenario.blocks.ore_share_unit.whole()
            } else if scenario.recovery_columns().any(|share| share == column) {
                0.0..=1.0
            } else {
                FIGURE
            };
            within(&key("columns"), [&cell.0.parse().unwrap_or(f64::NAN)], range)?;
        }
        needed.push(column);
    }
    match opening.columns.keys().find(|column| !needed.contains(column)) {
        Some(column) => Err(MineError::key(&key("columns"), format!("nothing at {feeds} goes by {column}"))),
        None => Ok(()),
    }
}
