//! Small models on which a search or a check can easily go wrong, with their optima worked out by hand.

use std::time::Duration;

use orebound::{
    Block, Cancel, Column, Destination, Extraction, Outcome, Period, Problem, Schedule, Settings, Status, Uncertainty,
};
use orebound_testing::random::Model;

const INF: f64 = f64::INFINITY;

fn in_first_period(fractions: &[f64]) -> Schedule {
    (0..)
        .zip(fractions)
        .map(|(block, &share)| Extraction::new(Block(block), Destination(0), Period(0), share))
        .collect()
}

/// A block of waste over one of ore, together worth 7.
fn pair() -> Problem {
    Problem::builder(1).predecessors([vec![], vec![0]]).destination("mill", vec![-3.0, 10.0]).build().unwrap()
}

#[test]
fn a_start_without_time_lies_below_the_bound() {
    let settings = Settings::default().time_limit(Duration::ZERO).start(in_first_period(&[1.0, 1.0]));
    let solution = pair().solve(&settings).unwrap();
    assert_eq!((solution.status, solution.best.unwrap().npv), (Status::TimeLimit, 7.0));
    assert!(solution.relaxation.bound.unwrap() >= 7.0);
}

#[test]
fn a_start_gains_nothing_from_fractions_that_miss_one() {
    let best =
        pair().solve(&Settings::default().start(in_first_period(&[0.999_985, 1.000_015]))).unwrap().best.unwrap();
    assert_eq!((best.npv, best.schedule), (7.0, in_first_period(&[1.0, 1.0])));
}

#[test]
fn a_blend_is_met_with_a_block_that_fractions_do_without() {
    // Fractions sweeten block 0 with a quarter of block 1, which whole does not fit beside it. Block 2 does.
    let builder = Problem::builder(1).destination("mill", vec![50.0, 2.0, -4.0]);
    let builder = builder.resource("blend", [vec![-1.0, 4.0, 1.0]], [(0.0, INF)]);
    let problem = builder.resource("rock", [vec![1.0, 4.0, 1.0]], [(0.0, 4.0)]).build().unwrap();
    assert_eq!(problem.solve(&Settings::default()).unwrap().best.unwrap().npv, 46.0);
}

/// Blocks of one tonne side by side, with these grades in g/t, which cost 1 to mine and 4 to mill.
fn row_of_blocks(grades: &[f64], keys: &str) -> Problem {
    let scenario = format!(
        "blocks = {{ indices = ['x', 'z'], size = [1, 1, 1], tonnes = 1 }}\nslopes = {{ angle = 45, benches = 1 }}\n\
         metals.au = {{ grade = 'au', unit = 'g/t', price = 10, process = {{ reversion = 0.2, volatility = 1 }} }}\n\
         destinations.waste = {{}}\ndestinations.mill.cost = 4\ndestinations.mill.recovery.au = 1\nmining.cost = 1\n{keys}"
    );
    let numbers = |name: &str, numbers: Vec<f64>| (name.to_owned(), Column::Numbers(numbers));
    let places = (0..grades.len()).map(|x| x as f64).collect();
    let columns = [numbers("x", places), numbers("z", vec![0.0; grades.len()]), numbers("au", grades.to_vec())];
    Problem::from_table(&scenario, &columns).unwrap()
}

#[test]
fn a_penalty_is_avoided_with_a_block_that_fractions_do_without() {
    // Fractions meet the minimum with ore alone. A second whole block of ore would pay the penalty, so waste is better.
    let keys = "mining.min_tonnes = 1.5\ndestinations.mill.max_tonnes = 1.5\nscenarios.penalties.mill.surplus = 100";
    let problem = row_of_blocks(&[2.0, 1.0, 0.0], keys).under(Uncertainty::Scenarios(2)).unwrap();
    assert_eq!(problem.solve(&Settings::default()).unwrap().best.unwrap().objective, 14.0);
}

#[test]
fn verify_holds_a_schedule_to_the_target_of_an_information_gap() {
    let problem = row_of_blocks(&[2.0, 1.0, 0.0], "").under(Uncertainty::InfoGap(0.25)).unwrap();
    let solution = problem.solve(&Settings::default()).unwrap();
    let (best, gap) = (solution.best.unwrap(), solution.findings.info_gap.unwrap());
    let check = problem.verify(&best.schedule);
    assert_eq!((check.npv, check.objective, check.violations), (best.npv, best.objective, vec![]));
    assert_eq!((check.target, check.horizon), (Some(gap.target), gap.horizon));
    assert!((gap.target - 15.0).abs() < 1e-6);

    let loses = problem.verify(&in_first_period(&[1.0]));
    assert_eq!((loses.npv, loses.horizon), (-1.0, None));
    assert!(loses.violations[0].to_string().contains("at least the target"));
}

