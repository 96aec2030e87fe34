//! A price that reverts to its mean, or whose logarithm does: an Ornstein-Uhlenbeck process, seen once a period.
//!
//! The deviation from the expected path starts at 0, since the first price is known. Each period it shrinks by the
//! factor `exp(-reversion)` and takes an independent normal shock. So the map from shocks to deviations is a square
//! root of the covariance, and the singular matrix itself is never factored.

#[derive(Debug, Clone)]
pub(crate) struct Process {
    /// The expected price in each period.
    pub expected: Vec<f64>,
    /// The share of a deviation that lasts into the next period.
    pub persistence: f64,
    /// The standard deviation of one period's shock.
    pub volatility: f64,
    /// Whether the deviations are those of the price's logarithm.
    pub is_log: bool,
}

impl Process {
    /// The number of shocks: one for each period but the first.
    pub fn shocks(&self) -> usize {
        self.expected.len() - 1
    }

    /// How much a unit of one shock moves each period's deviation.
    pub fn response(&self, shock: usize) -> impl Iterator<Item = f64> {
        let fading = std::iter::successors(Some(self.volatility), |size| Some(size * self.persistence));
        std::iter::repeat_n(0.0, shock + 1).chain(fading).take(self.expected.len())
    }

    /// The prices after these shocks, in standard deviations.
    pub fn path(&self, shocks: &[f64]) -> Vec<f64> {
        let mut deviation = 0.0;
        let mut variance = 0.0;
        let mut step = 0.0;
        let price = |(expected, shock): (&f64, &f64)| {
            deviation = self.persistence * deviation + self.volatility * shock;
            (variance, step) = (self.persistence.powi(2) * variance + step, self.volatility.powi(2));
            if self.is_log { expected * (deviation - variance / 2.0).exp() } else { expected + deviation }
        };
        self.expected.iter().zip([0.0].iter().chain(shocks)).map(price).collect()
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

    #[test]
    fn responses_and_sampled_paths_have_the_covariance_of_the_formula() {
        const PATHS: usize = 40_000;
        for reversion in [0.0_f64, 0.1, 2.0] {
            let process =
                Process { expected: vec![50.0; 6], persistence: (-reversion).exp(), volatility: 3.0, is_log: false };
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
