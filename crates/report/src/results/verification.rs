//! The check of a schedule, in words.

use orebound_mine::Model;
use orebound_model::{Block, Schedule, Violation};
use orebound_robust::Verification;

use crate::sections::components;
use crate::sections::periods::ByPeriod;
use crate::sections::prices::Prices;
use crate::words::text::{amount, fact, values, withstood};

/// A terminal lists no more violations than this.
const SHOWN: usize = 20;

/// A violation in words, with blocks under the ids of the scenario's table if it has any.
pub fn explain(model: &Model, violation: &Violation) -> String {
    let id = |block: Block| match model.mine() {
        Some(mine) if block.index() < model.problem.blocks => mine.deposit.id(block.index()).to_string(),
        _ => block.to_string(),
    };
    violation.words(id)
}

/// The text for a terminal.
pub fn text(model: &Model, schedule: &Schedule, check: &Verification) -> String {
    let unpriced = Prices::default();
    let by_period = ByPeriod::new(model, schedule, &unpriced);
    let mut text = by_period.brief() + &components::facts(&by_period.figures) + &values(check.npv, check.objective);
    if let Some(target) = check.target {
        text += &amount("Target", target);
    }
    if let Some(horizon) = check.horizon {
        text += &fact("Horizon", &withstood(horizon));
    }
    text += if check.violations.is_empty() { "The schedule is feasible.\n" } else { "The schedule is not feasible:\n" };
    text.extend(check.violations.iter().take(SHOWN).map(|violation| format!("  {}\n", explain(model, violation))));
    if check.violations.len() > SHOWN {
        text += &format!("  and {} more\n", check.violations.len() - SHOWN);
    }
    text
}
