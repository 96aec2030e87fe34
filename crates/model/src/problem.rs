//! The one kind of problem that the engine solves.

use std::sync::Arc;

use orebound_closure::{Node, Precedence, Ranges};
use rayon::prelude::*;

use crate::{Choices, Extraction, Form, Goal, Table, Term, Timeline, limits};

/// Why data does not make a problem.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ModelError(pub String);

/// One number per block. Destinations and quantities with the same numbers share them.
pub type Column = Arc<Vec<f64>>;

/// An amount that a block yields only at one destination in one period.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Dated {
    /// The period in which it counts.
    pub period: u16,
    /// The destination at which it counts.
    pub destination: u16,
    /// The block.
    pub block: u32,
    /// The amount.
    pub amount: f64,
}

/// Something that mined blocks yield or use up: money, tonnes, metal.
#[derive(Debug, Clone, PartialEq)]
pub struct Quantity {
    /// What users call it.
    pub name: String,
    /// For each destination, the amounts that hold in every period; `None` where all are zero.
    pub columns: Vec<Option<Column>>,
    /// Further amounts, in ascending order of period.
    pub dated: Vec<Dated>,
}

impl Quantity {
    /// A quantity that does not depend on the period.
    pub fn steady(name: impl Into<String>, columns: Vec<Option<Column>>) -> Self {
        Self { name: name.into(), columns, dated: Vec::new() }
    }

    /// A quantity given period by period.
    pub fn dated(name: impl Into<String>, destinations: usize, mut dated: Vec<Dated>) -> Self {
        dated.sort_by_key(|entry| entry.period);
        Self { name: name.into(), columns: vec![None; destinations], dated }
    }

    /// The dated amounts of one period.
    pub fn dated_in(&self, period: u16) -> &[Dated] {
        let before = |period: u16| self.dated.partition_point(|entry| entry.period < period);
        &self.dated[before(period)..before(period + 1)]
    }

    /// Whether any destination has amounts that hold in every period.
    pub fn has_columns(&self) -> bool {
        self.columns.iter().any(Option::is_some)
    }

    /// Every stored amount.
    pub fn amounts(&self) -> impl Iterator<Item = f64> {
        let steady = self.columns.iter().flatten().flat_map(|column| column.iter().copied());
        steady.chain(self.dated.iter().map(|entry| entry.amount))
    }
}

/// Blocks under precedence, the quantities that they yield, and a goal over those.
#[derive(Debug, Clone)]
pub struct Problem {
    /// The mine's name.
    pub name: String,
    /// The number of blocks. They are the first nodes of `graph`; any further nodes are air, which yields nothing.
    pub blocks: usize,
    /// The periods, and their discount factors.
    pub timeline: Timeline,
    /// The names of the destinations.
    pub destinations: Vec<String>,
    /// What must be mined no later than what.
    pub graph: Arc<Precedence>,
    /// For each destination, the blocks that may not go there; empty where all may.
    pub forbidden: Vec<Arc<Vec<bool>>>,
    /// For each block, the first period in which it may be mined, or `periods` for never; empty if none has to wait.
    ///
    /// The hard rows imply it, so a schedule that keeps them keeps this too. It tells whatever does not price every row.
    pub earliest: Arc<Vec<u16>>,
    /// The blocks that are rows of air, which a schedule need not name; empty if there are none.
    pub air: Arc<Vec<bool>>,
    /// What the blocks yield.
    pub quantities: Vec<Arc<Quantity>>,
    /// The net present value at nominal figures, before any tax.
    pub npv: Form,
    /// What is maximised, and the side rows.
    pub goal: Goal,
    /// The flows that there are whatever the schedule. No linear row may count them.
    pub base: Form,
    /// What is decided besides the blocks.
    pub choices: Choices,
}

impl Problem {
    /// The position of the quantity that holds the blocks' values.
    pub const VALUE: usize = 0;

