//! What a block yields and earns at each destination, and the accounts that a plan's money is booked to.

pub(crate) mod accounts;
mod costs;
mod depth;
mod hours;
mod irr;
pub(crate) mod places;
pub(crate) mod quantities;
pub(crate) mod returns;
pub(crate) mod routes;

use orebound_model::{Column, Problem};

use crate::{Account, CostChange, Layout, Metal, Mine, MineError};
use places::Place;
use quantities::column;

/// For each metal and each of the mine's places, what a block would yield of it there.
type Recovered = Vec<Vec<Option<Column>>>;

impl Mine {
    /// Values the blocks, and fixes their routes if the scenario does. The problem has no limits yet.
    pub(crate) fn value_blocks(&mut self) -> Result<Problem, MineError> {
        let timeline = self.scenario.schedule.timeline();
        let of_table = |error| MineError::key(&["blocks"], error);
        Problem::check_size(self.deposit.table.rows, timeline.periods().into(), self.scenario.destinations.len())
            .map_err(of_table)?;
        let (recovered, hours) = (self.recovered_metals()?, self.truck_hours());
        let mut values = Vec::new();
        for (at, place) in self.places().into_iter().enumerate() {
            values.push(self.values(at, place, &recovered, hours[at].as_ref())?);
        }
        self.routes = self.fixed_routes(&values)?;
        if let Some(routes) = &self.routes {
            values = vec![column(routes.len(), |block| values[usize::from(routes[block])][block])];
        }

        let name = self.scenario.name.clone().unwrap_or_else(|| "mine".into());
        let mut problem =
            Problem::on_timeline(name, self.deposit.slopes.clone(), values, timeline).map_err(of_table)?;
        problem.destinations = match self.routes {
            Some(_) => vec!["its own destination".into()],
            None => self.places().into_iter().map(|place| self.place_name(place)).collect(),
        };
        problem.air = self.deposit.air.clone();
        self.layout = self.add_flows(&mut problem, recovered)?;
        self.add_hours(&mut problem, hours);
        Ok(problem)
    }

    /// Whether each block would be worth more at some plant than at any dump, if every destination took it.
    pub(crate) fn pays_at_a_plant(&self) -> Result<Vec<bool>, MineError> {
        let (recovered, is_waste) = (self.recovered_metals()?, self.scenario.waste());
        let hours = self.truck_hours();
        let values = (0..self.scenario.destinations.len())
            .map(|at| self.values(at, Place::Plant(at), &recovered, hours[at].as_ref()));
        let values: Vec<Vec<f64>> = values.collect::<Result<_, _>>()?;
        let best = |block: usize| routes::best_destination(values.len(), |at| (values[at][block], is_waste[at])).0;
        Ok((0..self.deposit.table.rows).map(|block| !is_waste[best(block)]).collect())
    }

    /// Adds the tonnes and the metal that every mine counts, and prices what changes by period.
    fn add_flows(&self, problem: &mut Problem, recovered: Recovered) -> Result<Layout, MineError> {
        let rock = problem.add_quantity(self.when_mined("mined tonnes".into(), self.deposit.tonnes.clone()));
        let mut layout = Layout { rock, ..Layout::default() };
        for (destination, name) in self.scenario.destinations.keys().enumerate() {
            // The plain name would be that of all the rock, in tables and in the names of limits.
            let title = if name == "mined" { "tonnes to mined".into() } else { format!("{name} tonnes") };
            layout.fed.push(problem.add_quantity(self.tonnes_to(destination, title)));
        }
        for ((name, metal), columns) in self.scenario.metals.iter().zip(recovered) {
            let name = format!("{name} recovered ({})", metal.mass().symbol());
            let quantity = problem.add_quantity(self.routed(name, columns));
            let rise = |t: u16| (metal.price(t, &self.scenario.schedule) - metal.first_price()) * metal.share_kept();
            let changes = problem.present_value(quantity, rise);
            problem.npv.add(1.0, &changes);
            layout.recovered.push(quantity);
        }
        layout.cost_changes = self.change_costs(problem, &layout.recovered)?;
        Ok(layout)
    }

    /// Adds any truck `hours`, and prices the changes in their cost.
    fn add_hours(&mut self, problem: &mut Problem, hours: Vec<Option<Column>>) {
        let Some(keys) = &self.scenario.haulage else { return };
        let quantity = problem.add_quantity(self.routed("truck hours".into(), hours));
        self.layout.hours = Some(quantity);
        let rises: Vec<f64> = (0..problem.periods()).map(|t| keys.cost_in(t) - keys.cost_in(0)).collect();
        if rises.iter().any(|&rise| rise != 0.0) {
            let paid = problem.present_value(quantity, |t| rises[usize::from(t)]);
            problem.npv.add(-1.0, &paid);
            self.layout.cost_changes.push(CostChange { account: Account::Haulage, quantity, rises });
        }
    }

    fn recovered_metals(&self) -> Result<Recovered, MineError> {
        let recover = |(name, metal): (&String, &Metal)| {
            let grades = self.deposit.records.table.numbers(&metal.grade);
            self.recovered(name, metal, |row, _| grades[row])
        };
        self.scenario.metals.iter().map(recover).collect()
    }

    /// What each block is worth at the `place` at this position, at the first period's prices and costs.
    fn values(
        &self,
        at: usize,
        place: Place,
        recovered: &Recovered,
        hours: Option<&Column>,
    ) -> Result<Vec<f64>, MineError> {
        let records = &self.deposit.records;
        let plant = self.plant_at(place).map(|plant| &self.scenario.destinations[plant]);
        if let Some(ready) = plant.and_then(|plant| plant.value.as_ref()) {
            return Ok(records.total(records.table.numbers(ready)).to_vec());
        }
        let mut sales: Vec<(f64, &Column)> = Vec::new();
        for (metal, columns) in self.scenario.metals.values().zip(recovered) {
            if let Some(amounts) = &columns[at] {
                sales.push((metal.net(metal.first_price(), 0), amounts));
            }
        }
        let costs_of = self.costs_at(place)?;
        let costs = records.summed(|row, block| costs_of(row, block).total());
        let per_hour = self.scenario.haulage.as_ref().map_or(0.0, |keys| keys.cost_in(0));
        Ok(column(self.deposit.table.rows, |block| {
            let hauling = hours.map_or(0.0, |hours| per_hour * hours[block]);
            sales.iter().map(|(price, amounts)| price * amounts[block]).sum::<f64>() - costs[block] - hauling
        }))
    }
}
