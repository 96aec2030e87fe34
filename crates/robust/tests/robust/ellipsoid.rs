//! Robust prices against the direct conic program, built from the covariance by Cholesky's method.

use orebound::{Cell, Problem, Sampling, Settings, Uncertainty};
use orebound_testing::direct::{Direct, assert_encloses};
use orebound_testing::random::{Random, predecessors};
use orebound_testing::scenario::read;
use rand::{Rng, SeedableRng};

/// The 0.9 quantiles of chi-squared with 1 to 5 degrees of freedom.
const QUANTILES: [f64; 5] =
    [2.705_543_454_095, 4.605_170_185_988, 6.251_388_631_170, 7.779_440_339_735, 9.236_356_899_781];
/// Each metal's starting price and mean.
const PRICES: [(f64, f64); 2] = [(10.0, 12.0), (7.0, 5.0)];

/// Blocks of one tonne with two metals, which cost 1 to mine and 6 to mill.
pub struct Mine {
    predecessors: Vec<Vec<u32>>,
    grades: Vec<[f64; 2]>,
    periods: usize,
    reversion: f64,
    volatility: f64,
}

impl Mine {
    pub fn new(seed: u64) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        let blocks = random.random_range(8..25);
        Self {
            predecessors: predecessors(random, blocks),
            grades: (0..blocks).map(|_| [(); 2].map(|()| random.random::<f64>().powi(2) * 2.0)).collect(),
            periods: 1 + seed as usize % 5,
            reversion: [0.0, 0.1, 1.5][seed as usize % 3],
            volatility: random.random_range(0.1..2.0),
        }
    }

    pub fn problem(&self) -> Problem {
        let Self { periods, reversion, volatility, .. } = self;
        let mut scenario = "[blocks]\nfile = 'b.csv'\ntonnes = 1\n[slopes]\nfile = 'b.prec'\n".to_owned();
        for (name, (start, mean)) in ["a", "b"].into_iter().zip(PRICES) {
            scenario += &format!("[metals.{name}]\ngrade = '{name}'\nunit = 'g/t'\nselling_cost = 0.5\n");
            let process = format!("start = {start}, mean = {mean}, reversion = {reversion}, volatility = {volatility}");
            scenario += &format!("process = {{ {process} }}\n");
        }
        scenario += "[mining]\ncost = 1\nmax_tonnes = 5\n[destinations.waste]\n[destinations.mill]\ncost = 6\n";
        scenario += &format!("max_tonnes = 3\nrecovery = {{ a = 0.9, b = 0.9 }}\n[schedule]\nperiods = {periods}\n");
        let table: String = self.grades.iter().map(|[a, b]| format!("{a},{b}\n")).collect();
        read(&(scenario + "discount_rate = 0.1\n"), &("a,b\n".to_owned() + &table), &self.predecessors)
    }

    fn expected(&self, metal: usize, t: usize) -> f64 {
        PRICES[metal].1 + (-self.reversion * t as f64).exp() * (PRICES[metal].0 - PRICES[metal].1)
    }

    fn value(&self, block: usize, is_milled: bool, t: usize, price: impl Fn(usize) -> f64) -> f64 {
        let revenue: f64 = (0..2).map(|metal| 0.9 * self.grades[block][metal] * (price(metal) - 0.5)).sum();
        (f64::from(is_milled) * (revenue - 6.0) - 1.0) / 1.1_f64.powi(t as i32)
    }

    /// The lower factor of the covariance. The first row and column are zero.
    fn factor(&self) -> Vec<Vec<f64>> {
        let eta = self.reversion;
        let covariance = |s: usize, t: usize| {
            let age =
                if eta == 0.0 { t as f64 } else { (1.0 - (-2.0 * eta * t as f64).exp()) / (1.0 - (-2.0 * eta).exp()) };
            self.volatility.powi(2) * (-eta * (s - t) as f64).exp() * age
        };
        let mut factor = vec![vec![0.0; self.periods]; self.periods];
        for (s, t) in (1..self.periods).flat_map(|s| (1..=s).map(move |t| (s, t))) {
            let rest = covariance(s, t) - (0..t).map(|k| factor[s][k] * factor[t][k]).sum::<f64>();
            factor[s][t] = if s == t { rest.sqrt() } else { rest / factor[t][t] };
        }
        factor
    }

    pub fn optimum(&self) -> f64 {
        let mut direct = Direct::new(&self.predecessors, 2, self.periods);
        direct.objective = direct.sum(|b, d, t| self.value(b, d == 1, t, |metal| self.expected(metal, t)));
        for period in 0..self.periods {
            direct.between(direct.sum(|_, _, t| f64::from(t == period)), 0.0, 5.0);
            direct.between(direct.sum(|_, d, t| f64::from(t == period && d == 1)), 0.0, 3.0);
        }
        let factor = self.factor();
        for metal in 0..2 {
            let sold = |b: usize, d: usize, t: usize| d as f64 * 0.9 * self.grades[b][metal] / 1.1_f64.powi(t as i32);
            let spread = (0..self.periods).map(|k| direct.sum(|b, d, t| factor[t][k] * sold(b, d, t))).collect();
            let risk = direct.length(spread);
            direct.objective.push((risk, -QUANTILES[self.periods - 1].sqrt()));
        }
        direct.optimum().unwrap()
    }
}

