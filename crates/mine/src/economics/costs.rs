//! Costs that change by period. A block's value has the first period's, and each change is a price on tonnes.

use orebound_model::{Form, Problem};

use crate::{ByRock, CostChange, Mine, MineError, Place, Portion};

impl Mine {
    /// Adds the changes to the problem's NPV.
    pub(crate) fn change_costs(&self, problem: &mut Problem) -> Result<Vec<CostChange>, MineError> {
        let scenario = &self.scenario;
        let mut changes = Vec::new();
        let mut add = |cost: &ByRock, name: &str, pays: &dyn Fn(Place) -> Option<Portion>| {
            for (rock, figure) in cost.figures.iter().filter(|(_, figure)| !figure.is_steady()) {
                let share = self.by_row(Some(&cost.served_by(rock)), &[])?;
                let name = format!("{rock} tonnes at {name} cost");
                let quantity = problem.add_quantity(self.per_tonne(name, &share, pays));
                let rises: Vec<f64> = (0..problem.periods).map(|t| figure.at(t) - figure.at(0)).collect();
                let weights = (0..).zip(&rises).map(|(t, rise)| -rise * problem.discount(t));
                problem.npv.add(1.0, &Form::over_periods(quantity, Vec::from_iter(weights)));
                changes.push(CostChange { quantity, rises });
            }
            Ok::<(), MineError>(())
        };
        if let Some(cost) = &scenario.mining.cost {
            let is_costed = |place: Place| match place {
                Place::Plant(plant) => scenario.destinations[plant].value.is_none(),
                place => matches!(place, Place::Entry(_)),
            };
            add(cost, "mining", &|place| is_costed(place).then_some(Portion::Whole))?;
        }
        for (at, (name, plant)) in scenario.destinations.iter().enumerate() {
            if let Some(cost) = &plant.cost {
                add(cost, name, &|place| self.received(at, place))?;
            }
        }
        for (at, (name, pile)) in scenario.stockpiles.iter().enumerate() {
            if let Some(cost) = pile.cost.clone().map(ByRock::from) {
                add(&cost, name, &|place| (place == Place::Exit(at)).then_some(Portion::Ore))?;
            }
        }
        Ok(changes)
    }
}
