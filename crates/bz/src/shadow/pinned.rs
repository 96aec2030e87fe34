//! Which duals are unique.
//!
//! At any optimal duals, a [move](super::moves) that the plan can make both ways gains nothing. That is one linear
//! equation in the duals of the rows that are at their limits. A sum of duals is unique if those equations fix it.

use orebound_model::{Form, Goal, Row, Table};

use super::moves;
use crate::units::Units;
use crate::{Relaxation, Submine};

/// A row within this share of its unit is at its limit. Too wide a margin only leaves more duals in doubt.
const AT_LIMIT: f64 = 1e-5;
/// A dual this far from 0 and from the penalty, in the master's units, shows that its row is at its limit too.
const IS_PRICED: f64 = 1e-6;
/// What elimination leaves of an equation is rounding if it is below this, in the rows' units.
pub(super) const ROUNDING: f64 = 1e-7;

/// The equations, in echelon form.
pub(super) struct Pinned<'a> {
    pub units: &'a Units,
    /// For each row, the position of its dual among the unknowns. A row that is off its limit has none.
    unknown_of: Vec<Option<usize>>,
    /// For each unknown, what a change of the flows uses of its row.
    pub gradients: Vec<Form>,
    /// Each equation with the unknown at which it is 1, and all later ones are 0.
    equations: Vec<(usize, Vec<f64>)>,
}

impl<'a> Pinned<'a> {
    /// Those of the plan of `found`. The duals of the `redundant` rows are held at 0.
    pub fn new(mine: &Submine, goal: &Goal, found: &Relaxation, units: &'a Units, redundant: &[usize]) -> Self {
        let mut flows = found.plan.flows(mine);
        for (option, &share) in goal.side_variables.iter().flatten().zip(found.side_variables.iter().flatten()) {
            flows.add(share, option);
        }
        let mut unknown_of = vec![None; goal.rows.len()];
        let mut gradients = Vec::new();
        for (at, (row, &unit)) in goal.rows.iter().zip(&units.rows).enumerate() {
            let dual = found.duals[at];
            let from_ends = dual.min(row.penalty.unwrap_or(f64::INFINITY) - dual);
            let is_at_limit = row.excess(&flows).abs() <= AT_LIMIT * unit || from_ends * unit > IS_PRICED * units.money;
            if is_at_limit && !redundant.contains(&at) {
                unknown_of[at] = Some(gradients.len());
                gradients.extend(gradients_of(row, &flows, unit));
            }
        }
        let mut pinned = Self { units, unknown_of, gradients, equations: Vec::new() };
        for change in moves::of(mine, goal, found) {
            pinned.add(&change);
        }
        pinned
    }

    /// Whether the duals of `rows` have the same sum in every optimal solution.
    pub fn has_sum_of(&self, rows: &[usize]) -> bool {
        self.free_sum(rows).0.iter().all(|weight| weight.abs() <= ROUNDING)
    }

    /// The weight of each free unknown in the sum of the duals of `rows`, and the unit of row that this sum is for.
    pub fn free_sum(&self, rows: &[usize]) -> (Vec<f64>, f64) {
        let least_unit = rows.iter().map(|&row| self.units.rows[row]).fold(f64::INFINITY, f64::min);
        let mut sum = vec![0.0; self.gradients.len()];
        for &row in rows {
            if let Some(unknown) = self.unknown_of[row] {
                sum[unknown] = least_unit / self.units.rows[row];
            }
        }
        (self.reduced(sum), least_unit)
    }

    /// The weight of each free unknown in what the duals charge for a `change` of the flows.
    pub fn free_use(&self, change: &Table) -> Vec<f64> {
        self.reduced(self.gradients.iter().map(|gradient| gradient.at(change)).collect())
    }

    fn add(&mut self, change: &Table) {
        let rest = self.free_use(change);
        let largest = (0..rest.len()).max_by(|&a, &b| rest[a].abs().total_cmp(&rest[b].abs()));
        if let Some(pivot) = largest.filter(|&pivot| rest[pivot].abs() > ROUNDING) {
            self.equations.push((pivot, rest.iter().map(|weight| weight / rest[pivot]).collect()));
        }
    }

    /// What is left of `weights` once the equations are taken out.
    fn reduced(&self, mut weights: Vec<f64>) -> Vec<f64> {
        for (pivot, equation) in &self.equations {
            let factor = weights[*pivot];
            if factor != 0.0 {
                for (weight, own) in weights.iter_mut().zip(equation) {
                    *weight -= factor * own;
                }
            }
        }
        weights
    }
}

/// How the row's excess changes with the flows, in its `unit`. A cone at its tip has one more dual for each coordinate.
fn gradients_of(row: &Row, flows: &Table, unit: f64) -> Vec<Form> {
    let scaled = |form: &Form, factor: f64| {
        let mut scaled = Form::default();
        scaled.add(factor / unit, form);
        scaled
    };
    let mut gradients = vec![scaled(&row.form, row.sense.sign())];
    let margin = row.spread.iter().fold(0.0, |length: f64, form| length.hypot(form.at(flows)));
    for form in &row.spread {
        if margin > AT_LIMIT * unit {
            gradients[0].add(form.at(flows) / margin / unit, form);
        } else {
            gradients.push(scaled(form, 1.0));
        }
    }
    gradients
}
