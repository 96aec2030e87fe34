//! What commit e120fe4 added to the documented API: phases, stockpiles, expansions, proofs, checks and comparisons.
//!
//! It added nothing to that of `orebound-closure`.

// A signature is as complex as the release made it.
#![allow(clippy::type_complexity)]

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use orebound::{
    Column, Comparison, Design, Destination, Error, Outcome, Overview, Period, PhaseSummary, Pit, Problem, Purchase,
    Reclaim, Relaxation, Sampling, Schedule, Settings, Sheet, Solution, Status, Study, Sweep, Verification, Violation,
    WriteOptions, starter_for,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::api::{Fallible, Plain, fields, implement, signatures};

const PLANS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/files/plans");

implement!([Plain + PartialEq + Serialize + DeserializeOwned] for
    Comparison, Design, Overview, PhaseSummary, Purchase, Reclaim);
implement!([Copy] for Purchase, Reclaim);
implement!([Eq] for Purchase);
implement!([Outcome] for Comparison, Design, Overview);

fields!(Comparison { elapsed: Duration, table: Sheet, moves: Sheet });
fields!(Design { status: Status, elapsed: Duration, phases: Vec<u16>, summary: PhaseSummary });
fields!(Overview { status: Status, elapsed: Duration, rows: usize, blocks: usize, tonnes: f64 });
fields!(Overview { metals: Sheet, grade_tonnage: Sheet, break_evens: Sheet, warnings: Vec<String> });
fields!(PhaseSummary { count: usize, narrow_blocks: usize, split_benches: usize });
fields!(Purchase { expansion: usize, period: Period });
fields!(Reclaim { stockpile: Destination, period: Period, tonnes: f64 });
fields!(Relaxation { phases: Option<PhaseSummary>, free_bound: Option<f64>, kept_periods: usize });
fields!(Solution { bound: Option<f64>, nodes: usize, has_no_whole_schedule: bool });
fields!(Study { resumed: usize });
fields!(Verification { target: Option<f64>, horizon: Option<f64> });

// Closures stand for generic functions, whose arguments are given as both borrowed and owned types.
signatures! {
    Error::Memory => fn(String) -> Error;
    Error::Internal => fn(String) -> Error;

    Purchase::new => fn(usize, Period) -> Purchase;
    Reclaim::new => fn(Destination, Period, f64) -> Reclaim;
    Schedule::phases => fn(&Schedule) -> Option<&[u16]>;
    Schedule::purchases => fn(&Schedule) -> &[Purchase];
    Schedule::reclaims => fn(&Schedule) -> &[Reclaim];
    |schedule, shared| schedule.with_phases(vec![1]).with_phases(shared) => fn(Schedule, Arc<Vec<u16>>) -> Schedule;
    |schedule, one| schedule.with_purchases([one]).with_purchases(vec![one]) => fn(Schedule, Purchase) -> Schedule;
    |schedule, one| schedule.with_reclaims([one]).with_reclaims(vec![one]) => fn(Schedule, Reclaim) -> Schedule;

    |problem| problem.expansions().collect() => fn(&Problem) -> Vec<&str>;
    Problem::scenario => fn(&Problem) -> Option<&str>;
    Problem::with_toml => fn(&Problem, &str, Option<&str>) -> Fallible<Problem>;
    Problem::under_chances => fn(&Problem, &[f64]) -> Fallible<Problem>;
    Problem::check => fn(&Problem, &Settings) -> Fallible<Overview>;
    Problem::pits_at => fn(&Problem, &[f64], &Settings) -> Fallible<Pit>;
    Problem::phases => fn(&Problem, &Settings) -> Fallible<Design>;
    Problem::try_verify => fn(&Problem, &Schedule) -> Fallible<Verification>;
    Problem::describe => fn(&Problem, &Schedule, &Verification) -> String;
    Problem::compare => fn(&Problem, &[(&str, &Schedule)], &Sampling) -> Fallible<Comparison>;
    |problem, found, path| problem.write_certificate(found, "a").and(problem.write_certificate(found, path)) => fn(&Problem, &Solution, PathBuf) -> Fallible<()>;

    Settings::gap => fn(Settings, f64) -> Settings;
    Settings::certificate => fn(Settings, bool) -> Settings;
    Settings::keep => fn(Settings, usize) -> Settings;
    |settings, path| settings.checkpoint("a").checkpoint(path) => fn(Settings, PathBuf) -> Settings;
    Settings::checkpoint_interval => fn(Settings, Duration) -> Settings;

    |sweep, key, values| sweep.and("box", [0.5])?.and(key, values) => fn(Sweep, String, Vec<f64>) -> Fallible<Sweep>;
    Sweep::schedules => fn(Sweep, bool) -> Sweep;
    |sweep, path| sweep.folder("a").folder(path) => fn(Sweep, PathBuf) -> Sweep;
    Study::schedule => fn(&Study, usize) -> Option<&Schedule>;

    |outcome, problem| outcome.to_text(problem) => fn(&dyn Outcome, &Problem) -> String;
    WriteOptions::dxf => fn(WriteOptions, bool) -> WriteOptions;
    WriteOptions::table => fn(WriteOptions, bool) -> WriteOptions;
    starter_for => fn(&[(String, Column)]) -> Fallible<String>;
}

/// A stored scenario, and the schedule in the folder of its name.
fn stored(name: &str) -> (Problem, Schedule) {
    let problem = Problem::read(format!("{PLANS}/{name}.toml")).unwrap();
    let schedule = problem.read_schedule(format!("{PLANS}/{name}")).unwrap();
    (problem, schedule)
}

/// The kind of a violation that gives its cause in words.
fn kind_of(violation: &Violation) -> Option<&'static str> {
    let (kind, cause): (_, &String) = match violation {
        Violation::Phases { cause, .. } => ("phases", cause),
        Violation::Stockpile { cause, .. } => ("stockpile", cause),
        Violation::Expansion { cause, .. } => ("expansion", cause),
        Violation::Internal { cause, .. } => ("internal", cause),
        _ => return None,
    };
    assert!(!cause.is_empty());
    Some(kind)
}

