//! Simulations and price paths that route by charges, against the direct program with a destination for each charge.

use orebound::{Problem, Sampling, Schedule, Settings, Uncertainty};
use orebound_testing::direct::Direct;
use orebound_testing::scenario::{Mine, REALISATIONS, assert_bound, discount};

use crate::two_stage::{KEYS, PROCESSES, paths, penalty};

const SIMULATED: [&str; 2] =
    ["realisations = { prefix = 'a', count = 4 }", "realisations = { prefix = 'b', count = 4 }"];
const PLACES: usize = 3;

/// A mine's grades, and its prices by period.
type Future = (Mine, Vec<[f64; 2]>);

fn simulation(seed: u64, number: usize) -> Future {
    let mut mine = Mine::new(seed);
    mine.grades = mine.simulated.iter().map(|metals| metals.map(|grades| grades[number])).collect();
    let prices = (0..mine.periods).map(|t| mine.prices(t)).collect();
    (mine, prices)
}

fn charges(problem: &Problem) -> Option<Vec<Vec<f64>>> {
    Some(problem.bound(&Settings::default()).unwrap().findings.found.charges?.per_tonne)
}

/// The best mean over the `futures`. A block has one of the places in all of them, or else one of the `charges`.
fn optimum(futures: &[Future], charges: &[Vec<f64>], is_penalised: bool) -> Option<f64> {
    let place = |(mine, prices): &Future, b: usize, choice: usize, t: usize| {
        let Some(charge) = choice.checked_sub(PLACES) else { return choice };
        let net = |place: usize| mine.value(b, place, prices[t]) - charges[charge][place] * mine.tonnes[b];
        (0..PLACES).max_by(|&x, &y| net(x).total_cmp(&net(y))).unwrap()
    };
    let share = 1.0 / futures.len() as f64;
    let mean = |amount: &dyn Fn(&Future) -> f64| share * futures.iter().map(amount).sum::<f64>();
    let mut direct = futures[0].0.direct(PLACES + charges.len());
    direct.objective = direct.sum(|b, c, t| discount(t) * mean(&|own| own.0.value(b, place(own, b, c, t), own.1[t])));
    for limit in futures[0].0.limits() {
        let terms = direct.sum(|b, c, t| mean(&|own| own.0.count(&limit, b, place(own, b, c, t), t)));
        limit.impose(&mut direct, terms, limit.tonnes);
        for own in futures.iter().filter(|_| is_penalised && limit.destination.is_some()) {
            let mut terms = direct.sum(|b, c, t| own.0.count(&limit, b, place(own, b, c, t), t));
            let miss = direct.length(vec![vec![]]);
            direct.objective.push((miss, -share * penalty(&limit)));
            terms.push((miss, -limit.sign));
            limit.impose(&mut direct, terms, limit.tonnes);
        }
    }
    direct.optimum()
}

#[test]
fn the_bound_over_simulations_is_the_direct_optimum() {
    let mut feasible = 0;
    for seed in 0..30 {
        let (count, is_penalised) = (1 + seed as usize / 2 % REALISATIONS, seed % 2 == 1);
        let nominal = Mine::new(seed).problem(SIMULATED, if is_penalised { KEYS } else { "" });
        let problem = nominal.under(Uncertainty::Simulations(count)).unwrap();
        let futures: Vec<Future> = (0..count).map(|number| simulation(seed, number)).collect();
        let optimum = optimum(&futures, &charges(&problem).unwrap_or_default(), is_penalised);
        feasible += usize::from(assert_bound(&problem, optimum, &format!("seed {seed}")));
    }
    assert!(feasible > 20);
}

