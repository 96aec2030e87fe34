//! Small random mines with a scenario, whose economics the tests of the uncertainty models work out for themselves.

use orebound::{Cell, Problem, Schedule, Settings, Sheet};
use rand::{Rng, SeedableRng};

use crate::direct::{Direct, Terms};
use crate::random::{Random, predecessors};

/// The mill's index among the destinations, of which waste is the first.
pub const MILL: usize = 1;
/// The leach pad's index among the destinations.
pub const LEACH: usize = 2;
/// By destination, then metal.
pub const RECOVERY: [[f64; 2]; 3] = [[0.0, 0.0], [0.9, 0.7], [0.5, 0.0]];
const COST: [f64; 3] = [1.0, 7.0, 3.0];
/// The selling cost of each metal.
pub const SELLING: f64 = 0.5;
/// The number of simulated grades of each block and metal.
pub const REALISATIONS: usize = 4;

/// Blocks in rows of four, with two metals whose prices change by period.
pub struct Mine {
    predecessors: Vec<Vec<u32>>,
    /// Tonnes by block.
    pub tonnes: Vec<f64>,
    /// Grades by block and metal.
    pub grades: Vec<[f64; 2]>,
    /// By block, metal and realisation.
    pub simulated: Vec<[[f64; REALISATIONS]; 2]>,
    /// The number of periods.
    pub periods: usize,
    /// Whether prices and the least head grade stay as they start.
    is_steady: bool,
    has_minimum: bool,
}

/// A limit of one period on tonnes, or on the mill's head grade of a metal.
#[derive(Clone, Copy)]
pub struct Limit {
    /// The period that is limited.
    pub period: usize,
    /// The destination that is limited, or none for all mining.
    pub destination: Option<usize>,
    /// The metal and its head grade, if the limit is on a grade.
    pub grade: Option<(usize, f64)>,
    /// 1 for a maximum, -1 for a minimum.
    pub sign: f64,
    /// The limit in tonnes, which is 0 for a grade.
    pub tonnes: f64,
}

impl Mine {
    /// A mine of 12 to 24 blocks and up to four periods.
    pub fn new(seed: u64) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        let blocks = random.random_range(12..25);
        let grades: Vec<[f64; 2]> =
            (0..blocks).map(|_| [(); 2].map(|()| 0.1 + 2.0 * random.random::<f64>().powi(2))).collect();
        let simulate =
            |grades: &[f64; 2]| grades.map(|grade| [(); REALISATIONS].map(|()| grade * random.random_range(0.7..1.3)));
        Self {
            simulated: grades.iter().map(simulate).collect(),
            predecessors: predecessors(random, blocks),
            tonnes: (0..blocks).map(|_| random.random_range(0.7..1.3)).collect(),
            grades,
            periods: 1 + seed as usize % 4,
            is_steady: seed.is_multiple_of(3),
            has_minimum: seed % 5 < 2,
        }
    }

    /// The problem with further keys for the first metal, for the second, and at the end.
    pub fn problem(&self, [a, b]: [&str; 2], more: &str) -> Problem {
        let list = |of: &dyn Fn(usize) -> f64| format!("{:?}", Vec::from_iter((0..self.periods).map(of)));
        let mut scenario =
            "[blocks]\nfile = 'b.csv'\ntonnes = 't'\nindices = ['x', 'z']\nz_counts = 'down'\n".to_owned();
        scenario += "size = [1, 1, 1]\n[slopes]\nfile = 'b.prec'\n";
        for (metal, (name, keys)) in [("a", a), ("b", b)].into_iter().enumerate() {
            let prices = list(&|t| self.prices(t)[metal]);
            scenario += &format!(
                "[metals.{name}]\ngrade = '{name}'\nunit = 'g/t'\nselling_cost = 0.5\nprice = {prices}\n{keys}\n"
            );
        }
        scenario += &format!(
            "[mining]\ncost = 1\nmax_tonnes = 6\nmin_tonnes = {least}\n[destinations.waste]\n\
             [destinations.mill]\ncost = 6\nmax_tonnes = 2.5\nmin_tonnes = {fed}\nrecovery = {{ a = 0.9, b = 0.7 }}\n\
             min_grade.a = {heads}\nmax_grade.b = 1.2\n[destinations.leach]\ncost = 2\nmax_tonnes = 1.5\nrecovery.a = 0.5\n\
             [schedule]\nperiods = {periods}\ndiscount_rate = 0.1\n{more}",
            least = 2.0 * f64::from(self.has_minimum),
            fed = 0.2 * f64::from(self.has_minimum),
            heads = list(&|t| self.head(t)),
            periods = self.periods,
        );
        let mut table = "x,z,t,a,b,va,vb,a1,a2,a3,a4,b1,b2,b3,b4\n".to_owned();
        for block in 0..self.tonnes.len() {
            let mut row = vec![(block % 4) as f64, (block / 4) as f64, self.tonnes[block]];
            row.extend(self.grades[block].into_iter().chain([0, 1].map(|metal| self.covariance(metal, block, block))));
            row.extend(self.simulated[block].as_flattened());
            table += &(row.iter().map(f64::to_string).collect::<Vec<_>>().join(",") + "\n");
        }
        read(&scenario, &table, &self.predecessors)
    }

    /// Each metal's price in period `t`.
    pub fn prices(&self, t: usize) -> [f64; 2] {
        if self.is_steady { [10.0, 7.0] } else { [10.0 + t as f64, 7.0 - 0.5 * t as f64] }
    }

    fn head(&self, t: usize) -> f64 {
        if self.is_steady { 0.9 } else { 1.0 - 0.1 * t as f64 }
    }

    /// Of one metal's grades in two blocks, over the realisations.
    pub fn covariance(&self, metal: usize, first: usize, second: usize) -> f64 {
        (0..REALISATIONS).map(|r| self.error(first, metal, r) * self.error(second, metal, r)).sum()
    }

    /// A realisation's distance from their mean, over the root of the degrees of freedom.
    pub fn error(&self, block: usize, metal: usize, realisation: usize) -> f64 {
        let grades = self.simulated[block][metal];
        (grades[realisation] - grades.iter().sum::<f64>() / REALISATIONS as f64) / (REALISATIONS as f64 - 1.0).sqrt()
    }

    /// Before discounting.
    pub fn value(&self, block: usize, destination: usize, prices: [f64; 2]) -> f64 {
        let sale = |metal: usize| self.grades[block][metal] * RECOVERY[destination][metal] * (prices[metal] - SELLING);
        self.tonnes[block] * (sale(0) + sale(1) - COST[destination])
    }

    /// Every limit of every period.
    pub fn limits(&self) -> Vec<Limit> {
        let of_period = |period: usize| {
            let tonnes = |destination, sign, tonnes| Limit { period, destination, grade: None, sign, tonnes };
            let head = |metal, grade, sign| Limit { grade: Some((metal, grade)), ..tonnes(Some(MILL), sign, 0.0) };
            let minima =
                [tonnes(None, -1.0, 2.0), tonnes(Some(MILL), -1.0, 0.2)].into_iter().filter(|_| self.has_minimum);
            let maxima = [tonnes(None, 1.0, 6.0), tonnes(Some(MILL), 1.0, 2.5), tonnes(Some(LEACH), 1.0, 1.5)];
            minima.chain(maxima).chain([head(0, self.head(period), -1.0), head(1, 1.2, 1.0)])
        };
        (0..self.periods).flat_map(of_period).collect()
    }

    /// What a block at a destination in a period counts for in `limit`.
    pub fn count(&self, limit: &Limit, block: usize, destination: usize, t: usize) -> f64 {
        let is_counted = t == limit.period && limit.destination.is_none_or(|own| own == destination);
        let amount = limit.grade.map_or(1.0, |(metal, head)| self.grades[block][metal] - head);
        f64::from(is_counted) * self.tonnes[block] * amount
    }

    /// Precedence alone.
    pub fn direct(&self, destinations: usize) -> Direct {
        Direct::new(&self.predecessors, destinations, self.periods)
    }
}

