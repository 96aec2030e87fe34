//! Small random mines with every feature of a plan, and a direct formulation of each.

use orebound::{Problem, Schedule};
use orebound_testing::direct::{Direct, Terms};
use orebound_testing::random::{Random, predecessors};
use orebound_testing::scenario::read;
use rand::{Rng, SeedableRng};

const INF: f64 = f64::INFINITY;
const PERIODS: usize = 3;
const PRICES: [f64; PERIODS] = [10.0, 12.0, 9.0];
const MILLING: [f64; PERIODS] = [5.0, 5.5, 4.0];
const MINING: [f64; PERIODS] = [1.0, 0.8, 1.1];
const HEAD_GRADE: f64 = 0.9;
/// The destinations of the direct formulation: these two, then the pile with each period of return. Period 0 is never.
const MILL: usize = 1;
const PILE: usize = 2;
/// The tonnes and the grade of the opening stock.
const STOCK: (f64, f64) = (1.5, 1.4);
const KEPT: f64 = 0.95;
/// The share of its one bench that a phase may sink in a period.
const SINKING: f64 = 0.7;

/// The low bits of its seed switch on the pile, its opening stock, own limits, expansions and the fixed cost.
pub struct Mine {
    predecessors: Vec<Vec<u32>>,
    /// The tonnes and the grade of each block.
    blocks: Vec<(f64, f64)>,
    has: [bool; 5],
    is_phased: bool,
}

/// When the mill's line and the fleet are bought, and the periods in which the mine is open.
#[derive(Clone, Copy)]
struct Strategy {
    line: Option<usize>,
    fleet: Option<usize>,
    life: usize,
}

fn discount(t: usize) -> f64 {
    1.1_f64.powi(-(t as i32))
}

