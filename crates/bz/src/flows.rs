//! The master's flows, and the forms over them. Variables for flows and for their running totals keep its matrix sparse.

use orebound_model::{Form, Goal, Term};

use crate::conic::{Affine, Program};

/// A sum over at least this many periods from the first is taken from a running total.
const LONG_RUN: usize = 8;

pub(crate) struct Flows {
    /// By period and quantity.
    by_period: Vec<Vec<Affine>>,
    /// For each quantity, its totals up to each of the first periods, as far as any form has asked.
    running: Vec<Vec<Affine>>,
    /// The size of each quantity's flow.
    units: Vec<f64>,
}

impl Flows {
    /// Gives each flow that several forms of `goal` use a variable of its own.
    pub fn new(program: &mut Program, goal: &Goal, mut by_period: Vec<Vec<Affine>>, units: &[f64]) -> Self {
        let mut units = units.to_vec();
        for term in goal.side_variables.iter().flatten().flat_map(|option| &option.0) {
            units[term.quantity] = units[term.quantity].max(term.weight.abs());
        }
        let mut uses = vec![vec![0; units.len()]; by_period.len()];
        for term in goal.terms() {
            uses[usize::from(term.period)][term.quantity] += 1;
        }
        for (flows, uses) in by_period.iter_mut().zip(&uses) {
            for ((flow, &unit), &uses) in flows.iter_mut().zip(&units).zip(uses) {
                flow.compact();
                if uses > 1 {
                    *flow = named(program, flow, unit);
                }
            }
        }
        Self { by_period, running: vec![Vec::new(); units.len()], units }
    }

    /// `factor` times `form`.
    pub fn express(&mut self, program: &mut Program, form: &Form, factor: f64) -> Affine {
        let mut sum = Affine::default();
        let continues = |a: &Term, b: &Term| (a.quantity, a.weight, a.period + 1) == (b.quantity, b.weight, b.period);
        for run in form.0.chunk_by(continues) {
            let Term { quantity, period, weight } = run[0];
            if period == 0 && run.len() >= LONG_RUN {
                sum.add(factor * weight, self.total(program, quantity, run.len()));
                continue;
            }
            for term in run {
                sum.add(factor * weight, &self.by_period[usize::from(term.period)][quantity]);
            }
        }
        sum
    }

    /// The total of `quantity` over the first `periods`.
    fn total(&mut self, program: &mut Program, quantity: usize, periods: usize) -> &Affine {
        let totals = &mut self.running[quantity];
        for period in totals.len()..periods {
            let total = totals.last().cloned().unwrap_or_default().plus(1.0, &self.by_period[period][quantity]);
            totals.push(named(program, &total, self.units[quantity]));
        }
        &totals[periods - 1]
    }
}

/// `expression` as a new variable, which counts in this `unit`.
fn named(program: &mut Program, expression: &Affine, unit: f64) -> Affine {
    let variable = program.variable();
    program.zero(variable.clone().plus(-1.0 / unit, expression));
    Affine::default().plus(unit, &variable)
}