    /// A problem that maximises the discounted sum of `values`, given by destination and block, with no side rows yet.
    ///
    /// Negative infinity forbids a destination. The values become the quantity [`VALUE`](Self::VALUE).
    pub fn new(
        name: String,
        graph: Arc<Precedence>,
        values: Vec<Vec<f64>>,
        periods: u16,
        rate: f64,
    ) -> Result<Self, ModelError> {
        Self::on_timeline(name, graph, values, Timeline::yearly(periods, rate))
    }

    /// A [new](Self::new) problem whose periods need not be years.
    pub fn on_timeline(
        name: String,
        graph: Arc<Precedence>,
        mut values: Vec<Vec<f64>>,
        timeline: Timeline,
    ) -> Result<Self, ModelError> {
        let blocks = values.first().map_or(0, Vec::len);
        Self::check_size(blocks, timeline.periods().into(), values.len())?;
        Self::check_rate(timeline.rate())?;
        let take_forbidden = |column: &mut Vec<f64>| {
            if !column.contains(&f64::NEG_INFINITY) {
                return Arc::default();
            }
            let forbidden = column.iter().map(|&value| value == f64::NEG_INFINITY).collect();
            for value in column.iter_mut().filter(|value| **value == f64::NEG_INFINITY) {
                *value = 0.0;
            }
            Arc::new(forbidden)
        };
        let forbidden = values.iter_mut().map(take_forbidden).collect();
        let destinations = (0..values.len()).map(|d| format!("destination {d}")).collect();
        let value = Quantity::steady("value", values.into_iter().map(|column| Some(Arc::new(column))).collect());
        let npv = Form::over_periods(Self::VALUE, timeline.discounts().iter().copied());
        let goal = Goal::new(npv.clone(), Vec::new());
        Ok(Self {
            name,
            blocks,
            timeline,
            destinations,
            graph,
            forbidden,
            earliest: Arc::default(),
            air: Arc::default(),
            quantities: vec![value.into()],
            npv,
            goal,
            base: Form::default(),
            choices: Choices::default(),
        })
    }

    /// Refuses sizes past the [`limits`].
    pub fn check_size(blocks: usize, periods: usize, destinations: usize) -> Result<(), ModelError> {
        for (what, count, limit) in [
            ("destinations", destinations, limits::DESTINATIONS),
            ("blocks", blocks, limits::BLOCKS),
            ("periods", periods, limits::PERIODS),
            ("blocks times periods", blocks.saturating_mul(periods), limits::BLOCK_PERIODS),
            ("blocks times destinations", blocks.saturating_mul(destinations), limits::AMOUNTS),
        ] {
            if !(1..=limit).contains(&count) {
                return Err(ModelError(format!("the number of {what} is {count}, and must be from 1 to {limit}")));
            }
        }
        Ok(())
    }

    /// Refuses a rate that is negative or looks like a percentage.
    pub fn check_rate(rate: f64) -> Result<(), ModelError> {
        if !(0.0..=limits::DISCOUNT_RATE).contains(&rate) {
            return Err(ModelError(format!("the discount rate is {rate}, and must be from 0 to 1 (0.1 is 10 %)")));
        }
        Ok(())
    }

