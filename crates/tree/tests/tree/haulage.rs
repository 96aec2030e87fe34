//! Small random mines with two pits, trucks and a dump in lifts, against a direct formulation.

use orebound::{Column, Problem, Schedule, Settings};
use orebound_testing::direct::Direct;
use orebound_testing::random::Random;
use rand::{Rng, SeedableRng};

const INF: f64 = f64::INFINITY;
const PERIODS: usize = 3;
const HOURLY: [f64; PERIODS] = [3.0, 2.0, 4.0];
/// The west pit has two blocks over a third, and the east pit one over another. Each weighs a tonne.
const PREDECESSORS: [&[u32]; 5] = [&[], &[], &[0, 1], &[], &[3]];
const X: [f64; 5] = [0.0, 1.0, 0.0, 4.0, 4.0];
const Z: [f64; 5] = [1.0, 1.0, 0.0, 1.0, 0.0];
const FIRST_EAST: usize = 3;
const WEST_EXITS: [[f64; 3]; 2] = [[-30.0, 0.0, 15.0], [200.0, 40.0, 15.0]];
const EAST_EXITS: [[f64; 3]; 1] = [[60.0, 0.0, 15.0]];
/// The two lifts, a far dump and the mill.
const DESTINATIONS: usize = 4;
const MILL: usize = 3;

struct Mine {
    grades: Vec<f64>,
    start_cost: f64,
    /// The tonnes and the height of each. The upper one is the quicker to reach in some mines.
    lifts: [(f64, f64); 2],
    hours: f64,
}

/// The periods in which the east pit starts, the upper lift opens and each of two trucks is bought. `PERIODS` is never.
#[derive(Clone, Copy)]
struct Strategy {
    east: usize,
    lift: usize,
    trucks: [usize; 2],
}

fn discount(t: usize) -> f64 {
    if t < PERIODS { 1.25_f64.powi(-(t as i32)) } else { 0.0 }
}

fn strategies() -> impl Iterator<Item = Strategy> {
    let digit = |code: usize, place: u32| code / (PERIODS + 1).pow(place) % (PERIODS + 1);
    let all = (0..(PERIODS + 1).pow(4)).map(move |code| Strategy {
        east: digit(code, 0),
        lift: digit(code, 1),
        trucks: [digit(code, 2), digit(code, 3)],
    });
    all.filter(|strategy| strategy.trucks.is_sorted())
}

