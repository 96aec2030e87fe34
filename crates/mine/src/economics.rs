//! From grades, prices and capacities to a problem's quantities and rows.

use std::sync::Arc;

use orebound_closure::Precedence;
use rayon::prelude::*;

use crate::values::same_label;
use crate::{
    BlockTable, Blocks, ByPeriod, ByRock, Layout, Limit, Metal, Mine, MineError, Plant, Routing, Source, suggestion,
};
use crate::{Geometry, Scenario, slopes};
use orebound_model::{Column, Form, Problem, Quantity, Row, Sense, Term};

fn column(rows: usize, number: impl Fn(usize) -> f64 + Sync + Send) -> Vec<f64> {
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

fn tonnes(blocks: &Blocks, table: &BlockTable) -> Column {
    let volume: f64 = blocks.size.iter().flatten().product();
    match (&blocks.tonnes, &blocks.density) {
        (Some(Source::Column(name)), _) => table.numbers(name).clone(),
        (Some(Source::Constant(tonnes)), _) => vec![*tonnes; table.rows].into(),
        (None, Some(Source::Column(name))) => {
            Arc::new(table.numbers(name).iter().map(|density| density * volume).collect())
        }
        (None, Some(Source::Constant(density))) => vec![density * volume; table.rows].into(),
        (None, None) => vec![0.0; table.rows].into(),
    }
}

impl Mine {
    /// Builds the problem. `graph` replaces the slopes.
    pub fn build(
        scenario: Scenario,
        table: Arc<BlockTable>,
        graph: Option<Arc<Precedence>>,
    ) -> Result<(Self, Problem), MineError> {
        scenario.validate()?;
        table.validate(&scenario)?;
        scenario.check_memory(table.rows, None)?;
        let geometry = Geometry::new(&scenario.blocks, &table)?.map(Arc::new);
        let graph = match (graph, &geometry) {
            (Some(graph), _) => graph,
            (None, Some(geometry)) => {
                scenario.check_memory(table.rows, Some(geometry.shape))?;
                Arc::new(slopes::precedence(&scenario, &table, geometry)?)
            }
            (None, None) => return Err(MineError::key(&["blocks"], "slopes need either indices or centroids")),
        };
        let tonnes = tonnes(&scenario.blocks, &table);
        let slopes = graph.clone();
        let mut mine =
            Self { scenario, table, geometry, slopes, phases: None, tonnes, routes: None, layout: Layout::default() };
        let mut problem = mine.value(graph)?;
        mine.apply_given_phases(&mut problem)?;
        Ok((mine, problem))
    }

    /// Values the blocks, fixes their routes if the scenario does, and states the limits.
    fn value(&mut self, graph: Arc<Precedence>) -> Result<Problem, MineError> {
        let scenario = &self.scenario;
        let periods = scenario.schedule.periods as u16;
        let destinations = &scenario.destinations;
        let whole = |error| MineError::key(&["blocks"], error);
        Problem::check_size(self.table.rows, periods.into(), destinations.len()).map_err(whole)?;
        let recover = |(name, metal): (&String, &Metal)| self.recovered(name, metal, self.grades(metal));
        let recovered: Vec<Vec<Option<Column>>> = scenario.metals.iter().map(recover).collect::<Result<_, _>>()?;
        let values = (0..destinations.len()).map(|destination| self.values(destination, &recovered));
        let mut values: Vec<Vec<f64>> = values.collect::<Result<_, _>>()?;
        self.routes = self.fixed_routes(&values)?;
        if let Some(routes) = &self.routes {
            values = vec![column(routes.len(), |block| values[usize::from(routes[block])][block])];
        }

        let name = scenario.name.clone().unwrap_or_else(|| "mine".into());
        let mut problem = Problem::new(name, graph, values, periods, scenario.schedule.discount_rate).map_err(whole)?;
        problem.destinations = match self.routes {
            Some(_) => vec!["its own destination".into()],
            None => destinations.keys().cloned().collect(),
        };
        let everywhere = vec![Some(self.tonnes.clone()); problem.destinations.len()];
        let mut layout =
            Layout { rock: problem.add_quantity(Quantity::steady("mined tonnes", everywhere)), ..Layout::default() };
        let mining = [&scenario.mining.min_tonnes, &scenario.mining.max_tonnes];
        layout.limits.extend(limit_tonnes(&mut problem, layout.rock, None, mining));
        for (destination, (name, plant)) in destinations.iter().enumerate() {
            // The plain name would be that of all the rock, in tables and in the names of limits.
            let title = if name == "mined" { "tonnes to mined".into() } else { format!("{name} tonnes") };
            let fed = problem.add_quantity(self.only_at(destination, title, self.tonnes.clone()));
            let tonnes = [&plant.min_tonnes, &plant.max_tonnes];
            layout.limits.extend(limit_tonnes(&mut problem, fed, Some(destination), tonnes));
            layout.limits.extend(self.limit_grades(&mut problem, destination, fed));
            layout.fed.push(fed);
        }
        for ((name, metal), columns) in scenario.metals.iter().zip(recovered) {
            let name = format!("{name} recovered ({})", metal.mass().symbol());
            let quantity = problem.add_quantity(self.routed(name, columns));
            let change = |t: u16| problem.discount(t) * (metal.price(t) - metal.price(0));
            problem.npv.0.extend(Form::over_periods(quantity, (0..periods).map(change)).0);
            layout.recovered.push(quantity);
        }
        problem.goal.objective = problem.npv.clone();
        problem.validate().map_err(whole)?;
        self.layout = layout;
        Ok(problem)
    }

    /// A quantity with one column for each of the scenario's destinations, merged into one if routes are fixed.
    pub fn routed(&self, name: String, mut columns: Vec<Option<Column>>) -> Quantity {
        if let Some(routes) = &self.routes {
            let amount =
                |block: usize| columns[usize::from(routes[block])].as_ref().map_or(0.0, |column| column[block]);
            columns = vec![columns.iter().any(Option::is_some).then(|| column(routes.len(), amount).into())];
        }
        Quantity::steady(name, columns)
    }

    /// A quantity that counts at one of the scenario's destinations alone.
    pub fn only_at(&self, destination: usize, name: String, amounts: Column) -> Quantity {
        let mut columns = vec![None; self.scenario.destinations.len()];
        columns[destination] = Some(amounts);
        self.routed(name, columns)
    }

    /// Looks up a figure that may depend on the rock type, for any block.
    pub fn by_rock(&self, figure: Option<&ByRock>, key: &[&str]) -> Result<impl Fn(usize) -> f64 + Sync, MineError> {
        let rocks = self.scenario.blocks.rock.as_ref().map(|column| &self.table.labels[column]);
        let unnamed = [String::new()];
        let names = rocks.map_or(&unnamed[..], |rocks| &rocks.names);
        if let Some(rock) =
            figure.iter().flat_map(|f| f.rocks()).find(|rock| !names.iter().any(|n| same_label(n, rock)))
        {
            let hint = suggestion(rock, names.iter().map(String::as_str));
            return Err(MineError::key(key, format!("no block has the rock type '{rock}'; {hint}")));
        }
        let number = |rock: &String| {
            let lacks = || MineError::key(key, format!("the rock type '{rock}' has no figure; add it, or a default"));
            figure.map_or(Some(0.0), |figure| figure.of(rock)).ok_or_else(lacks)
        };
        let numbers: Vec<f64> = names.iter().map(number).collect::<Result<_, _>>()?;
        Ok(move |block: usize| numbers[rocks.map_or(0, |rocks| rocks.codes[block].into())])
    }

    /// For each of the scenario's destinations, what it would recover of the metal of this `name` from `grades`.
    pub fn recovered(&self, name: &str, metal: &Metal, grades: &[f64]) -> Result<Vec<Option<Column>>, MineError> {
        let recover = |(place, plant): (&String, &Plant)| {
            let Some(recovery) = plant.recovery.get(name) else { return Ok(None) };
            let key = ["destinations", place, "recovery", name];
            let recovery = self.by_rock(Some(recovery), &key)?;
            let content = metal.content();
            Ok(Some(
                column(grades.len(), |block| self.tonnes[block] * grades[block] * content * recovery(block)).into(),
            ))
        };
        self.scenario.destinations.iter().map(recover).collect()
    }

    /// What each block is worth at one destination, at the first period's prices.
    fn values(&self, destination: usize, recovered: &[Vec<Option<Column>>]) -> Result<Vec<f64>, MineError> {
        let Some((name, plant)) = self.scenario.destinations.get_index(destination) else { return Ok(Vec::new()) };
        let mining = &self.scenario.mining;
        if let Some(ready) = &plant.value {
            return Ok(self.table.numbers(ready).to_vec());
        }
        let key = ["destinations", name, "cost"];
        let dig = self.by_rock(mining.cost.as_ref(), &["mining", "cost"])?;
        let treat = self.by_rock(plant.cost.as_ref(), &key)?;
        let sale = |(metal, columns): (&Metal, &'_ Vec<Option<Column>>)| {
            Some((metal.price(0) - metal.selling_cost, columns[destination].clone()?))
        };
        let sales: Vec<(f64, Column)> = self.scenario.metals.values().zip(recovered).filter_map(sale).collect();
        Ok(column(self.table.rows, |block| {
            let depth = self.geometry.as_ref().map_or(0, |geometry| geometry.depth(block));
            let cost = dig(block) + mining.cost_per_bench * f64::from(depth) + treat(block);
            sales.iter().map(|(price, amounts)| price * amounts[block]).sum::<f64>() - cost * self.tonnes[block]
        }))
    }

    fn fixed_routes(&self, values: &[Vec<f64>]) -> Result<Option<Vec<u16>>, MineError> {
        let schedule = &self.scenario.schedule;
        let destinations = &self.scenario.destinations;
        if schedule.routing == Routing::BestValue {
            let is_waste = self.scenario.waste();
            let best = |block: usize| best_destination(values.len(), |d| (values[d][block], is_waste[d])).0 as u16;
            return Ok(Some((0..self.table.rows).into_par_iter().map(best).collect()));
        }
        let Some(name) = &schedule.routing_column else { return Ok(None) };
        let labels = &self.table.labels[name];
        let route = |label: &String| {
            destinations
                .iter()
                .position(|(name, plant)| same_label(plant.code.as_ref().map_or(name, |code| &code.0), label))
        };
        let by_label: Vec<Option<usize>> = labels.names.iter().map(route).collect();
        let route = |(row, &code): (usize, &u16)| {
            by_label[usize::from(code)].map(|route| route as u16).ok_or_else(|| {
                let label = &labels.names[usize::from(code)];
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
            let amounts = column(grades.len(), |block| self.tonnes[block] * grades[block]).into();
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