    /// Checks everything that the engine relies on, for a problem whose parts came from outside.
    pub fn validate(&self) -> Result<(), ModelError> {
        let destinations = self.destinations.len();
        Self::check_size(self.blocks, self.periods().into(), destinations)?;
        Self::check_rate(self.timeline.rate())?;
        let require = |holds: bool, fault: &dyn Fn() -> String| if holds { Ok(()) } else { Err(ModelError(fault())) };
        let sound = |number: f64| number.abs() <= limits::MAGNITUDE;
        require(self.graph.nodes() >= self.blocks, &|| "some blocks have no list of predecessors".into())?;
        let masks_fit = self.forbidden.iter().all(|mask| mask.is_empty() || mask.len() == self.blocks);
        require(masks_fit && self.forbidden.len() == destinations, &|| "the forbidden destinations do not fit".into())?;
        let earliest_fits = self.earliest.is_empty() || self.earliest.len() == self.blocks;
        require(earliest_fits, &|| "the earliest periods do not fit".into())?;
        for quantity in &self.quantities {
            let name = &quantity.name;
            let fits = quantity.columns.len() == destinations
                && quantity.columns.iter().flatten().all(|column| column.len() == self.blocks);
            let shape = format!("{destinations} destinations of {} blocks", self.blocks);
            require(fits, &|| format!("'{name}' needs one amount for each of {shape}"))?;
            let exists = |entry: &Dated| {
                entry.period < self.periods()
                    && usize::from(entry.destination) < destinations
                    && (entry.block as usize) < self.blocks
            };
            let placed = quantity.dated.iter().all(exists) && quantity.dated.is_sorted_by_key(|entry| entry.period);
            require(placed, &|| format!("'{name}' names a block, destination or period that does not exist"))?;
            if let Some(amount) = quantity.amounts().find(|&amount| !sound(amount)) {
                return Err(ModelError(format!("'{name}' holds {amount:e}, which is not a number within ±1e30")));
            }
        }
        let mut terms = self.goal.terms().chain(&self.npv.0);
        let known = terms.all(|t| t.quantity < self.quantities.len() && t.period < self.periods() && sound(t.weight));
        require(known, &|| "a row or the objective has a term that is out of range".into())?;
        for row in &self.goal.rows {
            let priced = row.penalty.is_none_or(|penalty| penalty >= 0.0 && sound(penalty));
            let is_in_time = row.key.period < self.periods();
            require(sound(row.limit) && priced && is_in_time, &|| {
                format!("the limit or penalty of {} is out of range", row.name)
            })?;
        }
        Ok(())
    }

    /// Adds a quantity and returns its position.
    pub fn add_quantity(&mut self, quantity: Quantity) -> usize {
        self.quantities.push(quantity.into());
        self.quantities.len() - 1
    }

    /// Has the piles' opening stocks yield as much of the quantity `copy` as they do of its `original`.
    pub fn count_opening_stocks(&mut self, original: usize, copy: usize) {
        for pile in &mut self.choices.piles {
            let own = pile.opening.0.iter().filter(|term| term.quantity == original);
            let copies = Vec::from_iter(own.map(|&term| Term { quantity: copy, ..term }));
            pile.opening.0.extend(copies);
        }
    }

    /// The number of periods.
    #[inline]
    pub fn periods(&self) -> u16 {
        self.timeline.periods()
    }

    /// What money in `period` is worth in period 0.
    #[inline]
    pub fn discount(&self, period: u16) -> f64 {
        self.timeline.discount(period)
    }

    /// The present value of the flow of `quantity`, at a `price` for each period.
    pub fn present_value(&self, quantity: usize, price: impl Fn(u16) -> f64) -> Form {
        Form::over_periods(quantity, (0..self.periods()).map(|period| self.discount(period) * price(period)))
    }

    /// The number of destinations that a schedule may name. The exits and rests of piles follow them.
    pub fn named_destinations(&self) -> usize {
        self.destinations.len() - 2 * self.choices.piles.len()
    }

    /// The number of destinations that are no part of a pile. They come first.
    pub fn direct_destinations(&self) -> usize {
        self.named_destinations() - self.choices.piles.len()
    }

    /// The same problem with no way onto any pile.
    #[must_use]
    pub fn with_piles_closed(mut self) -> Self {
        for pile in &self.choices.piles {
            self.forbidden[pile.entry] = self.forbidden[pile.exit].clone();
        }
        self
    }

    /// Has each block wait at least `until` some period. Hard rows must imply that, or a schedule is not held to it.
    pub fn hold_back(&mut self, until: impl Fn(usize) -> u16) {
        let earliest = |block: usize| until(block).max(self.earliest.get(block).copied().unwrap_or(0));
        let earliest: Vec<u16> = (0..self.blocks).map(earliest).collect();
        if earliest.iter().any(|&period| period > 0) {
            self.earliest = Arc::new(earliest);
        }
    }

    /// Forbids a `destination` to the blocks that are `barred`, besides those that may not go there already.
    pub fn forbid(&mut self, destination: usize, is_barred: impl Fn(usize) -> bool) {
        let forbidden = (0..self.blocks).map(|block| is_barred(block) || !self.allows(block, destination));
        self.forbidden[destination] = Arc::new(forbidden.collect());
    }

