//! Small random mines with a calendar, dilution, a lease and tax, against a direct formulation and against enumeration.

use orebound::{Column, Problem, Schedule, Settings};
use orebound_testing::direct::Direct;
use orebound_testing::random::Random;
use rand::{Rng, SeedableRng};

const INF: f64 = f64::INFINITY;
const PERIODS: usize = 3;
const YEARS: [f64; PERIODS] = [0.5, 1.0, 2.0];
const STARTS: [f64; PERIODS] = [0.0, 0.5, 1.5];
const PRICES: [f64; PERIODS] = [10.0, 13.0, 8.0];
const SELLING: [f64; PERIODS] = [1.0, 0.5, 0.5];
const MILL: usize = 1;
/// The share of the metal that arrives, and the tonnes that do for each tonne.
const METAL: f64 = 0.95;
const TONNES: f64 = 0.95 * 1.1;
/// Three blocks lie over two. The last of the upper ones needs a permit, which comes in period 1.
const PREDECESSORS: [&[u32]; 5] = [&[], &[], &[], &[0, 1], &[0, 1, 2]];
const PERMITTED_LATE: usize = 2;

struct Mine {
    grades: Vec<f64>,
    /// The block that is inferred, which the mill does not take.
    inferred: usize,
    capital: f64,
    fixed_cost: f64,
    closure: f64,
    depreciation_years: f64,
}

/// When the mill's second line is bought, and the periods in which the mine is open.
#[derive(Clone, Copy)]
struct Strategy {
    line: Option<usize>,
    life: usize,
}

/// A period and a destination for each block that is mined.
type Slots = [Option<(usize, usize)>; 5];

fn discount(t: usize) -> f64 {
    1.2_f64.powf(-STARTS[t] - YEARS[t] / 2.0)
}

fn lines() -> impl Iterator<Item = Option<usize>> {
    (0..PERIODS).map(Some).chain([None])
}

