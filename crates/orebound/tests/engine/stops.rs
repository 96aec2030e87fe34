//! A bound holds wherever the run stops: each model is stopped at its first look at the clock, its second, and so on.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use orebound::{Cancel, Findings, Problem, Relaxation, Settings, Status, Uncertainty};

use crate::random::Model;
use crate::scenario::Mine;
use crate::{box_counterpart, chance, info_gap, robust, two_stage};

/// The error of a direct optimum.
const NOISE: f64 = 1e-6;
/// A search looks at the clock without end, so it is followed for this many looks past the bound.
const SEARCH_LOOKS: u32 = 40;

/// Settings whose clock moves on by a second at each look, and which stop the run at look `stop`. Also the count of looks.
pub fn stopping_at(stop: u32, how: Status) -> (Settings, Arc<AtomicU32>) {
    let (origin, looks, cancel) = (Instant::now(), Arc::new(AtomicU32::new(0)), Cancel::default());
    let mut settings = Settings::default().threads(1).cancel(&cancel);
    if how == Status::TimeLimit {
        settings = settings.time_limit(Duration::from_secs(stop.into()));
    }
    let counter = looks.clone();
    let settings = settings.time_source(move || {
        let look = counter.fetch_add(1, Ordering::Relaxed);
        if how == Status::Cancelled && look >= stop {
            cancel.cancel();
        }
        origin + Duration::from_secs(look.into())
    });
    (settings, looks)
}

/// Stops `bound` and `solve` at every look in both ways. `optimum` gives the true one for the prices that a result is at.
fn stop_everywhere(problem: &Problem, case: &str, mut optimum: impl FnMut(&Findings) -> f64) {
    let (unstopped, looks) = stopping_at(u32::MAX, Status::Cancelled);
    assert_eq!(problem.bound(&unstopped).unwrap().status, Status::Solved, "{case}");
    let mut check = |relaxation: &Relaxation, findings: &Findings, case: &str| {
        let (bound, optimum) = (relaxation.bound.expect(case), optimum(findings));
        assert!(bound >= optimum - NOISE, "{case}: the bound {bound} is below {optimum}");
        assert!(relaxation.value.is_none_or(|value| value <= optimum + NOISE), "{case}");
        if relaxation.status == Status::Solved {
            assert!(bound <= optimum + 1e-5 * optimum.abs() + NOISE, "{case}: {bound} is called solved, not {optimum}");
        }
    };
    let mut stopped = 0;
    for stop in 0..looks.load(Ordering::Relaxed) + SEARCH_LOOKS {
        for how in [Status::Cancelled, Status::TimeLimit] {
            let case = format!("{case}, {} at look {stop}", how.name());
            let relaxation = problem.bound(&stopping_at(stop, how).0).expect(&case);
            assert!([how, Status::Solved].contains(&relaxation.status), "{case}: {:?}", relaxation.status);
            check(&relaxation, &relaxation.findings, &case);
            stopped += usize::from(relaxation.status == how);

            let solution = problem.solve(&stopping_at(stop, how).0).expect(&case);
            check(&solution.relaxation, &solution.findings, &case);
            if let Some(best) = solution.best {
                assert!(best.objective <= solution.relaxation.bound.unwrap() + NOISE, "{case}");
            }
        }
    }
    assert!(stopped >= 2, "{case} was never stopped");
}

#[test]
fn without_side_rows() {
    for seed in (0..64).step_by(8) {
        let model = Model { resources: Vec::new(), ..Model::new(seed, 24) };
        let optimum = model.direct().optimum().unwrap();
        stop_everywhere(&model.problem(1.0, 1.0), &format!("seed {seed}"), |_| optimum);
    }
}

#[test]
fn with_side_rows_of_every_kind() {
    let mut feasible = 0;
    for seed in 16..32 {
        let model = Model::new(seed, 10);
        if let Some(optimum) = model.direct().optimum() {
            stop_everywhere(&model.problem(1.0, 1.0), &format!("seed {seed}"), |_| optimum);
            feasible += 1;
        }
    }
    assert!(feasible >= 8, "{feasible}");
}

#[test]
fn under_robust_prices() {
    let mine = robust::Mine::new(1);
    let optimum = mine.optimum();
    stop_everywhere(&mine.problem().under(Uncertainty::Robust(0.9)).unwrap(), "robust", |_| optimum);
}

#[test]
fn under_the_box() {
    let (mine, reach, problem) = box_counterpart::case(5);
    let optimum = box_counterpart::optimum(&mine, &reach).unwrap();
    stop_everywhere(&problem, "box", |_| optimum);
}

#[test]
fn under_chance_constraints() {
    let mine = Mine::new(5);
    let optimum = chance::optimum(&mine, true).unwrap();
    stop_everywhere(&chance::problem(&mine, true), "chance", |_| optimum);
}

#[test]
fn under_price_paths() {
    let mine = Mine::new(5);
    let (problem, optimum) = two_stage::with_optimum(&mine, 3);
    stop_everywhere(&problem, "price paths", |_| optimum.unwrap());
}

#[test]
fn under_an_information_gap() {
    let mine = Mine::new(4);
    let mut known = HashMap::new();
    let mut optimum =
        |fall: f64| *known.entry(fall.to_bits()).or_insert_with(|| info_gap::optimum(&mine, fall).unwrap());
    stop_everywhere(&mine.problem([""; 2], "").under(Uncertainty::InfoGap(0.3)).unwrap(), "info-gap", |findings| {
        let Some(gap) = &findings.info_gap else { return optimum(0.0) };
        assert!(gap.horizon_bound == 1.0 || optimum(gap.horizon_bound) <= gap.target + NOISE, "{gap:?}");
        optimum(gap.horizon.unwrap_or(0.0))
    });
}