impl Mine {
    fn new(seed: u64) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        let heights = if seed.is_multiple_of(3) { [-40.0, 15.0] } else { [15.0, 60.0] };
        Self {
            grades: [0.3, 0.3, 4.0, 0.6, 3.0].map(|most| most * random.random::<f64>()).into(),
            start_cost: random.random_range(0.5..6.0),
            lifts: heights.map(|z| (random.random_range(0.4..1.6), z)),
            hours: random.random_range(0.25..0.6),
        }
    }

    fn problem(&self) -> Problem {
        let Self { start_cost, hours, lifts: [(lower, low), (upper, high)], .. } = self;
        let scenario = format!(
            "blocks = {{ indices = ['x', 'z'], size = [10, 10, 10], tonnes = 1 }}
             slopes = {{ angle = 45, benches = 1 }}
             metals.au = {{ grade = 'au', unit = 'g/t', price = 10 }}
             mining = {{ cost = 0.3, max_tonnes = 3 }}
             destinations.near = {{ location = [300, 0, 0], lifts = [{{ tonnes = {lower}, z = {low} }}, {{ tonnes = {upper}, z = {high} }}] }}
             destinations.far.location = [6000, 0, 15]
             destinations.mill = {{ cost = 2, recovery.au = 0.8, max_tonnes = 1.1, location = [-1500, 500, 20] }}
             schedule = {{ periods = 3, discount_rate = 0.25 }}
             expansions.truck = {{ cost = 0.4, adds.haulage = 0.1, count = 2 }}
             pits.west = {{ where.x = [0, 1], max_tonnes = 2 }}
             pits.east = {{ where.x = 4, start_cost = {start_cost}, exits = {EAST_EXITS:?} }}
             [haulage]
             payload = 1
             speed = {{ flat = 40, up = 10, down = 20 }}
             gradient = 0.1
             fixed_minutes = 3
             exits = {WEST_EXITS:?}
             cost_per_hour = {HOURLY:?}
             max_hours = {hours}"
        );
        let columns = [("x", &X[..]), ("z", &Z), ("au", &self.grades)];
        Problem::from_table(
            &scenario,
            &columns.map(|(name, column)| (name.to_owned(), Column::Numbers(column.to_vec()))),
        )
        .unwrap()
    }

    fn trip(&self, block: usize, destination: usize) -> f64 {
        let [(_, low), (_, high)] = self.lifts;
        let target = [[300.0, 0.0, low], [300.0, 0.0, high], [6000.0, 0.0, 15.0], [-1500.0, 500.0, 20.0]][destination];
        let leg = |a: [f64; 3], b: [f64; 3]| {
            let ramp = 10.0 * (a[2] - b[2]).abs();
            0.15e-3 * ramp + 0.05e-3 * ((a[0] - b[0]).hypot(a[1] - b[1]) - ramp).max(0.0)
        };
        let exits = if block < FIRST_EAST { &WEST_EXITS[..] } else { &EAST_EXITS };
        let by = |&exit: &[f64; 3]| leg([10.0 * X[block], 0.0, 10.0 * Z[block]], exit) + leg(exit, target);
        0.05 + exits.iter().map(by).fold(INF, f64::min)
    }

    fn present_value(&self, block: usize, destination: usize, t: usize) -> f64 {
        let sales = if destination == MILL { 8.0 * self.grades[block] - 2.0 } else { 0.0 };
        discount(t) * (sales - 0.3 - HOURLY[t] * self.trip(block, destination))
    }

    fn capital(&self, strategy: Strategy) -> f64 {
        self.start_cost * discount(strategy.east) + 0.4 * strategy.trucks.map(discount).iter().sum::<f64>()
    }

    /// What the blocks would earn in these `periods` with no limits. It spares `optimum` most of its linear programs.
    fn without_limits(&self, strategy: Strategy, periods: [usize; 5]) -> f64 {
        let best = |b: usize| (0..DESTINATIONS).map(|d| self.present_value(b, d, periods[b])).fold(-INF, f64::max);
        (0..5).filter(|&b| periods[b] < PERIODS).map(best).sum::<f64>() - self.capital(strategy)
    }

    /// The best plan under one strategy in which each block has any given `periods`, and the `kept` shares are as they are.
    fn best_plan(
        &self,
        strategy: Strategy,
        periods: Option<[usize; 5]>,
        kept: &[(usize, usize, usize, f64)],
    ) -> Option<f64> {
        let mut direct = Direct::new(&PREDECESSORS.map(<[u32]>::to_vec), DESTINATIONS, PERIODS);
        direct.objective = direct.sum(|b, d, t| self.present_value(b, d, t));
        let is_closed =
            |b: usize, d: usize, t: usize| b >= FIRST_EAST && t < strategy.east || d == 1 && t < strategy.lift;
        direct.between(direct.sum(|b, d, t| f64::from(is_closed(b, d, t))), -INF, 0.0);
        for (lift, (tonnes, _)) in self.lifts.into_iter().enumerate() {
            direct.between(direct.sum(|_, d, _| f64::from(d == lift)), -INF, tonnes);
        }
        if strategy.lift < PERIODS {
            direct.between(direct.sum(|_, d, t| f64::from(d == 0 && t <= strategy.lift)), self.lifts[0].0, INF);
        }
        for t in 0..PERIODS {
            let added = 0.1 * strategy.trucks.iter().filter(|&&bought| bought <= t).count() as f64;
            direct.between(direct.sum(|b, d, s| if s == t { self.trip(b, d) } else { 0.0 }), -INF, self.hours + added);
            direct.between(direct.sum(|_, _, s| f64::from(s == t)), -INF, 3.0);
            direct.between(direct.sum(|b, _, s| f64::from(s == t && b < FIRST_EAST)), -INF, 2.0);
            direct.between(direct.sum(|_, d, s| f64::from(s == t && d == MILL)), -INF, 1.1);
        }
        for (block, period) in periods.into_iter().flatten().enumerate() {
            direct.between(direct.sum(|b, _, t| f64::from(b == block && t != period)), -INF, 0.0);
            direct.between(
                direct.sum(|b, _, t| f64::from(b == block && t == period)),
                f64::from(period < PERIODS),
                INF,
            );
        }
        for &(block, destination, period, fraction) in kept {
            direct.between(
                direct.sum(|b, d, t| f64::from((b, d, t) == (block, destination, period))),
                fraction - 1e-7,
                INF,
            );
        }
        Some(direct.optimum()? - self.capital(strategy))
    }

    /// The best of all schedules of whole blocks that agree with `start` before period `first`.
    fn optimum(&self, start: &Schedule, first: usize) -> f64 {
        let shares = start.extractions().iter().filter(|share| share.period.index() < first);
        let kept =
            Vec::from_iter(shares.map(|s| (s.block.index(), s.destination.index(), s.period.index(), s.fraction)));
        let bought = start.purchases().iter().filter(|purchase| purchase.period.index() < first).count();
        let keeps_trucks = |strategy: &Strategy| strategy.trucks.iter().filter(|&&t| t < first).count() == bought;
        let bounded =
            strategies().filter(keeps_trucks).filter_map(|own| Some((self.best_plan(own, None, &kept)?, own)));
        let mut bounded = Vec::from_iter(bounded);
        bounded.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut best = -INF;
        for (bound, strategy) in bounded {
            for code in (0..(PERIODS + 1).pow(5)).filter(|_| bound > best).collect::<Vec<_>>() {
                let periods: [usize; 5] = std::array::from_fn(|b| code / (PERIODS + 1).pow(b as u32) % (PERIODS + 1));
                let is_sound = |b: usize| {
                    PREDECESSORS[b].iter().all(|&above| periods[above as usize] <= periods[b])
                        && (periods[b] < first) == kept.iter().any(|share| share.0 == b)
                };
                let may_be_better = self.without_limits(strategy, periods) > best;
                if periods[FIRST_EAST] == strategy.east && (0..5).all(is_sound) && may_be_better {
                    best = best.max(self.best_plan(strategy, Some(periods), &kept).unwrap_or(-INF));
                }
            }
        }
        best
    }
}

