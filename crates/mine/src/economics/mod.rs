//! From grades, prices and capacities to a problem's quantities and rows.

mod costs;
mod depth;

use std::sync::Arc;

use orebound_closure::Precedence;
use rayon::prelude::*;

use crate::deposit::records::derived_grades;
use crate::scenario::values::same_label;
use crate::{
    BlockTable, ByPeriod, ByRock, Deposit, Layout, Limit, Metal, Mine, MineError, Place, Portion, Regular, Routing,
    Scenario, TableRecords, suggestion,
};
use orebound_model::{Column, Form, Problem, Quantity, Row, Sense, Term};

pub(crate) fn column(rows: usize, number: impl Fn(usize) -> f64 + Sync + Send) -> Vec<f64> {
    (0..rows).into_par_iter().map(number).collect()
}

/// Of `count` destinations, each with a value and whether it is waste, the best and its value.
///
/// A tie goes to waste, which takes up no plant's capacity, and then to the first.
#[inline]
pub fn best_destination(count: usize, rank: impl Fn(usize) -> (f64, bool)) -> (usize, f64) {
    let others = (1..count).map(|destination| (destination, rank(destination)));
    let (destination, (value, _)) =
        others.fold((0, rank(0)), |best, other| if other.1 > best.1 { other } else { best });
    (destination, value)
}

/// A quantity that counts as a block is mined, wherever it goes.
pub(crate) fn when_mined(problem: &Problem, name: &str, amounts: Column) -> Quantity {
    let mut columns = vec![Some(amounts); problem.named_destinations()];
    columns.resize(problem.destinations.len(), None);
    Quantity::steady(name, columns)
}

impl Mine {
    /// Builds the problem. `graph` replaces the slopes. If that `is_listed`, it has a node for every row.
    pub fn build(
        mut scenario: Scenario,
        source: Arc<BlockTable>,
        graph: Option<Arc<Precedence>>,
        is_listed: bool,
    ) -> Result<(Self, Problem), MineError> {
        scenario.validate()?;
        scenario.check_memory(source.rows, None)?;
        source.validate(&scenario)?;
        let regular = Regular::new(&scenario.deposit(), &source, graph.is_some() && is_listed)?;
        if let (None, Some(geometry)) = (&graph, &regular.geometry) {
            scenario.check_memory(regular.table.rows, Some(geometry.shape))?;
        }
        let deposit = Deposit::new(source, regular, &scenario.slopes, graph)?;
        for (name, metal) in scenario.metals.iter_mut().filter(|(_, metal)| metal.contained.is_some()) {
            metal.grade = derived_grades(name);
        }
        let mut mine = Self { scenario, deposit, phases: None, routes: None, layout: Layout::default(), stocks: None };
        let mut problem = mine.value(mine.deposit.slopes.clone())?;
        mine.open_stocks(&mut problem)?;
        mine.apply_given_phases(&mut problem)?;
        Ok((mine, problem))
    }

