//! A scenario under a model of uncertainty, and the problems that it poses.

use std::sync::{Arc, Mutex, PoisonError};

use orebound_mine::Model;
use orebound_robust::{Error, Nominal, Uncertainty, UncertaintyModel, pose};

/// A mine under a model of uncertainty, or under none.
#[derive(Debug)]
pub struct Case {
    /// The mine as its scenario states it. Phases that are to be designed are no part of it.
    pub posed: Arc<dyn UncertaintyModel>,
    /// The model of uncertainty.
    pub uncertainty: Option<Uncertainty>,
    /// The mine in the designed phases that were last asked for. A result asks several times.
    designed: Mutex<Option<Arc<dyn UncertaintyModel>>>,
}

impl Case {
    /// A mine at nominal figures.
    pub fn nominal(model: Model) -> Self {
        Self { posed: Arc::new(Nominal(model)), uncertainty: None, designed: Mutex::default() }
    }

    /// A mine under a model of uncertainty.
    pub fn under(model: Model, uncertainty: Uncertainty) -> Result<Self, Error> {
        Ok(Self { posed: pose(model, uncertainty)?, uncertainty: Some(uncertainty), designed: Mutex::default() })
    }

    /// The mine in these designed phases. One that has phases of its own, or none, stays as it is.
    pub fn in_phases(&self, phases: Option<&[u16]>) -> Result<Arc<dyn UncertaintyModel>, Error> {
        let model = self.posed.nominal();
        let Some(phases) = phases.filter(|_| model.designs_phases()) else { return Ok(self.posed.clone()) };
        let latest = || self.designed.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(posed) =
            latest().clone().filter(|posed| phases_of(posed.nominal()).is_some_and(|own| **own == phases))
        {
            return Ok(posed);
        }
        let phased = model.with_phases(phases.to_vec().into()).map_err(|error| Error::Model(error.to_string()))?;
        let posed = self.posing(phased)?;
        *latest() = Some(posed.clone());
        Ok(posed)
    }

    /// Refuses to keep blocks whole where that would leave hardly any schedule.
    pub(crate) fn check_split(&self, split: bool) -> Result<(), Error> {
        if !split && self.posed.nominal().mine().is_some_and(|mine| mine.scenario.has_lifts()) {
            let cause = "no-split cannot be combined with a dump in lifts, for whole blocks seldom fill a lift exactly";
            return Err(Error::Setting(cause.into()));
        }
        Ok(())
    }

    /// The mine under its slopes and limits alone.
    pub(crate) fn without_phases(&self) -> Result<Arc<dyn UncertaintyModel>, Error> {
        let model = self.posed.nominal();
        if phases_of(model).is_some() { self.posing(model.without_phases()) } else { Ok(self.posed.clone()) }
    }

    fn posing(&self, model: Model) -> Result<Arc<dyn UncertaintyModel>, Error> {
        match self.uncertainty {
            Some(uncertainty) => pose(model, uncertainty),
            None => Ok(Arc::new(Nominal(model))),
        }
    }
}

/// The phase of each block, if the mine is in phases.
pub(crate) fn phases_of(model: &Model) -> Option<&Arc<Vec<u16>>> {
    Some(&model.mine()?.phases.as_ref()?.of_block)
}
