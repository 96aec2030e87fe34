//! The tree's bound against enumeration, wherever the run stops.

use std::sync::atomic::Ordering;

use orebound::{
    Block, Column, Destination, Extraction, Outcome, Period, Problem, Schedule, Settings, Solution, Status, Uncertainty,
};
use orebound_testing::random::{Model, Random};
use orebound_testing::stops::stopping_at;
use rand::{Rng, SeedableRng};

/// The stops that are tried in each run, spread evenly over its looks at the clock.
const STOPS: u32 = 24;

/// Checks the bound at many stops and at the end. Returns how many of those found it under the root's.
fn stop_anywhere(problem: &Problem, case: &str, optimum: impl Fn(&Solution) -> f64) -> usize {
    let (settings, looks) = stopping_at(u32::MAX, Status::Cancelled);
    let whole = problem.solve(&settings.split(false)).unwrap();
    let looks = looks.load(Ordering::Relaxed);
    let best = whole.best.as_ref().expect(case);
    assert!((best.objective - optimum(&whole)).abs() < 1e-5, "{case}: {}, not {}", best.objective, optimum(&whole));

    let mut solutions = vec![whole];
    for step in 0..STOPS {
        let how = if step % 2 == 0 { Status::Cancelled } else { Status::TimeLimit };
        solutions.push(problem.solve(&stopping_at(looks * step / STOPS, how).0.split(false)).expect(case));
    }
    let mut tightened = 0;
    for solution in &solutions {
        let (bound, root) = (solution.bound.expect(case), solution.relaxation.bound.expect(case));
        assert!(bound >= optimum(solution) - 1e-9 && bound <= root, "{case}: {bound} after {} nodes", solution.nodes);
        tightened += usize::from(bound < root - 1e-3);
    }
    tightened
}

#[test]
fn under_rows_of_every_kind() {
    let mut tightened = 0;
    for seed in 0..96 {
        let model = Model::new(seed, 5);
        if let Some(optimum) = model.whole_optimum() {
            tightened += stop_anywhere(&model.problem(1.0, 1.0), &format!("seed {seed}"), |_| optimum);
        }
    }
    assert!(tightened > 100, "{tightened}");
}

const BLOCKS: u32 = 5;

/// Three blocks over two, for two periods at a gold price of 10.
fn tiny_mine(seed: u64) -> Problem {
    let scenario = "
        blocks = { indices = ['x', 'z'], size = [1, 1, 1], tonnes = 't' }
        slopes = { angle = 45, benches = 1 }
        metals.au = { grade = 'au', unit = 'g/t', price = 10, variance = 'v', process = { reversion = 0.2, volatility = 1 } }
        mining = { cost = 1, max_tonnes = 3.3 }
        destinations.waste = {}
        destinations.mill = { cost = 4, recovery.au = 1, max_tonnes = 1.9, min_grade.au = 0.6 }
        schedule = { periods = 2, discount_rate = 0.2 }
        box = { value = 0.2, mining_tonnes = 0.1 }
        chance.risk_aversion = 0.5
        scenarios.penalties.mill = { surplus = 9, grade.au = 20 }
    ";
    let random = &mut Random::seed_from_u64(seed);
    let mut draw = |low: f64, high: f64| Vec::from_iter((0..BLOCKS).map(|_| random.random_range(low..high)));
    let columns = [
        ("x", vec![0.0, 1.0, 2.0, 0.0, 1.0]),
        ("z", vec![1.0, 1.0, 1.0, 0.0, 0.0]),
        ("t", draw(0.7, 1.2)),
        ("au", draw(0.3, 2.0)),
        ("v", draw(0.01, 0.2)),
    ];
    Problem::from_table(scenario, &columns.map(|(name, numbers)| (name.to_owned(), Column::Numbers(numbers)))).unwrap()
}

/// The best objective of every schedule that `verify` accepts, which uses no relaxation.
fn enumerated(problem: &Problem) -> f64 {
    const SLOTS: u32 = 5;
    let schedule = |code: u32| -> Schedule {
        let slots = (0..BLOCKS).map(|block| (block, (code / SLOTS.pow(block) % SLOTS) as u16));
        let mined = slots.filter(|&(_, slot)| slot < 4);
        mined.map(|(block, slot)| Extraction::new(Block(block), Destination(slot % 2), Period(slot / 2), 1.0)).collect()
    };
    let checks = (0..SLOTS.pow(BLOCKS)).map(|code| problem.verify(&schedule(code)));
    checks.filter(|check| check.violations.is_empty()).map(|check| check.objective).fold(f64::MIN, f64::max)
}

#[test]
fn under_cones_the_box_and_price_paths() {
    for model in [Uncertainty::Robust(0.9), Uncertainty::Box(1.0), Uncertainty::Chance(0.8), Uncertainty::Scenarios(3)]
    {
        let mut tightened = 0;
        for seed in 0..3 {
            let problem = tiny_mine(seed).under(model).unwrap();
            let optimum = enumerated(&problem);
            tightened += stop_anywhere(&problem, &format!("{model:?}, seed {seed}"), |_| optimum);
        }
        assert!(tightened > 0, "{model:?}");
    }
}

#[test]
fn under_an_information_gap() {
    let nominal = tiny_mine(1);
    let optimum = |solution: &Solution| {
        let fall = solution.findings.info_gap.as_ref().and_then(|gap| gap.horizon).unwrap_or(0.0);
        enumerated(&nominal.with_key("metals.au.price", 10.0 * (1.0 - fall)).unwrap())
    };
    assert!(stop_anywhere(&nominal.under(Uncertainty::InfoGap(0.6)).unwrap(), "info-gap", optimum) > 0);
}

#[test]
fn a_model_without_a_whole_schedule_is_proved_so_and_keeps_the_root_bound() {
    let builder = Problem::builder(1).destination("mill", vec![3.0, 2.0]);
    let problem = builder.resource("rock", [vec![1.0, 1.0]], [(1.4, 1.6)]).build().unwrap();
    let solution = problem.solve(&Settings::default()).unwrap();
    assert_eq!((solution.status, solution.has_no_whole_schedule), (Status::NoSchedule, true));
    assert_eq!(solution.bound, solution.relaxation.bound);
    assert!((solution.bound.unwrap() - 4.2).abs() < 1e-5 && solution.to_text(&problem).contains("whole blocks cannot"));
}

fn demo() -> Problem {
    Problem::read(concat!(env!("CARGO_MANIFEST_DIR"), "/../../instances/demo.toml")).unwrap()
}

#[test]
fn a_gap_ends_the_run_once_it_is_proved_and_repeats_on_any_threads() {
    let [one, three] = [1, 3].map(|threads| demo().solve(&Settings::default().gap(0.004).threads(threads)).unwrap());
    let (best, root) = (one.best.as_ref().unwrap(), one.relaxation.bound.unwrap());
    assert!(one.status == Status::Solved && best.gap <= 0.004 && 1.0 - best.npv / root > 0.004);
    assert_eq!(best.gap, (one.bound.unwrap() - best.npv) / one.bound.unwrap());
    assert_eq!((&one.best, one.bound, one.nodes), (&three.best, three.bound, three.nodes));
}

#[test]
fn a_gap_out_of_range_is_refused() {
    for gap in [-0.1, 1.0, f64::NAN] {
        assert!(tiny_mine(0).solve(&Settings::default().gap(gap)).unwrap_err().to_string().contains("the gap is"));
    }
}
