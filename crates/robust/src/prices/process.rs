//! A price that reverts to its mean, or whose logarithm does: an Ornstein-Uhlenbeck process, seen once a period.
//!
//! The deviation from the expected path starts at 0, since the first price is known. Each year it shrinks by the
//! factor `exp(-reversion)`, and each period it takes an independent normal shock. So the map from shocks to deviations is a square
//! root of the covariance, and the singular matrix itself is never factored.

use orebound_mine::{PriceProcess, ProcessKind};

#[derive(Debug, Clone)]
pub(crate) struct Process {
    /// The expected price in each period.
    pub expected: Vec<f64>,
    /// From each period to the next.
    steps: Vec<Step>,
    /// Whether the deviations are those of the price's logarithm.
    pub is_log: bool,
}

#[derive(Debug, Clone, Copy)]
struct Step {
    /// The share of a deviation that lasts into the next period.
    persistence: f64,
    /// The standard deviation of the shock.
    volatility: f64,
}

impl Process {
    /// The process of these `keys`, given the `years` from the start of each period to that of the next.
    pub fn new(keys: &PriceProcess, expected: Vec<f64>, years: impl Iterator<Item = f64>) -> Self {
        let step =
            |years: f64| Step { persistence: (-keys.reversion * years).exp(), volatility: keys.variance(years).sqrt() };
        Self { expected, steps: years.map(step).collect(), is_log: keys.kind == ProcessKind::Log }
    }

    /// The number of shocks: one for each period but the first.
    pub fn shocks(&self) -> usize {
        self.steps.len()
    }

    /// How much a unit of one shock moves each period's deviation.
    pub fn response(&self, shock: usize) -> impl Iterator<Item = f64> {
        let mut deviation = 0.0;
        let later = self.steps.iter().enumerate().map(move |(at, step)| {
            deviation = if at == shock { step.volatility } else { step.persistence * deviation };
            deviation
        });
        std::iter::once(0.0).chain(later)
    }

    /// The prices after these shocks, in standard deviations. Where the shocks end, the prices go on as they are then expected.
    pub fn path(&self, shocks: &[f64]) -> Vec<f64> {
        let mut deviation = 0.0;
        let mut variance = 0.0;
        let mut prices = vec![self.expected[0]];
        for (at, (expected, step)) in self.expected[1..].iter().zip(&self.steps).enumerate() {
            let (shock, volatility) = shocks.get(at).map_or((0.0, 0.0), |&shock| (shock, step.volatility));
            deviation = step.persistence * deviation + volatility * shock;
            variance = step.persistence.powi(2) * variance + volatility.powi(2);
            prices.push(if self.is_log { expected * (deviation - variance / 2.0).exp() } else { expected + deviation });
        }
        prices
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use orebound_mine::{Random, normal};

    /// The covariance as Espinoza et al. give it, and its limit for a random walk.
    fn covariance(reversion: f64, s: usize, t: usize) -> f64 {
        let lag = s.abs_diff(t) as f64;
        let age = s.min(t) as f64;
        let built_up =
            if reversion == 0.0 { age } else { (-2.0 * reversion * age).exp_m1() / (-2.0 * reversion).exp_m1() };
        9.0 * (-reversion * lag).exp() * built_up
    }

    /// A process of volatility 3 over steps of these many `years`.
    fn over(reversion: f64, years: &[f64]) -> Process {
        let keys = PriceProcess { kind: ProcessKind::Arithmetic, mean: None, start: None, reversion, volatility: 3.0 };
        Process::new(&keys, vec![50.0; years.len() + 1], years.iter().copied())
    }

    #[test]
    fn four_quarters_spread_a_price_as_far_as_a_year_does() {
        for reversion in [0.0, 0.4] {
            let quarters = over(reversion, &[0.25, 0.25, 0.25, 0.25, 2.0]);
            let variance = |t: usize| (0..5).map(|shock| quarters.response(shock).nth(t).unwrap().powi(2)).sum::<f64>();
            assert!((variance(4) - covariance(reversion, 1, 1)).abs() < 1e-12);
            assert!((variance(5) - covariance(reversion, 3, 3)).abs() < 1e-12);
        }
    }

    #[test]
    fn responses_and_sampled_paths_have_the_covariance_of_the_formula() {
        const PATHS: usize = 40_000;
        for reversion in [0.0_f64, 0.1, 2.0] {
            let process = over(reversion, &[1.0; 5]);
            let responses: Vec<Vec<f64>> = (0..5).map(|shock| process.response(shock).collect()).collect();
            let random = &mut Random::seed_from_u64(1);
            let paths: Vec<_> = (0..PATHS).map(|_| process.path(&[(); 5].map(|()| normal(random)))).collect();
            for (s, t) in (0..6).flat_map(|s| (0..6).map(move |t| (s, t))) {
                let exact = covariance(reversion, s, t);
                assert!((responses.iter().map(|r| r[s] * r[t]).sum::<f64>() - exact).abs() < 1e-12);
                let sampled = paths.iter().map(|path| (path[s] - 50.0) * (path[t] - 50.0)).sum::<f64>() / PATHS as f64;
                let error = (2.0 * covariance(reversion, s, s) * covariance(reversion, t, t) / PATHS as f64).sqrt();
                assert!((sampled - exact).abs() <= 4.0 * error, "{reversion}, {s}, {t}: {sampled} is not {exact}");
            }
        }
    }
}
