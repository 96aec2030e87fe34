//! The limit on the trucks' hours. The hours themselves and their cost are a part of each block's value, in `economics`.

use orebound_model::{Counts, Key, Reach, RowRole, Sense, limits};

use super::{Builder, Component, End, Plan};
use crate::audit::{Books, Stated, Step};
use crate::figures::{Figures, Group, Plot, Style, Topic};
use crate::scenario::checks::{AMOUNT, Checked, PLACE, by_period, require, within};
use crate::{Mine, MineError, Scenario};

const MINUTES_PER_HOUR: f64 = 60.0;
const HOURS: &str = "truck hours";

/// `[haulage]`
pub(super) struct Haulage;

/// The key of the maximum.
pub(super) fn key() -> Key {
    Key::new(&["haulage", "max_hours"])
}

impl Component for Haulage {
    fn validate(&self, scenario: &Scenario) -> Checked {
        let Some(keys) = &scenario.haulage else { return Ok(()) };
        let key = |word| ["haulage", word];
        require(
            !scenario.blocks.coordinates().is_empty(),
            &["haulage"],
            "it needs blocks.indices or blocks.centroids",
        )?;
        within(&key("payload"), [&keys.payload], 0.001..=1e6)?;
        for (word, speed) in [("flat", keys.speed.flat), ("up", keys.speed.up), ("down", keys.speed.down)] {
            within(&["haulage", "speed", word], [&speed], 0.001..=1000.0)?;
        }
        let cause = format!("it is {}, and must be from 0.001 to 1 (0.1 is one in ten)", keys.gradient);
        require((0.001..=1.0).contains(&keys.gradient), &key("gradient"), cause)?;
        within(&key("fixed_minutes"), [&keys.fixed_minutes], 0.0..=1e6)?;
        by_period(&key("cost_per_hour"), keys.cost_per_hour.as_ref(), AMOUNT)?;
        by_period(&key("max_hours"), keys.max_hours.as_ref(), 0.0..=f64::INFINITY)?;
        let is_costed =
            keys.cost_per_hour.is_none() || scenario.destinations.values().all(|plant| plant.value.is_none());
        require(is_costed, &key("cost_per_hour"), "it cannot be combined with value columns, which count all costs")?;
        validate_exits(&key("exits"), keys.exits.as_deref())?;
        require(keys.exits.is_some() || !scenario.pits.is_empty(), &["haulage"], "give its exits = [[x, y, z]]")?;
        for (name, pit) in &scenario.pits {
            validate_exits(&["pits", name, "exits"], pit.exits.as_deref())?;
            let cause = "trucks need a way out of it; give it exits = [[x, y, z]], or give haulage.exits";
            require(pit.exits.is_some() || keys.exits.is_some(), &["pits", name], cause)?;
        }
        for (at, (name, location)) in scenario.place_names().zip(scenario.locations()).enumerate() {
            let table = if at < scenario.destinations.len() { "destinations" } else { "stockpiles" };
            require(location.is_some(), &[table, name], "trucks need its place; give it location = [x, y, z]")?;
            within(&[table, name, "location"], location.iter().flatten(), PLACE)?;
        }
        Ok(())
    }

    fn build(&self, mine: &Mine, builder: &mut Builder) -> Result<(), MineError> {
        let most = mine.scenario.haulage.as_ref().and_then(|keys| keys.max_hours.as_ref());
        let Some((most, quantity)) = most.zip(mine.layout.hours) else { return Ok(()) };
        let role = RowRole::Rule { counts: Counts::ByDestination, reach: Reach::WholePeriod };
        let end = End::new(key(), Sense::AtMost, HOURS, "Hours", role);
        builder.add_rows(end.rows_of_rate(&builder.problem, quantity, most));
        Ok(())
    }

    fn audit(&self, books: &Books) -> Vec<Stated> {
        let Some(most) = books.mine.scenario.haulage.as_ref().and_then(|keys| keys.max_hours.as_ref()) else {
            return Vec::new();
        };
        let mut hours = books.zeros();
        books.for_each_movement(|moved| {
            if let Step::Mined { place } = moved.step {
                hours[moved.period].add(moved.fraction * books.terms.hours(moved.ore, place));
            }
        });
        Stated::by_period(&key(), Sense::AtMost, Some(&books.in_each_period(most)), &hours)
    }

    fn show(&self, plan: &Plan, figures: &mut Figures) {
        let Some((keys, quantity)) = plan.mine.scenario.haulage.as_ref().zip(plan.mine.layout.hours) else { return };
        let (hours, mined) = (plan.flow(quantity), plan.flow(plan.mine.layout.rock));
        let minutes = |(hours, tonnes): (&f64, &f64)| MINUTES_PER_HOUR * hours * keys.payload / tonnes;
        let cycles: Vec<f64> = hours.iter().zip(&mined).map(minutes).collect();
        figures.add_column(Group::Limits, HOURS, hours.clone());
        figures.add_column(Group::Limits, "mean cycle time (minutes)", cycles.clone());
        if let Some(prices) = plan.price(&key()) {
            figures.add_column(Group::Limits, format!("worth of more {HOURS}"), prices);
        }
        let plots = vec![
            Plot::of_flow("Truck hours", "Hours")
                .with("used", Style::Bars, 1, hours)
                .with_limits(None, plan.limit(&key())),
            Plot::new("Mean cycle time", "Minutes").with("cycle time", Style::Line, 1, cycles),
        ];
        let note =
            "A cycle is one trip from a block to where it is sent and back, by the quickest exit. No ramp is laid out.";
        figures.topics.push(Topic { title: "Haulage", note, plots, ..Topic::default() });
    }
}

fn validate_exits(key: &[&str], exits: Option<&[[f64; 3]]>) -> Checked {
    let Some(exits) = exits else { return Ok(()) };
    require(
        (1..=limits::EXITS).contains(&exits.len()),
        key,
        format!("list from 1 to {} points [x, y, z]", limits::EXITS),
    )?;
    within(key, exits.iter().flatten(), PLACE)
}