    /// Values the blocks, fixes their routes if the scenario does, and states the limits.
    pub(crate) fn value(&mut self, graph: Arc<Precedence>) -> Result<Problem, MineError> {
        let scenario = &self.scenario;
        let periods = scenario.schedule.periods as u16;
        let destinations = &scenario.destinations;
        let whole = |error| MineError::key(&["blocks"], error);
        Problem::check_size(self.deposit.table.rows, periods.into(), destinations.len()).map_err(whole)?;
        let recover = |(name, metal): (&String, &Metal)| {
            let grades = self.deposit.records.table.numbers(&metal.grade);
            self.recovered(name, metal, |row, _| grades[row])
        };
        let recovered: Vec<Vec<Option<Column>>> = scenario.metals.iter().map(recover).collect::<Result<_, _>>()?;
        let values = self.places().into_iter().enumerate().map(|(at, place)| self.values(at, place, &recovered));
        let mut values: Vec<Vec<f64>> = values.collect::<Result<_, _>>()?;
        self.routes = self.fixed_routes(&values)?;
        if let Some(routes) = &self.routes {
            values = vec![column(routes.len(), |block| values[usize::from(routes[block])][block])];
        }

        let name = scenario.name.clone().unwrap_or_else(|| "mine".into());
        let mut problem = Problem::new(name, graph, values, periods, scenario.schedule.discount_rate).map_err(whole)?;
        problem.destinations = match self.routes {
            Some(_) => vec!["its own destination".into()],
            None => scenario.place_names().cloned().collect(),
        };
        problem.air = Arc::new(if self.deposit.records.members.is_none() {
            self.deposit.records.air(&scenario.deposit())
        } else {
            Vec::new()
        });
        self.add_piles(&mut problem);
        let rock = problem.add_quantity(when_mined(&problem, "mined tonnes", self.deposit.tonnes.clone()));
        let mut layout = Layout { rock, ..Layout::default() };
        let mining = [&scenario.mining.min_tonnes, &scenario.mining.max_tonnes];
        layout.limits.extend(limit_tonnes(&mut problem, layout.rock, None, mining));
        for (destination, (name, plant)) in destinations.iter().enumerate() {
            // The plain name would be that of all the rock, in tables and in the names of limits.
            let title = if name == "mined" { "tonnes to mined".into() } else { format!("{name} tonnes") };
            let fed = problem.add_quantity(self.tonnes_to(destination, title));
            let tonnes = [&plant.min_tonnes, &plant.max_tonnes];
            layout.limits.extend(limit_tonnes(&mut problem, fed, Some(destination), tonnes));
            layout.limits.extend(self.limit_grades(&mut problem, destination, fed));
            layout.fed.push(fed);
        }
        for ((name, metal), columns) in scenario.metals.iter().zip(recovered.iter().cloned()) {
            let name = format!("{name} recovered ({})", metal.mass().symbol());
            let quantity = problem.add_quantity(self.routed(name, columns));
            let change = |t: u16| problem.discount(t) * (metal.price(t) - metal.price(0));
            problem.npv.0.extend(Form::over_periods(quantity, (0..periods).map(change)).0);
            layout.recovered.push(quantity);
        }
        layout.cost_changes = self.change_costs(&mut problem)?;
        self.add_own_limits(&mut problem, &mut layout, &recovered)?;
        self.limit_piles(&mut problem, &mut layout);
        self.add_expansions(&mut problem, &layout);
        self.close_ground(&mut problem, &layout);
        problem.goal.objective = problem.npv.clone();
        problem.validate().map_err(whole)?;
        self.layout = layout;
        Ok(problem)
    }

    /// A quantity with one column for each of the [places](Self::places), merged into one if routes are fixed.
    pub fn routed(&self, name: String, mut columns: Vec<Option<Column>>) -> Quantity {
        if let Some(routes) = &self.routes {
            let amount =
                |block: usize| columns[usize::from(routes[block])].as_ref().map_or(0.0, |column| column[block]);
            columns = vec![columns.iter().any(Option::is_some).then(|| column(routes.len(), amount).into())];
        }
        Quantity::steady(name, columns)
    }

    /// A quantity that counts in the feed of one of the scenario's destinations alone, reclaimed ore included.
    pub fn only_at(&self, destination: usize, name: String, amounts: Column) -> Quantity {
        self.only_where(name, amounts, |place| self.plant_at(place) == Some(destination))
    }

    /// The tonnes that one of the scenario's destinations is sent.
    fn tonnes_to(&self, destination: usize, name: String) -> Quantity {
        let tonnes = |portion: Portion| match portion {
            Portion::Whole => self.deposit.tonnes.clone(),
            Portion::Ore => self.deposit.ore.clone(),
            Portion::Spoil => {
                column(self.deposit.table.rows, |block| self.deposit.tonnes[block] - self.deposit.ore[block]).into()
            }
        };
        self.routed(
            name,
            self.places().into_iter().map(|place| self.received(destination, place).map(tonnes)).collect(),
        )
    }

    /// A quantity that is a `figure` of each row for each tonne, in the portion that counts at each place.
    pub(crate) fn per_tonne(
        &self,
        name: String,
        figure: &(dyn Fn(usize) -> f64 + Sync),
        counts: &dyn Fn(Place) -> Option<Portion>,
    ) -> Quantity {
        let mut known: Vec<(Portion, Column)> = Vec::new();
        let mut amounts = |portion: Portion| {
            if let Some((_, amounts)) = known.iter().find(|(other, _)| *other == portion) {
                return amounts.clone();
            }
            let TableRecords { tonnes, ore, .. } = &self.deposit.records;
            let amounts: Column =
                self.deposit.records.summed(|row, _| figure(row) * portion.of(tonnes[row], ore[row])).into();
            known.push((portion, amounts.clone()));
            amounts
        };
        self.routed(name, self.places().into_iter().map(|place| counts(place).map(&mut amounts)).collect())
    }

    /// A quantity that counts at some places alone.
    pub(crate) fn only_where(&self, name: String, amounts: Column, counts: impl Fn(Place) -> bool) -> Quantity {
        self.routed(name, self.places().into_iter().map(|place| counts(place).then(|| amounts.clone())).collect())
    }

