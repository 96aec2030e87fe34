//! A total that knows how far rounding may have moved it.

/// Two ways to one total may differ by this share of its terms' sizes. Adding 50 million terms loses at most 6e-9.
const TOLERANCE: f64 = 2e-8;
/// Near the smallest floats no share of a number can be trusted, and no mine counts anything so small.
const NEGLIGIBLE: f64 = 1e-200;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sum {
    pub total: f64,
    /// The sum of the terms without their signs.
    pub size: f64,
}

impl Sum {
    pub fn add(&mut self, term: f64) {
        self.total += term;
        self.size += term.abs();
    }

    pub fn add_times(&mut self, factor: f64, other: Self) {
        self.total += factor * other.total;
        self.size += factor.abs() * other.size;
    }

    pub fn slack(self) -> f64 {
        TOLERANCE * self.size + NEGLIGIBLE
    }

    /// A sum that has overflowed, as a user's absurd fractions can make it, contradicts nothing.
    pub fn contradicts(self, total: f64) -> bool {
        (self.total - total).abs() > self.slack()
    }
}
