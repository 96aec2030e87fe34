//! A mine under no model of uncertainty.

use orebound_mine::Model;
use orebound_model::Problem;

use crate::uncertainty_model::UncertaintyModel;

/// A mine that is solved as it stands.
#[derive(Debug)]
pub struct Nominal(pub Model);

impl UncertaintyModel for Nominal {
    fn nominal(&self) -> &Model {
        &self.0
    }

    fn problem(&self) -> &Problem {
        &self.0.problem
    }

    fn objective_name(&self) -> &'static str {
        "NPV"
    }
}
