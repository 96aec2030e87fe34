//! Shadow prices against what the direct LP gains from a looser limit, on models whose duals are seldom unique.

use orebound::{Relaxation, Settings, Status};
use orebound_testing::random::{Model, Random, predecessors};
use orebound_testing::stops::stopping_at;
use rand::{Rng, SeedableRng};

const INF: f64 = f64::INFINITY;
/// With small whole amounts and limits, no kink lies this near a limit.
const STEP: f64 = 0.01;

/// Whole amounts and limits, so that blocks fill limits exactly. The low bits of `seed` add a closed mill, a minimum
/// equal to the maximum, and a twin of the mill's limit.
fn degenerate(seed: u64) -> Model {
    let random = &mut Random::seed_from_u64(seed);
    let [is_closed, is_exact, has_twin] = [1, 2, 4].map(|bit| seed & bit != 0);
    let (blocks, periods) = (random.random_range(6..12), 3);
    let ore = (0..blocks).map(|_| random.random_range(-4.0..12.0)).collect();
    let rock: Vec<f64> = (0..blocks).map(|_| random.random_range(1..3).into()).collect();
    let mining = (0..periods).map(|_| f64::from(random.random_range(2..4)));
    let mining = mining.map(|max| (if is_exact { max - 1.0 } else { -INF }, if is_exact { max - 1.0 } else { max }));
    let mut resources = vec![(vec![rock.clone(); 2], mining.collect())];
    let mut milling: Vec<_> = (0..periods).map(|_| (-INF, random.random_range(1..3).into())).collect();
    if is_closed {
        milling[0].1 = 0.0;
    }
    let mill = (vec![rock, vec![0.0; blocks]], milling);
    resources.extend(vec![mill; if has_twin { 2 } else { 1 }]);
    let values = vec![ore, vec![-1.0; blocks]];
    Model { predecessors: predecessors(random, blocks), periods, rate: 0.2, values, resources, rows: Vec::new() }
}

/// What the direct LP gains for each unit by which each limit is loosened, in the order of the rows.
fn gains(model: &mut Model) -> Vec<f64> {
    let optimum = model.direct().optimum().unwrap();
    let mut gains = Vec::new();
    for resource in 0..model.resources.len() {
        for period in 0..model.periods {
            let (min, max) = model.resources[resource].1[period];
            for (end, loosened) in [(min, (min - STEP, max)), (max, (min, max + STEP))] {
                if end.is_finite() {
                    model.resources[resource].1[period] = loosened;
                    gains.push((model.direct().optimum().unwrap() - optimum) / STEP);
                }
            }
            model.resources[resource].1[period] = (min, max);
        }
    }
    gains
}

#[test]
fn each_price_is_what_a_looser_limit_gains() {
    for seed in 0..48 {
        let mut model = degenerate(seed);
        let (money, tonnes) = [(1.0, 1.0), (1e9, 1e6), (1e-3, 1e-4)][seed as usize % 3];
        let relaxation = model.problem(money, tonnes).bound(&Settings::default()).unwrap();
        let gains = gains(&mut model);
        assert_eq!((relaxation.duals.len(), relaxation.prices_not_converged), (gains.len(), false), "seed {seed}");
        for (dual, gain) in relaxation.duals.iter().zip(gains) {
            let price = dual.value * tonnes / money;
            assert!((price - gain).abs() < 1e-3, "seed {seed}, {}: {price}, not {gain}", dual.limit);
        }
    }
}

#[test]
fn an_unknown_price_survives_a_copy() {
    let mut model = degenerate(0);
    model.resources[0].1[0].1 = 0.0;
    let relaxation = model.problem(1.0, 1.0).bound(&Settings::default()).unwrap();
    assert!(relaxation.duals[0].value.is_nan());
    let copy: Relaxation = serde_json::from_str(&serde_json::to_string(&relaxation).unwrap()).unwrap();
    assert_eq!(copy.duals[0], relaxation.duals[0]);
}

#[test]
fn wherever_a_run_stops_its_prices_are_right_or_empty_or_marked() {
    let mut model = degenerate(1);
    let (problem, gains) = (model.problem(1.0, 1.0), gains(&mut model));
    let (mut marked, mut empty) = (0, 0);
    for stop in (0..).step_by(5) {
        let relaxation = problem.bound(&stopping_at(stop, Status::Cancelled).0).unwrap();
        if relaxation.status != Status::Solved {
            assert_eq!(relaxation.prices_not_converged, relaxation.value.is_some(), "look {stop}");
            marked += usize::from(relaxation.prices_not_converged);
            continue;
        }
        for (dual, gain) in relaxation.duals.iter().zip(&gains) {
            assert!(dual.value.is_nan() || (dual.value - gain).abs() < 1e-3, "look {stop}: {dual:?}, not {gain}");
        }
        if relaxation.duals.iter().all(|dual| dual.value.is_finite()) {
            break;
        }
        empty += 1;
        assert!(empty < 1000, "some price is never found");
    }
    assert!(marked > 0 && empty > 0, "{marked} marked and {empty} empty");
}
