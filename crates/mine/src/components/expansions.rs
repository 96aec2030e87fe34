//! Expansions and fixed costs: what they take from the NPV, and which maximums a purchase raises.

use std::collections::BTreeSet;

use orebound_model::outlays::purchase_periods;
use orebound_model::{Expansion, Key, Problem, Sense, Shift, Stream};

use super::{Builder, Component, Plan, capacity, haulage, limits};
use crate::audit::{Books, Stated, in_period};
use crate::figures::{Fact, Figures, Group, Listing, Topic};
use crate::scenario::checks::{AMOUNT, Checked, at_most, by_period, require, require_known, within};
use crate::{ExpansionKeys, Mine, MineError, Scenario, suggestion};

/// The columns of `expansions.csv` that are read back.
pub const PURCHASE_COLUMNS: [&str; 2] = ["expansion", "period"];

/// `[expansions.NAME]` and `schedule.fixed_cost`
pub(super) struct Expansions;

/// The key of the maximum that `adds` calls by this `name`: that of a limit, of a destination, of haulage or of mining.
fn maximum(scenario: &Scenario, name: &str) -> Key {
    if scenario.limits.contains_key(name) {
        return limits::key(name, Sense::AtMost);
    }
    if name == "haulage" && scenario.haulage.is_some() {
        return haulage::key();
    }
    let stream = scenario.destinations.get_index_of(name).map_or(Stream::Mined, Stream::Feed);
    capacity::key(scenario, stream, Sense::AtMost)
}

impl Component for Expansions {
    fn validate(&self, scenario: &Scenario) -> Checked {
        at_most("expansions", "their number", scenario.expansions.len(), orebound_model::limits::EXPANSIONS)?;
        let purchases = scenario.expansions.values().map(|keys| keys.count.unwrap_or(1)).fold(0, usize::saturating_add);
        at_most("expansions", "the sum of their counts", purchases, orebound_model::limits::PURCHASES)?;
        by_period(&["schedule", "fixed_cost"], scenario.schedule.fixed_cost.as_ref(), AMOUNT)?;
        for (name, keys) in &scenario.expansions {
            validate_expansion(scenario, name, keys)?;
        }
        Ok(())
    }

    fn build(&self, mine: &Mine, builder: &mut Builder) -> Result<(), MineError> {
        let scenario = &mine.scenario;
        let fixed = |t: u16| {
            scenario.schedule.fixed_cost.as_ref().map_or(0.0, |cost| cost.at(t) * scenario.schedule.years_in(t))
        };
        let fixed_costs: Vec<f64> = (0..builder.problem.periods()).map(fixed).collect();
        if scenario.expansions.is_empty() && fixed_costs.iter().all(|&cost| cost == 0.0) {
            return Ok(());
        }
        builder.outlay();
        let problem = &mut builder.problem;
        for (name, keys) in &scenario.expansions {
            let requires = keys.requires.as_ref().and_then(|other| scenario.expansions.get_index_of(other));
            let raises = raises(scenario, keys, problem);
            problem.choices.expansions.push(Expansion {
                name: name.clone(),
                cost: keys.cost,
                requires,
                raises,
                opened_by: None,
                lift: None,
            });
        }
        problem.choices.upkeep.fixed_costs = fixed_costs;
        Ok(())
    }

    fn enter(&self, books: &mut Books) {
        let (scenario, periods) = (&books.mine.scenario, books.periods.len());
        for (at, keys) in scenario.expansions.values().enumerate() {
            let own = books.schedule.purchases().iter().filter(|purchase| purchase.expansion == at);
            let Some(bought) = own.map(|purchase| purchase.period.index()).filter(|&t| t < periods).min() else {
                continue;
            };
            books.periods[bought].capital.add(keys.cost);
            for period in bought.saturating_add(keys.delay)..periods {
                for (name, amount) in &keys.adds {
                    let is_total = scenario.limits.get(name).is_some_and(|limit| limit.cumulative);
                    let added = if is_total { *amount } else { amount * books.years(period) };
                    *books.raised.entry((maximum(scenario, name), period as u16)).or_default() += added;
                }
            }
        }
        if let Some(cost) = &scenario.schedule.fixed_cost {
            let cost = books.in_each_period(cost);
            for (period, totals) in books.periods.iter_mut().enumerate().take(books.life) {
                totals.cash.add(-in_period(&cost, period));
            }
        }
    }

    /// They raise the limits of other components, and have none of their own.
    fn audit(&self, _books: &Books) -> Vec<Stated> {
        Vec::new()
    }

