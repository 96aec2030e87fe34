//! A problem of blocks alone, for one strategy and set fractions in which the piles are reclaimed.
//!
//! Its periods are the open ones, and its destinations those that a schedule may name. What a block on a pile will yield
//! when it comes back is a quantity of the pile's entry, a *carrier*. The rows of later periods count the carriers' flows of
//! earlier ones.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use orebound_model::memory::{self, Shortage};
use orebound_model::outlays::{outlays, raised_limits};
use orebound_model::{Choices, Column, Form, Goal, Problem, Quantity, Row, Sense, Table, Term, leaving};

use super::closing::{count_work, needs_last_work, row_of_work};
use super::openings::{closed_rows, is_replaced};
use super::piles::counted;
use super::strategy::Strategy;

/// For each pile and open period, the fraction of what it holds that is reclaimed then.
pub(super) type Fractions = Vec<Vec<f64>>;

/// A quantity of the folded problem that stands for one of the stated problem's at a pile's exit or rest.
#[derive(Debug, Clone, Copy)]
struct Carrier {
    pile: usize,
    is_exit: bool,
    /// The period whose amounts it has, unless they are steady.
    period: Option<u16>,
    folded: usize,
}

impl Carrier {
    fn counts_in(self, period: usize) -> bool {
        self.period.is_none_or(|own| usize::from(own) == period)
    }
}

pub(super) struct Fold<'a> {
    pub stated: &'a Problem,
    pub strategy: Strategy,
    /// The positions of the piles that are in use. The others take nothing.
    pub piles: Vec<usize>,
    /// The stated objective, with any tax at set marginal rates.
    objective: Form,
    /// What the deductions save at those rates.
    tax_saved: f64,
    /// A row that has the last period mine something, if that puts off the closure.
    last_work: Option<Row>,
    /// The problem, without its goal.
    blocks: Problem,
    /// For each of the stated problem's quantities.
    carriers: Vec<Vec<Carrier>>,
    /// The stated quantities whose flows depend on the schedule or the fractions.
    varying: BTreeSet<usize>,
    /// A quantity whose only flow is a base of 1, which carries the constants.
    one: usize,
}

impl<'a> Fold<'a> {
    /// The `strategy` must leave a period open. Under a tax, `tax_rates` has the marginal rate of each period.
    pub fn new(
        stated: &'a Problem,
        strategy: Strategy,
        piles: Vec<usize>,
        tax_rates: &[f64],
    ) -> Result<Self, Shortage> {
        let named = stated.named_destinations();
        let mut blocks = Problem {
            timeline: stated.timeline.part(0..strategy.end),
            destinations: stated.destinations[..named].to_vec(),
            forbidden: stated.forbidden[..named].to_vec(),
            quantities: Vec::new(),
            npv: Form::default(),
            goal: Goal::default(),
            choices: Choices::default(),
            ..stated.clone()
        };
        let mut is_open = vec![true; named];
        for (_, pile) in stated.choices.piles.iter().enumerate().filter(|(at, _)| !piles.contains(at)) {
            blocks.forbidden[pile.entry] = stated.forbidden[pile.exit].clone();
            is_open[pile.entry] = false;
        }
        for quantity in &stated.quantities {
            blocks.add_quantity(at_open_places(quantity, &is_open, strategy.end)?);
        }
        let mut varying: BTreeSet<usize> =
            (0..stated.quantities.len()).filter(|&at| blocks.quantities[at].amounts().next().is_some()).collect();
        let last_work = needs_last_work(stated).then(|| {
            let (work, _) = count_work(&mut blocks);
            row_of_work(work, strategy.end - 1, Sense::AtLeast, 1.0)
        });
        let one = blocks.add_quantity(Quantity::steady("one", vec![None; named]));
        blocks.base = Form::flow(one, 0);

        let mut carriers = vec![Vec::new(); stated.quantities.len()];
        for &pile in &piles {
            for (quantity, carrier) in add_carriers(&mut blocks, stated, pile)? {
                carriers[quantity].push(carrier);
                varying.insert(quantity);
            }
            varying.extend(stated.choices.piles[pile].opening.0.iter().map(|term| term.quantity));
        }
        let (mut objective, mut tax_saved) = (stated.goal.objective.clone(), 0.0);
        if let Some(tax) = &stated.choices.tax {
            objective = tax.taken_from(stated, &objective, tax_rates).compacted();
            let deductions = tax.deductions(stated, &strategy.purchases, strategy.end.into());
            tax_saved = deductions.iter().zip(tax_rates).map(|(deducted, rate)| deducted * rate).sum();
        }
        Ok(Self { stated, strategy, piles, objective, tax_saved, last_work, blocks, carriers, varying, one })
    }

