//! Edge cases, settings and statuses.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use orebound::{Cancel, Error, Problem, Settings, Stage, Status};
use orebound_testing::random::Model;

const INF: f64 = f64::INFINITY;

fn unlinked(values: Vec<f64>) -> Problem {
    let tonnes = vec![1.0; values.len()];
    let builder = Problem::builder(2).discount_rate(1.0).destination("mill", values);
    builder.resource("rock", [tonnes], [(-INF, 1.0); 2]).build().unwrap()
}

#[test]
fn an_all_waste_mine_stays_in_the_ground_with_no_gap() {
    let solution = unlinked(vec![-1.0, -0.0, -0.1]).solve(&Settings::default()).unwrap();
    let best = solution.best.unwrap();
    assert_eq!((solution.relaxation.bound, best.npv, best.gap), (Some(0.0), 0.0, 0.0));
    assert_eq!(best.schedule.extractions(), []);
}

#[test]
fn one_block_and_awkward_values() {
    for (values, npv) in [(vec![0.1], 0.1), (vec![0.1, -0.0, 1e18, 4e17], 1.2e18), (vec![-1e18, 0.1, 0.2], 0.25)] {
        let solution = unlinked(values).solve(&Settings::default()).unwrap();
        assert!((solution.best.unwrap().npv / npv - 1.0).abs() < 1e-12);
        assert!((npv..npv * (1.0 + 1e-6)).contains(&solution.relaxation.bound.unwrap()));
    }
}

#[test]
fn divided_blocks_meet_a_blend_without_the_help_of_a_tolerance() {
    for seed in 1..=12 {
        let numbers = |step: usize| (0..300).map(move |block| (block * step * seed % 101) as f64);
        let surplus: Vec<f64> = numbers(37).map(|grade| grade - 70.3).collect();
        let builder = Problem::builder(1).destination("waste", vec![1.0; 300]);
        let builder = builder.destination("mill", numbers(11).map(|value| value + 2.0).collect());
        let problem = builder.resource("blend", [vec![0.0; 300], surplus.clone()], [(0.0, INF)]).build().unwrap();
        let best = problem.solve(&Settings::default()).unwrap().best.unwrap();
        let milled = best.schedule.extractions().iter().filter(|share| share.destination.index() == 1);
        let total: f64 = milled.map(|share| share.fraction * surplus[share.block.index()]).sum();
        assert!(total >= 0.0 && best.gap < 2e-6, "seed {seed}: {total}, {}", best.gap);
    }
}

#[test]
fn a_chain_of_100_000_blocks() {
    const BLOCKS: u32 = 100_000;
    let mut values = vec![-1.0; BLOCKS as usize];
    values[BLOCKS as usize - 1] = 400_000.0;
    let builder = Problem::builder(2).discount_rate(1.0).destination("mill", values);
    let builder = builder.predecessors((0..BLOCKS).map(|block| Vec::from_iter(block.checked_sub(1))));
    let problem = builder.resource("rock", [vec![1.0; BLOCKS as usize]], [(0.0, 50_000.0); 2]).build().unwrap();
    assert_eq!(problem.pit(&Settings::default()).unwrap().value, 300_001.0);
    // Fractions take half of the chain in each period.
    let bound = problem.bound(&Settings::default()).unwrap().bound.unwrap();
    assert!((bound / (300_001.0 * 0.75) - 1.0).abs() < 1e-6);
}

#[test]
fn a_minimum_is_met_from_outside_the_ultimate_pit() {
    let builder = Problem::builder(1).destination("mill", vec![5.0, -3.0, -1.0]);
    let problem = builder.resource("rock", [vec![1.0, 1.0, 4.0]], [(1.5, 2.0)]).build().unwrap();
    let solution = problem.solve(&Settings::default()).unwrap();
    assert!((solution.relaxation.bound.unwrap() - 4.875).abs() < 1e-5);
    assert_eq!(solution.best.unwrap().npv, 2.0);
}

#[test]
fn a_bound_is_valid_whenever_the_run_is_cancelled() {
    for seed in (0..96).step_by(2) {
        let model = Model::new(seed, 24);
        let Some(optimum) = model.direct().optimum() else { continue };
        let cancel = Cancel::default();
        let settings = Settings::default().cancel(&cancel).observer(move |progress| {
            if progress.rounds as u64 > seed % 5 {
                cancel.cancel();
            }
        });
        let relaxation = model.problem(1.0, 1.0).bound(&settings).unwrap();
        assert!(matches!(relaxation.status, Status::Cancelled | Status::Solved));
        assert!(relaxation.bound.unwrap() >= optimum - 1e-7, "seed {seed}");
    }
}

#[test]
fn no_time_at_all_still_gives_a_schedule_and_a_bound() {
    let solution = unlinked(vec![3.0, 2.0]).solve(&Settings::default().time_limit(Duration::ZERO)).unwrap();
    assert_eq!(solution.status, Status::TimeLimit);
    assert!(solution.best.is_some() && solution.relaxation.bound.unwrap() >= 4.0);
}

#[test]
fn the_observer_sees_the_bound_fall_and_the_schedule_rise() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = seen.clone();
    let settings = Settings::default().observer(move |progress| log.lock().unwrap().push(*progress));
    let solution = Model::new(16, 40).problem(1.0, 1.0).solve(&settings).unwrap();
    let seen = seen.lock().unwrap();
    assert_eq!((seen[0].stage, seen[seen.len() - 1].stage), (Stage::Bound, Stage::Search));
    assert!(seen.windows(2).all(|pair| pair[1].bound <= pair[0].bound && pair[1].objective >= pair[0].objective));
    assert_eq!(seen[seen.len() - 1].objective, solution.best.map(|best| best.objective));
}

#[test]
fn threads_do_not_change_the_result() {
    for seed in [3, 6, 16] {
        let problem = Model::new(seed, 60).problem(1.0, 1.0);
        let [one, five] =
            [1, 5].map(|threads| problem.solve(&Settings::default().effort(0.25).threads(threads)).unwrap());
        assert_eq!((one.best, one.relaxation.bound), (five.best, five.relaxation.bound));
    }
}

#[test]
fn mistakes_in_arrays_and_settings_are_errors() {
    let pair = || Problem::builder(1).destination("mill", vec![1.0, 2.0]);
    for (builder, words) in [
        (Problem::builder(1), "destinations"),
        (Problem::builder(0).destination("mill", vec![1.0]), "periods"),
        (pair().destination("dump", vec![1.0]), "2 blocks"),
        (pair().destination("dump", vec![1.0, f64::NAN]), "NaN"),
        (pair().discount_rate(10.0), "discount rate"),
        (pair().predecessors([vec![1], vec![0]]), "cycle"),
        (pair().predecessors([vec![], vec![7]]), "requires 7"),
        (pair().resource("rock", [vec![1.0; 2]], []), "0 limits"),
        (pair().resource("rock", [vec![1.0; 2]], [(2.0, 1.0)]), "between 2 and 1"),
    ] {
        let error = builder.build().unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    for settings in [Settings::default().tolerance(f64::NAN), Settings::default().threads(0)] {
        assert!(matches!(pair().build().unwrap().solve(&settings), Err(Error::Setting(_))));
    }
}