impl Mine {
    fn new(seed: u64) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        Self {
            grades: (0..5).map(|_| 0.1 + 3.0 * random.random::<f64>().powi(2)).collect(),
            inferred: random.random_range(0..5),
            capital: random.random_range(0.0..20.0),
            fixed_cost: [0.0, 1.0][seed as usize % 2],
            closure: [0.0, 1.0, 9.0][seed as usize % 3],
            depreciation_years: [0.0, 0.7, 2.0, 5.0][random.random_range(0..4)],
        }
    }

    fn problem(&self) -> Problem {
        let Self { capital, fixed_cost, closure, depreciation_years, .. } = self;
        let scenario = format!(
            "blocks = {{ indices = ['x', 'z'], size = [10, 10, 10], tonnes = 1 }}
             slopes = {{ angle = 45, benches = 1 }}
             metals.au = {{ grade = 'au', unit = 'g/t', price = {PRICES:?}, selling_cost = {SELLING:?}, payable = 0.9, royalty = 0.05 }}
             mining = {{ cost = 1, max_tonnes = 2, ore_loss = 0.05, dilution = 0.1 }}
             destinations.waste = {{}}
             destinations.mill = {{ cost = 2, recovery.au = 0.8, max_tonnes = 1.1, only.class = 'indicated' }}
             schedule = {{ periods = 3, discount_rate = 0.2, months = [6, 12, 24], discounting = 'middle', fixed_cost = {fixed_cost} }}
             finance = {{ capital = [{capital}], sustaining = [0, {fixed_cost}], closure = {closure}, tax_rate = 0.4, depreciation_years = {depreciation_years} }}
             expansions.line = {{ cost = 1.5, adds.mill = 1.1 }}
             exclusions.permit = {{ where.x = 2, until = 1 }}"
        );
        let class = (0..5).map(|block| if block == self.inferred { "inferred" } else { "indicated" }.to_owned());
        let columns = [
            ("x", Column::Numbers(vec![0.0, 1.0, 2.0, 0.0, 1.0])),
            ("z", Column::Numbers(vec![1.0, 1.0, 1.0, 0.0, 0.0])),
            ("au", Column::Numbers(self.grades.clone())),
            ("class", Column::Text(class.collect())),
        ];
        Problem::from_table(&scenario, &columns.map(|(name, column)| (name.to_owned(), column))).unwrap()
    }

    fn cash(&self, block: usize, destination: usize, t: usize) -> f64 {
        let sales = self.grades[block] * METAL * 0.8 * 0.9 * (PRICES[t] - SELLING[t]) * 0.95;
        if destination == MILL { sales - 2.0 * TONNES - 1.0 } else { -1.0 }
    }

    fn is_barred(&self, block: usize, destination: usize, t: usize) -> bool {
        block == self.inferred && destination == MILL || block == PERMITTED_LATE && t == 0
    }

    /// The blocks that may be mined and milled in a period.
    fn room(strategy: Strategy, t: usize) -> [f64; 2] {
        let lines = if strategy.line.is_some_and(|bought| bought <= t) { 2.0 } else { 1.0 };
        [2.0 * YEARS[t], lines * 1.1 * YEARS[t] / TONNES].map(|room| if t < strategy.life { room } else { 0.0 })
    }

    /// The present value of all that is paid besides the blocks, and what has been deducted of it by each period's end.
    fn outlays(&self, Strategy { line, life }: Strategy) -> (f64, [f64; PERIODS]) {
        let (mut paid, mut deducted) = (0.0, [0.0; PERIODS]);
        for s in 0..PERIODS {
            let upkeep = if s < life { self.fixed_cost * YEARS[s] } else { 0.0 };
            let costs = upkeep + if s + 1 == life { self.closure } else { 0.0 };
            let capital = if s == 0 { self.capital } else { upkeep } + if line == Some(s) { 1.5 } else { 0.0 };
            paid += discount(s) * (costs + capital);
            for (t, deducted) in deducted.iter_mut().enumerate().skip(s) {
                *deducted += costs + capital * ((STARTS[t] + YEARS[t] - STARTS[s]) / self.depreciation_years).min(1.0);
            }
        }
        (paid, deducted)
    }

    /// The best fractional plan under one strategy. A variable for each period is the highest that the profit has been.
    fn relaxation(&self, strategy: Strategy) -> Option<f64> {
        let mut direct = Direct::new(&PREDECESSORS.map(<[u32]>::to_vec), 2, PERIODS);
        direct.objective = direct.sum(|b, d, t| discount(t) * self.cash(b, d, t));
        direct.between(direct.sum(|b, d, t| f64::from(self.is_barred(b, d, t))), -INF, 0.0);
        let (paid, deducted) = self.outlays(strategy);
        let mut highest_before = None;
        for (t, deducted) in deducted.into_iter().enumerate() {
            let [mined, milled] = Self::room(strategy, t);
            direct.between(direct.sum(|_, _, s| f64::from(s == t)), -INF, mined);
            direct.between(direct.sum(|_, d, s| f64::from(s == t && d == MILL)), -INF, milled);
            let highest = direct.length(Vec::new());
            let mut profit = direct.sum(|b, d, s| if s <= t { self.cash(b, d, s) } else { 0.0 });
            profit.push((highest, -1.0));
            direct.between(profit, -INF, deducted);
            direct.objective.push((highest, -0.4 * discount(t)));
            if let Some(before) = highest_before.replace(highest) {
                direct.between(vec![(highest, 1.0), (before, -1.0)], 0.0, INF);
                direct.objective.push((before, 0.4 * discount(t)));
            }
        }
        // Where a later closure costs less, the mine must work to stay open.
        let cost_of = |life: usize| self.outlays(Strategy { line: None, life }).0;
        if strategy.life > 0 && (1..PERIODS).any(|life| cost_of(life + 1) < cost_of(life)) {
            direct.between(direct.sum(|_, _, t| f64::from(t + 1 == strategy.life)), 1.0, INF);
        }
        Some(direct.optimum()? - paid)
    }

    /// The NPV after tax of whole blocks in these `slots`, if they are feasible.
    fn npv(&self, slots: &Slots, line: Option<usize>) -> Option<f64> {
        let period = |block: usize| slots[block].map_or(PERIODS, |(t, _)| t);
        let mined = || (0..5).filter_map(|block| Some((block, slots[block]?)));
        let strategy = Strategy { line, life: mined().map(|(_, (t, _))| t + 1).max().unwrap_or(0) };
        let is_sound = |(b, (t, d)): (usize, (usize, usize))| {
            !self.is_barred(b, d, t) && PREDECESSORS[b].iter().all(|&above| period(above as usize) <= t)
        };
        if !mined().all(is_sound) {
            return None;
        }
        let (paid, deducted) = self.outlays(strategy);
        let (mut npv, mut earned, mut highest) = (-paid, 0.0, 0.0_f64);
        for (t, deducted) in deducted.into_iter().enumerate() {
            let now = || mined().filter(|(_, (s, _))| *s == t);
            let used = [now().count(), now().filter(|(_, (_, d))| *d == MILL).count()];
            if used.iter().zip(Self::room(strategy, t)).any(|(&used, room)| used as f64 > room) {
                return None;
            }
            let cash: f64 = now().map(|(b, (_, d))| self.cash(b, d, t)).sum();
            earned += cash;
            npv += discount(t) * (cash - 0.4 * (earned - deducted - highest).max(0.0));
            highest = highest.max(earned - deducted);
        }
        Some(npv)
    }

    /// The best of all schedules of whole blocks that agree with `kept` before period `first`.
    fn optimum(&self, kept: &Schedule, first: usize) -> f64 {
        let (slots_kept, line_kept) = taken_apart(kept);
        let early = |slot: Option<(usize, usize)>| slot.filter(|&(t, _)| t < first);
        let mut best = -INF;
        for code in 0..7_usize.pow(5) {
            let slots: Slots =
                std::array::from_fn(|b| (code / 7_usize.pow(b as u32) % 7).checked_sub(1).map(|at| (at / 2, at % 2)));
            if slots.map(early) == slots_kept.map(early) {
                for line in lines().filter(|line| line.filter(|&t| t < first) == line_kept.filter(|&t| t < first)) {
                    best = best.max(self.npv(&slots, line).unwrap_or(-INF));
                }
            }
        }
        best
    }
}

