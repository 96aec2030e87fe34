//! The list of the models of uncertainty.

use std::sync::Arc;

use orebound_mine::Model;

use crate::error::Error;
use crate::kind::Kind;
use crate::models::{box_counterpart, chance, ellipsoid, info_gap, simulations, two_stage};
use crate::uncertainty_model::UncertaintyModel;

/// Makes [`Uncertainty`] from a line for each model: its variant, the type of its level, and the file with its `KIND`.
macro_rules! models {
    ($($(#[$doc:meta])* $variant:ident($level:ty) in $file:ident,)*) => {
        /// A way to plan under uncertainty, with its level. Its other parameters are in the scenario.
        ///
        /// A result's `objective` and `bound` are in the model's own objective, and its `npv` is at nominal figures.
        #[derive(Debug, Clone, Copy, PartialEq)]
        #[non_exhaustive]
        pub enum Uncertainty {
            $($(#[$doc])* $variant($level),)*
        }

        /// Each model, with the way to make its variant from a level.
        const MODELS: &[(&Kind, fn(f64) -> Uncertainty)] =
            &[$((&$file::KIND, |level| Uncertainty::$variant(level as $level)),)*];

        fn kind_and_level(uncertainty: Uncertainty) -> (&'static Kind, f64) {
            match uncertainty {
                $(Uncertainty::$variant(level) => (&$file::KIND, level as f64),)*
            }
        }
    };
}

models! {
    /// The best NPV at the worst prices within an ellipsoid of this confidence, from 0 to below 1.
    Robust(f64) in ellipsoid,
    /// The best NPV when values, tonnes and capacities are off by this multiple of their deviations, from 0 up.
    Box(f64) in box_counterpart,
    /// The largest fall in prices at which no more than this share of the nominal optimum is lost, from 0 to below 1.
    InfoGap(f64) in info_gap,
    /// The best NPV less its risk, under head-grade limits that hold with this probability, from 0.5 to below 1.
    Chance(f64) in chance,
    /// The best mean NPV less penalties over this many price paths, in each of which blocks go where they pay best.
    Scenarios(usize) in two_stage,
    /// The best mean NPV over this many of the simulated grades, in each of which blocks go where they pay best after a charge.
    Simulations(usize) in simulations,
}

impl Uncertainty {
    /// The model's name, which is also its flag.
    pub fn name(self) -> &'static str {
        kind_and_level(self).0.name
    }

    /// The model's level.
    pub fn level(self) -> f64 {
        kind_and_level(self).1
    }

    /// The model of this [`name`](Self::name), if there is one, at a level that must be in its range.
    #[doc(hidden)]
    pub fn named(name: &str, level: f64) -> Result<Option<Self>, Error> {
        let Some((kind, variant)) = MODELS.iter().find(|(kind, _)| is_called(kind, name)) else { return Ok(None) };
        kind.check(level)?;
        Ok(Some(variant(level)))
    }
}

/// The model of this name, if there is one.
pub fn kind_named(name: &str) -> Option<&'static Kind> {
    MODELS.iter().map(|&(kind, _)| kind).find(|kind| is_called(kind, name))
}

/// A scenario and Python spell with an underscore what a flag spells with a hyphen.
fn is_called(kind: &Kind, name: &str) -> bool {
    kind.name == name.replace('_', "-")
}

/// Poses `nominal` under a model.
pub fn pose(nominal: Model, uncertainty: Uncertainty) -> Result<Arc<dyn UncertaintyModel>, Error> {
    let (kind, level) = kind_and_level(uncertainty);
    kind.check(level)?;
    (kind.pose)(nominal, level)
}