    /// The same problem without earliest periods, so that the rows alone keep blocks in the ground.
    #[must_use]
    pub fn without_earliest_periods(&self) -> Self {
        Self { earliest: Arc::default(), ..self.clone() }
    }

    /// The periods that each node of `graph` may take, given its node in this problem as `origin(node)`.
    ///
    /// A node waits for its own earliest period, and for those of all that it requires.
    pub fn open_periods(&self, graph: &Precedence, origin: impl Fn(Node) -> Node) -> Ranges {
        let mut ranges = Ranges::free(graph.nodes(), self.periods());
        if self.earliest.is_empty() {
            return ranges;
        }
        for &node in graph.order() {
            if let Some(&earliest) = self.earliest.get(origin(node) as usize)
                && earliest > 0
            {
                ranges.take_after(graph, node, earliest.min(self.periods()) - 1);
            }
        }
        ranges
    }

    /// Whether the block, destination and period of `share` exist.
    pub fn has_place_for(&self, share: &Extraction) -> bool {
        share.block.index() < self.blocks
            && share.destination.index() < self.named_destinations()
            && share.period.0 < self.periods()
    }

    /// Whether `node` is air: one after the blocks, or a block that is a row of air.
    pub fn is_air(&self, node: usize) -> bool {
        node >= self.blocks || self.air.get(node) == Some(&true)
    }

    /// Whether `node` may go to `destination`.
    #[inline]
    pub fn allows(&self, node: usize, destination: usize) -> bool {
        self.forbidden[destination].get(node) != Some(&true)
    }

    /// The weights of `form` as a table.
    pub fn prices(&self, form: &Form) -> Table {
        let mut prices = Table::new(self.periods(), self.quantities.len());
        prices.add(1.0, form);
        prices
    }

    /// The most that each node can be worth at `prices`, over destinations and periods, with discounting undone.
    ///
    /// It is negative infinity for a block that may go nowhere, or may never be mined.
    pub fn best_values(&self, prices: &Table) -> Vec<f64> {
        let mut best = vec![f64::NEG_INFINITY; self.blocks];
        let mut previous = Vec::new();
        for period in 0..self.periods() {
            let current: Vec<f64> = prices.period(period).iter().map(|price| price / self.discount(period)).collect();
            let same = |(a, b): (&f64, &f64)| (a - b).abs() <= 4.0 * f64::EPSILON * a.abs();
            let dated = self.quantities.iter().zip(&current).any(|(q, &price)| price != 0.0 && !q.dated.is_empty());
            if period > 0 && !dated && current.iter().zip(&previous).all(same) {
                continue;
            }
            for destination in 0..self.destinations.len() {
                let values = self.values(&current, destination, period);
                best.par_iter_mut().zip(values).enumerate().for_each(|(block, (best, value))| {
                    if self.allows(block, destination) {
                        *best = best.max(value.min(f64::MAX));
                    }
                });
            }
            previous = current;
        }
        for (best, &earliest) in best.iter_mut().zip(self.earliest.iter()) {
            if earliest >= self.periods() {
                *best = f64::NEG_INFINITY;
            }
        }
        best.resize(self.graph.nodes(), 0.0);
        best
    }

    /// What each block is worth at `destination` in `period`, at one price per quantity.
    pub fn values(&self, prices: &[f64], destination: usize, period: u16) -> Vec<f64> {
        let mut values = vec![0.0; self.blocks];
        for (quantity, &price) in self.quantities.iter().zip(prices).filter(|(_, price)| **price != 0.0) {
            if let Some(column) = &quantity.columns[destination] {
                for (value, amount) in values.iter_mut().zip(column.iter()) {
                    *value += price * amount;
                }
            }
            for entry in quantity.dated_in(period).iter().filter(|entry| usize::from(entry.destination) == destination)
            {
                values[entry.block as usize] += price * entry.amount;
            }
        }
        values
    }
}
