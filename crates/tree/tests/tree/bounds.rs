//! Bounds against the direct LP, and schedules against enumeration.

use orebound::{Settings, Status};
use orebound_testing::direct::assert_encloses;
use orebound_testing::random::Model;

#[test]
fn the_bound_is_the_optimum_of_the_direct_lp_in_any_units() {
    let mut infeasible = 0;
    for seed in 0..480 {
        let model = Model::new(seed, 24);
        let (money, tonnes) = [(1.0, 1.0), (1e9, 1e6), (1e-9, 1e-7)][seed as usize % 3];
        let relaxation = model.problem(money, tonnes).bound(&Settings::default()).unwrap();
        if let Some(optimum) = model.direct().optimum() {
            assert_eq!(relaxation.status, Status::Solved, "seed {seed}");
            assert_encloses(&relaxation, optimum * money, 1e-7 * money, &format!("seed {seed}"));
        } else {
            assert_eq!(relaxation.status, Status::Infeasible, "seed {seed}");
            assert!(!relaxation.conflict.is_empty());
            infeasible += 1;
        }
    }
    assert!((20..240).contains(&infeasible), "{infeasible} infeasible models leave one side untested");
}

#[test]
fn tiny_models_get_their_best_schedule_and_a_bound_above_it() {
    let mut feasible = 0;
    for seed in 0..400 {
        let model = Model::new(seed, 5);
        let solution = model.problem(1.0, 1.0).solve(&Settings::default().split(false)).unwrap();
        let Some(optimum) = model.whole_optimum() else {
            let is_proved = solution.status == Status::Infeasible || solution.has_no_whole_schedule;
            assert!(solution.best.is_none() && is_proved, "seed {seed}");
            continue;
        };
        let bound = solution.bound.unwrap();
        assert!(
            bound >= optimum - 1e-12 && bound <= optimum + 1e-6 * optimum.abs() + 1e-7,
            "seed {seed}: {bound}, not {optimum}"
        );
        let npv = solution.best.map(|best| best.npv);
        assert!(npv.is_some_and(|npv| (npv - optimum).abs() < 1e-9), "seed {seed}: {npv:?}, not {optimum}");
        feasible += 1;
    }
    assert!(feasible >= 150, "{feasible}");
}

#[test]
fn schedules_are_feasible_and_below_the_bound() {
    let mut solved = 0;
    for seed in 0..64 {
        let problem = Model::new(seed, 30).problem(1.0, 1.0);
        let solution = problem.solve(&Settings::default()).unwrap();
        assert!(solution.best.is_some() || seed & 5 != 0, "seed {seed} may mine nothing, so it has a schedule");
        let Some(best) = solution.best else { continue };
        let check = problem.verify(&best.schedule);
        assert_eq!((check.violations, check.npv), (vec![], best.npv), "seed {seed}");
        assert!(best.npv <= solution.relaxation.bound.unwrap() + 1e-6, "seed {seed}");
        solved += 1;
    }
    assert!(solved >= 30, "{solved}");
}