impl Mine {
    pub fn new(seed: u64, most_blocks: usize) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        let count = random.random_range(most_blocks / 2..=most_blocks);
        let blocks =
            (0..count).map(|_| (random.random_range(0.7..1.3), 0.1 + 2.5 * random.random::<f64>().powi(2))).collect();
        let [pile, stock, limits, expansions, fixed] = [1, 2, 4, 8, 16].map(|bit| seed & bit != 0);
        Self {
            predecessors: predecessors(random, count),
            blocks,
            has: [pile || stock, stock, limits, expansions, fixed],
            is_phased: false,
        }
    }

    /// The same with its blocks in a row, whose halves are two phases that are worked from the first block on.
    pub fn in_phases(self) -> Self {
        Self { is_phased: true, ..self }
    }

    pub fn has_pile(&self) -> bool {
        self.has[0]
    }

    fn phase(&self, block: usize) -> usize {
        1 + 2 * block / self.blocks.len()
    }

    pub fn problem(&self, more: &str) -> Problem {
        let places = if self.is_phased { "indices = ['x', 'z']\nsize = [1, 1, 1]\n" } else { "" };
        let mut scenario = format!(
            "[blocks]\nfile = 'b.csv'\ntonnes = 't'\n{places}[slopes]\nfile = 'b.prec'\n\
             [metals.a]\ngrade = 'a'\nunit = 'g/t'\nprice = {PRICES:?}\nprocess = {{ reversion = 0.2, volatility = 1 }}\n\
             [mining]\ncost = {MINING:?}\nmax_tonnes = 5\n[destinations.waste]\n\
             [destinations.mill]\ncost = {MILLING:?}\nmax_tonnes = 1.6\nrecovery.a = 0.9\nmin_grade.a = {HEAD_GRADE}\n\
             [schedule]\nperiods = {PERIODS}\ndiscount_rate = 0.1\n"
        );
        let parts = [
            (4, "fixed_cost = [2, 6, 9]\n"),
            (
                0,
                "[stockpiles.p]\nfeeds = 'mill'\ncost = 0.2\nmax_tonnes = 2\nmax_grade.a = 2.2\nrecovery_loss = 0.05\n",
            ),
            (1, "opening = { tonnes = 1.5, grade.a = 1.4 }\n"),
            (
                2,
                "[limits.smelter]\nmetal = 'a'\nmax = 2\npenalty = 3\n[limits.hours]\nper_tonne = 'a'\nmax = 4.5\n\
                 [limits.tailings]\ndestinations = ['mill']\ncumulative = true\nmax = 4\n\
                 [limits.permit]\nwhere.odd = 1\nper_block = 1\nmax = [1, inf]\n",
            ),
            (
                3,
                "[expansions.line]\ncost = 1\ndelay = 1\nadds.mill = 1\n\
                 [expansions.fleet]\ncost = 0.5\nadds.mining = 2\nrequires = 'line'\n",
            ),
        ];
        scenario.extend(parts.iter().filter(|(feature, _)| self.has[*feature]).map(|(_, keys)| *keys));
        if self.is_phased {
            scenario += &format!("[phases]\ncolumn = 'phase'\nadvance = 90\nmax_benches = {SINKING}\n");
        }
        let row = |(at, (tonnes, grade)): (usize, &(f64, f64))| {
            format!("{tonnes},{grade},{},{at},0,{}\n", at % 2, self.phase(at))
        };
        let rows: String = self.blocks.iter().enumerate().map(row).collect();
        read(&(scenario + more), &format!("t,a,odd,x,z,phase\n{rows}"), &self.predecessors)
    }

    fn strategies(&self) -> Vec<Strategy> {
        let periods = || [None].into_iter().chain((0..PERIODS).filter(|_| self.has[3]).map(Some));
        let mut all = Vec::new();
        for (line, fleet) in periods().flat_map(|line| periods().map(move |fleet| (line, fleet))) {
            if fleet.is_none() || line.is_some() && line <= fleet {
                let lives = if self.has[4] { 0 } else { PERIODS }..=PERIODS;
                all.extend(lives.map(|life| Strategy { line, fleet, life }));
            }
        }
        all
    }

    fn outlay(&self, Strategy { line, fleet, life }: Strategy) -> f64 {
        let fixed = (0..life).filter(|_| self.has[4]).map(|t| [2.0, 6.0, 9.0][t] * discount(t)).sum::<f64>();
        fixed + line.map_or(0.0, discount) + fleet.map_or(0.0, |t| 0.5 * discount(t))
    }

    /// The best relaxation of any strategy.
    pub fn relaxed_optimum(&self) -> Option<f64> {
        self.strategies().into_iter().filter_map(|strategy| self.optimum(strategy, &[])).reduce(f64::max)
    }

    /// The best of all schedules of whole blocks, with the pile unmixed. It tries every period for each block in turn, and
    /// goes no further where the relaxation cannot beat the best so far.
    pub fn whole_optimum(&self) -> f64 {
        let mut best = f64::NEG_INFINITY;
        let mut waiting: Vec<(Strategy, Vec<usize>)> = self.strategies().into_iter().map(|all| (all, vec![])).collect();
        while let Some((strategy, periods)) = waiting.pop() {
            let Some(value) = self.optimum(strategy, &periods).filter(|&value| value > best + 1e-7) else { continue };
            if periods.len() == self.blocks.len() {
                best = value;
                continue;
            }
            let after = self.required()[periods.len()].iter().map(|&other| periods[other as usize]).max().unwrap_or(0);
            let open = (after..=PERIODS).rev().filter(|&t| t < strategy.life || t == PERIODS);
            waiting.extend(open.map(|t| (strategy, [&periods[..], &[t]].concat())));
        }
        best
    }

    /// What each block requires, the one before it in its phase included.
    fn required(&self) -> Vec<Vec<u32>> {
        let mut required = self.predecessors.clone();
        for block in (1..required.len()).filter(|&block| self.is_phased && self.phase(block) == self.phase(block - 1)) {
            required[block].push(block as u32 - 1);
        }
        required
    }

    /// The relaxation of one strategy, with the first blocks held to these `periods`.
    ///
    /// The opening stock is one more block, which is milled when it is "mined".
    fn optimum(&self, strategy: Strategy, periods: &[usize]) -> Option<f64> {
        let stock = self.blocks.len();
        let mut direct = Direct::new(&[&self.required()[..], &[vec![]]].concat(), PILE + PERIODS, PERIODS);
        for (block, &period) in periods.iter().enumerate() {
            if period < PERIODS {
                direct.between(direct.sum(|b, _, t| f64::from(b == block && t == period)), 1.0, INF);
            } else {
                direct.between(direct.sum(|b, _, _| f64::from(b == block)), -INF, 0.0);
            }
        }
        let ore = |b: usize| self.blocks.get(b).copied().unwrap_or(STOCK);
        // When a share is milled, if ever, and whether it is reclaimed for that.
        let milled = |b: usize, d: usize, t: usize| match d.checked_sub(PILE) {
            None => (d == MILL).then_some((t, b == stock)),
            Some(back) => (back > t).then_some((back, true)),
        };
        let is_barred = |b: usize, d: usize, t: usize| {
            let is_late = t >= strategy.life || milled(b, d, t).is_some_and(|(fed, _)| fed >= strategy.life);
            is_late
                || if b == stock { d != MILL || !self.has[1] } else { d >= PILE && (!self.has[0] || ore(b).1 >= 2.2) }
        };
        let metal = |b: usize, is_reclaimed: bool| ore(b).0 * ore(b).1 * 0.9 * if is_reclaimed { KEPT } else { 1.0 };
        let fed =
            |direct: &Direct, periods: std::ops::RangeInclusive<usize>, amount: &dyn Fn(usize, bool) -> f64| -> Terms {
                direct.sum(|b, d, t| {
                    milled(b, d, t).filter(|(at, _)| periods.contains(at)).map_or(0.0, |(_, old)| amount(b, old))
                })
            };
        direct.between(direct.sum(|b, d, t| f64::from(is_barred(b, d, t))), -INF, 0.0);
        direct.objective = direct.sum(|b, d, t| {
            let earned = |(at, old): (usize, bool)| {
                discount(at) * (PRICES[at] * metal(b, old) - ore(b).0 * (MILLING[at] + 0.2 * f64::from(old)))
            };
            milled(b, d, t).map_or(0.0, earned) - f64::from(b != stock) * discount(t) * MINING[t] * ore(b).0
        });
        for now in 0..PERIODS {
            let mined = |direct: &Direct, amount: &dyn Fn(usize) -> f64| {
                direct.sum(|b, _, t| f64::from(t == now && b != stock) * amount(b))
            };
            let fleet = f64::from(strategy.fleet.is_some_and(|t| t <= now));
            direct.between(mined(&direct, &|b| ore(b).0), -INF, 5.0 + 2.0 * fleet);
            direct.between(
                fed(&direct, now..=now, &|b, _| ore(b).0),
                -INF,
                1.6 + f64::from(strategy.line.is_some_and(|t| t < now)),
            );
            direct.between(fed(&direct, now..=now, &|b, _| ore(b).0 * (ore(b).1 - HEAD_GRADE)), 0.0, INF);
            let growth = direct.sum(|b, d, t| {
                let has_left = milled(b, d, t).is_some_and(|(at, old)| old && at <= now);
                ore(b).0 * (f64::from(d >= PILE && t <= now) - f64::from(has_left))
            });
            direct.between(growth, -INF, 2.0 - f64::from(self.has[1]) * STOCK.0);
            for phase in (1..=2).filter(|_| self.is_phased) {
                let size = (0..stock).filter(|&b| self.phase(b) == phase).count() as f64;
                direct.between(mined(&direct, &|b| f64::from(self.phase(b) == phase)), -INF, SINKING * size);
            }
            if self.has[2] {
                direct.between(mined(&direct, &|b| ore(b).0 * ore(b).1), -INF, 4.5);
                direct.between(fed(&direct, 0..=now, &|b, _| ore(b).0), -INF, 4.0);
                direct.between(mined(&direct, &|b| (b % 2) as f64), -INF, if now == 0 { 1.0 } else { INF });
                let excess = direct.length(vec![vec![]]);
                direct.between([fed(&direct, now..=now, &metal), vec![(excess, -1.0)]].concat(), -INF, 2.0);
                direct.objective.push((excess, -3.0 * discount(now)));
            }
        }
        Some(direct.optimum()? - self.outlay(strategy))
    }

    /// The NPV of a schedule, by tipping its ore onto one heap and digging that. Also the heap's tonnes and grades.
    pub fn simulate(&self, schedule: &Schedule) -> (f64, Vec<(f64, f64)>) {
        let (mut tonnes, mut held) = if self.has[1] { (STOCK.0, STOCK.0 * STOCK.1) } else { (0.0, 0.0) };
        let (mut npv, mut life, mut heap) = (0.0, 0, Vec::new());
        for t in 0..PERIODS {
            let taken: f64 = schedule
                .reclaims()
                .iter()
                .filter(|reclaim| reclaim.period.index() == t)
                .map(|reclaim| reclaim.tonnes)
                .sum();
            if taken > 0.0 {
                let metal = held * taken / tonnes;
                npv += discount(t) * (PRICES[t] * metal * 0.9 * KEPT - taken * (MILLING[t] + 0.2));
                (tonnes, held, life) = (tonnes - taken, held - metal, t + 1);
            }
            for share in schedule.extractions().iter().filter(|share| share.period.index() == t) {
                let (weight, grade) = self.blocks[share.block.index()];
                let weight = weight * share.fraction;
                npv -= discount(t) * MINING[t] * weight;
                match share.destination.index() {
                    MILL => npv += discount(t) * weight * (PRICES[t] * grade * 0.9 - MILLING[t]),
                    PILE => (tonnes, held) = (tonnes + weight, held + weight * grade),
                    _ => {}
                }
                life = t + 1;
            }
            heap.push((tonnes, held / tonnes));
        }
        let bought = |expansion| {
            schedule.purchases().iter().find(|all| all.expansion == expansion).map(|own| own.period.index())
        };
        (npv - self.outlay(Strategy { line: bought(0), fleet: bought(1), life }), heap)
    }
}
