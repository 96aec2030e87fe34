//! Stockpiles, own limits, expansions, fixed costs and kept periods, against a direct formulation and a simulation.

use orebound::{Best, Outcome, Problem, Schedule, Settings, Status, Uncertainty};
use orebound_testing::direct::assert_encloses;

use crate::planned_mine::Mine;

fn best_of(problem: &Problem, settings: &Settings) -> (Best, f64) {
    let solution = problem.solve(settings).unwrap();
    (solution.best.unwrap(), solution.bound.unwrap())
}

#[test]
fn the_relaxation_is_that_of_the_direct_formulation() {
    for seed in 0..64 {
        let mine = Mine::new(seed, 16);
        let optimum = mine.relaxed_optimum().unwrap();
        let relaxation = mine.problem("").bound(&Settings::default().tolerance(2e-7)).unwrap();
        assert_encloses(&relaxation, optimum, 1e-6, &format!("seed {seed}"));
    }
}

#[test]
fn every_combination_of_features_is_bounded_and_without_a_pile_is_solved() {
    let (mut branched, mut bought) = (0, 0);
    for seed in 0..64 {
        // An expansion pays only for more blocks, and a pile makes them slow to enumerate.
        let mine = Mine::new(seed, if seed & 0b1011 == 0b1000 { 9 } else { 6 });
        let mine = if seed < 32 { mine } else { mine.in_phases() };
        let optimum = mine.whole_optimum();
        let solution = mine.problem("").solve(&Settings::default()).unwrap();
        let (best, bound) = (solution.best.unwrap(), solution.bound.unwrap());
        assert!(bound >= optimum - 1e-5, "seed {seed}: the bound {bound} is below {optimum}");
        assert!(bound <= optimum + 1e-3, "seed {seed}: the tree left {bound} above {optimum}");
        assert!(best.objective <= optimum + 1e-5, "seed {seed}: {} is above {optimum}", best.objective);
        assert!(mine.has_pile() || best.objective >= optimum - 1e-4, "seed {seed}: {}, not {optimum}", best.objective);
        branched += usize::from(bound < solution.relaxation.bound.unwrap() - 1e-2);
        bought += best.schedule.purchases().len();
    }
    assert!(branched >= 16 && bought >= 4, "{branched} needed branching, and {bought} expansions were bought");
}

#[test]
fn a_schedule_earns_what_a_mixed_heap_would() {
    let mut reclaiming = 0;
    for seed in (1..32).step_by(2).chain([8, 16, 28]) {
        let mine = Mine::new(seed, 12);
        let problem = mine.problem("");
        let solution = problem.solve(&Settings::default()).unwrap();
        let best = solution.best.as_ref().unwrap();
        let (npv, heap) = mine.simulate(&best.schedule);
        assert!((npv - best.npv).abs() < 1e-7 && best.objective <= solution.bound.unwrap() + 1e-6, "seed {seed}");
        reclaiming += usize::from(!best.schedule.reclaims().is_empty());
        let Some((_, piles)) = solution.tables(&problem).into_iter().find(|(name, _)| *name == "stockpiles") else {
            continue;
        };
        for (t, (tonnes, grade)) in heap.into_iter().enumerate() {
            let cell = |name: &str| piles.column(name).unwrap()[t].number().unwrap();
            assert!((cell("closing tonnes") - tonnes).abs() < 1e-7 && tonnes < 2.0 + 1e-6, "seed {seed}");
            assert!(tonnes < 1e-4 || (cell("closing a grade (g/t)") - grade).abs() < 1e-6, "seed {seed}");
        }
    }
    assert!(reclaiming >= 8, "only {reclaiming} schedules reclaim");
}

