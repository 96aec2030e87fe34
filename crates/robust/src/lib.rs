//! Price processes, and models of uncertainty. Each model is a way to build a [`Problem`](orebound_model::Problem).

mod market;
mod process;

pub use market::{Market, PricePath, radius};