fn first_kind(problem: &Problem, schedule: &Schedule) -> Option<&'static str> {
    problem.verify(schedule).violations.iter().find_map(kind_of)
}

#[test]
fn a_stalled_run_keeps_its_name() {
    assert_eq!(Status::Stalled.name(), "stalled");
}

#[test]
fn designed_phases_go_with_a_schedule() {
    let (problem, schedule) = stored("designed");
    assert_eq!(schedule.phases().map(<[u16]>::len), Some(problem.blocks()));
    assert_eq!(first_kind(&problem, &schedule), None);
    assert_eq!(first_kind(&problem, &Schedule::from(schedule.extractions().to_vec())), Some("phases"));
}

#[test]
fn stockpiles_are_numbered_after_the_destinations() {
    let (problem, schedule) = stored("piles");
    let low = Destination(2);
    assert!(schedule.reclaims().iter().any(|reclaim| reclaim.stockpile == low && reclaim.tonnes > 0.0));
    assert_eq!(first_kind(&problem, &schedule), None);
    let overdrawn = schedule.with_reclaims([Reclaim::new(low, Period(0), 501.0)]);
    assert_eq!(first_kind(&problem, &overdrawn), Some("stockpile"));
}

#[test]
fn expansions_are_numbered_as_in_the_scenario() {
    let (problem, schedule) = stored("expansions");
    assert_eq!(problem.expansions().collect::<Vec<_>>(), ["line", "fleet"]);
    assert_eq!(schedule.purchases()[0], Purchase::new(0, Period(0)));
    assert_eq!(first_kind(&problem, &schedule), None);
    let without_line = schedule.with_purchases([Purchase::new(1, Period(0))]);
    assert_eq!(first_kind(&problem, &without_line), Some("expansion"));
}
