//! Price processes, and models of uncertainty.
//!
//! Each model is one file. It implements [`UncertaintyModel`], which turns a mine into the problem to solve and says what the
//! result means, and it has one line in the list of [`Uncertainty`].

mod charges;
mod error;
mod figures;
mod kind;
mod models;
mod prices;
mod replanning;
mod uncertainty;
mod uncertainty_model;

pub use error::Error;
pub use figures::distribution::Distribution;
pub use figures::evaluation::{Evaluation, SampledPath, Sampling, WorstCase, evaluate};
pub use figures::findings::{Charges, Findings, Gain, Horizon, MetalPrices, PathProduction, Phases, PlantProduction};
pub use figures::path_outcome::{OnPaths, PathOutcome};
pub use figures::risk_profile::{RiskProfile, risk_profile};
pub use figures::tradeoff::Tradeoff;
pub use kind::Kind;
pub use models::nominal::Nominal;
pub use prices::fit::fit;
pub use replanning::{FollowedPath, Policy};
pub use uncertainty::{Uncertainty, kind_named, pose};
pub use uncertainty_model::{Limits, UncertaintyModel, Verification, mine_for};
