//! Mines whose best schedules lie where a search does not go by itself.

use orebound::{Column, Problem, Settings, Status};
use orebound_testing::random::Random;
use rand::{Rng, SeedableRng};

/// Free blocks side by side, with these tonnes and grades in g/t. A gram sells for 10, and milling a tonne costs 4.
fn row_of_blocks(blocks: &[(f64, f64)], keys: &str) -> Problem {
    let scenario = format!(
        "blocks = {{ indices = ['x', 'z'], size = [1, 1, 1], tonnes = 't' }}\nslopes = {{ angle = 45, benches = 1 }}\n\
         metals.au = {{ grade = 'au', unit = 'g/t', price = 10 }}\nmining.cost = 1\ndestinations.waste = {{}}\n\
         destinations.mill.cost = 4\ndestinations.mill.recovery.au = 1\n{keys}"
    );
    let columns = [
        ("x", Vec::from_iter((0..blocks.len()).map(|x| x as f64))),
        ("z", vec![0.0; blocks.len()]),
        ("t", blocks.iter().map(|block| block.0).collect()),
        ("au", blocks.iter().map(|block| block.1).collect()),
    ];
    Problem::from_table(&scenario, &columns.map(|(name, numbers)| (name.into(), Column::Numbers(numbers)))).unwrap()
}

#[track_caller]
fn assert_solved(problem: &Problem, settings: &Settings, optimum: f64) {
    let solution = problem.solve(settings).unwrap();
    let objective = solution.best.map(|best| best.objective);
    assert_eq!(solution.status, Status::Solved, "{objective:?}");
    assert!((objective.unwrap() - optimum).abs() < 1e-5 * optimum.abs(), "{objective:?}, not {optimum}");
}

#[test]
fn tonnes_and_a_head_grade_are_met_exactly() {
    // Each period mills 700 t at 1.3 g/t, which earns 6,300 and needs a rich block and a poor one.
    let blocks = [(900.0, 2.1), (1100.0, 0.7), (800.0, 1.9), (1000.0, 0.3)];
    let keys = "destinations.mill.min_tonnes = 700\ndestinations.mill.max_tonnes = 700\n\
                destinations.mill.min_grade.au = 1.3\ndestinations.mill.max_grade.au = 1.3\n\
                schedule = { periods = 2, discount_rate = 1 }";
    assert_solved(&row_of_blocks(&blocks, keys), &Settings::default(), 6300.0 - 1800.0 + (6300.0 - 2000.0) / 2.0);
}

#[test]
fn a_huge_penalty_is_a_hard_limit() {
    // Three quarters of the block are milled.
    for penalty in [1e4, 1e10, 1e14] {
        let keys = format!(
            "schedule = {{ periods = 1, discount_rate = 0 }}\nlimits.smelter = {{ metal = 'au', max = 1500, penalty = {penalty:e} }}"
        );
        assert_solved(&row_of_blocks(&[(1000.0, 2.0)], &keys), &Settings::default(), 750.0 * 16.0 - 1000.0);
    }
}

#[test]
fn a_huge_penalty_is_paid_where_it_must_be() {
    let keys =
        "schedule = { periods = 1, discount_rate = 0 }\nlimits.contract = { metal = 'au', min = 2001, penalty = 1e6 }";
    assert_solved(&row_of_blocks(&[(1000.0, 2.0)], keys), &Settings::default(), 15_000.0 - 1e6);
}

#[test]
fn an_expansion_at_any_cost_leaves_the_blocks_in_sight() {
    for cost in [1e5, 1e12] {
        let keys = format!(
            "destinations.mill.max_tonnes = 1000\nschedule = {{ periods = 2, discount_rate = 1 }}\n\
             expansions.line = {{ cost = {cost:e}, adds.mill = 1000 }}"
        );
        assert_solved(&row_of_blocks(&[(1000.0, 2.0), (1000.0, 1.0)], &keys), &Settings::default(), 15_000.0 + 2500.0);
    }
}

#[test]
fn a_pile_feeds_a_mill_that_no_whole_block_fits() {
    // The block goes onto the pile, and comes back in halves.
    let keys = "destinations.mill.max_tonnes = 500\nschedule = { periods = 3, discount_rate = 1 }\nstockpiles.heap.feeds = 'mill'";
    let problem = row_of_blocks(&[(1000.0, 2.0)], keys);
    assert_solved(&problem, &Settings::default().split(false), -1000.0 + 8000.0 / 2.0 + 8000.0 / 4.0);
}

#[test]
fn piles_take_any_length_of_plan() {
    let piles: String = (0..4).map(|at| format!("stockpiles.p{at} = {{ feeds = 'mill', cost = {at} }}\n")).collect();
    let keys =
        format!("destinations.mill.max_tonnes = 500\nschedule = {{ periods = 400, discount_rate = 0.5 }}\n{piles}");
    let relaxation = row_of_blocks(&[(1000.0, 2.0)], &keys).bound(&Settings::default()).unwrap();
    assert_eq!(relaxation.status, Status::Solved);
    assert!((relaxation.bound.unwrap() - 7500.0 * (1.0 + 1.0 / 1.5)).abs() < 0.1, "{:?}", relaxation.bound);
}

#[test]
fn the_order_of_a_few_rich_blocks_is_found() {
    // Shafts of waste, each with one block of ore at its foot. One block is mined in each period, so the best order is that of
    // a rule: the shaft that earns most for the time that it takes comes first.
    const SHAFTS: usize = 24;
    const DISCOUNT: f64 = 1.0 / 1.02;
    let random = &mut Random::seed_from_u64(1);
    let mut shafts: Vec<(usize, f64)> =
        (0..SHAFTS).map(|_| (random.random_range(4..9), random.random_range(50.0..400.0))).collect();
    let (mut values, mut predecessors) = (Vec::new(), Vec::new());
    for &(depth, ore) in &shafts {
        for level in 0..depth {
            predecessors.push(Vec::from_iter((level > 0).then(|| values.len() as u32 - 1)));
            values.push(if level + 1 == depth { ore } else { -1.0 });
        }
    }
    let periods = 60;
    let builder =
        Problem::builder(periods).discount_rate(0.02).predecessors(predecessors).destination("mill", values.clone());
    let problem = builder.resource("rock", [vec![1.0; values.len()]], vec![(0.0, 1.0); periods]).build().unwrap();

    let worth = |&(depth, ore): &(usize, f64)| {
        (ore + 1.0) * DISCOUNT.powi(depth as i32 - 1) - (0..depth).map(|t| DISCOUNT.powi(t as i32)).sum::<f64>()
    };
    let index = |shaft: &(usize, f64)| worth(shaft) / (1.0 - DISCOUNT.powi(shaft.0 as i32));
    shafts.sort_by(|a, b| index(b).total_cmp(&index(a)));
    let (mut by_rule, mut time) = (0.0, 0);
    for shaft in &shafts {
        if time + shaft.0 <= periods {
            by_rule += worth(shaft) * DISCOUNT.powi(time as i32);
            time += shaft.0;
        }
    }
    let best = problem.solve(&Settings::default().effort(0.05)).unwrap().best.unwrap();
    assert!(best.npv >= by_rule - 1e-6, "{} against {by_rule}", best.npv);
}
