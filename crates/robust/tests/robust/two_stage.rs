//! Price paths against the direct program, with a variable for each miss in each path.

use orebound::{Problem, Settings, Sheet, Uncertainty};
use orebound_testing::scenario::{
    LEACH, Limit, MILL, Mine, assert_bound, assert_same_result, discount, numbers, total,
};

pub const KEYS: &str = "[scenarios]\nseed = 5\nfresh_paths = 300\ndiscount_rate = 0.25\npenalties.leach.surplus = 1.5\n\
    penalties.mill = { shortfall = 4, surplus = 3, grade = { a = 2, b = 5 } }\n";
pub const PROCESSES: [&str; 2] =
    ["process = { kind = 'log', reversion = 0.2, volatility = 0.3 }", "process = { reversion = 0.1, volatility = 1 }"];

pub fn penalty(limit: &Limit) -> f64 {
    let price = match (limit.destination, limit.grade) {
        (Some(LEACH), _) => 1.5,
        (_, Some((metal, _))) => [2.0, 5.0][metal],
        _ => 3.5 - limit.sign / 2.0,
    };
    price * 1.25_f64.powi(-(limit.period as i32))
}

fn best(mine: &Mine, block: usize, prices: [f64; 2]) -> usize {
    (0..3).max_by(|&a, &b| mine.value(block, a, prices).total_cmp(&mine.value(block, b, prices))).unwrap()
}

/// By path, then period.
pub fn paths(cutoffs: &Sheet, periods: usize) -> Vec<Vec<[f64; 2]>> {
    let prices = numbers(cutoffs, "a price").into_iter().zip(numbers(cutoffs, "b price")).map(|(a, b)| [a, b]);
    prices.collect::<Vec<_>>().chunks(periods).map(<[_]>::to_vec).collect()
}

fn problem(mine: &Mine, paths: usize) -> Problem {
    mine.problem(PROCESSES, KEYS).under(Uncertainty::Scenarios(paths)).unwrap()
}

/// The problem over `count` paths, and its direct optimum over the paths that it reports.
pub fn with_optimum(mine: &Mine, count: usize) -> (Problem, Option<f64>) {
    let problem = problem(mine, count);
    let paths = paths(&problem.bound(&Settings::default()).unwrap().findings.cutoffs.unwrap(), mine.periods);
    assert_eq!(paths.len(), count);
    let mut direct = mine.direct(1);
    let mean = |b, t: usize| {
        paths.iter().map(|path| mine.value(b, best(mine, b, path[t]), path[t])).sum::<f64>() / count as f64
    };
    direct.objective = direct.sum(|b, _, t| discount(t) * mean(b, t));
    for (limit, path) in mine.limits().iter().flat_map(|limit| paths.iter().map(move |path| (limit, path))) {
        let mut terms = direct.sum(|b, _, t| mine.count(limit, b, best(mine, b, path[t]), t));
        if limit.destination.is_some() {
            let miss = direct.length(vec![vec![]]);
            direct.objective.push((miss, -penalty(limit) / count as f64));
            terms.push((miss, -limit.sign));
        }
        limit.impose(&mut direct, terms, limit.tonnes);
    }
    (problem, direct.optimum())
}

#[test]
fn the_bound_is_the_direct_optimum_over_the_reported_paths() {
    for seed in 0..40 {
        let (problem, optimum) = with_optimum(&Mine::new(seed), 1 + seed as usize % 7);
        assert!(assert_bound(&problem, optimum, &format!("seed {seed}")));
    }
}

#[test]
fn the_schedule_has_the_expected_destinations_and_each_path_its_own_cutoffs() {
    for seed in [2, 3, 7, 11] {
        let mine = Mine::new(seed);
        let solution = problem(&mine, 6).solve(&Settings::default()).unwrap();
        let (found, cutoffs) = (solution.best.unwrap(), solution.findings.cutoffs.unwrap());
        let schedule = &found.schedule;
        assert_eq!(total(schedule, |b, d, t| f64::from(d != best(&mine, b, mine.prices(t)))), 0.0);
        assert!((total(schedule, |b, d, t| discount(t) * mine.value(b, d, mine.prices(t))) - found.npv).abs() < 1e-9);

        let (paths, mut objective) = (paths(&cutoffs, mine.periods), 0.0);
        let (fed, lowest) = (numbers(&cutoffs, "mill tonnes"), numbers(&cutoffs, "leach cut-off (g/t a)"));
        for (at, path) in paths.iter().enumerate() {
            let goes = |b: usize, t: usize| best(&mine, b, path[t]);
            objective += total(schedule, |b, _, t| discount(t) * mine.value(b, goes(b, t), path[t])) / 6.0;
            for limit in mine.limits().iter().filter(|limit| limit.destination.is_some()) {
                let used = total(schedule, |b, _, t| mine.count(limit, b, goes(b, t), t));
                objective -= penalty(limit) * (limit.sign * (used - limit.tonnes)).max(0.0) / 6.0;
            }
            for (period, row) in (0..mine.periods).zip(at * mine.periods..) {
                let mined =
                    schedule.extractions().iter().filter(|e| e.period.index() == period).map(|e| e.block.index());
                let to = |destination| mined.clone().filter(move |&b| goes(b, period) == destination);
                assert!((fed[row] - to(MILL).map(|b| mine.tonnes[b]).sum::<f64>()).abs() < 1e-9);
                assert_eq!(
                    Some(lowest[row]).filter(|grade| !grade.is_nan()),
                    to(LEACH).map(|b| mine.grades[b][0]).reduce(f64::min)
                );
            }
        }
        assert!((objective - found.objective).abs() < 1e-9, "seed {seed}");
        assert_eq!(problem(&mine, 6).verify(schedule).objective, found.objective);
    }
}

#[test]
fn fresh_paths_are_new_and_agree_with_a_large_sample() {
    let mine = Mine::new(7);
    let solution = problem(&mine, 300).solve(&Settings::default()).unwrap();
    let (objective, gain) = (solution.best.unwrap().objective, solution.findings.gain.unwrap());
    let error = gain.own.standard_deviation * (2.0 / 300.0_f64).sqrt();
    assert!((1e-6..4.0 * error).contains(&(gain.own.mean - objective).abs()));
    assert!(
        (gain.mean - (gain.own.mean - gain.expected_path.mean)).abs() < 1e-9 && gain.mean >= -3.0 * gain.standard_error
    );
    // A log process must keep the expected price, whatever its spread.
    let last: Vec<f64> = paths(&solution.findings.cutoffs.unwrap(), 4).iter().map(|path| path[3][0]).collect();
    let mean = last.iter().sum::<f64>() / 300.0;
    assert!((mean / mine.prices(3)[0] - 1.0).abs() < 0.07, "{mean}");
}

#[test]
fn no_volatility_gives_the_result_of_one_path_and_no_gain() {
    let calm = Mine::new(7).problem(["process = { kind = 'log', reversion = 0.2, volatility = 0 }", ""], KEYS);
    let [one, many] = [1, 9].map(|paths| calm.under(Uncertainty::Scenarios(paths)).unwrap());
    assert_same_result(&one, &many);
    let solution = many.solve(&Settings::default()).unwrap();
    let gain = solution.findings.gain.unwrap();
    assert_eq!((gain.mean, gain.standard_error), (0.0, 0.0));
    assert!((gain.own.mean - solution.best.unwrap().objective).abs() < 1e-9);
}