fn bound(problem: &Problem) -> f64 {
    problem.bound(&Settings::default()).unwrap().bound.unwrap()
}

#[test]
fn the_bound_is_the_direct_conic_optimum_also_for_a_random_walk_and_one_period() {
    for seed in 0..90 {
        let mine = Mine::new(seed);
        let relaxation = mine.problem().under(Uncertainty::Robust(0.9)).unwrap().bound(&Settings::default()).unwrap();
        assert_encloses(&relaxation, mine.optimum(), 1e-6, &format!("seed {seed}"));
    }
}

#[test]
fn no_volatility_gives_the_nominal_result() {
    let nominal = Mine { volatility: 0.0, ..Mine::new(4) }.problem();
    let [plain, robust] = [nominal.clone(), nominal.under(Uncertainty::Robust(0.9)).unwrap()]
        .map(|p| p.solve(&Settings::default()).unwrap());
    assert_eq!(plain.relaxation.bound, robust.relaxation.bound);
    assert_eq!(plain.best.unwrap().schedule, robust.best.unwrap().schedule);
}

#[test]
fn the_optimum_falls_as_confidence_rises() {
    let nominal = Mine::new(9).problem();
    let bounds =
        [0.0, 0.01, 0.5, 0.9, 0.999].map(|confidence| bound(&nominal.under(Uncertainty::Robust(confidence)).unwrap()));
    assert!((bounds[0] / bound(&nominal) - 1.0).abs() < 2e-6);
    assert!(bounds.windows(2).all(|pair| pair[1] < pair[0]), "{bounds:?}");
}

#[test]
fn the_objective_is_the_npv_at_the_worst_prices_and_sampled_paths_agree() {
    let mut risky = 0;
    for seed in 0..20 {
        let mine = Mine::new(seed);
        let solution = mine.problem().under(Uncertainty::Robust(0.9)).unwrap().solve(&Settings::default()).unwrap();
        let (best, prices) = (solution.best.unwrap(), solution.findings.worst_prices.unwrap());
        let price = |metal: usize, t: usize| match prices.column(["a", "b"][metal]).unwrap()[t] {
            Cell::Number(price) => price,
            _ => f64::NAN,
        };
        let npv = |price: &dyn Fn(usize, usize) -> f64| -> f64 {
            let value = |e: &orebound::Extraction| {
                let t = e.period.index();
                e.fraction * mine.value(e.block.index(), e.destination.0 == 1, t, |metal| price(metal, t))
            };
            best.schedule.extractions().iter().map(value).sum()
        };
        assert!((npv(&price) - best.objective).abs() < 1e-9, "seed {seed}");
        // The first price is known, so only later sales carry risk.
        let sells_later = best.schedule.extractions().iter().any(|e| e.period.0 > 0 && e.destination.0 == 1);
        assert_eq!(best.objective < best.npv, sells_later, "seed {seed}");
        assert!((npv(&|metal, t| mine.expected(metal, t)) - best.npv).abs() < 1e-9);

        let evaluation = mine.problem().evaluate(&best.schedule, &Sampling::default().confidences([0.9])).unwrap();
        assert!((evaluation.worst[0].npv - best.objective).abs() < 1e-9);
        if !sells_later {
            continue;
        }
        risky += 1;
        // The NPV is normal: these are its deciles and the mean of its lowest tenth, in standard deviations.
        let sample = evaluation.distribution;
        for (figure, expected) in
            [(sample.mean, 0.0), (sample.p10, -1.2816), (sample.p50, 0.0), (sample.p90, 1.2816), (sample.cvar, -1.755)]
        {
            assert!(((figure - best.npv) / sample.standard_deviation - expected).abs() < 0.07, "seed {seed}");
        }
        // With two metals the risk is the sum of two deviations, and the variance the sum of their squares.
        let sum = (best.npv - best.objective) / evaluation.worst[0].radius;
        assert!((0.68 * sum..1.03 * sum).contains(&sample.standard_deviation));
    }
    assert!(risky >= 8, "{risky}");
}