#[test]
fn what_cannot_pay_changes_nothing() {
    let useless = [
        "[stockpiles.dear]\nfeeds = 'mill'\ncost = 100\n",
        "[limits.slack]\nmax = 1000\n",
        "[expansions.dear]\ncost = 1000\nadds.mill = 1\n",
    ];
    for seed in [0, 32, 64] {
        let mine = Mine::new(seed, 10);
        let (plain, bound) = best_of(&mine.problem(""), &Settings::default());
        for more in useless {
            let (best, other) = best_of(&mine.problem(more), &Settings::default());
            assert!((best.npv - plain.npv).abs() < 1e-5 && best.schedule.purchases().is_empty(), "{seed}: {more}");
            // Ore that dilutes nothing cannot help a minimum grade, but the bound does not know that of a pile.
            assert!((other - bound).abs() < 1e-4 || more.contains("stockpiles") && other > bound, "{seed}: {more}");
        }
    }
}

#[test]
fn kept_periods_stay_and_their_bound_covers_the_start() {
    for seed in [0, 3, 13, 24, 31] {
        let problem = Mine::new(seed, 12).problem("[box]\nvalue = 0.1\n");
        for problem in [
            problem.clone(),
            problem.under(Uncertainty::Robust(0.5)).unwrap(),
            problem.under(Uncertainty::Box(1.0)).unwrap(),
        ] {
            let (first, _) = best_of(&problem, &Settings::default());
            let changed = problem.with_key("destinations.mill.cost", 4.5).unwrap();
            let keep = 1 + seed as usize % 2;
            let solution = changed.solve(&Settings::default().start(first.schedule.clone()).keep(keep)).unwrap();
            let best = solution.best.as_ref().unwrap();
            let early = |schedule: &Schedule| {
                let shares =
                    Vec::from_iter(schedule.extractions().iter().filter(|share| share.period.index() < keep).copied());
                let reclaims =
                    Vec::from_iter(schedule.reclaims().iter().filter(|all| all.period.index() < keep).copied());
                (
                    shares,
                    reclaims,
                    Vec::from_iter(schedule.purchases().iter().filter(|all| all.period.index() < keep).copied()),
                )
            };
            assert_eq!(early(&best.schedule), early(&first.schedule), "seed {seed}");
            let start = changed.verify(&first.schedule).objective;
            let free = changed.bound(&Settings::default()).unwrap().bound.unwrap();
            let bound = solution.bound.unwrap();
            assert!(
                start <= best.objective + 1e-9 && best.objective <= bound + 1e-6 && bound <= free + 1e-4,
                "seed {seed}"
            );
            assert!(solution.to_text(&changed).contains("plans that share"));
        }
    }
}

#[test]
fn models_of_uncertainty_take_piles_and_expansions() {
    let keys = "[box]\nvalue = { by_period = [0.1, 0.2] }\ndestination_tonnes = 0.05\ndestination_capacity = 0.1\n";
    for seed in [3, 11, 31] {
        let problem = Mine::new(seed, 12).problem(keys);
        let nominal = problem.bound(&Settings::default()).unwrap().bound.unwrap();
        let at_zero = problem.under(Uncertainty::Box(0.0)).unwrap().bound(&Settings::default()).unwrap();
        assert!((at_zero.bound.unwrap() - nominal).abs() < 1e-4);
        for model in [Uncertainty::Robust(0.9), Uncertainty::Box(1.0), Uncertainty::InfoGap(0.5)] {
            let posed = problem.under(model).unwrap();
            let solution = posed.solve(&Settings::default()).unwrap();
            assert!(matches!(solution.status, Status::Solved | Status::Stalled), "{seed}: {model:?}");
            let best = solution.best.unwrap();
            let check = posed.verify(&best.schedule);
            assert_eq!(check.violations, [], "{seed}: {model:?}");
            assert!((check.objective - best.objective).abs() < 1e-4 && best.objective < best.npv, "{seed}: {model:?}");
            assert!(best.objective <= solution.bound.unwrap() + 1e-6 && solution.bound.unwrap() < nominal);
        }
        let paths = problem.under(Uncertainty::Scenarios(3)).unwrap();
        let solution = paths.solve(&Settings::default()).unwrap();
        let best = solution.best.unwrap();
        let check = paths.verify(&best.schedule);
        assert!(check.violations.is_empty() && (check.objective - best.objective).abs() < 1e-4, "{seed}: {check:?}");
        assert!(best.objective <= solution.bound.unwrap() + 1e-6, "{seed}");
    }
}
