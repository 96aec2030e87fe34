//! The shadow prices that a relaxation reports.

use std::collections::HashMap;

use orebound_bz::{self as bz, ShadowPrices, Submine};

use crate::choices::bounded::Bounded;
use crate::choices::strategy::{Rounding, Strategy};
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

/// The prices that `options` ask for, of the relaxation `found` with its switches held. Only these `rows` have any.
pub(crate) fn prices(
    bounded: &Bounded,
    rows: &[usize],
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
    for &at in rows {
        let limit = *known.entry(bounded.stated.goal.rows[at].key.id()).or_insert(limits.len());
        if limit == limits.len() {
            limits.push(Vec::new());
        }
        limits[limit].push(at);
    }
    let problem = bounded.under(&Strategy::of_levels(bounded.stated, &found.switches, Rounding::Nearest));
    let mut prices = bz::shadow_prices(&problem, mine, found, &limits, options.tolerance, &clock.part(TIME).halt);
    prices.by_row.truncate(bounded.stated.goal.rows.len());
    prices
}