impl Limit {
    /// Holds the sum of `terms` to `tonnes`, from this limit's side.
    pub fn impose(&self, direct: &mut Direct, terms: Terms, tonnes: f64) {
        let (min, max) = if self.sign > 0.0 { (f64::NEG_INFINITY, tonnes) } else { (tonnes, f64::INFINITY) };
        direct.between(terms, min, max);
    }
}

/// Reads a scenario whose table is `b.csv` and whose slopes are `b.prec`.
pub fn read(scenario: &str, table: &str, predecessors: &[Vec<u32>]) -> Problem {
    let list = |(block, list): (usize, &Vec<u32>)| {
        format!("{block} {} {}\n", list.len(), list.iter().map(|id| format!("{id} ")).collect::<String>())
    };
    let (folder, lists) = (tempfile::tempdir().unwrap(), predecessors.iter().enumerate().map(list).collect::<String>());
    for (name, text) in [("mine.toml", scenario), ("b.csv", table), ("b.prec", &lists)] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    Problem::read(folder.path().join("mine.toml")).unwrap()
}

/// The discount factor of period `t`.
pub fn discount(t: usize) -> f64 {
    1.1_f64.powi(-(t as i32))
}

/// The sum over a schedule of `amount(block, destination, period)`.
pub fn total(schedule: &Schedule, mut amount: impl FnMut(usize, usize, usize) -> f64) -> f64 {
    let shares = schedule.extractions().iter();
    shares.map(|e| e.fraction * amount(e.block.index(), e.destination.index(), e.period.index())).sum()
}

/// A column of a sheet, with NaN for each cell that is no number.
pub fn numbers(sheet: &Sheet, column: &str) -> Vec<f64> {
    let number = |cell: &Cell| cell.number().unwrap_or(f64::NAN);
    sheet.column(column).expect(column).iter().map(number).collect()
}

/// Checks the bound against a direct optimum, or that both are infeasible. Returns whether they are feasible.
#[track_caller]
pub fn assert_bound(problem: &Problem, optimum: Option<f64>, case: &str) -> bool {
    let relaxation = problem.bound(&Settings::default()).unwrap();
    match optimum {
        Some(optimum) => crate::direct::assert_encloses(&relaxation, optimum, 1e-6, case),
        None => assert_eq!(relaxation.status, orebound::Status::Infeasible, "{case}"),
    }
    optimum.is_some()
}

/// Checks that two problems get the same bound and the same schedule.
#[track_caller]
pub fn assert_same_result(first: &Problem, second: &Problem) {
    let [first, second] = [first, second].map(|problem| problem.solve(&Settings::default()).unwrap());
    assert_eq!(first.relaxation.bound, second.relaxation.bound);
    assert_eq!(first.best.unwrap(), second.best.unwrap());
}
