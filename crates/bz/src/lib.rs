//! The Bienstock-Zuckerberg decomposition (IPCO 2010), which solves the convex relaxation of a schedule.
//!
//! A small *master* finds the best fractional plan that is constant on each part of a partition. Its duals put prices
//! on the side rows. *Pricing* finds the best schedule at those prices with the rows left out, which is a closure
//! problem and gives an upper bound. That schedule splits the parts, and the next master does better.

mod conflict;
mod conic;
mod control;
mod decomposition;
mod dense;
mod duals;
mod flows;
mod gains;
mod master;
mod outcome;
mod partition;
mod plan;
mod pricing;
mod returns;
mod shadow;
mod shells;
mod side_variables;
mod submine;
mod switches;
mod units;
mod warm;

pub use control::{Control, Halt, Round, TimeSource};
pub use decomposition::{relax, relax_from, relax_within};
pub use outcome::{Ending, Relaxation, Work};
pub use plan::{Plan, Share, widen};
pub use returns::Return;
pub use shadow::{ShadowPrices, shadow_prices};
pub use submine::{Amount, Submine};
pub use warm::WarmStart;
