//! The charts of how a run went.

use orebound_tree::{Progress, Stage};

use crate::chart::{Chart, MONEY, Mark};
use crate::page::Section;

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
    Section::new(
        "Convergence",
        "The bound holds at every round, and is final once a fractional plan meets it.",
        vec![rounds, search],
        vec![],
    )
}
