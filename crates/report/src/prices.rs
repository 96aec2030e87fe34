//! Shadow prices, and the marks of those that are unknown or rough.

use crate::sheet::Sheet;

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

/// Stores an unknown price as an absent one, for JSON has no NaN.
pub(crate) mod nan_as_none {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(price: &f64, serializer: S) -> Result<S::Ok, S::Error> {
        Some(*price).filter(|price| !price.is_nan()).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
        Ok(Option::deserialize(deserializer)?.unwrap_or(f64::NAN))
    }
}
