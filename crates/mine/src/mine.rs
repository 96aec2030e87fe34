//! A mine as built, and what can be looked up in it.

use std::sync::Arc;

use orebound_model::{Column, Extraction, Form, Problem, Row, RowRole, Stream};

use crate::deposit::Deposit;
use crate::economics::places::{Dilution, Place, Portion};
use crate::layout::Layout;
use crate::phase_set::Phases;
use crate::regions::PitsOfBlocks;
use crate::scenario::{Metal, Scenario};

/// Prices by period, then by metal.
pub type Prices = Vec<Vec<f64>>;

/// A minimum or a maximum on the mean grade of a feed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct HeadGrade {
    /// The position of the metal.
    pub metal: usize,
    /// The grade.
    pub level: f64,
}

/// What a problem was made from, kept for reports and for models of uncertainty.
#[derive(Debug, Clone)]
pub struct Mine {
    /// The scenario, [unfolded](Scenario::unfolded). With several block models, its `blocks` are those of the first.
    pub scenario: Scenario,
    /// The scenario as it is written.
    pub stated: Arc<Scenario>,
    /// Its blocks.
    pub deposit: Deposit,
    /// The pit of each.
    pub pits: Arc<PitsOfBlocks>,
    /// What becomes of its ore on the way to a plant or a pile.
    pub dilution: Dilution,
    /// The tonnes that each block delivers there.
    pub delivered: Column,
    /// For each of the scenario's destinations, the blocks that it does not take; empty where it takes all.
    pub barred: Vec<Arc<Vec<bool>>>,
    /// The phases in force. There are none yet while they are still to be designed.
    pub phases: Option<Arc<Phases>>,
    /// Each block's destination, unless the optimiser picks it. The problem then has a single destination.
    pub routes: Option<Vec<u16>>,
    /// Where its quantities stand in the problem.
    pub layout: Layout,
    /// If any stockpile has an opening stock, a mine whose blocks are the piles' stocks, and its problem.
    pub stocks: Option<Arc<(Mine, Problem)>>,
}

impl Mine {
    /// The scenario's destination for a block that the problem sends to `destination`.
    pub fn route(&self, block: usize, destination: usize) -> usize {
        self.routes.as_ref().map_or(destination, |routes| routes[block].into())
    }

    /// The grades of one metal.
    pub fn grades(&self, metal: &Metal) -> &Column {
        self.deposit.table.numbers(&metal.grade)
    }

    /// The scenario's destination for a share.
    pub fn route_of(&self, share: &Extraction) -> usize {
        self.route(share.block.index(), share.destination.index())
    }

    /// The tonnes of a share.
    pub fn tonnes_of(&self, share: &Extraction) -> f64 {
        share.fraction * self.deposit.tonnes[share.block.index()]
    }

    /// The tonnes that a share delivers to a plant or a pile.
    pub fn ore_of(&self, share: &Extraction) -> f64 {
        share.fraction * self.delivered[share.block.index()]
    }

    /// Those tonnes times the grade that they arrive with, given the `grades` in the ground.
    pub fn held_by(&self, share: &Extraction, grades: &[f64]) -> f64 {
        self.ore_of(share) * self.dilution.grade() * grades[share.block.index()]
    }

    /// The share of a block's metal that reaches one of the scenario's destinations. Only ore is lost, and no waste.
    pub fn metal_reaching(&self, destination: usize) -> f64 {
        let portion = self.received(destination, Place::Plant(destination));
        portion.map_or(0.0, |portion| self.dilution.graded(portion, 1.0))
    }

    /// Whether one of the scenario's destinations takes a block.
    #[inline]
    pub fn admits(&self, block: usize, destination: usize) -> bool {
        self.barred[destination].get(block) != Some(&true)
    }

    /// The name of one of the scenario's destinations, or of a stockpile after those.
    pub fn destination_name(&self, destination: usize) -> &str {
        self.scenario.place_names().nth(destination).map_or("", |name| name)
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
        let prices =
            |t: u16| self.scenario.metals.values().map(|metal| metal.price(t, &self.scenario.schedule)).collect();
        (0..self.scenario.schedule.periods as u16).map(prices).collect()
    }

    /// The present value of the metal sold, less royalties and before selling costs. `problem` is the one built from this mine.
    pub fn revenue(&self, problem: &Problem) -> Form {
        let sales = self.scenario.metals.values().zip(&self.layout.recovered).flat_map(|(metal, &quantity)| {
            problem.present_value(quantity, |t| metal.price(t, &self.scenario.schedule) * metal.share_kept()).0
        });
        Form(sales.collect())
    }

    /// Values a block at one of the destinations of `problem`, given a price for each metal.
    pub fn valuer<'a>(&'a self, problem: &'a Problem) -> impl Fn(usize, usize, &[f64]) -> f64 + Sync + 'a {
        let terms: Vec<(f64, f64)> =
            self.scenario.metals.values().map(|metal| (metal.first_price(), metal.share_kept())).collect();
        move |block, destination, prices| {
            let amount = |at: usize| problem.quantities[at].columns[destination].as_ref().map_or(0.0, |all| all[block]);
            let changes = prices.iter().zip(&terms).zip(&self.layout.recovered);
            changes.fold(amount(Problem::VALUE), |value, ((price, (first, kept)), &metal)| {
                value + (price - first) * kept * amount(metal)
            })
        }
    }

    /// What the costs of `period` take from a block at one of the destinations of `problem`, beyond the first period's.
    pub fn cost_rise(&self, problem: &Problem, block: usize, destination: usize, period: u16) -> f64 {
        let tonnes = |at: usize| problem.quantities[at].columns[destination].as_ref().map_or(0.0, |all| all[block]);
        self.layout.cost_changes.iter().map(|change| change.rises[usize::from(period)] * tonnes(change.quantity)).sum()
    }

    /// The head grade that `row` limits, if it is such a row.
    pub fn head_grade(&self, row: &Row) -> Option<HeadGrade> {
        let RowRole::HeadGrade { destination, metal } = row.role() else { return None };
        let limits = self.scenario.destinations[destination].grade_limits(row.sense);
        Some(HeadGrade { metal, level: limits.get(self.metal_name(metal))?.at(row.key.period) })
    }

    /// Finds what a block at one of the problem's destinations adds to `stream`: its tonnes, or its excess over a `head` grade.
    pub fn counter(&self, stream: Stream, head: Option<HeadGrade>) -> impl Fn(usize, usize) -> f64 + Sync + use<'_> {
        let head = head.map(|head| (self.grades(&self.scenario.metals[head.metal]), head.level));
        let portion = |place: Place| match stream {
            Stream::Feed(destination) => self.received(destination, place),
            Stream::Mined => place.is_from_pit().then_some(Portion::Whole),
        };
        let portions: Vec<Option<Portion>> = self.places().into_iter().map(portion).collect();
        move |block, destination| {
            let Some(portion) = portions[self.route(block, destination)] else { return 0.0 };
            let tonnes = self.dilution.portion(portion, self.deposit.tonnes[block], self.deposit.ore[block]);
            let ore = self.dilution.graded(portion, self.deposit.ore[block]);
            head.map_or(tonnes, |(grades, head)| ore * (grades[block] - head) - (tonnes - ore) * head)
        }
    }
}
