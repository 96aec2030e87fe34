//! Shadow prices, and the marks of those that are unknown or rough.

use orebound_planner::results::{Relaxation, Sheet};

const UNKNOWN: &str = " A price is left empty where the relaxation does not settle it, as at some limits of 0.";
const ROUGH: &str = " The relaxation did not converge, so these prices may be far off.";

/// The shadow prices of the nominal limits.
#[derive(Debug, Clone, Default)]
pub struct Prices {
    /// One for each row, or none at all. An unknown price is NaN.
    pub(crate) values: Vec<f64>,
    /// Whether their relaxation did not converge.
    pub(crate) is_rough: bool,
}

impl Prices {
    /// The prices that `relaxation` found.
    pub(crate) fn of(relaxation: &Relaxation) -> Self {
        let values = relaxation.duals.iter().map(|dual| dual.value).collect();
        Self { values, is_rough: relaxation.prices_not_converged }
    }

    /// Gives a table of rough prices a last column that says so.
    pub(crate) fn mark(&self, sheet: &mut Sheet) {
        if self.is_rough {
            sheet.push("shadow prices", vec!["not converged"; sheet.rows()]);
        }
    }

    /// The sentences that a page adds to what it says of the prices, each after a space.
    pub(crate) fn caveats(&self) -> String {
        let mut caveats = String::new();
        if self.values.iter().any(|price| price.is_nan()) {
            caveats += UNKNOWN;
        }
        if self.is_rough {
            caveats += ROUGH;
        }
        caveats
    }
}
