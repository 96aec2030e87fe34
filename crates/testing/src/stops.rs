//! Runs that are stopped at a chosen look at the clock.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use orebound::{Cancel, Findings, Problem, Relaxation, Settings, Solution, Status};

/// The error of a direct optimum.
pub const NOISE: f64 = 1e-6;
/// A search looks at the clock without end, so it is followed for this many looks past the bound.
const SEARCH_LOOKS: u32 = 40;
/// Each step that is left looks at the clock once or twice, and no loop goes on.
const LATE_LOOKS: u32 = 150;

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

/// The solution of a run that is stopped at look `stop`, which must then end soon.
pub fn stopped_solve(problem: &Problem, stop: u32, how: Status, case: &str) -> Solution {
    let (settings, looks) = stopping_at(stop, how);
    let solution = problem.solve(&settings).expect(case);
    let late = looks.load(Ordering::Relaxed).saturating_sub(stop);
    assert!(late <= LATE_LOOKS, "{case}: {late} more looks");
    solution
}

/// Stops `bound` and `solve` at every look in both ways. `optimum` gives the true one for the prices that a result is at.
pub fn stop_everywhere(problem: &Problem, case: &str, optimum: impl FnMut(&Findings) -> f64) {
    stop_at_every(1, problem, case, optimum);
}

/// [`stop_everywhere`] at one look in each `step`, for runs that have thousands.
pub fn stop_at_every(step: usize, problem: &Problem, case: &str, mut optimum: impl FnMut(&Findings) -> f64) {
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
    for stop in (0..looks.load(Ordering::Relaxed) + SEARCH_LOOKS * step as u32).step_by(step) {
        for how in [Status::Cancelled, Status::TimeLimit] {
            let case = format!("{case}, {} at look {stop}", how.name());
            let relaxation = problem.bound(&stopping_at(stop, how).0).expect(&case);
            assert!([how, Status::Solved].contains(&relaxation.status), "{case}: {:?}", relaxation.status);
            check(&relaxation, &relaxation.findings, &case);
            stopped += usize::from(relaxation.status == how);

            let solution = stopped_solve(problem, stop, how, &case);
            check(&solution.relaxation, &solution.findings, &case);
            if let Some(best) = solution.best {
                assert!(best.objective <= solution.relaxation.bound.unwrap() + NOISE, "{case}");
            }
        }
    }
    assert!(stopped >= 2, "{case} was never stopped");
}
