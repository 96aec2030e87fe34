//! A mine as built, and what can be looked up in it.

use std::sync::Arc;

use orebound_closure::Precedence;
use orebound_model::{Column, Extraction, Form, Problem};

use crate::geometry::Geometry;
use crate::layout::{Layout, Limit};
use crate::phase_set::Phases;
use crate::scenario::{Metal, Scenario};
use crate::table::BlockTable;

/// Prices by period, then by metal.
pub type Prices = Vec<Vec<f64>>;

/// What a problem was made from, kept for reports and for models of uncertainty.
#[derive(Debug, Clone)]
pub struct Mine {
    /// The scenario.
    pub scenario: Scenario,
    /// The columns that it uses.
    pub table: Arc<BlockTable>,
    /// Where the blocks lie, if it says.
    pub geometry: Option<Arc<Geometry>>,
    /// What the slopes alone require.
    pub slopes: Arc<Precedence>,
    /// The phases in force. There are none yet while they are still to be designed.
    pub phases: Option<Arc<Phases>>,
    /// The tonnes of each block.
    pub tonnes: Column,
    /// Each block's destination, unless the optimiser picks it. The problem then has a single destination.
    pub routes: Option<Vec<u16>>,
    /// Where its quantities stand in the problem.
    pub layout: Layout,
}

impl Mine {
    /// The scenario's destination for a block that the problem sends to `destination`.
    pub fn route(&self, block: usize, destination: usize) -> usize {
        self.routes.as_ref().map_or(destination, |routes| routes[block].into())
    }

    /// The number by which users know a block.
    pub fn id(&self, block: usize) -> f64 {
        self.scenario.blocks.id.as_ref().map_or(block as f64, |name| self.table.numbers(name)[block])
    }

    /// A block as messages name it, with its coordinates if it has any.
    pub fn describe(&self, block: usize) -> String {
        let coordinate = |name: &String| format!("{name} {}", self.table.numbers(name)[block]);
        let place: Vec<String> = self.scenario.blocks.coordinates().iter().map(coordinate).collect();
        format!("block {} ({})", self.id(block), place.join(", "))
    }

    /// The last coordinate of a block, by which users know its bench.
    pub fn level(&self, block: usize) -> f64 {
        self.scenario.blocks.coordinates().last().map_or(0.0, |name| self.table.numbers(name)[block])
    }

    /// The grades of one metal.
    pub fn grades(&self, metal: &Metal) -> &Column {
        self.table.numbers(&metal.grade)
    }

    /// The scenario's destination for a share.
    pub fn route_of(&self, share: &Extraction) -> usize {
        self.route(share.block.index(), share.destination.index())
    }

    /// The tonnes of a share.
    pub fn tonnes_of(&self, share: &Extraction) -> f64 {
        share.fraction * self.tonnes[share.block.index()]
    }

    /// The name of one of the scenario's destinations.
    pub fn destination_name(&self, destination: usize) -> &str {
        self.scenario.destinations.get_index(destination).map_or("", |(name, _)| name)
    }

    /// The name of one of the scenario's metals.
    pub fn metal_name(&self, metal: usize) -> &str {
        self.scenario.metals.get_index(metal).map_or("", |(name, _)| name)
    }

    /// The position of each of the scenario's destinations that is not waste.
    pub fn plants(&self) -> impl Iterator<Item = usize> {
        let destinations = self.scenario.destinations.iter().enumerate();
        destinations.filter(|(_, (name, plant))| !plant.is_waste(name)).map(|(at, _)| at)
    }

    /// The prices that the nominal problem has.
    pub fn expected_prices(&self) -> Prices {
        let prices = |t: u16| self.scenario.metals.values().map(|metal| metal.price(t)).collect();
        (0..self.scenario.schedule.periods as u16).map(prices).collect()
    }

    /// The present value of the metal sold, before selling costs. `problem` is the one built from this mine.
    pub fn revenue(&self, problem: &Problem) -> Form {
        let sales = self.scenario.metals.values().zip(&self.layout.recovered).flat_map(|(metal, &quantity)| {
            Form::over_periods(quantity, (0..problem.periods).map(|t| problem.discount(t) * metal.price(t))).0
        });
        Form(sales.collect())
    }

    /// Values a block at one of the destinations of `problem`, given a price for each metal.
    pub fn valuer<'a>(&'a self, problem: &'a Problem) -> impl Fn(usize, usize, &[f64]) -> f64 + Sync + 'a {
        let first: Vec<f64> = self.scenario.metals.values().map(|metal| metal.price(0)).collect();
        move |block, destination, prices| {
            let amount = |at: usize| problem.quantities[at].columns[destination].as_ref().map_or(0.0, |all| all[block]);
            let changes = prices.iter().zip(&first).zip(&self.layout.recovered);
            changes.fold(amount(0), |value, ((price, first), &metal)| value + (price - first) * amount(metal))
        }
    }

    /// Finds what a block at one of the problem's destinations counts for in the row of `limit`.
    pub fn counter<'a>(&'a self, limit: &'a Limit) -> impl Fn(usize, usize) -> f64 + Sync + 'a {
        let head = limit.grade.map(|(metal, head)| (self.grades(&self.scenario.metals[metal]), head));
        move |block, destination| match limit.destination {
            Some(place) if place != self.route(block, destination) => 0.0,
            _ => self.tonnes[block] * head.map_or(1.0, |(grades, head)| grades[block] - head),
        }
    }
}
