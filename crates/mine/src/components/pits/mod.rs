//! Pits: what each may mine in a period, and what it costs to start. A block that lies in none may go nowhere.
//!
//! Starting a pit is a purchase that its first block makes. Until then, a row in each period allows it nothing.

mod figures;

use orebound_model::{Counts, Form, Key, Problem, Reach, RowRole, Sense, Stream, limits};

use super::{Builder, Component, End, Plan, capacity};
use crate::audit::{Books, Discrepancy, Ore, Stated, Step, is_in_area, rows_of};
use crate::figures::Figures;
use crate::scenario::checks::{AMOUNT, Checked, at_most, by_period, require, within};
use crate::{BlockModel, Mine, MineError, Scenario, Source};

/// `[pits.NAME]`
pub(super) struct Pits;

/// The key of the maximum of the pit of this `name`.
pub fn rate_key(name: &str) -> Key {
    Key::new(&["pits", name, "max_tonnes"])
}

/// Checks what must hold before the scenario is taken apart into its block models.
pub(super) fn validate_keys(scenario: &Scenario) -> Checked {
    at_most("pits", "their number", scenario.pits.len(), limits::PITS)?;
    for (name, pit) in &scenario.pits {
        let is_area = !pit.r#where.is_empty() || pit.polygon.is_some() || pit.outside;
        require(
            !is_area || pit.blocks.is_none(),
            &["pits", name],
            "it is an area or has blocks of its own, and not both",
        )?;
        for (word, is_given) in [("slopes", pit.slopes.is_some()), ("columns", !pit.columns.is_empty())] {
            let cause = "it goes with blocks of the pit's own; for an area, use slopes.zones or [columns]";
            require(!is_given || pit.blocks.is_some(), &["pits", name, word], cause)?;
        }
    }
    super::phases::validate_across_pits(scenario)
}

impl Component for Pits {
    fn validate(&self, scenario: &Scenario) -> Checked {
        for (name, pit) in &scenario.pits {
            pit.area(name).map_or(Ok(()), |area| area.validate(scenario))?;
            by_period(&["pits", name, "max_tonnes"], pit.max_tonnes.as_ref(), 0.0..=f64::INFINITY)?;
            within(&["pits", name, "start_cost"], [&pit.start_cost], AMOUNT)?;
        }
        Ok(())
    }

    fn build(&self, mine: &Mine, builder: &mut Builder) -> Result<(), MineError> {
        for (pit, (name, keys)) in mine.scenario.pits.iter().enumerate() {
            if keys.max_tonnes.is_none() && keys.start_cost == 0.0 {
                continue;
            }
            let subject = format!("tonnes from {name}");
            let tonnes = add_of_pit(mine, builder, pit, &subject, |block| mine.deposit.tonnes[block]);
            if let Some(most) = &keys.max_tonnes {
                let role = RowRole::Rule { counts: Counts::AsMined, reach: Reach::Area };
                let end = End::new(rate_key(name), Sense::AtMost, &subject, "Tonnes", role);
                builder.add_rows(end.rows_of_rate(&builder.problem, tonnes, most));
            }
            if keys.start_cost > 0.0 {
                add_start(mine, builder, pit, tonnes);
            }
        }
        Ok(())
    }

    fn complete(&self, mine: &mut Mine, problem: &mut Problem) -> Result<(), MineError> {
        let is_outside =
            Vec::from_iter((0..problem.blocks).map(|block| mine.pit_of(block).is_none() && !problem.is_air(block)));
        if is_outside.contains(&true) {
            for destination in 0..problem.destinations.len() {
                problem.forbid(destination, |block| is_outside[block]);
            }
            let never = problem.periods();
            problem.hold_back(|block| if is_outside[block] { never } else { 0 });
        }
        mine.layout.known_to_design.extend(mine.scenario.pits.keys().map(|name| rate_key(name)));
        Ok(())
    }

    fn enter(&self, books: &mut Books) {
        for (pit, keys) in books.mine.scenario.pits.values().enumerate().filter(|(_, keys)| keys.start_cost > 0.0) {
            let own = books
                .rock_mined()
                .filter(|share| share.fraction > 0.0 && books.mine.pit_of(share.block.index()) == Some(pit));
            if let Some(first) = own.map(|share| share.period.index()).min() {
                books.periods[first].capital.add(keys.start_cost);
            }
        }
    }

