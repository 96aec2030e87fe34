//! Multipliers on the side rows, and the prices that they put on flows.

use orebound_model::{Goal, Row, Table};

use crate::Submine;

/// A bound is raised by this share of the sizes of its terms, which covers the rounding of each and of their sum.
pub(crate) const ROUNDING: f64 = 1e-13;

/// The multipliers of one row, in money per unit of the row.
///
/// Any values give a valid bound, as long as `0 <= |spread| <= limit <= penalty`.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct RowDual {
    pub limit: f64,
    spread: Vec<f64>,
}

impl RowDual {
    /// Moves a solver's approximate multipliers into the valid set.
    pub fn projected(row: &Row, limit: f64, mut spread: Vec<f64>) -> Self {
        let limit = limit.max(0.0).min(row.penalty.unwrap_or(f64::MAX));
        let length = spread.iter().fold(0.0, |length: f64, &dual| length.hypot(dual));
        if length > limit {
            for dual in &mut spread {
                *dual *= limit / length;
            }
        }
        Self { limit, spread }
    }
}

/// A linear function of the flows that is at least the objective wherever the hard rows hold.
#[derive(Debug, Clone)]
pub(crate) struct Lagrangian {
    pub prices: Table,
    pub constant: f64,
}

impl Lagrangian {
    pub fn new(mine: &Submine, goal: &Goal, duals: &[RowDual]) -> Self {
        let mut lagrangian = Self::of_rows(mine, goal.rows.iter().zip(duals));
        lagrangian.prices.add(1.0, &goal.objective);
        lagrangian.with_lots(goal)
    }

    /// The same with the most that the side variables of `goal` can add.
    pub fn with_lots(self, goal: &Goal) -> Self {
        Self { constant: self.constant + goal.best_of_side_variables(&self.prices) * (1.0 + ROUNDING), ..self }
    }

    /// The priced slack of some rows, which is not negative where they hold.
    pub fn of_rows<'a>(mine: &Submine, rows: impl Iterator<Item = (&'a Row, &'a RowDual)>) -> Self {
        let (mut prices, mut constant) = (mine.table(), 0.0);
        for (row, dual) in rows {
            prices.add(-row.sense.sign() * dual.limit, &row.form);
            for (form, &dual) in row.spread.iter().zip(&dual.spread) {
                prices.add(dual, form);
            }
            let priced_limit = row.sense.sign() * dual.limit * row.limit;
            constant += priced_limit + priced_limit.abs() * ROUNDING;
        }
        Self { prices, constant }
    }
}