    fn show(&self, plan: &Plan, figures: &mut Figures) {
        let (problem, expansions) = (&plan.model.problem, &plan.mine.scenario.expansions);
        if expansions.is_empty() {
            return;
        }
        let raised: BTreeSet<usize> =
            problem.choices.named_expansions().iter().flat_map(|own| &own.raises).map(|raise| raise.row).collect();
        for limit in problem.goal.families().iter().filter(|limit| limit.rows.iter().any(|row| raised.contains(row))) {
            figures.add_column(Group::Limits, &limit.family.label, plan.limit(&limit.family.key).unwrap_or_default());
        }

        let (mut bought, mut left) = (Vec::new(), Vec::new());
        for ((name, keys), period) in expansions.iter().zip(purchase_periods(problem, plan.schedule)) {
            match period {
                Some(period) => {
                    figures.facts.push(("Expansion", format!("{name} is bought in period {period}")));
                    bought.push((name, keys, f64::from(period)));
                }
                None => {
                    figures.facts.push(("Expansion", format!("{name} is not bought")));
                    left.push(&name[..]);
                }
            }
        }
        let [name_title, period_title] = PURCHASE_COLUMNS;
        let mut listing = Listing::default();
        listing.add_names(name_title, bought.iter().map(|(name, _, _)| &name[..]));
        listing.add_numbers(period_title, bought.iter().map(|&(_, _, period)| period));
        listing.add_numbers("ready in period", bought.iter().map(|(_, keys, period)| period + keys.delay as f64));
        listing.add_numbers("cost", bought.iter().map(|(_, keys, _)| keys.cost));
        let note = if bought.is_empty() {
            "None is bought."
        } else {
            "The maximums in the charts are those after these purchases."
        };
        figures.topics.push(Topic {
            title: "Expansions",
            note,
            facts: Vec::from_iter((!left.is_empty()).then(|| ("Not bought".into(), Fact::Words(left.join(", "))))),
            tables: Vec::from_iter((!bought.is_empty()).then(|| ("Bought", listing.clone()))),
            ..Topic::default()
        });
        figures.files.push(("expansions", listing));
    }
}

/// The rows that an expansion raises, each with the last period in which a purchase comes in time for it.
fn raises(scenario: &Scenario, keys: &ExpansionKeys, problem: &Problem) -> Vec<Shift> {
    let adds: Vec<(Key, &String, f64)> =
        keys.adds.iter().map(|(name, &amount)| (maximum(scenario, name), name, amount)).collect();
    let mut raises = Vec::new();
    for (at, row) in problem.goal.rows.iter().enumerate() {
        if let Some(&(_, name, amount)) = adds.iter().find(|(key, ..)| *key == row.key.family.key)
            && let Some(latest) = usize::from(row.key.period).checked_sub(keys.delay)
        {
            let is_rate = scenario.limits.get(name).is_none_or(|limit| !limit.cumulative);
            let span = if is_rate { problem.timeline.length(row.key.period) } else { 1.0 };
            raises.push(Shift { row: at, latest: latest as u16, amount: amount * span });
        }
    }
    raises
}

fn validate_expansion(scenario: &Scenario, name: &str, keys: &ExpansionKeys) -> Checked {
    let table = ["expansions", name];
    let key = |word| ["expansions", name, word];
    within(&key("cost"), [&keys.cost], AMOUNT)?;
    require(keys.count != Some(0), &key("count"), "it is how often the expansion may be bought, from 1 up")?;
    let maximums = scenario.destinations.iter().map(|(name, plant)| (&name[..], plant.max_tonnes.is_some()));
    let maximums = maximums.chain(scenario.limits.iter().map(|(name, limit)| (&name[..], limit.max.is_some())));
    let maximums = maximums.chain(scenario.haulage.iter().map(|keys| ("haulage", keys.max_hours.is_some())));
    let maximums: Vec<(&str, bool)> = maximums.chain([("mining", scenario.mining.max_tonnes.is_some())]).collect();
    for (target, amount) in &keys.adds {
        let key = ["expansions", name, "adds", target];
        within(&key, [amount], AMOUNT)?;
        let cause = match maximums.iter().filter(|(name, _)| name == target).collect::<Vec<_>>()[..] {
            [(_, true)] => continue,
            [(_, false)] => format!("{target} has no maximum to add to"),
            [] => {
                let hint = suggestion(target, maximums.iter().map(|(name, _)| *name));
                format!("'{target}' is not mining, haulage, a destination or a limit; {hint}")
            }
            _ => format!(
                "more than one of mining, haulage, the destinations and the limits is called {target}; rename one"
            ),
        };
        return Err(MineError::key(&key, cause));
    }
    let is_required = scenario.expansions.values().any(|other| other.requires.as_deref() == Some(name));
    require(!keys.adds.is_empty() || is_required, &table, "it adds nothing, and no other requires it; give adds.NAME")?;

    let mut chain = vec![name];
    while let Some(next) = scenario.expansions.get(chain[chain.len() - 1]).and_then(|keys| keys.requires.as_deref()) {
        require_known(&["expansions", chain[chain.len() - 1], "requires"], next, "expansion", &scenario.expansions)?;
        let is_cycle = chain.contains(&next);
        chain.push(next);
        require(
            !is_cycle,
            &key("requires"),
            format!("the expansions require each other in a cycle: {}", chain.join(", ")),
        )?;
    }
    Ok(())
}
