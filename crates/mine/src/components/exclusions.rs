//! Ground that may not be mined, for good or until some period: a lease, a permit, a river.
//!
//! Each exclusion is one row, which allows none of its blocks in the periods that it covers. Their earliest periods say the
//! same to whatever does not price rows.

use orebound_model::{Counts, Form, Key, Problem, Reach, RowRole, Sense, limits};

use super::{Builder, Component, End, Plan};
use crate::audit::{Books, Stated, Sum, is_in_area, rows_of};
use crate::figures::{Figures, Listing, Topic};
use crate::scenario::checks::{Checked, at_most};
use crate::{Exclusion, Mine, MineError, Scenario};

/// `[exclusions.NAME]`
pub(super) struct Exclusions;

fn key(name: &str) -> Key {
    Key::new(&["exclusions", name])
}

/// The number of periods, from the first, in which an exclusion holds.
fn closed_periods(scenario: &Scenario, keys: &Exclusion) -> u16 {
    keys.until.unwrap_or(u16::MAX).min(scenario.schedule.periods as u16)
}

/// Whether each block belongs to the exclusion of this `name`, given the `problem` that has it.
fn members<'a>(mine: &Mine, problem: &'a Problem, name: &str) -> impl Fn(usize) -> bool + use<'a> {
    let counts = problem.quantities[mine.layout.quantities[&key(name)]].columns[0].as_ref();
    move |block| counts.is_some_and(|counts| counts[block] > 0.0)
}

impl Component for Exclusions {
    fn validate(&self, scenario: &Scenario) -> Checked {
        at_most("exclusions", "their number", scenario.exclusions.len(), limits::EXCLUSIONS)?;
        scenario.exclusions.iter().try_for_each(|(name, keys)| keys.area(name).validate(scenario))
    }

    fn build(&self, mine: &Mine, builder: &mut Builder) -> Result<(), MineError> {
        let records = &mine.deposit.records;
        for (name, keys) in &mine.scenario.exclusions {
            let is_inside = records.table.inside(keys.area(name))?;
            let is_excluded =
                |block: usize| !builder.problem.is_air(block) && records.rows_of(block).any(|row| is_inside[row]);
            let counts: Vec<f64> = (0..builder.problem.blocks).map(|block| f64::from(is_excluded(block))).collect();
            let subject = format!("blocks of the exclusion {name}");
            let quantity = builder.add_quantity(key(name), mine.when_mined(subject.clone(), counts.into()));

            let periods = closed_periods(&mine.scenario, keys);
            let Some(last) = periods.checked_sub(1) else { continue };
            let role = RowRole::Rule { counts: Counts::AsMined, reach: Reach::Area };
            let end = End::new(key(name), Sense::AtMost, &subject, "Blocks", role);
            let form = Form::over_periods(quantity, vec![1.0; periods.into()]);
            builder.add_rows(vec![end.row(last, format!("{subject} mined by period {last}"), form, 0.0)]);
        }
        Ok(())
    }

    fn complete(&self, mine: &mut Mine, problem: &mut Problem) -> Result<(), MineError> {
        for (name, keys) in &mine.scenario.exclusions {
            let is_member: Vec<bool> = (0..problem.blocks).map(members(mine, problem, name)).collect();
            let until = closed_periods(&mine.scenario, keys);
            problem.hold_back(|block| if is_member[block] { until } else { 0 });
            mine.layout.known_to_design.push(key(name));
        }
        Ok(())
    }

    fn audit(&self, books: &Books) -> Vec<Stated> {
        let mut stated = Vec::new();
        for (name, keys) in &books.mine.scenario.exclusions {
            let until = keys.until.map_or(books.periods.len(), |until| books.periods.len().min(until.into()));
            let is_inside = is_in_area(books.terms, keys.area(name));
            let mut excess = Sum::default();
            for share in books.rock_mined().filter(|share| share.period.index() < until) {
                if rows_of(books.mine, share.block.index()).any(&is_inside) {
                    excess.add(share.fraction);
                }
            }
            if let Some(last) = until.checked_sub(1) {
                stated.push(Stated {
                    key: key(name),
                    period: last as u16,
                    sense: Sense::AtMost,
                    excess,
                    penalty: None,
                });
            }
        }
        stated
    }

    fn show(&self, Plan { mine, model, .. }: &Plan, figures: &mut Figures) {
        let (problem, exclusions) = (&model.problem, &mine.scenario.exclusions);
        if exclusions.is_empty() {
            return;
        }
        let total = |name: &String, amount: &dyn Fn(usize) -> f64| {
            let is_member = members(mine, problem, name);
            (0..problem.blocks).filter(|&block| is_member(block)).map(amount).sum::<f64>()
        };
        let opening = |keys: &Exclusion| keys.until.filter(|&until| until < problem.periods());
        let mut listing = Listing::default();
        listing.add_names("exclusion", exclusions.keys().map(String::as_str));
        listing.add_numbers("blocks", exclusions.keys().map(|name| total(name, &|_| 1.0)));
        listing.add_numbers("tonnes", exclusions.keys().map(|name| total(name, &|block| mine.deposit.tonnes[block])));
        listing
            .add_numbers("ready in period", exclusions.values().map(|keys| opening(keys).map_or(f64::NAN, f64::from)));
        figures.topics.push(Topic {
            title: "Exclusions",
            note: "These blocks stay in the ground until they are ready, and so does all that lies under them.",
            tables: vec![("Each exclusion", listing)],
            ..Topic::default()
        });
    }
}