#[track_caller]
fn assert_close(found: f64, expected: f64, case: &str) {
    assert!((found - expected).abs() <= 1e-5 * (1.0 + expected.abs()), "{case}: {found} is not {expected}");
}

#[test]
fn the_bound_is_that_of_the_direct_formulation() {
    for seed in 0..18 {
        let mine = Mine::new(seed);
        let direct = strategies().filter_map(|strategy| mine.best_plan(strategy, None, &[])).fold(-INF, f64::max);
        assert_close(
            mine.problem().bound(&Settings::default()).unwrap().bound.unwrap(),
            direct,
            &format!("seed {seed}"),
        );
    }
}

#[test]
fn the_schedule_and_its_bound_are_the_best_of_all_whole_ones() {
    let mut uses_upper_lift = 0;
    for seed in 0..12 {
        let (mine, case) = (Mine::new(seed), format!("seed {seed}"));
        let solution = mine.problem().solve(&Settings::default()).unwrap();
        let (best, optimum) = (solution.best.unwrap(), mine.optimum(&Schedule::default(), 0));
        assert_close(best.npv, optimum, &case);
        assert_close(solution.bound.unwrap(), optimum, &case);
        uses_upper_lift += usize::from(best.schedule.extractions().iter().any(|share| share.destination.index() == 1));
    }
    assert!(uses_upper_lift >= 4, "{uses_upper_lift}");
}

#[test]
fn kept_periods_hand_on_their_pits_and_their_lifts() {
    for seed in 0..12 {
        let (mine, case) = (Mine::new(seed), format!("seed {seed}"));
        let other = Mine { grades: Mine::new(seed + 100).grades, ..Mine::new(seed) };
        let start = other.problem().solve(&Settings::default()).unwrap().best.unwrap().schedule;
        let solution = mine.problem().solve(&Settings::default().start(start.clone()).keep(1)).unwrap();
        assert_close(solution.best.unwrap().npv, mine.optimum(&start, 1), &case);
    }
}
