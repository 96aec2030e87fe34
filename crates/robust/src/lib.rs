//! Price processes, and models of uncertainty.
//!
//! Each model is one file. It implements [`UncertaintyModel`], which turns a mine into the problem to solve and says what the
//! result means, and it has one line in the list of [`Uncertainty`].

mod amounts;
mod box_counterpart;
mod chance;
mod distribution;
mod ellipsoid;
mod error;
mod evaluation;
mod findings;
mod fit;
mod info_gap;
mod kind;
mod market;
mod nominal;
mod path_outcome;
mod process;
mod tradeoff;
mod two_stage;
mod uncertainty;
mod uncertainty_model;

pub use distribution::Distribution;
pub use error::Error;
pub use evaluation::{Evaluation, SampledPath, Sampling, WorstCase, evaluate};
pub use findings::{Findings, Gain, Horizon, MetalPrices, PathProduction, Phases, PlantProduction};
pub use fit::fit;
pub use kind::Kind;
pub use nominal::Nominal;
pub use path_outcome::{OnPaths, PathOutcome};
pub use tradeoff::Tradeoff;
pub use uncertainty::{Uncertainty, kind_named, pose};
pub use uncertainty_model::{Limits, UncertaintyModel, Verification, mine_for};
