//! The charts of how a run went.

use orebound_tree::{Progress, Stage};

use crate::html::chart::{Chart, MONEY, Mark};
use crate::html::page::Section;

pub(crate) fn convergence(history: &[Progress]) -> Section {
    let of = |stage: Stage| history.iter().filter(move |step| step.stage == stage);
    let rounds =
        Chart::new("The bound, round by round", ["Round", MONEY], of(Stage::Bound).map(|step| step.rounds as f64))
            .drawn_to_scale()
            .with("upper bound", Mark::Steps, 2, of(Stage::Bound).map(|step| step.bound))
            .with(
                "best fractional plan",
                Mark::Line,
                1,
                of(Stage::Bound).map(|step| step.relaxation.unwrap_or(f64::NAN)),
            );
    let found = || of(Stage::Search).filter(|step| step.objective.is_some_and(|value| value != 0.0));
    let gap = |step: &Progress| 100.0 * (step.bound - step.objective.unwrap_or(0.0)) / step.bound.abs();
    let search =
        Chart::new("The gap during the search", ["Seconds", "Gap (%)"], found().map(|step| step.elapsed.as_secs_f64()))
            .drawn_to_scale()
            .with("best schedule", Mark::Steps, 1, found().map(gap));
    let closing = Chart::new("Bound and schedule", ["Seconds", MONEY], found().map(|step| step.elapsed.as_secs_f64()))
        .drawn_to_scale()
        .with("upper bound", Mark::Steps, 2, found().map(|step| step.bound))
        .with("best schedule", Mark::Steps, 1, found().map(|step| step.objective.unwrap_or(f64::NAN)));
    Section::new(
        "Convergence",
        "The bound holds at every step. It first falls to the best fractional plan. While schedules are sought, \
         branching on whole blocks brings it lower.",
        vec![rounds, closing, search],
        vec![],
    )
}