#[test]
fn the_target_lies_below_an_optimum_that_is_negative() {
    // All three must be mined, and milling the first wins back 2.
    let problem = row_of_blocks(&[0.6, 0.0, 0.0], "mining.min_tonnes = 3").under(Uncertainty::InfoGap(0.5)).unwrap();
    let solution = problem.solve(&Settings::default()).unwrap();
    let gap = solution.findings.info_gap.unwrap();
    assert_eq!(solution.status, Status::Solved);
    assert!((gap.target + 1.5).abs() < 1e-6 && (gap.horizon.unwrap() - 0.5 / 6.0).abs() < 1e-6, "{gap:?}");
}

#[test]
fn an_idle_period_is_closed_up_even_without_time() {
    // Moving any one block forward loses, for the ore lies under all the waste.
    let mut values = vec![-1.0; 40];
    values.push(100.0);
    let lists = (0..=40).map(|block| if block < 40 { vec![] } else { Vec::from_iter(0..40) });
    let builder = Problem::builder(4).discount_rate(1.0).predecessors(lists).destination("mill", values);
    let problem = builder.resource("rock", [vec![1.0; 41]], [(0.0, 50.0); 4]).build().unwrap();
    let late = (0..=40).map(|block| Extraction::new(Block(block), Destination(0), Period(2), 1.0)).collect();
    let solution = problem.solve(&Settings::default().start(late).time_limit(Duration::ZERO)).unwrap();
    assert_eq!(solution.best.unwrap().npv, 60.0);
}

#[test]
fn no_period_of_the_demo_is_better_merged_with_the_one_before() {
    let demo = Problem::read(concat!(env!("CARGO_MANIFEST_DIR"), "/../../instances/demo.toml")).unwrap();
    let problem = demo.with_key("metals.cu.price", 6000.0).unwrap();
    let best = problem.solve(&Settings::default()).unwrap().best.unwrap();
    for from in 1..problem.periods() as u16 {
        let moved = |share: &Extraction| {
            let period = Period(share.period.0 - u16::from(share.period.0 >= from));
            Extraction::new(share.block, share.destination, period, share.fraction)
        };
        let check = problem.verify(&best.schedule.extractions().iter().map(moved).collect());
        assert!(!check.violations.is_empty() || check.npv <= best.npv, "period {from}");
    }
}

#[test]
fn every_status_comes_about_and_has_its_name_in_json() {
    let between = |min: f64, max: f64| {
        let builder = Problem::builder(1).destination("mill", vec![1.0]);
        builder.resource("rock", [vec![1.0]], [(min, max)]).build().unwrap()
    };
    let cancel = Cancel::default();
    cancel.cancel();
    for (problem, settings, status, name) in [
        (pair(), Settings::default(), Status::Solved, "solved"),
        (pair(), Settings::default().time_limit(Duration::ZERO), Status::TimeLimit, "time_limit"),
        (pair(), Settings::default().cancel(&cancel), Status::Cancelled, "cancelled"),
        (between(2.0, 3.0), Settings::default(), Status::Infeasible, "infeasible"),
        (between(0.4, 0.6), Settings::default(), Status::NoSchedule, "no_schedule"),
        (stalling(), Settings::default(), Status::Stalled, "stalled"),
    ] {
        let solution = problem.solve(&settings).unwrap();
        assert_eq!((solution.status, status.name()), (status, name));
        assert!(solution.to_json().contains(&format!("\"status\":\"{name}\"")));
    }
}

/// The limit allows a trace of a huge gain, and the ordinary blocks sink below the precision that this leaves.
fn stalling() -> Problem {
    let builder = Problem::builder(1).destination("mill", vec![3e12, 2.0, 3.0, 1.0]);
    builder.resource("rock", [vec![3e12, 1.0, 1.0, 1.0]], [(0.0, 2.5)]).build().unwrap()
}

#[test]
fn a_narrow_blend_gets_its_best_schedule() {
    // Each period mills one to three tonnes at a grade from 1 to 1.1, which no block has by itself.
    let grades = [0.2, 1.9, 0.5, 1.6, 0.7, 1.35];
    let (lean, rich) = (grades.map(|grade| grade - 1.0), grades.map(|grade| grade - 1.1));
    let at_mill = |amounts: [f64; 6]| vec![vec![0.0; 6], amounts.to_vec()];
    let model = Model {
        predecessors: vec![vec![], vec![], vec![], vec![0, 1], vec![1, 2], vec![3, 4]],
        periods: 2,
        rate: 0.1,
        values: vec![vec![-1.0; 6], grades.map(|grade| 6.0 * grade - 2.0).to_vec()],
        resources: vec![
            (at_mill([1.0; 6]), vec![(1.0, 3.0); 2]),
            (at_mill(lean), vec![(0.0, INF); 2]),
            (at_mill(rich), vec![(-INF, 0.0); 2]),
        ],
        rows: Vec::new(),
    };
    let npv = |split: bool| model.problem(1.0, 1.0).solve(&Settings::default().split(split)).unwrap().best.unwrap().npv;
    assert!((npv(false) - model.whole_optimum().unwrap()).abs() < 1e-9);
    assert!(npv(true) >= npv(false) - 1e-6);
}
