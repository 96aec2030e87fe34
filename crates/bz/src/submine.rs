//! The blocks that matter, renumbered and laid out for the hot loops.

use std::sync::OnceLock;

use orebound_closure::tasks;
use orebound_closure::{Node, Precedence, Ranges};
use orebound_model::{Pile, Problem, Table};

use crate::dense::Rows;
use crate::returns::Places;

/// How much of one quantity a block yields.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Amount {
    /// A position in the problem's quantities.
    pub quantity: u32,
    /// Never zero.
    pub amount: f64,
}

/// Lists of amounts, end to end.
#[derive(Debug, Clone, Default)]
struct Lists {
    starts: Vec<u32>,
    amounts: Vec<Amount>,
}

impl Lists {
    /// Sorts amounts into `lists` lists. `visit` must name the same ones both times that it is called.
    fn gather(lists: usize, visit: impl Fn(&mut dyn FnMut(usize, Amount))) -> Self {
        let mut starts = vec![0; lists + 2];
        visit(&mut |list, _| starts[list + 2] += 1);
        for i in 2..starts.len() {
            starts[i] += starts[i - 1];
        }
        let mut amounts = vec![Amount { quantity: 0, amount: 0.0 }; starts[lists + 1] as usize];
        visit(&mut |list, amount| {
            amounts[starts[list + 1] as usize] = amount;
            starts[list + 1] += 1;
        });
        Self { starts, amounts }
    }

    /// Adds a list of `totals`, one for each quantity, and leaves them zero.
    fn push(&mut self, totals: &mut [f64]) {
        for (quantity, total) in (0..).zip(totals) {
            if *total != 0.0 {
                self.amounts.push(Amount { quantity, amount: std::mem::take(total) });
            }
        }
        self.starts.push(self.amounts.len() as u32);
    }

    /// Keeps, for each of `blocks`, its run of `width` lists.
    fn select(&self, blocks: &[Node], width: usize) -> Self {
        let mut selected = Self { starts: vec![0], amounts: Vec::new() };
        for list in blocks.iter().flat_map(|&block| block as usize * width..(block as usize + 1) * width) {
            selected.amounts.extend_from_slice(self.of(list));
            selected.starts.push(selected.amounts.len() as u32);
        }
        selected
    }

    #[inline]
    fn of(&self, list: usize) -> &[Amount] {
        &self.amounts[self.starts[list] as usize..self.starts[list + 1] as usize]
    }
}

/// The destinations whose lists hold the amounts of one place.
struct Holders {
    destinations: Vec<usize>,
    /// If the place is a pile's, that pile's entry.
    entry: Option<usize>,
}

impl Holders {
    fn new(problem: &Problem, place: usize) -> Self {
        match problem.choices.piles.iter().find(|pile| [pile.entry, pile.exit, pile.rest].contains(&place)) {
            Some(pile) if place == pile.rest => Self { destinations: vec![place, pile.entry], entry: Some(pile.entry) },
            pile => Self { destinations: vec![place], entry: pile.map(|pile| pile.entry) },
        }
    }

    /// Those for one block. Nothing is stored for a pile that does not admit it.
    #[inline]
    fn of(&self, problem: &Problem, block: Node) -> &[usize] {
        if self.entry.is_none_or(|entry| problem.allows(block as usize, entry)) { &self.destinations } else { &[] }
    }
}

/// Some of a problem's blocks, with the amounts that its goal depends on. Air counts as blocks that yield nothing.
#[derive(Debug, Clone)]
pub struct Submine {
    /// The precedences among its blocks.
    pub graph: Precedence,
    /// For each block, its node in the problem or submine that it was taken from.
    pub origins: Vec<Node>,
    /// The number of periods, which as a period means never.
    pub periods: u16,
    /// The number of destinations.
    pub destinations: usize,
    /// The number of quantities in the problem.
    pub quantities: usize,
    /// The discount factor of each period, then 0 for never.
    pub(crate) discounts: Vec<f64>,
    /// The flows of blocks that are scheduled outside it.
    pub base: Table,
    /// For each block, the first period in which it and all that it requires may be mined.
    earliest: Vec<u16>,
    /// The stockpiles. The amounts of each one's entry include those of its rest.
    pub(crate) piles: Vec<Places>,
    /// By block and destination.
    allowed: Vec<bool>,
    /// By block and destination.
    steady: Lists,
    /// By block, period and destination.
    dated: Option<Lists>,
    /// The steady amounts once more, made when a relaxation first asks.
    rows: OnceLock<Option<Rows>>,
}

