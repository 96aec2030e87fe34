//! What a run claims of a scenario with designed phases, against every schedule of a tiny section.

use orebound::{Block, Column, Destination, Extraction, Period, Problem, Schedule, Settings, Status};
use orebound_testing::stops::{stopped_solve, stopping_at};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Two benches of three blocks.
const CELLS: [[f64; 2]; 6] = [[0.0, 1.0], [1.0, 1.0], [2.0, 1.0], [0.0, 0.0], [1.0, 0.0], [2.0, 0.0]];
const PERIODS: usize = 2;
const NOISE: f64 = 1e-6;

/// A section with minimum rates, and often with ground that is closed for a period or for good.
fn section(seed: u64) -> Problem {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let most = random.random_range(4..8);
    let least = [0, most - 2, most - 1, most][random.random_range(0..4)];
    let mut text = format!(
        "blocks = {{ indices = ['x', 'z'], size = [10, 10, 10], tonnes = 't' }}
         slopes = {{ angle = 45, benches = 1 }}
         mining = {{ min_tonnes = {least}, max_tonnes = {most} }}
         destinations.mill.value = 'value'
         schedule = {{ periods = {PERIODS}, discount_rate = 0.5 }}
         phases = {{ count = {}, width = {} }}\n",
        random.random_range(1..3),
        10 * random.random_range(1..3)
    );
    if let Some(max) = [None, Some("0"), Some("[0, inf]")][random.random_range(0..3)] {
        text += &format!("limits.lease = {{ per_block = 'outside', max = {max} }}");
    }
    let outside = random.random_range(0..CELLS.len());
    let columns = [
        ("x", CELLS.map(|cell| cell[0]).to_vec()),
        ("z", CELLS.map(|cell| cell[1]).to_vec()),
        ("t", CELLS.map(|_| random.random_range(1..4).into()).to_vec()),
        ("value", CELLS.map(|_| random.random_range(-7..9).into()).to_vec()),
        ("outside", (0..CELLS.len()).map(|block| f64::from(block == outside)).collect()),
    ];
    Problem::from_table(&text, &columns.map(|(name, numbers)| (name.into(), Column::Numbers(numbers)))).unwrap()
}

/// The best NPV that `verify` accepts, over all schedules in one phase that holds the mined blocks or all blocks.
fn best_in_one_phase(problem: &Problem) -> Option<f64> {
    let mut best: Option<f64> = None;
    for code in 0..(PERIODS + 1).pow(CELLS.len() as u32) {
        let period = |block: usize| code / (PERIODS + 1).pow(block as u32) % (PERIODS + 1);
        let mined = (0..CELLS.len()).filter(|&block| period(block) < PERIODS);
        let share = |block| Extraction::new(Block(block as u32), Destination(0), Period(period(block) as u16), 1.0);
        let schedule = Schedule::from_iter(mined.map(share));
        let own: Vec<u16> = (0..CELLS.len()).map(|block| u16::from(period(block) < PERIODS)).collect();
        for phases in [own, vec![1; CELLS.len()]] {
            let verification = problem.try_verify(&schedule.clone().with_phases(phases)).unwrap();
            if verification.violations.is_empty() {
                best = Some(best.map_or(verification.npv, |best| best.max(verification.npv)));
            }
        }
    }
    best
}

#[test]
fn no_claim_contradicts_a_schedule_that_verify_accepts() {
    let (mut feasible, mut impossible) = (0, 0);
    for seed in 0..40 {
        let problem = section(seed);
        let settings = Settings::default().threads(1);
        let (solution, relaxation) = (problem.solve(&settings).unwrap(), problem.bound(&settings).unwrap());
        let says_impossible = solution.status == Status::Infeasible || solution.has_no_whole_schedule;
        impossible += usize::from(says_impossible);
        let Some(best) = best_in_one_phase(&problem) else { continue };
        feasible += 1;
        assert!(!says_impossible && relaxation.status != Status::Infeasible, "seed {seed}: {best} is feasible");
        for (bound, result) in [(solution.bound, &solution.relaxation), (relaxation.bound, &relaxation)] {
            let free = result.free_bound.unwrap();
            assert!(result.conflict.is_empty() && free >= best - NOISE, "seed {seed}: {free} is under {best}");
            assert!(bound.into_iter().chain(result.bound).all(|bound| bound <= free), "seed {seed}");
        }
    }
    assert!(feasible >= 15 && impossible >= 5, "{feasible} and {impossible}");
}

#[test]
fn a_run_that_is_cancelled_before_it_has_phases_keeps_the_bound_for_all_phases() {
    let is_worth_mining = |problem: &Problem| {
        let is_feasible_empty =
            problem.verify(&Schedule::default().with_phases(vec![0; CELLS.len()])).violations.is_empty();
        best_in_one_phase(problem).filter(|&best| best > 1.0 && is_feasible_empty)
    };
    let (problem, best) =
        (0..).map(section).find_map(|problem| is_worth_mining(&problem).map(|best| (problem, best))).unwrap();
    for stop in [0, 3, 30] {
        let solution = problem.solve(&stopping_at(stop, Status::Cancelled).0).unwrap();
        assert_eq!((solution.status, solution.relaxation.phases.unwrap().count), (Status::Cancelled, 0));
        assert!(solution.bound.unwrap() >= best - NOISE);

        let start = solution.best.unwrap().schedule;
        let fresh = problem.solve(&Settings::default()).unwrap().best.unwrap().npv;
        assert_eq!(problem.solve(&Settings::default().start(start)).unwrap().best.unwrap().npv, fresh);
        assert_eq!(problem.phases(&stopping_at(stop, Status::Cancelled).0).unwrap().summary.count, 0);
    }
}

#[test]
fn a_design_that_is_stopped_at_any_look_claims_nothing_false() {
    let feasible = (0..).map(section).filter_map(|problem| Some((best_in_one_phase(&problem)?, problem)));
    for (at, (best, problem)) in feasible.take(3).enumerate() {
        // Ever further apart, for the annealing looks thousands of times.
        for stop in (0..60).map(|step| step + (1.15_f64.powi(step as i32) as u32)) {
            for how in [Status::Cancelled, Status::TimeLimit] {
                let case = format!("section {at}, {} at look {stop}", how.name());
                let solution = stopped_solve(&problem, stop, how, &case);
                assert!(solution.status != Status::Infeasible && !solution.has_no_whole_schedule, "{case}");
                assert!(solution.relaxation.free_bound.unwrap() >= best - NOISE, "{case}");
                if let Some(found) = solution.best {
                    assert_eq!(problem.verify(&found.schedule).violations, [], "{case}");
                    assert!(found.objective <= solution.bound.unwrap() + NOISE, "{case}");
                }
            }
        }
    }
}
