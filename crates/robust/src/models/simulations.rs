//! Simulated grades. One order of extraction serves all the simulations, and a block's destination follows its true grade.

use std::sync::Arc;

use orebound_mine::Model;
use orebound_model::limits;

use crate::charges::{Charged, Futures, Penalising};
use crate::error::Error;
use crate::kind::Kind;
use crate::uncertainty_model::{UncertaintyModel, mine_for};

pub(crate) const KIND: Kind = Kind {
    name: "simulations",
    has_table: true,
    has_price: false,
    level: "number of simulations",
    range: "1 to 1000 that is whole",
    takes: |count| count.fract() == 0.0 && (1.0..=limits::REALISATIONS as f64).contains(&count),
    pose,
};

/// The scenario's realisations, of which the first are planned on.
#[derive(Debug)]
struct Simulations {
    planned: usize,
    count: usize,
}

fn pose(nominal: Model, planned: f64) -> Result<Arc<dyn UncertaintyModel>, Error> {
    let scenario = mine_for(&nominal, KIND.name)?.stated.clone();
    let (planned, count) = (planned as usize, scenario.simulation_count());
    if count == 0 {
        return Err(Error::Model("simulations need simulated grades; give a metal its realisations".into()));
    }
    if planned > count {
        return Err(Error::Setting(format!(
            "{planned} simulations are asked for, and the metals have {count} realisations"
        )));
    }
    let (own, of_paths) = (&scenario.simulations, &scenario.scenarios);
    let penalising = Penalising {
        penalties: own.penalties.as_ref().unwrap_or(&of_paths.penalties),
        discount_rate: own.discount_rate.or(of_paths.discount_rate),
    };
    Ok(Arc::new(Charged::new(nominal, Simulations { planned, count }, penalising)?))
}

impl Futures for Simulations {
    const NAME: &'static str = KIND.name;
    const OBJECTIVE: &'static str = "mean NPV less penalties over the simulations";
    const RIVAL: &'static str = "the mean grades";

    fn planned(&self) -> usize {
        self.planned
    }

    fn count(&self) -> usize {
        self.count
    }

    fn model(&self, nominal: &Model, number: usize) -> Result<Model, Error> {
        simulated(nominal, number)
    }
}

/// The mine without phases in the simulation of this `number`. A place takes the blocks that it takes at their mean grades.
pub(crate) fn simulated(nominal: &Model, number: usize) -> Result<Model, Error> {
    let fault = |cause: String| Error::Model(format!("in simulation {}: {cause}", number + 1));
    let origin = nominal.origin.as_ref().ok_or_else(|| fault("the model has no scenario".into()))?;
    let mut model = origin.in_simulation(number).map_err(|error| fault(error.to_string()))?;
    let free = nominal.without_phases().problem;
    let has_same_pits =
        model.mine().is_some_and(|mine| (0..free.blocks).all(|block| mine.pit_of(block) == origin.mine.pit_of(block)));
    if !has_same_pits
        || model.problem.earliest != free.earliest
        || model.problem.quantities.len() != free.quantities.len()
    {
        return Err(fault(
            "a pit or an exclusion covers other blocks; none may go by a formula of a simulated grade".into(),
        ));
    }
    model.problem.forbidden.clone_from(&nominal.problem.forbidden);
    Ok(model)
}