    /// The number of open periods.
    pub fn periods(&self) -> usize {
        self.strategy.end.into()
    }

    /// The problem at these `fractions`. Its rows are the same whatever they are, so one relaxation can start the next.
    pub fn problem(&self, fractions: &Fractions) -> Problem {
        let constant = self.constant_flows(fractions);
        let with_constant = |form: &Form| {
            let mut folded = self.form(form, fractions);
            folded.add(form.at(&constant), &Form::flow(self.one, 0));
            folded
        };
        let mut objective = with_constant(&self.objective);
        if self.tax_saved != 0.0 {
            objective.add(self.tax_saved, &Form::flow(self.one, 0));
        }
        // A submine holds only what the goal names, and it must serve for other fractions too.
        let carriers = self.one + 1..self.blocks.quantities.len();
        objective.0.extend(carriers.map(|quantity| Term { quantity, period: 0, weight: 0.0 }));

        let mut rows = Vec::new();
        let stated = self.stated.goal.rows.iter().zip(raised_limits(self.stated, &self.strategy.purchases)).enumerate();
        for (_, (row, limit)) in stated.filter(|(at, _)| !is_replaced(self.stated, *at)) {
            let limit = limit - row.form.at(&constant);
            let varies = |term: &Term| term.period < self.strategy.end && self.varying.contains(&term.quantity);
            let always_holds =
                row.spread.is_empty() && row.sense.sign() * limit >= 0.0 && !row.form.0.iter().any(varies);
            if !always_holds {
                let (form, spread) = (self.form(&row.form, fractions), row.spread.iter().map(with_constant).collect());
                rows.push(Row { key: row.key.clone(), name: row.name.clone(), form, limit, spread, ..*row });
            }
        }
        rows.extend(closed_rows(self.stated, &self.strategy.purchases, self.strategy.end));
        rows.extend(self.last_work.clone());
        Problem { npv: objective.clone(), goal: Goal::new(objective, rows), ..self.blocks.clone() }
    }

    /// What `pile` gives back of the folded `flows` and of its stock at these `fractions`, in the stated problem's flows.
    pub fn given_back(&self, pile: usize, fractions: &[f64], flows: &Table) -> Form {
        let mut given = self.yield_of_stock(pile, fractions);
        let staying = staying(fractions);
        for (quantity, carriers) in self.carriers.iter().enumerate() {
            for carrier in carriers.iter().filter(|carrier| carrier.pile == pile) {
                let mut held = 0.0;
                for (t, fraction) in fractions.iter().enumerate() {
                    let added = flows.period(t as u16)[carrier.folded];
                    if carrier.counts_in(t) {
                        let weight = if carrier.is_exit { fraction * held } else { staying[t] * added };
                        given.0.push(Term { quantity, period: t as u16, weight });
                    }
                    held = held * (1.0 - fraction) + added;
                }
            }
        }
        given
    }

    /// The flows that there are whatever is mined.
    fn constant_flows(&self, fractions: &Fractions) -> Table {
        let mut flows = self.stated.prices(&self.stated.base);
        if let Some(quantity) = self.stated.choices.outlay {
            flows.add(
                1.0,
                &Form::over_periods(quantity, outlays(self.stated, &self.strategy.purchases, self.periods())),
            );
        }
        for &pile in &self.piles {
            flows.add(1.0, &self.yield_of_stock(pile, &fractions[pile]));
        }
        flows
    }

    fn yield_of_stock(&self, pile: usize, fractions: &[f64]) -> Form {
        let shares = leaving(fractions, 0);
        let scaled = |term: &Term| Some(Term { weight: shares.get(usize::from(term.period))? * term.weight, ..*term });
        Form(self.stated.choices.piles[pile].opening.0.iter().filter_map(scaled).collect())
    }