#[test]
fn the_bound_over_charged_paths_is_the_direct_optimum() {
    let mut feasible = 0;
    for seed in 0..24 {
        let keys = format!("{}routing = 'charges'\n", if seed % 2 == 1 { KEYS } else { "[scenarios]\n" });
        let problem =
            Mine::new(seed).problem(PROCESSES, &keys).under(Uncertainty::Scenarios(1 + seed as usize % 5)).unwrap();
        let Some(cutoffs) = problem.bound(&Settings::default()).unwrap().findings.cutoffs else { continue };
        let futures: Vec<Future> =
            paths(&cutoffs, Mine::new(seed).periods).into_iter().map(|path| (Mine::new(seed), path)).collect();
        let optimum = optimum(&futures, &charges(&problem).unwrap(), seed % 2 == 1);
        feasible += usize::from(assert_bound(&problem, optimum, &format!("seed {seed}")));
    }
    assert!(feasible > 16);
}

/// The most that `schedule` earns in a `future` with its periods fixed, if it can keep every limit there.
fn best_routes((mine, prices): &Future, schedule: &Schedule) -> Option<f64> {
    let mut direct = Direct::new(&vec![Vec::new(); mine.tonnes.len()], PLACES, mine.periods);
    direct.objective = direct.sum(|b, place, t| discount(t) * mine.value(b, place, prices[t]));
    for (block, period) in (0..mine.tonnes.len()).flat_map(|block| (0..mine.periods).map(move |period| (block, period)))
    {
        let is_mined =
            schedule.extractions().iter().any(|share| (share.block.index(), share.period.index()) == (block, period));
        let terms = direct.sum(|b, _, t| f64::from((b, t) == (block, period)));
        direct.between(terms, f64::from(is_mined), f64::from(is_mined));
    }
    for limit in mine.limits() {
        let terms = direct.sum(|b, place, t| mine.count(&limit, b, place, t));
        limit.impose(&mut direct, terms, limit.tonnes);
    }
    direct.optimum()
}

#[test]
fn a_schedule_is_judged_by_its_best_routes_in_each_simulation_that_was_kept_back() {
    for seed in [2, 3, 7, 9, 13, 14] {
        let problem = Mine::new(seed).problem(SIMULATED, "").under(Uncertainty::Simulations(2)).unwrap();
        let solution = problem.solve(&Settings::default()).unwrap();
        let (best, gain) = (solution.best.unwrap(), solution.findings.gain.unwrap());
        let check = problem.verify(&best.schedule);
        assert!(check.violations.is_empty() && (check.objective - best.objective).abs() < 1e-9, "seed {seed}");
        assert_eq!(solution.findings.kept_back, Some(2));
        let profile = problem.evaluate(&best.schedule, &Sampling::default()).unwrap().risk_profile.unwrap();
        for (rank, number) in (2..REALISATIONS).enumerate() {
            let direct = best_routes(&simulation(seed, number), &best.schedule).unwrap();
            for judged in [gain.own.npvs[rank], profile.npvs.npvs[rank]] {
                assert!((judged - direct).abs() < 1e-4, "seed {seed}: {judged} is not {direct}");
            }
        }
    }
}

#[test]
fn futures_that_are_all_alike_give_the_nominal_result_and_no_gain() {
    let settings = Settings::default().gap(1e-6);
    for seed in [2, 3, 7] {
        let mut mine = Mine::new(seed);
        mine.simulated = mine.grades.iter().map(|grades| grades.map(|grade| [grade; REALISATIONS])).collect();
        let calm = mine.problem(
            ["process = { reversion = 0.2, volatility = 0 }", ""],
            "[scenarios]\nrouting = 'charges'\nfresh_paths = 3",
        );
        let nominal = calm.solve(&settings).unwrap().best.unwrap().npv;
        for problem in
            [mine.problem(SIMULATED, "").under(Uncertainty::Simulations(2)), calm.under(Uncertainty::Scenarios(3))]
        {
            let solution = problem.unwrap().solve(&settings).unwrap();
            let (best, gain) = (solution.best.unwrap(), solution.findings.gain.unwrap());
            assert!((best.objective - nominal).abs() < 1e-4 && (best.npv - nominal).abs() < 1e-4, "seed {seed}");
            assert!(
                gain.mean.abs() < 1e-4 + gain.expected_path_gap * nominal && gain.standard_error < 1e-9,
                "seed {seed}: {gain:?}"
            );
        }
    }
}
