//! The parts of a result's text for the terminal.

use std::time::Duration;

use orebound_planner::results::{Cell, Sheet};
use orebound_tree::Status;

use crate::contents::Subject;

/// One line with a name and its value.
pub fn fact(name: &str, value: &str) -> String {
    format!("{name:<12} {value}\n")
}

/// The same for a figure.
pub(crate) fn amount(name: &str, figure: f64) -> String {
    fact(name, &number(figure))
}

pub(crate) fn number(figure: f64) -> String {
    Cell::Number(figure).to_string()
}

/// With a blank line after it.
pub(crate) fn table(sheet: &Sheet) -> String {
    format!("{sheet}\n")
}

/// The NPV, and the objective if that reads differently.
pub(crate) fn values(npv: f64, objective: f64) -> String {
    let mut text = amount("NPV", npv);
    if number(objective) != number(npv) {
        text += &amount("Objective", objective);
    }
    text
}

pub(crate) fn withstood(fall: f64) -> String {
    format!("prices may fall by {:.2} %", 100.0 * fall)
}

pub(crate) fn ending(status: Status, elapsed: Duration) -> String {
    let words = match status {
        Status::TimeLimit => "stopped at the time limit",
        Status::Cancelled => "cancelled",
        Status::Infeasible => "infeasible",
        Status::NoSchedule => "no schedule found that meets the limits and any target",
        Status::Stalled => "stalled: the bound cannot be brought as close as was asked",
        _ => "solved",
    };
    fact("Status", &format!("{words}, after {:.2} s", elapsed.as_secs_f64()))
}

/// Under uncertainty, says what the objective and the bounds are of.
pub(crate) fn objective(subject: Subject) -> String {
    let meaning = format!("the {}, which is what the bound is on", subject.posed.objective_name());
    if subject.uncertainty.is_some() { fact("Maximised", &meaning) } else { String::new() }
}
