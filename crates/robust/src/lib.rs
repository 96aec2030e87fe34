//! Price processes, and models of uncertainty. Each model is a way to build a [`Problem`](orebound_model::Problem).

mod amounts;
mod box_counterpart;
mod chance;
mod fit;
mod market;
mod process;
mod two_stage;

pub use box_counterpart::box_counterpart;
pub use chance::chance_constrained;
pub use fit::fit;
pub use market::{Market, PricePath, radius};
pub use two_stage::{Recourse, unrouted};
