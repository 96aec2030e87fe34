//! How schedules are judged under uncertain prices and grades.

/// How to judge a schedule under the scenario's price processes and simulated grades.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Sampling(pub(crate) orebound_robust::Sampling);

impl Sampling {
    /// The confidences at which to find the worst case. Default: 0.01, 0.5 and 0.9.
    pub fn confidences(mut self, confidences: impl IntoIterator<Item = f64>) -> Self {
        self.0.confidences = confidences.into_iter().collect();
        self
    }

    /// The number of price paths, from 2 to a million. Default: 10,000.
    pub fn paths(mut self, paths: usize) -> Self {
        self.0.paths = paths;
        self
    }

    /// The number of simulations, from the first on, that a risk profile leaves out because the plan was made on them. Default: 0.
    pub fn skip_simulations(mut self, planned: usize) -> Self {
        self.0.skipped_simulations = planned;
        self
    }

    /// The seed of the paths. Default: 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.0.seed = seed;
        self
    }
}