    /// `form` over the open periods, with the terms of its carriers. It keeps its own too, for the stocks' sake.
    fn form(&self, form: &Form, fractions: &Fractions) -> Form {
        let mut folded = Form(form.0.iter().filter(|term| term.period < self.strategy.end).copied().collect());
        let mut weights: BTreeMap<usize, Vec<f64>> = BTreeMap::new();
        for term in folded.0.iter().filter(|term| !self.carriers[term.quantity].is_empty()) {
            weights.entry(term.quantity).or_insert_with(|| vec![0.0; self.periods()])[usize::from(term.period)] +=
                term.weight;
        }
        let mut carried = Form::default();
        for (&quantity, weights) in &weights {
            for &carrier in &self.carriers[quantity] {
                let by_period = carried_weights(carrier, weights, &fractions[carrier.pile]);
                carried.add(1.0, &Form::over_periods(carrier.folded, by_period));
            }
        }
        // Only quantities that share a carrier can leave it twice.
        folded.0.extend(if weights.len() > 1 { carried.compacted().0 } else { carried.0 });
        folded
    }
}

/// For each period of mining, what a unit of `carrier` counts for, if its quantity has these `weights` by period.
fn carried_weights(carrier: Carrier, weights: &[f64], fractions: &[f64]) -> Vec<f64> {
    let weight = |t: usize| if carrier.counts_in(t) { weights[t] } else { 0.0 };
    if !carrier.is_exit {
        return staying(fractions).iter().enumerate().map(|(t, share)| share * weight(t)).collect();
    }
    let mut carried = vec![0.0; weights.len()];
    for t in (1..weights.len()).rev() {
        carried[t - 1] = fractions[t] * weight(t) + (1.0 - fractions[t]) * carried[t];
    }
    carried
}

/// For each period of mining, the share of a block that never leaves the pile.
fn staying(fractions: &[f64]) -> Vec<f64> {
    let mut shares = vec![1.0; fractions.len()];
    for t in (1..fractions.len()).rev() {
        shares[t - 1] = (1.0 - fractions[t]) * shares[t];
    }
    shares
}

/// `quantity` at the places that are open, before the period `end`.
fn at_open_places(quantity: &Quantity, is_open: &[bool], end: u16) -> Result<Quantity, Shortage> {
    let most = quantity.dated.len() as u64;
    memory::check(2 * most * memory::DATED, &format!("{most} amounts that change by period"))?;
    let columns = quantity.columns.iter().zip(is_open).map(|(column, &is_open)| column.clone().filter(|_| is_open));
    let dated = quantity
        .dated
        .iter()
        .filter(|entry| entry.period < end && is_open.get(usize::from(entry.destination)) == Some(&true));
    Ok(Quantity { name: quantity.name.clone(), columns: columns.collect(), dated: dated.copied().collect() })
}

/// Adds the carriers of one `pile` to the folded problem. Returns each with the stated quantity that it stands for.
fn add_carriers(folded: &mut Problem, stated: &Problem, pile: usize) -> Result<Vec<(usize, Carrier)>, Shortage> {
    let places = &stated.choices.piles[pile];
    let mut carriers = Vec::new();
    let mut known: Vec<(Column, usize)> = Vec::new();
    for at in counted(stated) {
        let quantity = &stated.quantities[at];
        for place in [places.exit, places.rest] {
            let steady = quantity.columns[place].clone().map(|column| (None, column));
            let dated =
                (0..folded.periods()).filter_map(|t| Some((Some(t), dated_column(stated, quantity, place, t)?)));
            for (period, column) in steady.into_iter().chain(dated) {
                // Tonnes count in several quantities, and one carrier serves them all.
                let shared = known.iter().find(|(other, _)| Arc::ptr_eq(other, &column)).map(|&(_, folded)| folded);
                let position = shared.unwrap_or_else(|| {
                    let mut columns = vec![None; folded.destinations.len()];
                    columns[places.entry] = Some(column.clone());
                    known.push((column, folded.quantities.len()));
                    folded.add_quantity(Quantity::steady(format!("{} to come", quantity.name), columns))
                });
                carriers.push((at, Carrier { pile, is_exit: place == places.exit, period, folded: position }));
            }
        }
    }
    memory::check(memory::held_by(folded), "what stockpiles give back in each period")?;
    Ok(carriers)
}

/// The dated amounts of `quantity` at `place` in `period`, if it has any.
fn dated_column(problem: &Problem, quantity: &Quantity, place: usize, period: u16) -> Option<Column> {
    let mut entries =
        quantity.dated_in(period).iter().filter(|entry| usize::from(entry.destination) == place).peekable();
    entries.peek()?;
    let mut column = vec![0.0; problem.blocks];
    for entry in entries {
        column[entry.block as usize] += entry.amount;
    }
    Some(Arc::new(column))
}