fn taken_apart(schedule: &Schedule) -> (Slots, Option<usize>) {
    let mut slots = [None; 5];
    for share in schedule.extractions() {
        slots[share.block.index()] = Some((share.period.index(), share.destination.index()));
    }
    (slots, schedule.purchases().first().map(|purchase| purchase.period.index()))
}

#[track_caller]
fn assert_close(found: f64, expected: f64, case: &str) {
    assert!((found - expected).abs() <= 1e-5 * (1.0 + expected.abs()), "{case}: {found} is not {expected}");
}

#[test]
fn the_bound_is_that_of_the_direct_formulation() {
    for seed in 0..24 {
        let mine = Mine::new(seed);
        let strategies = lines().flat_map(|line| (0..=PERIODS).map(move |life| Strategy { line, life }));
        let direct = strategies.filter_map(|strategy| mine.relaxation(strategy)).fold(-INF, f64::max);
        let bound = mine.problem().bound(&Settings::default()).unwrap().bound.unwrap();
        assert_close(bound, direct, &format!("seed {seed}"));
    }
}

#[test]
fn the_schedule_and_its_bound_are_the_best_of_all_whole_ones() {
    for seed in 0..24 {
        let (mine, case) = (Mine::new(seed), format!("seed {seed}"));
        let solution = mine.problem().solve(&Settings::default().split(false)).unwrap();
        let (best, optimum) = (solution.best.unwrap(), mine.optimum(&Schedule::default(), 0));
        let (slots, line) = taken_apart(&best.schedule);
        assert_close(best.npv, mine.npv(&slots, line).expect(&case), &case);
        assert_close(best.npv, optimum, &case);
        assert_close(solution.bound.unwrap(), optimum, &case);
    }
}

#[test]
fn kept_periods_hand_on_their_losses_and_their_closure() {
    for seed in 0..18 {
        let (mine, first) = (Mine::new(seed), 1 + seed as usize / 6 % 2);
        // The start was made for other grades, and may stop early.
        let other = Mine { inferred: mine.inferred, ..Mine::new(seed + 100) };
        let start = other.problem().solve(&Settings::default().split(false)).unwrap().best.unwrap().schedule;
        let settings = Settings::default().split(false).start(start.clone()).keep(first);
        let solution = mine.problem().solve(&settings).unwrap();
        let (optimum, case) = (mine.optimum(&start, first), format!("seed {seed}"));
        assert_close(solution.best.unwrap().npv, optimum, &case);
        assert_close(solution.bound.unwrap(), optimum, &case);
    }
}