impl Submine {
    /// Takes `origins` from `problem`. Each must have a destination that it may go to.
    pub fn new(problem: &Problem, origins: Vec<Node>) -> Self {
        let (periods, destinations) = (problem.periods(), problem.destinations.len());
        let mut used = vec![false; problem.quantities.len()];
        for term in problem.goal.terms() {
            used[term.quantity] = true;
        }
        let quantities = || (0..).zip(&problem.quantities).filter(|&(quantity, _)| used[quantity as usize]);
        let places = |pile: &Pile| Places { entry: pile.entry as u16, exit: pile.exit as u16, rest: pile.rest as u16 };
        let piles: Vec<Places> = problem.choices.piles.iter().map(places).collect();
        let holders: Vec<Holders> = (0..destinations).map(|place| Holders::new(problem, place)).collect();
        let steady = || {
            Lists::gather(origins.len() * destinations, |put| {
                for (quantity, about) in quantities() {
                    for (destination, column) in about.columns.iter().enumerate() {
                        let Some(column) = column else { continue };
                        for (block, &origin) in origins.iter().enumerate() {
                            if let Some(&amount) = column.get(origin as usize).filter(|&&amount| amount != 0.0) {
                                for &holder in holders[destination].of(problem, origin) {
                                    put(block * destinations + holder, Amount { quantity, amount });
                                }
                            }
                        }
                    }
                }
            })
        };
        let dated = quantities().any(|(_, about)| !about.dated.is_empty()).then(|| {
            let mut renamed = vec![None; problem.graph.nodes()];
            for (block, &origin) in origins.iter().enumerate() {
                renamed[origin as usize] = Some(block);
            }
            Lists::gather(origins.len() * usize::from(periods) * destinations, |put| {
                for (quantity, about) in quantities() {
                    for entry in about.dated.iter().filter(|entry| entry.amount != 0.0) {
                        let Some(block) = renamed[entry.block as usize] else { continue };
                        let slot = block * usize::from(periods) + usize::from(entry.period);
                        let amount = Amount { quantity, amount: entry.amount };
                        for &holder in holders[usize::from(entry.destination)].of(problem, entry.block) {
                            put(slot * destinations + holder, amount);
                        }
                    }
                }
            })
        });
        let allows = |&origin: &Node| (0..destinations).map(move |d| problem.allows(origin as usize, d));
        let allowed = origins.iter().flat_map(allows).collect();
        let (graph, steady) = tasks::join(|| problem.graph.restrict(&origins), steady);
        let discounts = problem.timeline.discounts().iter().copied().chain([0.0]).collect();
        let mut base = Table::new(periods, used.len());
        base.add(1.0, &problem.base);
        let earliest = problem.open_periods(&graph, |block| origins[block as usize]).first;
        let quantities = used.len();
        let rows = OnceLock::new();
        Self {
            graph,
            origins,
            periods,
            destinations,
            quantities,
            discounts,
            base,
            earliest,
            piles,
            allowed,
            steady,
            dated,
            rows,
        }
    }

    /// This submine followed by `more` nodes of `problem`. Its blocks keep their numbers.
    pub fn extended(&self, problem: &Problem, more: &[Node]) -> Self {
        Self::new(problem, [&self.origins, more].concat())
    }

    /// The nodes of `problem` that this submine lacks.
    pub fn outside(&self, problem: &Problem) -> Vec<Node> {
        let mut outside = vec![true; problem.graph.nodes()];
        for &origin in &self.origins {
            outside[origin as usize] = false;
        }
        problem.graph.order().iter().copied().filter(|&node| outside[node as usize]).collect()
    }

    /// Takes `blocks` from this submine. The others stay as they are, with the flows `base`.
    pub fn restrict(&self, blocks: Vec<Node>, base: Table) -> Self {
        let width = self.destinations;
        Self {
            graph: self.graph.restrict(&blocks),
            allowed: blocks
                .iter()
                .flat_map(|&block| &self.allowed[block as usize * width..][..width])
                .copied()
                .collect(),
            earliest: blocks.iter().map(|&block| self.earliest(block)).collect(),
            steady: self.steady.select(&blocks, width),
            dated: self.dated.as_ref().map(|dated| dated.select(&blocks, width * usize::from(self.periods))),
            origins: blocks,
            discounts: self.discounts.clone(),
            piles: self.piles.clone(),
            base,
            rows: OnceLock::new(),
            ..*self
        }
    }

    /// The mine of the cubes of `graph`, given the cubes of its first blocks. `route(block, destination)` says where a
    /// block goes if its cube goes to a destination.
    pub fn merged(&self, graph: Precedence, cubes: &[Node], route: impl Fn(Node, u16) -> u16) -> Self {
        let count = graph.nodes();
        let mut members = vec![Vec::new(); count];
        for (block, &cube) in (0..).zip(cubes) {
            members[cube as usize].push(block);
        }
        let merge = |lists: &Lists, periods: usize| {
            let mut merged = Lists { starts: vec![0], amounts: Vec::new() };
            let mut totals = vec![0.0; self.quantities];
            for blocks in &members {
                for slot in 0..periods * self.destinations {
                    let (period, destination) = (slot / self.destinations, slot % self.destinations);
                    for &block in blocks {
                        let routed = usize::from(route(block, destination as u16));
                        for entry in lists.of((block as usize * periods + period) * self.destinations + routed) {
                            totals[entry.quantity as usize] += entry.amount;
                        }
                    }
                    merged.push(&mut totals);
                }
            }
            merged
        };
        let mut open = Ranges::free(count, self.periods);
        for (&cube, &earliest) in cubes.iter().zip(&self.earliest) {
            if earliest > 0 {
                open.take_after(&graph, cube, earliest - 1);
            }
        }
        Self {
            graph,
            earliest: open.first,
            origins: (0..count as Node).collect(),
            allowed: vec![true; count * self.destinations],
            steady: merge(&self.steady, 1),
            dated: self.dated.as_ref().map(|dated| merge(dated, self.periods.into())),
            discounts: self.discounts.clone(),
            piles: self.piles.clone(),
            base: self.base.clone(),
            rows: OnceLock::new(),
            ..*self
        }
    }

