//! What is known of a model of uncertainty before it meets a mine.

use std::sync::Arc;

use orebound_mine::Model;

use crate::error::Error;
use crate::uncertainty_model::UncertaintyModel;

/// Poses a mine at a level that is in range.
type Pose = fn(Model, f64) -> Result<Arc<dyn UncertaintyModel>, Error>;

/// A model's name and levels, and the way to pose a mine under it.
pub struct Kind {
    /// Its name, which is also its flag.
    pub name: &'static str,
    /// Whether a scenario has a table of that name, with keys for this model alone.
    pub has_table: bool,
    /// Whether it gives up some of the nominal objective for safety, so that the two can be compared.
    pub has_price: bool,
    /// What messages call its level.
    pub(crate) level: &'static str,
    /// The levels that it takes, in words.
    pub(crate) range: &'static str,
    pub(crate) takes: fn(f64) -> bool,
    pub(crate) pose: Pose,
}

impl Kind {
    /// Refuses a level that is out of range.
    pub(crate) fn check(&self, level: f64) -> Result<(), Error> {
        if !(self.takes)(level) {
            return Err(Error::Setting(format!("the {} is {level}; give one from {}", self.level, self.range)));
        }
        Ok(())
    }
}
