//! The summary of a sample of NPVs.

use serde::{Deserialize, Serialize};

/// What a schedule earns over sampled price paths.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Distribution {
    /// The mean.
    pub mean: f64,
    /// The sample's standard deviation.
    pub standard_deviation: f64,
    /// A tenth of the paths earn less than this.
    pub p10: f64,
    /// The median.
    pub p50: f64,
    /// A tenth of the paths earn more than this.
    pub p90: f64,
    /// The conditional value at risk: the mean of the worst tenth.
    pub cvar: f64,
    /// The NPV on each path, in the order drawn.
    pub npvs: Vec<f64>,
}

impl Distribution {
    /// Sums up at least two NPVs.
    #[doc(hidden)]
    pub fn new(npvs: Vec<f64>) -> Self {
        let mut sorted = npvs.clone();
        sorted.sort_by(f64::total_cmp);
        let mean_of = |sample: &[f64]| sample.iter().sum::<f64>() / sample.len() as f64;
        let mean = mean_of(&sorted);
        let last = sorted.len() as f64 - 1.0;
        let quantile = |share: f64| {
            let below = sorted[(share * last).floor() as usize];
            let above = sorted[(share * last).ceil() as usize];
            below + (above - below) * (share * last).fract()
        };
        Self {
            mean,
            standard_deviation: (sorted.iter().map(|npv| (npv - mean).powi(2)).sum::<f64>() / last).sqrt(),
            p10: quantile(0.1),
            p50: quantile(0.5),
            p90: quantile(0.9),
            cvar: mean_of(&sorted[..sorted.len().div_ceil(10)]),
            npvs,
        }
    }

    /// What this earns over `other` on the same paths, and the standard error of the mean of that.
    #[doc(hidden)]
    pub fn gains_over(&self, other: &Self) -> (Self, f64) {
        let gains = Self::new(self.npvs.iter().zip(&other.npvs).map(|(own, other)| own - other).collect());
        let standard_error = gains.standard_deviation / (gains.npvs.len() as f64).sqrt();
        (gains, standard_error)
    }
}
