//! How far below the master's dual the least one can lie.
//!
//! Blocks of equal tonnes often fill a period exactly. No dual before that period is then unique, but on a large mine
//! each has only a narrow range. At any optimal duals, a move that the plan can make one way gains nothing or loses. Those
//! inequalities bound the range, in a linear program over the few directions that [`Pinned`] leaves free.

use orebound_model::Table;

use super::moves;
use super::pinned::{Pinned, ROUNDING};
use crate::conic::{Affine, Program};
use crate::{Halt, Relaxation, Submine};

/// A dual serves as the price if no optimal one is lower by more than this share of it.
const NARROW: f64 = 0.02;
/// With more free directions than this, the programs would take noticeable time. Mostly there is under one a period.
const MOST_DIRECTIONS: usize = 100;

/// Inequalities on the change from the master's duals to any other optimal ones, in the master's units.
pub(super) struct Range<'a> {
    pinned: &'a Pinned<'a>,
    /// The unknowns that are free and that some inequality has.
    directions: Vec<usize>,
    /// Each is at least 0, with a variable for each direction.
    inequalities: Vec<Affine>,
}

impl<'a> Range<'a> {
    pub fn new(mine: &Submine, found: &Relaxation, pinned: &'a Pinned<'a>) -> Self {
        let loss = |change: &Table| (-found.prices.dot(change) / pinned.units.money).max(0.0);
        let moves = moves::one_way(mine, found);
        let moves: Vec<(f64, Vec<f64>)> = moves.iter().map(|change| (loss(change), pinned.free_use(change))).collect();
        let is_used = |&unknown: &usize| moves.iter().any(|(_, weights)| weights[unknown].abs() > ROUNDING);
        let directions: Vec<usize> = (0..pinned.gradients.len()).filter(is_used).collect();
        let mut inequalities: Vec<Affine> = moves.iter().map(|(loss, uses)| along(&directions, *loss, uses)).collect();
        inequalities.retain(|inequality| !inequality.terms.is_empty());
        Self { pinned, directions, inequalities }
    }

    /// Whether the duals of `rows`, whose sum is `dual`, have nearly that sum or more in every optimal solution.
    pub fn is_narrow(&self, rows: &[usize], dual: f64, halt: &Halt) -> bool {
        let (weights, unit) = self.pinned.free_sum(rows);
        let is_bounded = |at: usize| weights[at].abs() <= ROUNDING || self.directions.contains(&at);
        if self.directions.len() > MOST_DIRECTIONS || !(0..weights.len()).all(is_bounded) {
            return false;
        }
        let mut program = Program::default();
        for _ in &self.directions {
            program.variable();
        }
        for inequality in &self.inequalities {
            program.at_least(inequality.clone(), []);
        }
        let size = dual * unit / self.pinned.units.money;
        let sum = along(&self.directions, size, &weights);
        program.at_least(sum.clone(), []);
        let least = program.maximise(&Affine::default().plus(-1.0, &sum), halt);
        least.is_ok_and(|least| sum.at(&least.primal) >= (1.0 - NARROW) * size)
    }
}

/// `constant` plus the variable of each of the `directions` times its weight.
fn along(directions: &[usize], constant: f64, weights: &[f64]) -> Affine {
    let terms = directions.iter().map(|&unknown| weights[unknown]).enumerate();
    Affine { constant, terms: terms.filter(|(_, weight)| weight.abs() > ROUNDING).collect() }
}
