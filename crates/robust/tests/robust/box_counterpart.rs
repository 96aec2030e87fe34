//! The box against its direct counterpart, and against sampled corners.

use orebound::{Settings, Uncertainty};
use orebound_testing::random::Random;
use orebound_testing::scenario::{Limit, Mine, assert_bound, assert_same_result, discount, total};
use rand::{Rng, SeedableRng};

/// Deviations of every kind, and then ones that do not change by period.
const KEYS: [&str; 2] = [
    "[box]\nvalue = { ore = { by_period = [0.1, 0.3] }, waste = 0.05 }\nmining_tonnes = { by_bench = [0.02, 0.04, 0.08] }\n\
     destination_tonnes = { by_period = [0.03, 0.06] }\nmining_capacity = { by_period = [0.1, 0.2] }\n\
     destination_capacity = { ore = 0.1 }\n",
    "[box]\nvalue = { ore = 0.1, waste = 0.05 }\nmining_tonnes = { by_bench = [0.02, 0.04, 0.08] }\n\
     destination_tonnes = 0.03\nmining_capacity = 0.1\ndestination_capacity = 0.1\n",
];

/// The same fractions, times a level.
pub struct Reach {
    level: f64,
    is_steady: bool,
}

impl Reach {
    fn by_period(&self, t: usize, fractions: [f64; 2]) -> f64 {
        self.level * fractions[usize::from(t > 0 && !self.is_steady)]
    }

    fn value(&self, destination: usize, t: usize) -> f64 {
        self.by_period(t, if destination == 0 { [0.05; 2] } else { [0.1, 0.3] })
    }

    fn tonnes(&self, limit: &Limit, block: usize) -> f64 {
        let by_bench = [[0.02, 0.04, 0.08][(block / 4).min(2)]; 2];
        self.by_period(limit.period, if limit.destination.is_none() { by_bench } else { [0.03, 0.06] })
    }

    fn capacity(&self, limit: &Limit) -> f64 {
        self.by_period(limit.period, if limit.destination.is_none() { [0.1, 0.2] } else { [0.1; 2] })
    }
}

pub fn case(seed: u64) -> (Mine, Reach, orebound::Problem) {
    let (mine, reach) = (Mine::new(seed), Reach { level: 0.3 + 0.2 * (seed % 7) as f64, is_steady: seed / 4 % 2 == 1 });
    let problem = mine.problem([""; 2], KEYS[usize::from(reach.is_steady)]).under(Uncertainty::Box(reach.level));
    (mine, reach, problem.unwrap())
}

fn worst_value(mine: &Mine, reach: &Reach, (block, destination, t): (usize, usize, usize)) -> f64 {
    let value = mine.value(block, destination, mine.prices(t));
    discount(t) * (value - reach.value(destination, t) * value.abs())
}

pub fn optimum(mine: &Mine, reach: &Reach) -> Option<f64> {
    let mut direct = mine.direct(3);
    direct.objective = direct.sum(|b, d, t| worst_value(mine, reach, (b, d, t)));
    for limit in mine.limits() {
        let count = |b, d, t| mine.count(&limit, b, d, t);
        let terms = direct.sum(|b, d, t| count(b, d, t) + limit.sign * reach.tonnes(&limit, b) * count(b, d, t).abs());
        limit.impose(&mut direct, terms, limit.tonnes * (1.0 - limit.sign * reach.capacity(&limit)));
    }
    direct.optimum()
}

#[test]
fn the_bound_is_the_direct_optimum() {
    let is_feasible = |&seed: &u64| {
        let (mine, reach, problem) = case(seed);
        assert_bound(&problem, optimum(&mine, &reach), &format!("seed {seed}"))
    };
    assert!((0..60).filter(is_feasible).count() > 45);
}

#[test]
fn schedules_hold_at_sampled_corners_and_the_npv_stays_nominal() {
    let (random, mut solved) = (&mut Random::seed_from_u64(1), 0);
    for seed in 0..16 {
        let (mine, reach, problem) = case(seed);
        let Some(best) = problem.solve(&Settings::default()).unwrap().best else { continue };
        solved += 1;
        let nominal = total(&best.schedule, |b, d, t| discount(t) * mine.value(b, d, mine.prices(t)));
        assert!((best.npv - nominal).abs() < 1e-9);
        assert!((best.objective - total(&best.schedule, |b, d, t| worst_value(&mine, &reach, (b, d, t)))).abs() < 1e-9);
        for limit in mine.limits().iter().cycle().take(3000) {
            let mut side = || if random.random() { 1.0 } else { -1.0 };
            let capacity = limit.tonnes * (1.0 + side() * reach.capacity(limit));
            let used =
                total(&best.schedule, |b, d, t| mine.count(limit, b, d, t) * (1.0 + side() * reach.tonnes(limit, b)));
            assert!(limit.sign * (used - capacity) < 1e-6, "seed {seed}");
        }
    }
    assert!(solved > 11);
}

#[test]
fn no_deviation_gives_the_nominal_result() {
    let [full, empty] = [KEYS[0], "[box]"].map(|keys| Mine::new(7).problem([""; 2], keys));
    assert_same_result(&full, &full.under(Uncertainty::Box(0.0)).unwrap());
    assert_same_result(&full, &empty.under(Uncertainty::Box(1.0)).unwrap());
}