    /// Looks up the first period's figure for any row. It may depend on the rock type, or be in a column.
    pub fn by_row<'a>(
        &'a self,
        figure: Option<&ByRock>,
        key: &[&str],
    ) -> Result<impl Fn(usize) -> f64 + Sync + use<'a>, MineError> {
        let table = &self.deposit.records.table;
        let own = figure.and_then(|figure| figure.column.as_ref()).map(|name| table.numbers(name));
        let rocks = self.deposit.keys.rock.as_ref().map(|column| &table.labels[column]);
        let unnamed = [String::new()];
        let names = rocks.map_or(&unnamed[..], |rocks| &rocks.names);
        let code = move |row: usize| rocks.map_or(0, |rocks| usize::from(rocks.codes[row]));
        let mut numbers = Vec::new();
        for (at, rock) in names.iter().enumerate() {
            let number = figure.filter(|_| own.is_none()).map_or(Some(0.0), |figure| figure.of(rock));
            // What air is called needs no figure.
            if number.is_none() && (0..table.rows).any(|row| code(row) == at && self.deposit.records.tonnes[row] > 0.0)
            {
                let unknown = figure
                    .iter()
                    .flat_map(|figure| figure.rocks())
                    .find(|own| !names.iter().any(|name| same_label(name, own)));
                let cause = match unknown {
                    Some(own) => format!(
                        "no block has the rock type '{own}'; {}",
                        suggestion(own, names.iter().map(String::as_str))
                    ),
                    None => format!("the rock type '{rock}' has no figure; add it, or a default"),
                };
                return Err(MineError::key(key, cause));
            }
            numbers.push(number.unwrap_or(0.0));
        }
        Ok(move |row: usize| own.map_or_else(|| numbers[code(row)], |own| own[row]))
    }

    /// For each of the [places](Self::places), what it would recover of the metal of this `name`, given the
    /// `grade(row, block)`.
    pub fn recovered(
        &self,
        name: &str,
        metal: &Metal,
        grade: impl Fn(usize, usize) -> f64 + Sync,
    ) -> Result<Vec<Option<Column>>, MineError> {
        let mut columns: Vec<Option<Column>> = Vec::new();
        for (title, plant) in &self.scenario.destinations {
            let recovery =
                plant.recovery.get(name).map(|all| self.by_row(Some(all), &["destinations", title, "recovery", name]));
            let content = metal.content();
            columns.push(recovery.transpose()?.map(|recovery| {
                self.deposit
                    .records
                    .summed(|row, block| self.deposit.records.ore[row] * grade(row, block) * content * recovery(row))
                    .into()
            }));
        }
        for place in self.places().split_off(columns.len()) {
            let Place::Exit(pile) = place else {
                columns.push(None);
                continue;
            };
            let loss = self.scenario.stockpiles[pile].recovery_loss.as_ref().and_then(|losses| losses.of(name));
            let fresh = columns[self.scenario.fed_by(pile)].clone();
            let aged = |fresh: Column| match loss {
                Some(loss) => column(fresh.len(), |block| fresh[block] * (1.0 - loss)).into(),
                None => fresh,
            };
            columns.push(fresh.map(aged));
        }
        Ok(columns)
    }

    /// What each block is worth at the `place` at this position, at the first period's prices and costs.
    fn values(&self, at: usize, place: Place, recovered: &[Vec<Option<Column>>]) -> Result<Vec<f64>, MineError> {
        let mining = &self.scenario.mining;
        let plant = self.plant_at(place).and_then(|plant| self.scenario.destinations.get_index(plant));
        if let Some(ready) = plant.and_then(|(_, plant)| plant.value.as_ref()) {
            return Ok(self.deposit.records.total(self.deposit.records.table.numbers(ready)).to_vec());
        }
        let key = ["destinations", plant.map_or("", |(name, _)| name), "cost"];
        let dig = self.by_row(mining.cost.as_ref(), &["mining", "cost"])?;
        let treat = self.by_row(plant.and_then(|(_, plant)| plant.cost.as_ref()), &key)?;
        let handling = match place {
            Place::Plant(_) | Place::Entry(_) => None,
            Place::Exit(pile) => Some(self.scenario.stockpiles[pile].cost.as_ref().map_or(0.0, |cost| cost.at(0))),
            Place::Rest(_) => Some(0.0),
        };
        let sale = |(metal, columns): (&Metal, &'_ Vec<Option<Column>>)| {
            Some((metal.net(metal.price(0)), columns[at].clone()?))
        };
        let sales: Vec<(f64, Column)> = self.scenario.metals.values().zip(recovered).filter_map(sale).collect();
        let is_spoiled = |&dump: &usize| self.received(dump, place) == Some(Portion::Spoil);
        let dump = self.scenario.dump().filter(is_spoiled).map(|dump| &self.scenario.destinations[dump]);
        let tip = self.by_row(dump.and_then(|dump| dump.cost.as_ref()), &["destinations"])?;
        let is_whole = self.plant_at(place).and_then(|plant| self.received(plant, place)) == Some(Portion::Whole);
        let benches = self.paid_benches();
        let costs = self.deposit.records.summed(|row, block| {
            let moving = handling.unwrap_or_else(|| dig(row) + mining.cost_per_bench * benches(block));
            let ore = if is_whole { self.deposit.records.tonnes[row] } else { self.deposit.records.ore[row] };
            let spoil = if dump.is_some() { self.deposit.records.tonnes[row] - ore } else { 0.0 };
            (moving + treat(row)) * ore + (moving + tip(row)) * spoil
        });
        Ok(column(self.deposit.table.rows, |block| {
            sales.iter().map(|(price, amounts)| price * amounts[block]).sum::<f64>() - costs[block]
        }))
    }

    fn fixed_routes(&self, values: &[Vec<f64>]) -> Result<Option<Vec<u16>>, MineError> {
        let schedule = &self.scenario.schedule;
        let destinations = &self.scenario.destinations;
        if schedule.routing == Routing::BestValue {
            let is_waste = self.scenario.waste();
            let best = |block: usize| best_destination(values.len(), |d| (values[d][block], is_waste[d])).0 as u16;
            return Ok(Some((0..self.deposit.table.rows).into_par_iter().map(best).collect()));
        }
        let Some(name) = &schedule.routing_column else { return Ok(None) };
        let labels = &self.deposit.table.labels[name];
        let route = |label: &String| {
            destinations
                .iter()
                .position(|(name, plant)| same_label(plant.code.as_ref().map_or(name, |code| &code.0), label))
        };
        let by_label: Vec<Option<usize>> = labels.names.iter().map(route).collect();
        let route = |(row, &code): (usize, &u16)| {
            by_label[usize::from(code)].map(|route| route as u16).ok_or_else(|| {
                let label = &labels.names[usize::from(code)];
                let row =
                    self.deposit.records.members.as_ref().and_then(|members| members.of(row).next()).unwrap_or(row);
                MineError::Row { row, cause: format!("{name} is '{label}', but no destination has that name or code") }
            })
        };
        labels.codes.iter().enumerate().map(route).collect::<Result<_, _>>().map(Some)
    }

    /// A head grade holds if the feed's metal, less the limit times its tonnes, has the right sign.
    fn limit_grades(&self, problem: &mut Problem, destination: usize, fed: usize) -> Vec<Limit> {
        let mut added = Vec::new();
        let Some((place, plant)) = self.scenario.destinations.get_index(destination) else { return added };
        for (at, (name, metal)) in self.scenario.metals.iter().enumerate() {
            let ends = [(Sense::AtLeast, plant.min_grade.get(name)), (Sense::AtMost, plant.max_grade.get(name))];
            if ends.iter().all(|(_, limits)| limits.is_none()) {
                continue;
            }
            let grades = self.grades(metal);
            let amounts = column(grades.len(), |block| self.deposit.ore[block] * grades[block]).into();
            let held =
                problem.add_quantity(self.only_at(destination, format!("{place} {name} grade x tonnes"), amounts));
            for (sense, limits) in ends {
                let Some(limits) = limits else { continue };
                for period in 0..problem.periods {
                    let grade = limits.at(period);
                    let unit = metal.unit.symbol();
                    let form = Form(vec![
                        Term { quantity: held, period, weight: 1.0 },
                        Term { quantity: fed, period, weight: -grade },
                    ]);
                    let name = format!("{place} tonnes times {name} head grade over {grade} {unit} in period {period}");
                    if grade.is_finite() {
                        problem.goal.rows.push(Row::new(name, form, sense, 0.0));
                        added.push(Limit { period, sense, destination: Some(destination), grade: Some((at, grade)) });
                    }
                }
            }
        }
        added
    }
}

fn limit_tonnes(
    problem: &mut Problem,
    quantity: usize,
    destination: Option<usize>,
    [min, max]: [&Option<ByPeriod>; 2],
) -> Vec<Limit> {
    let mut added = Vec::new();
    for period in 0..problem.periods {
        let min = min.as_ref().map(|min| min.at(period)).filter(|&min| min > 0.0).unwrap_or(f64::NEG_INFINITY);
        let max = max.as_ref().map_or(f64::INFINITY, |max| max.at(period));
        let name = format!("{} in period {period}", problem.quantities[quantity].name);
        for row in Row::between(&name, &Form::flow(quantity, period), min, max) {
            added.push(Limit { period, sense: row.sense, destination, grade: None });
            problem.goal.rows.push(row);
        }
    }
    added
}