    fn audit(&self, books: &Books) -> Vec<Stated> {
        let pits = &books.mine.scenario.pits;
        if pits.is_empty() {
            return Vec::new();
        }
        let mut mined = vec![books.zeros(); pits.len()];
        books.for_each_movement(|moved| {
            if let (Step::Mined { .. }, Ore::Row(_, block)) = (moved.step, moved.ore)
                && let Some(pit) = books.mine.pit_of(block)
            {
                mined[pit][moved.period].add(moved.fraction * books.terms.tonnes(moved.ore));
            }
        });
        let stated = pits.iter().zip(&mined).flat_map(|((name, keys), mined)| {
            let most = keys.max_tonnes.as_ref().map(|rates| books.in_each_period(rates));
            Stated::by_period(&rate_key(name), Sense::AtMost, most.as_ref(), mined)
        });
        stated.collect()
    }

    fn show(&self, plan: &Plan, figures: &mut Figures) {
        figures::show(plan, figures);
    }
}

/// Adds a quantity of this `name` that is an `amount` of each block of a pit, and returns its position.
fn add_of_pit(mine: &Mine, builder: &mut Builder, pit: usize, name: &str, amount: impl Fn(usize) -> f64) -> usize {
    let amounts =
        (0..builder.problem.blocks).map(|block| if mine.pit_of(block) == Some(pit) { amount(block) } else { 0.0 });
    builder.problem.add_quantity(mine.when_mined(name.into(), Vec::from_iter(amounts).into()))
}

/// Has a pit pay its cost before it yields any of the quantity of its `tonnes`.
///
/// Once it has, its rows allow the most that a period could mine anyway. The less that is, the more of the cost a fractional
/// plan pays, and the fewer branches settle the start.
fn add_start(mine: &Mine, builder: &mut Builder, pit: usize, tonnes: usize) {
    let (scenario, air) = (&mine.scenario, builder.problem.air.clone());
    let Some((name, keys)) = scenario.pits.get_index(pit) else { return };
    let is_rock = |block: usize| air.get(block) != Some(&true);
    // Where a block may weigh nothing and yet be no air, as with a column of values, all blocks count alike.
    let is_weightless = |model: BlockModel| {
        [&model.deposit.keys.tonnes, &model.deposit.keys.density].contains(&&Some(Source::Constant(0.0)))
    };
    let is_weighed =
        scenario.destinations.values().all(|plant| plant.value.is_none()) && !mine.deposit.models().any(is_weightless);
    let subject = format!("mining in {name}");
    let used =
        if is_weighed { tonnes } else { add_of_pit(mine, builder, pit, &subject, |block| f64::from(is_rock(block))) };

    let problem = &builder.problem;
    let all: f64 = problem.quantities[used].columns[0].iter().flat_map(|amounts| amounts.iter()).sum();
    let mut most = vec![all; problem.periods().into()];
    let rates = [rate_key(name), capacity::key(scenario, Stream::Mined, Sense::AtMost)];
    for (at, row) in
        problem.goal.rows.iter().enumerate().filter(|(_, row)| is_weighed && rates.contains(&row.key.family.key))
    {
        let raises = problem.choices.expansions.iter().flat_map(|expansion| &expansion.raises);
        let added: f64 = raises.filter(|raise| raise.row == at).map(|raise| raise.amount).sum();
        let most = &mut most[usize::from(row.key.period)];
        *most = most.min(row.limit + added);
    }
    let end = End::new(Key::new(&["pits", name, "start_cost"]), Sense::AtMost, &subject, "Tonnes", RowRole::Opening);
    let row = |(t, most): (u16, f64)| end.row(t, format!("{subject} in period {t}"), Form::flow(used, t), most);
    builder.add_opening(format!("starting {name}"), keys.start_cost, used, None, (0..).zip(most).map(row).collect());
}

/// Checks that each block of the schedule has a row in the pit that the mine gives it, and is forbidden if that is none.
pub(super) fn audit_areas(books: &Books, problem: &Problem) -> Result<(), Discrepancy> {
    let (mine, pits) = (books.mine, &books.mine.scenario.pits);
    let areas =
        Vec::from_iter(pits.iter().map(|(name, keys)| keys.area(name).map(|area| is_in_area(books.terms, area))));
    for share in books.rock_mined().filter(|_| !pits.is_empty()) {
        let block = share.block.index();
        let owner = mine.deposit.model_of(block).owner;
        let is_right = match mine.pit_of(block).map(|pit| (pit, &areas[pit])) {
            Some((_, Some(is_inside))) => owner.is_none() && rows_of(mine, block).any(is_inside),
            Some((pit, None)) => owner == mine.scenario.pit_name(pit),
            None => {
                let is_outside = |row: Ore| !areas.iter().flatten().any(|is_inside| is_inside(row));
                rows_of(mine, block).any(is_outside) && !problem.allows(block, share.destination.index())
            }
        };
        if !is_right {
            return Err(Discrepancy(format!("{} is given to the wrong pit", mine.deposit.describe(block))));
        }
    }
    Ok(())
}