    /// Keeps `block` from `destination`. It must have another to go to.
    pub fn forbid(&mut self, block: Node, destination: u16) {
        self.allowed[block as usize * self.destinations + usize::from(destination)] = false;
    }

    /// The number of blocks.
    pub fn blocks(&self) -> usize {
        self.origins.len()
    }

    /// What money in `period` is worth in the first.
    pub fn discount(&self, period: u16) -> f64 {
        self.discounts[usize::from(period)]
    }

    /// The first period in which `block` and all that it requires may be mined.
    #[inline]
    pub fn earliest(&self, block: Node) -> u16 {
        self.earliest[block as usize]
    }

    /// The periods that each block may take, before any branching.
    pub fn open_periods(&self) -> Ranges {
        Ranges { first: self.earliest.clone(), last: vec![self.periods; self.blocks()] }
    }

    /// Flows or prices that are all zero.
    pub fn table(&self) -> Table {
        Table::new(self.periods, self.quantities)
    }

    /// The destinations that `block` may go to.
    #[inline]
    pub fn choices(&self, block: Node) -> impl Iterator<Item = u16> {
        (0..).zip(self.allowed(block)).filter_map(|(destination, &allowed)| allowed.then_some(destination))
    }

    /// Whether `block` may go to `destination`.
    #[inline]
    pub(crate) fn allows(&self, block: Node, destination: u16) -> bool {
        self.allowed(block)[usize::from(destination)]
    }

    /// Whether `block` may go to each destination.
    #[inline]
    pub(crate) fn allowed(&self, block: Node) -> &[bool] {
        &self.allowed[block as usize * self.destinations..][..self.destinations]
    }

    /// Its amounts in rows of one length, if those suit it.
    pub(crate) fn rows(&self) -> Option<&Rows> {
        // They are made outside the lock. A thread that waits for their tasks takes on others, which may ask for them too.
        let rows = self.rows.get().unwrap_or_else(|| {
            let rows = Rows::new(self);
            self.rows.get_or_init(|| rows)
        });
        rows.as_ref()
    }

    /// Visits what `block` yields at `destination` in `period`.
    #[inline(always)]
    pub fn for_each_amount(&self, block: Node, destination: u16, period: u16, mut visit: impl FnMut(usize, f64)) {
        let (block, destination) = (block as usize, usize::from(destination));
        for entry in self.steady.of(block * self.destinations + destination) {
            visit(entry.quantity as usize, entry.amount);
        }
        if let Some(dated) = &self.dated {
            for entry in
                dated.of((block * usize::from(self.periods) + usize::from(period)) * self.destinations + destination)
            {
                visit(entry.quantity as usize, entry.amount);
            }
        }
    }

    /// What `block` is worth at `destination` in `period`.
    #[inline(always)]
    pub fn value(&self, block: Node, destination: u16, period: u16, prices: &Table) -> f64 {
        let (prices, mut value) = (prices.period(period), 0.0);
        self.for_each_amount(block, destination, period, |quantity, amount| value += prices[quantity] * amount);
        value
    }

    /// The first of the destinations where `block` is worth most in `period`, and what it is worth there.
    #[inline]
    pub fn best(&self, block: Node, period: u16, prices: &Table) -> (u16, f64) {
        let mut best = (0, f64::NEG_INFINITY);
        for destination in self.choices(block) {
            let value = self.value(block, destination, period, prices);
            if value > best.1 {
                best = (destination, value);
            }
        }
        best
    }

    /// Visits every `step`-th amount, with the share of the periods in which it counts.
    pub(crate) fn for_every_amount(&self, step: usize, mut visit: impl FnMut(Amount, f64)) {
        for &entry in self.steady.amounts.iter().step_by(step) {
            visit(entry, 1.0);
        }
        for &entry in self.dated.iter().flat_map(|dated| dated.amounts.iter().step_by(step)) {
            visit(entry, 1.0 / f64::from(self.periods));
        }
    }

    /// The number of amounts that it stores.
    pub(crate) fn amounts(&self) -> usize {
        self.steady.amounts.len() + self.dated.as_ref().map_or(0, |dated| dated.amounts.len())
    }

    /// Whether any amount depends on the period.
    pub fn is_dated(&self) -> bool {
        self.dated.is_some()
    }
}
