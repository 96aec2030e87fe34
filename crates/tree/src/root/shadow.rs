//! The shadow prices that a relaxation reports.

use std::collections::HashMap;

use orebound_bz::{self as bz, ShadowPrices, Submine};
use orebound_model::Problem;

use crate::control::clock::Clock;
use crate::control::options::Options;

/// The share of the time left that shadow prices may take, so that a search keeps most of it.
const TIME: f64 = 0.25;

/// Whether a relaxation works out its shadow prices.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shadow {
    /// No, for nobody will see this relaxation.
    Unwanted,
    /// Yes. Rows with one key stand for one limit, and are loosened together.
    Wanted,
}

/// The prices that `options` ask for, of the relaxation `found`.
pub(crate) fn prices(
    problem: &Problem,
    mine: &Submine,
    found: &bz::Relaxation,
    options: Options,
    clock: &Clock,
) -> ShadowPrices {
    if options.shadow == Shadow::Unwanted {
        return ShadowPrices::default();
    }
    let mut limits: Vec<Vec<usize>> = Vec::new();
    let mut known = HashMap::new();
    for (at, row) in problem.goal.rows.iter().enumerate() {
        let limit = *known.entry(row.key.id()).or_insert(limits.len());
        if limit == limits.len() {
            limits.push(Vec::new());
        }
        limits[limit].push(at);
    }
    bz::shadow_prices(problem, mine, found, &limits, options.tolerance, &clock.part(TIME).halt)
}
