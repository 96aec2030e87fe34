//! The problem as a certificate states it. `docs/certificates.md` describes each key.

use std::sync::Arc;

use orebound_closure::{Arcs, Node};
use orebound_model::{Column, Form, Quantity, Sense};
use orebound_tree::Certified;
use serde::Serialize;

/// A quantity, a period and a weight for each term.
type Terms = Vec<(usize, u16, f64)>;

#[derive(Serialize)]
pub(crate) struct StatedProblem<'a> {
    predecessors: Vec<Vec<Node>>,
    discounts: &'a [f64],
    destinations: &'a [String],
    forbidden: Vec<Vec<usize>>,
    columns: Vec<&'a [f64]>,
    quantities: Vec<StatedQuantity<'a>>,
    base: Terms,
    objective: Terms,
    rows: Vec<StatedRow<'a>>,
    capacities: &'a [Vec<usize>],
    piles: Vec<StatedPile>,
    stocks: Vec<Vec<Terms>>,
    switches: Vec<StatedSwitch<'a>>,
}

#[derive(Serialize)]
struct StatedQuantity<'a> {
    name: &'a str,
    columns: Vec<Option<usize>>,
    dated: Vec<(u16, u16, u32, f64)>,
}

#[derive(Serialize)]
struct StatedRow<'a> {
    name: &'a str,
    terms: Terms,
    sense: &'static str,
    limit: f64,
    penalty: Option<f64>,
}

#[derive(Serialize)]
struct StatedPile {
    entry: usize,
    exit: usize,
    rest: usize,
}

#[derive(Serialize)]
struct StatedSwitch<'a> {
    name: &'a str,
    worths: &'a [f64],
    shifts: Vec<(usize, u16, f64)>,
    requires: Option<usize>,
}

impl<'a> StatedProblem<'a> {
    pub fn new(Certified { problem, capacities }: &'a Certified) -> Self {
        let required = |node: Node| {
            let mut list = Vec::new();
            problem.graph.predecessors().for_each(node, |other| list.push(other));
            list
        };
        let forbidden =
            |destination: usize| (0..problem.blocks).filter(|&block| !problem.allows(block, destination)).collect();
        let mut columns = Vec::new();
        let quantities =
            problem.quantities.iter().map(|quantity| StatedQuantity::new(quantity, &mut columns)).collect();
        let goal = &problem.goal;
        let rows = goal.rows.iter().map(|row| StatedRow {
            name: &row.name,
            terms: terms(&row.form),
            sense: side(row.sense),
            limit: row.limit,
            penalty: row.penalty,
        });
        let switches = goal.switches.iter().map(|switch| StatedSwitch {
            name: &switch.name,
            worths: &switch.worths,
            shifts: switch.shifts.iter().map(|shift| (shift.row, shift.latest, shift.amount)).collect(),
            requires: switch.requires,
        });
        let piles =
            problem.choices.piles.iter().map(|pile| StatedPile { entry: pile.entry, exit: pile.exit, rest: pile.rest });
        Self {
            predecessors: (0..problem.graph.nodes() as Node).map(required).collect(),
            discounts: problem.timeline.discounts(),
            destinations: &problem.destinations,
            forbidden: (0..problem.destinations.len()).map(forbidden).collect(),
            columns: columns.into_iter().map(|column| &column[..]).collect(),
            quantities,
            base: terms(&problem.base),
            objective: terms(&goal.objective),
            rows: rows.collect(),
            capacities,
            piles: piles.collect(),
            stocks: goal.side_variables.iter().map(|options| options.iter().map(terms).collect()).collect(),
            switches: switches.collect(),
        }
    }
}

impl<'a> StatedQuantity<'a> {
    /// Adds those of its columns that are not yet `known`.
    fn new(quantity: &'a Quantity, known: &mut Vec<&'a Column>) -> Self {
        let mut position = |column: &'a Column| {
            known.iter().position(|other| Arc::ptr_eq(other, column)).unwrap_or_else(|| {
                known.push(column);
                known.len() - 1
            })
        };
        Self {
            name: &quantity.name,
            columns: quantity.columns.iter().map(|column| column.as_ref().map(&mut position)).collect(),
            dated: quantity
                .dated
                .iter()
                .map(|entry| (entry.period, entry.destination, entry.block, entry.amount))
                .collect(),
        }
    }
}

fn terms(form: &Form) -> Terms {
    form.0.iter().map(|term| (term.quantity, term.period, term.weight)).collect()
}

/// What a certificate calls a `sense`.
pub(crate) fn side(sense: Sense) -> &'static str {
    match sense {
        Sense::AtMost => "at most",
        Sense::AtLeast => "at least",
    }
}
