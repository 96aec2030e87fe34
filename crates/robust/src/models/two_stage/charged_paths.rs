//! Price paths in which blocks go where they pay best after a charge.

use std::sync::Arc;

use orebound_mine::{Model, Prices};
use orebound_model::limits;

use super::{FRESH, KIND};
use crate::charges::{Charged, Futures, Penalising};
use crate::error::Error;
use crate::prices::market::Market;
use crate::uncertainty_model::{UncertaintyModel, mine_for};

/// The fresh paths, unless the scenario says otherwise. Each takes a linear program for every period.
const FRESH_PATHS: usize = 100;

/// The sampled paths, and then the fresh ones.
#[derive(Debug)]
struct Paths {
    all: Vec<Prices>,
    sampled: usize,
}

pub(super) fn pose(nominal: Model, mut paths: Vec<Prices>) -> Result<Arc<dyn UncertaintyModel>, Error> {
    let keys = mine_for(&nominal, KIND.name)?.scenario.scenarios.clone();
    let sampled = paths.len();
    let fresh = keys.fresh_paths.unwrap_or(FRESH_PATHS).min(limits::SCENARIOS);
    paths.extend(Market::new(&nominal)?.paths(keys.seed ^ FRESH).take(fresh));
    let penalising = Penalising { penalties: &keys.penalties, discount_rate: keys.discount_rate };
    Ok(Arc::new(Charged::new(nominal, Paths { all: paths, sampled }, penalising)?))
}

impl Futures for Paths {
    const NAME: &'static str = KIND.name;
    const OBJECTIVE: &'static str = "mean NPV less penalties over the sampled paths";
    const RIVAL: &'static str = "the expected path";

    fn planned(&self) -> usize {
        self.sampled
    }

    fn count(&self) -> usize {
        self.all.len()
    }

    fn model(&self, nominal: &Model, number: usize) -> Result<Model, Error> {
        Ok(Market::new(nominal)?.model_at(&self.all[number]))
    }

    fn prices(&self, number: usize) -> Option<&Prices> {
        Some(&self.all[number])
    }
}
