//! Chance constraints against their direct programs, and against simulated grades.

use orebound::{Problem, Settings, Uncertainty};
use orebound_testing::random::Random;
use orebound_testing::scenario::{
    MILL, Mine, REALISATIONS, RECOVERY, SELLING, assert_bound, assert_same_result, discount, total,
};
use rand::{Rng, SeedableRng};

/// The standard normal's 0.9 quantile.
const MARGIN: f64 = 1.281_551_565_544_6;
const VARIANCES: [&str; 2] = ["variance = 'va'", "variance = 'vb'"];
const SIMULATED: [&str; 2] = ["realisations = { prefix = 'a', count = 4 }", "realisations = ['b1', 'b2', 'b3', 'b4']"];
const AVERSE: &str = "[chance]\nrisk_aversion = 0.7\n";

pub fn problem(mine: &Mine, is_conic: bool) -> Problem {
    mine.problem(if is_conic { SIMULATED } else { VARIANCES }, AVERSE).under(Uncertainty::Chance(0.9)).unwrap()
}

/// For each source of error, how far a unit of it moves the grade of a block's metal.
fn sources(mine: &Mine, is_conic: bool) -> Vec<impl Fn(usize, usize) -> f64> {
    let source = move |r: usize| {
        move |block, metal| {
            if is_conic { mine.error(block, metal, r) } else { mine.covariance(metal, block, block).sqrt() }
        }
    };
    (0..if is_conic { REALISATIONS } else { 1 }).map(source).collect()
}

fn sale(mine: &Mine, error: impl Fn(usize, usize) -> f64, (block, destination, t): (usize, usize, usize)) -> f64 {
    let metal = |m: usize| error(block, m) * RECOVERY[destination][m] * (mine.prices(t)[m] - SELLING);
    discount(t) * mine.tonnes[block] * (metal(0) + metal(1))
}

pub fn optimum(mine: &Mine, is_conic: bool) -> Option<f64> {
    let (mut direct, sources) = (mine.direct(3), sources(mine, is_conic));
    direct.objective = direct.sum(|b, d, t| discount(t) * mine.value(b, d, mine.prices(t)));
    let risk = direct.length(sources.iter().map(|error| direct.sum(|b, d, t| sale(mine, error, (b, d, t)))).collect());
    direct.objective.push((risk, -0.7));
    for limit in mine.limits() {
        let mut terms = direct.sum(|b, d, t| mine.count(&limit, b, d, t));
        if let Some((metal, _)) = limit.grade {
            let fed = |b: usize, d: usize, t: usize| f64::from(d == MILL && t == limit.period) * mine.tonnes[b];
            let spread = sources.iter().map(|error| direct.sum(|b, d, t| fed(b, d, t) * error(b, metal))).collect();
            terms.push((direct.length(spread), limit.sign * MARGIN));
        }
        limit.impose(&mut direct, terms, limit.tonnes);
    }
    direct.optimum()
}

#[test]
fn each_forms_bound_is_its_direct_optimum_and_the_conic_one_is_no_lower() {
    let mut higher = 0;
    for seed in 0..40 {
        let (mine, case) = (Mine::new(seed), format!("seed {seed}"));
        let [linear, conic] = [false, true].map(|is_conic| optimum(&mine, is_conic));
        let made_linear = mine.problem(SIMULATED, &format!("{AVERSE}form = 'linear'")).under(Uncertainty::Chance(0.9));
        assert_bound(&problem(&mine, false), linear, &case);
        assert_bound(&made_linear.unwrap(), linear, &case);
        assert_bound(&problem(&mine, true), conic, &case);
        assert!(conic.map(|conic| conic + 1e-6) >= linear, "{case}");
        higher += usize::from(conic > linear.map(|linear| linear + 0.01));
    }
    assert!(higher > 30);
}

#[test]
fn simulated_grades_meet_each_limit_as_often_as_asked() {
    const DRAWS: usize = 4000;
    let random = &mut Random::seed_from_u64(3);
    let mut normal =
        || (-2.0 * (1.0 - random.random::<f64>()).ln()).sqrt() * (std::f64::consts::TAU * random.random::<f64>()).cos();
    let error = 4.0 * (0.9 * 0.1 / DRAWS as f64).sqrt();
    for is_conic in [false, true] {
        let mut binding = 0;
        for seed in 0..12 {
            let mine = Mine::new(seed);
            let (solution, sources) =
                (problem(&mine, is_conic).solve(&Settings::default()).unwrap(), sources(&mine, is_conic));
            let Some(best) = solution.best else { continue };
            let variance: f64 =
                sources.iter().map(|e| total(&best.schedule, |b, d, t| sale(&mine, e, (b, d, t))).powi(2)).sum();
            assert!((solution.findings.standard_deviation.unwrap() - variance.sqrt()).abs() < 1e-9);
            assert!((best.objective - (best.npv - 0.7 * variance.sqrt())).abs() < 1e-9);
            for (limit, (metal, head)) in mine.limits().into_iter().filter_map(|limit| Some((limit, limit.grade?))) {
                let holds = |_: &usize| {
                    let shocks: Vec<f64> = sources.iter().map(|_| normal()).collect();
                    let grade = |b: usize| {
                        mine.grades[b][metal] + sources.iter().zip(&shocks).map(|(e, z)| e(b, metal) * z).sum::<f64>()
                    };
                    let over = |b, d, t| f64::from(d == MILL && t == limit.period) * mine.tonnes[b] * (grade(b) - head);
                    limit.sign * total(&best.schedule, over) <= 1e-9
                };
                let share = (0..DRAWS).filter(holds).count() as f64 / DRAWS as f64;
                assert!(share > 0.9 - error, "seed {seed}: {share}");
                binding += usize::from(share < 0.9 + error);
            }
        }
        assert!(binding >= 5, "{binding}");
    }
}

#[test]
fn no_variance_gives_the_nominal_result() {
    let mut mine = Mine::new(7);
    let even = mine.problem(VARIANCES, "");
    assert_same_result(&even, &even.under(Uncertainty::Chance(0.5)).unwrap());
    mine.simulated = mine.grades.iter().map(|grades| grades.map(|grade| [grade; REALISATIONS])).collect();
    assert_same_result(&even, &problem(&mine, false));
    assert_same_result(&even, &problem(&mine, true));
}
