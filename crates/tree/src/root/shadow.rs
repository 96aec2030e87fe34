//! The shadow prices that a relaxation reports.

use orebound_bz::{self as bz, ShadowPrices, Submine};
use orebound_model::Problem;

use crate::control::clock::Clock;
use crate::control::options::Options;

/// The share of the time left that shadow prices may take, so that a search keeps most of it.
const TIME: f64 = 0.25;

/// The limits whose shadow prices are wanted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shadow<'a> {
    /// None, for nobody will see this relaxation.
    Unwanted,
    /// Each row is a limit.
    OfRows,
    /// Each row has the number of the limit that it stands for. Only a problem of blocks alone may ask for this.
    OfLimits(&'a [usize]),
}

/// The prices that `options` ask for, of the relaxation `found`.
pub(crate) fn prices(
    problem: &Problem,
    mine: &Submine,
    found: &bz::Relaxation,
    options: Options,
    clock: &Clock,
) -> ShadowPrices {
    let limits = match options.shadow {
        Shadow::Unwanted => return ShadowPrices::default(),
        Shadow::OfRows => (0..problem.goal.rows.len()).map(|row| vec![row]).collect(),
        Shadow::OfLimits(limit_of) => {
            let mut limits = vec![Vec::new(); limit_of.iter().max().map_or(0, |last| last + 1)];
            for (row, &limit) in limit_of.iter().enumerate() {
                limits[limit].push(row);
            }
            limits
        }
    };
    bz::shadow_prices(problem, mine, found, &limits, options.tolerance, &clock.part(TIME).halt)
}
